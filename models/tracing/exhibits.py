"""The tracing model's plots, and the curve without measures that it lays over the main chart."""

from dataclasses import replace

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line, Surface
from models.core.notes import Note
from models.fitting.calibration import Calibration
from models.tracing.kernel import EFFICACIES, K, reproduction_map
from models.tracing.objective import Objective


def overlays(objective: Objective, calibration: Calibration, horizon: int) -> tuple[Line, ...]:
    if not any(objective.efficacies):
        return ()
    days, values, factors = calibration.extended(horizon)
    without = replace(objective, efficacies=(0, 0)).run(values, factors)
    return (Line(Note("tracing.line.without"), days, without.icu, "dashed"),)


def exhibits(
    objective: Objective, calibration: Calibration, relative: float, horizon: int
) -> tuple[Exhibit, ...]:
    """`relative` is the fitted R as a multiple of the paper's."""
    return _map(objective, relative), _compartments(objective, calibration, horizon)


def _map(objective: Objective, relative: float) -> Exhibit:
    is_fitted = objective.problem.options["map_basis"] == "fitted"
    isolation, tracing = np.array(objective.efficacies, float)[:, None]
    return Surface(
        "tracing.map",
        x=EFFICACIES,
        y=EFFICACIES,
        z=reproduction_map() * (relative if is_fitted else 1),
        marks=(Line(Note("tracing.line.chosen"), isolation, tracing, "points"),),
        level=1,
        sets=("isolation", "tracing"),
    )


def _compartments(objective: Objective, calibration: Calibration, horizon: int) -> Exhibit:
    days, values, factors = calibration.extended(horizon + K)
    counts = objective.start(values).compartments(objective.run(values, factors))
    codes = (
        "common.line.susceptible",
        "tracing.line.infected",
        "tracing.line.icu",
        "tracing.line.recovered",
        "tracing.line.dead",
    )
    lines = (
        Line(Note(code), days[:-K], np.where(count >= 0.5, count, np.nan), group=group)
        for group, (code, count) in enumerate(zip(codes, counts, strict=True))
    )
    return Curves("tracing.compartments", tuple(lines), log_y=True)
