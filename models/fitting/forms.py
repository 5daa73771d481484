"""The forms that a trend may take: one polynomial, which may step at knots, or joined ones."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from models.core.exhibits import Table
from models.core.model import KnotResult, Problem
from models.core.notes import Day, Note
from models.core.observations import Array
from models.fitting.knots import Knots, KnotSearch, with_knot
from models.fitting.trend import DEGREES, Ratios, Trend

# One trend for each of the series that are fitted together.
Form = list[Trend]


def aic(form: Form) -> float:
    return sum(trend.aic for trend in form)


@dataclass(frozen=True)
class Forms:
    """The `parts` share their degree and knots. Only lines may be joined if `joins_lines`."""

    problem: Problem
    parts: list[Ratios]
    persistence: float | None = 1.0
    joins_lines: bool = False
    _fitted: dict[Knots, list[Form]] = field(default_factory=dict)

    @property
    def search(self) -> KnotSearch:
        return KnotSearch(self.problem, self.parts[0].known, self._judge)

    def best(self, knots: Knots) -> Form:
        return min(self._each(knots), key=aic)

    def _each(self, knots: Knots) -> list[Form]:
        if knots not in self._fitted:
            first, shape = self.parts[0], self.problem.options["shape"]
            joined = [1] if knots and self.joins_lines else first.degrees(shape, len(knots) + 1)
            # With a below 1, joined lines are a step in the growth already.
            stepped = first.degrees(shape) if knots and self.persistence == 1 else []
            self._fitted[knots] = [
                [Trend(p, degree, knots, self.persistence, p is first, steps) for p in self.parts]
                for steps, degrees in ((False, joined), (True, stepped))
                for degree in degrees
            ]
        return self._fitted[knots]

    def _judge(self, kept: Knots, days: Sequence[int]) -> Array:
        """A knot must lower AIC both as the papers have it, and when the noise runs in streaks."""

        def scores(knots: Knots) -> Array:
            form = self.best(knots)
            return np.array([aic(form), sum(trend.streaky_aic for trend in form)])

        with_each = np.array([scores(with_knot(kept, day)) for day in days])
        return np.asarray((with_each - scores(kept)).max(axis=1))

    def table(self, code: str, kept: Knots, results: Sequence[KnotResult]) -> Table:
        """The AIC of each form: without knots, with those kept, and with each one turned down."""
        chosen = self.best(kept)
        refused = [r.placed for r in results if r.placed is not None and not r.kept]
        knot_sets = dict.fromkeys([(), kept, *(tuple(sorted({*kept, day})) for day in refused)])
        tried = [form for knots in knot_sets for form in self._each(knots)]
        rows = [
            (
                _shape(form[0]),
                [Day(day) for day in form[0].knots] or None,
                round(aic(form), 1),
                round(aic(form) - aic(chosen), 1),
            )
            for form in tried
        ]
        index = [form is chosen for form in tried].index(True)
        return Table(code, ("shape", "knots", "aic", "difference"), rows, index)


def _shape(trend: Trend) -> Note:
    shape = Note(f"common.option.shape.choice.{list(DEGREES)[trend.degree]}")
    return Note("fit.stepped", {"shape": shape}) if trend.steps else shape
