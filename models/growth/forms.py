"""The forms that P may take. Ward and intensive care share their degree and knots."""

from collections.abc import Sequence
from functools import cache

import numpy as np

from models.core.exhibits import Table
from models.core.model import KnotResult, Problem
from models.core.observations import Array
from models.core.series import first_known
from models.fitting.knots import Knots, KnotSearch
from models.fitting.trend import Ratios, Trend, aic, comparison, judge

# One trend for each part.
Form = list[Trend]


def find_parts(problem: Problem) -> list[Array]:
    """Ward and intensive care if both are known whenever their sum is, or else the series."""
    history, window = problem.history, problem.window
    if problem.options["split_icu"] and history.target == "beds" and "icu" in history.series:
        icu = np.minimum(history.series["icu"][problem.start :], window)
        if (np.isfinite(icu) == np.isfinite(window)).all() and (icu > 0).any():
            return [window - icu, icu]
    return [window]


class Forms:
    """Each form is fitted once, however often the search comes back to it."""

    def __init__(self, problem: Problem) -> None:
        first_known(problem)  # refuses an empty window
        parts = [Ratios.of(counts, problem.start) for counts in find_parts(problem)]

        @cache
        def forms(knots: Knots) -> list[Form]:
            first, shape = parts[0], problem.options["shape"]
            kinds = [(degree, False) for degree in first.degrees(shape, pieces=len(knots) + 1)]
            kinds += [(degree, True) for degree in first.step_degrees(shape, knots)]
            return [
                [Trend(p, degree, knots, dates_knots=p is first, steps=steps) for p in parts]
                for degree, steps in kinds
            ]

        self._forms = forms
        self.search = KnotSearch(problem, parts[0].known, judge(self.best))

    def best(self, knots: Knots) -> Form:
        return min(self._forms(knots), key=aic)

    def table(self, chosen: Form, results: Sequence[KnotResult]) -> Table:
        return comparison("growth.forms", self._forms, chosen, results)
