"""The steps that `sh`, `sir` and `tracing` share, from a posed objective to a `Fit`.

Each model brings its equations and its unknowns. The rest is the same for all:

    objective = pose(problem)
    calibration = objective.calibrator().calibrate()
    return report(objective, calibration, ...)
"""

import math
from collections.abc import Callable, Mapping
from typing import Protocol

from models.core.exhibits import Exhibit
from models.core.model import Fit, Problem, Projection
from models.core.notes import Note
from models.core.observations import Array
from models.core.series import misfit, over_window
from models.fitting.calibration import Calibration, Calibrator
from models.fitting.knots import Knots

# An empty hospital would stay empty for ever.
LEAST_START = 0.5


class Objective(Protocol):
    """What a model minimises, and its remarks on the data that went into that."""

    @property
    def problem(self) -> Problem: ...

    @property
    def notes(self) -> tuple[Note, ...]: ...

    def calibrator(self) -> Calibrator: ...


def log_start(counts: Array) -> float:
    """The log of the count from which a simulation starts."""
    return math.log(max(counts[0], LEAST_START))


def knot_suggester(pose: Callable[[Problem], Objective]) -> Callable[[Problem], Knots]:
    return lambda problem: pose(problem).calibrator().search.suggest()


def knot_weigher(pose: Callable[[Problem], Objective]) -> Callable[[Problem], Array]:
    return lambda problem: pose(problem).calibrator().search.evidence()


def report(
    objective: Objective,
    calibration: Calibration,
    *,
    curve: Array,
    growth: Array,
    reproduction_number: float,
    parameters: Mapping[str, float | None],
    project: Callable[[Array], Projection],
    exhibits: Callable[[int], tuple[Exhibit, ...]],
) -> Fit:
    """`curve` and `growth` have one value for each of the calibration's days."""
    problem = objective.problem
    fitted = over_window(problem, calibration.first, curve)
    _, factors = calibration.split()
    change = float(factors[-1]) if calibration.knots else None
    return Fit(
        fitted=fitted,
        residuals=problem.window - fitted,
        growth=over_window(problem, calibration.first, growth),
        parameters={**parameters, "transmission_change": change},
        project=project,
        reproduction_number=reproduction_number,
        aic=calibration.aic,
        knots=calibration.knot_results,
        notes=(*objective.notes, *calibration.notes(), *misfit(problem, fitted)),
        exhibits=exhibits,
        effects=lambda: objective.calibrator().effects(calibration),
    )
