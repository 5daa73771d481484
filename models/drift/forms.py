"""The forms that the drift f may take: one polynomial, or straight lines joined at knots."""

from collections.abc import Sequence
from functools import cache

from models.core.exhibits import Table
from models.core.model import KnotResult, Problem
from models.drift.cases import fitted_to
from models.fitting.knots import Knots, KnotSearch, by_aic
from models.fitting.trend import Ratios, Trend, comparison


class Forms:
    """Each form is fitted once, however often the search comes back to it."""

    def __init__(self, problem: Problem) -> None:
        ratios = Ratios.of(fitted_to(problem), problem.start)
        persistence = problem.options["persistence"]
        if persistence is None and not ratios.is_daily:
            persistence = 1.0

        @cache
        def trends(knots: Knots) -> list[Trend]:
            degrees = [1] if knots else ratios.degrees(problem.options["shape"])
            return [Trend(ratios, degree, knots, persistence) for degree in degrees]

        self._trends = trends
        self.search = KnotSearch(problem, ratios.known, by_aic(lambda knots: self.best(knots).aic))

    def best(self, knots: Knots) -> Trend:
        return min(self._trends(knots), key=lambda trend: trend.aic)

    def table(self, chosen: Trend, results: Sequence[KnotResult]) -> Table:
        return comparison(
            "drift.forms",
            lambda knots: [(trend.degree, trend.aic) for trend in self._trends(knots)],
            (chosen.degree, chosen.knots),
            results,
        )
