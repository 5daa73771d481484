"""The forms that the drift f may take: one polynomial, which may step at knots, or joined lines."""

from collections.abc import Sequence
from functools import cache

from models.core.exhibits import Table
from models.core.model import KnotResult, Problem
from models.drift.cases import fitted_to
from models.fitting.knots import Knots, KnotSearch
from models.fitting.trend import Ratios, Trend, comparison, judge


class Forms:
    """Each form is fitted once, however often the search comes back to it."""

    def __init__(self, problem: Problem) -> None:
        ratios = Ratios.of(fitted_to(problem), problem.start)
        persistence = problem.options["persistence"]
        if persistence is None and not ratios.is_daily:
            persistence = 1.0

        @cache
        def trends(knots: Knots) -> list[Trend]:
            shape = problem.options["shape"]
            degrees = [1] if knots else ratios.degrees(shape)
            # With a below 1, joined lines are a step in the growth already.
            stepped = ratios.step_degrees(shape, knots) if persistence == 1 else []
            return [
                *(Trend(ratios, degree, knots, persistence) for degree in degrees),
                *(Trend(ratios, degree, knots, steps=True) for degree in stepped),
            ]

        self._trends = trends
        self.search = KnotSearch(problem, ratios.known, judge(lambda knots: [self.best(knots)]))

    def best(self, knots: Knots) -> Trend:
        return min(self._trends(knots), key=lambda trend: trend.aic)

    def table(self, chosen: Trend, results: Sequence[KnotResult]) -> Table:
        return comparison(
            "drift.forms", lambda knots: [[each] for each in self._trends(knots)], [chosen], results
        )
