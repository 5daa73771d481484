"""The growth curves carried on from the last count, with bootstrap paths."""

import numpy as np

from models.core.model import Problem, Projection
from models.core.notes import Note, warning
from models.core.observations import Array
from models.growth.curve import Curve, JointFit
from models.planning.what_if import respond
from models.uncertainty.bands import PATHS, chance

# A forecast this many times the highest count so far deserves a look at what drives it.
RUNAWAY = 3


def carry_on(
    problem: Problem, joint: JointFit, most: float, assumed: tuple[Note, ...], transmission: Array
) -> Projection:
    """Counts are held at `most`. `assumed` says where that came from, if it comes to that."""
    horizon, highest = transmission.size, np.nanmax(problem.window)
    counts = np.sum([_simulate(problem, curve, horizon) for curve in joint.curves], axis=0)
    notes: tuple[Note, ...] = ()
    if counts[0].max() > most or (counts.max(axis=1) > most).mean() > 0.1:
        notes = (warning("growth.explodes", population=most), *assumed)
    elif counts[0, -1] > RUNAWAY * (highest + 1) and _speeds_up(joint, problem.end, horizon):
        notes = (warning("growth.speeds_up"),)
    generation = problem.options["generation_days"]
    counts = respond(np.minimum(counts, most), transmission, problem.history, generation)
    counts = np.minimum(counts, most)
    return Projection(counts[0], counts[1:], notes=notes, most=most)


def _speeds_up(joint: JointFit, end: int, horizon: int) -> bool:
    days = np.array([end, end + horizon])
    return any(np.diff(curve.growth(days))[0] > 0.01 for curve in joint.curves)


def _simulate(problem: Problem, curve: Curve, horizon: int) -> Array:
    """The best curve on from the last count, then bootstrap paths, shaped (1 + paths, days).

    Ward and intensive care get the same draws, as they rise and fall together.
    """
    trend, ratios = curve.trend, curve.trend.ratios
    spreads = trend.spreads(problem.random(0), PATHS, trend.fitted)
    noise = trend.noise(problem.random(1), ratios.days.size, spreads)
    wander = np.vstack([np.zeros(PATHS), noise.cumsum(axis=0)])
    estimate = trend.estimate(ratios.logs[:, None] + np.c_[np.zeros(wander.shape[0]), wander])
    # The removed series pulls the curve from its own best trend. The paths span both.
    heed = np.r_[1, problem.random(2).random(PATHS)]
    drift = estimate.drift + heed * (curve.drift[:, None] - trend.fitted.drift)
    days = np.arange(ratios.last, problem.end + horizon + 1)
    steps = (trend.basis(days[1:])[..., None] * drift).sum(axis=1)
    steps[:, 1:] += trend.noise(problem.random(3), days.size - 1, spreads)
    cycle = trend.weekly_level(estimate, days)
    logs = np.minimum(ratios.logs[-1] + steps.cumsum(axis=0) + cycle[1:] - cycle[0], 100)
    logs[:, 1:] += chance(problem.random(4), np.exp(logs[:, 0]) - ratios.offset, spreads)
    return np.asarray(np.maximum(np.exp(logs[-horizon:].T) - ratios.offset, 0))
