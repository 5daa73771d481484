"""The plots of SIR and SIRD: the compartments against their counts, and the optimiser's path."""

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line
from models.core.notes import Note
from models.fitting.calibration import Calibration
from models.sir.objective import Objective


def exhibits(objective: Objective, calibration: Calibration, horizon: int) -> tuple[Exhibit, ...]:
    return _compartments(objective, calibration, horizon), _path(objective, calibration)


def _compartments(objective: Objective, calibration: Calibration, horizon: int) -> Curves:
    days, values, factors = calibration.extended(horizon)
    states = objective.run(values, factors).states
    names = [Note("common.line.infected"), Note("common.line.removed")]
    if objective.has_deaths:
        names[1:] = [Note("common.line.recovered"), Note("common.line.dead")]
    lines = []
    for group, name in enumerate(names):
        state, seen = states[group], objective.observed[group]
        lines.append(Line(Note("common.line.model", {"name": name}), days, state, group=group))
        if np.isfinite(seen).any():
            label = Note("common.line.data", {"name": name})
            lines.append(Line(label, days[: calibration.calibrator.days], seen, "points", group))
    return Curves("sir.compartments", tuple(lines))


def _path(objective: Objective, calibration: Calibration) -> Curves:
    beta, gamma, delta = np.exp(np.vstack([calibration.path, calibration.values])[:, :3]).T
    leaving = gamma + objective.has_deaths * delta
    lines = (
        Line(Note("sir.line.steps"), beta, leaving, "path"),
        Line(Note("sir.line.optimum"), beta[-1:], leaving[-1:], "points", 1),
    )
    return Curves("sir.path", lines, by_day=False)
