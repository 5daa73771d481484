"""The two ways in which the drift model looks ahead, before any noise.

By default transmission holds, and an SIR wave runs its course. With `extend_trend`, growth carries
on along the early warning's line, as in the paper's sections 5.1 and 5.3:

    log I(t) = log I(t−1) + level + slope·t
"""

from typing import NamedTuple

import numpy as np

from models.core.model import Problem
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.drift.early_warning import GrowthLine
from models.drift.wave import MAX_GROWTH
from models.fitting.wave import Wave
from models.planning.what_if import moved_wave, respond


class Ahead(NamedTuple):
    """From the day after the last count. `baseline` is the data's curve without what-ifs."""

    curves: Array  # (batch, days)
    baseline: Array
    notes: tuple[Note, ...]


def as_wave(waves: Wave, last: int, factors: Array) -> Ahead:
    curves = waves.project(factors)
    baseline = curves[0] if (factors == 1).all() else waves.project(np.ones(factors.size))[0]
    return Ahead(curves, baseline, moved_wave(last, baseline, curves[0], factors))


def along_trend(
    problem: Problem, line: GrowthLine, level: Array, pool: float, factors: Array
) -> Ahead:
    """Nothing else stops a rising line, so counts are held at the `pool` and those already in."""
    growth = line.levels[:, None] + line.slopes[:, None] * np.arange(1, factors.size + 1)
    logs = level[:, None] + np.clip(growth, -MAX_GROWTH, MAX_GROWTH).cumsum(axis=1)
    most = np.log(pool + np.exp(level[0]))
    notes = [info("drift.extended")]
    if logs[0].max() > most:
        notes.append(warning("drift.runs_away", pool=round(pool)))
    curves = np.exp(np.minimum(logs, most))
    changed = respond(curves, factors, problem.history, problem.options["generation_days"])
    return Ahead(changed, curves[0], tuple(notes))
