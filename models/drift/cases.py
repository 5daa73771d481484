"""`fit_on_cases`: growth comes from the cases, and the level from the beds that they imply."""

import math

import numpy as np

from models.core.model import Problem
from models.core.notes import Note, Refusal, info
from models.core.observations import Array
from models.core.series import autoregress, filled, misfit
from models.drift.pool import event_share
from models.drift.underlying import Underlying
from models.fitting.trend import Ratios

# Keeps the log finite when no case has been counted.
LEAST_OCCUPANCY = 1e-9


def is_on_cases(problem: Problem) -> bool:
    return bool(problem.options["fit_on_cases"]) and problem.history.target != "cases"


def fitted_to(problem: Problem) -> Array:
    if not is_on_cases(problem):
        return problem.window
    if problem.history.target not in ("beds", "icu") or "cases" not in problem.history.series:
        raise Refusal("drift.needs_cases")
    return problem.history.series["cases"][problem.start :]


def as_occupancy(
    problem: Problem, ratios: Ratios, cases: Underlying
) -> tuple[Underlying, Array, tuple[Note, ...]]:
    """The cases' levels moved to end at the implied occupancy, and that over the window."""
    occupancy = _implied_occupancy(problem)
    today = math.log(occupancy[ratios.last] + ratios.offset + LEAST_OCCUPANCY)
    levels = cases.levels - cases.levels[-1, 0] + today
    fitted = occupancy[problem.start :]
    notes = (info("drift.on_cases", share=event_share(problem)), *misfit(problem, fitted))
    return Underlying(cases.growth, levels), fitted, notes


def _implied_occupancy(problem: Problem) -> Array:
    """H(t) = (1 − 1/stay)·H(t−1) + p_e·cases(t)."""
    cases = problem.history.series["cases"]
    admitted = event_share(problem) * filled(cases)
    admitted[: np.isfinite(cases).argmax()] = 0
    return autoregress(0.0, 1 - 1 / problem.options["stay_days"], admitted)
