"""Sample paths around a calibrated curve.

Near the fit, log(1 + count) = curve + J·δ + weekly cosine + AR(1) noise, where δ is the error in
the unknowns. Each path draws the noise's persistence and size, then δ, from their posterior. So
residuals that run in long streaks count as little evidence, and carry on into the forecast.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.core.model import Problem
from models.core.observations import Array
from models.core.series import Days, autoregress, known_days
from models.fitting.calibration import Calibration, derivatives
from models.uncertainty.shifts import shifts

PATHS = 400
PERSISTENCES = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.98, 0.995])
WEEKLY_SPREAD = 0.03
# Below about this many patients, chance is a larger source of noise than anything else.
CHANCE_COUNT = 50
# Arrivals and departures alone give a daily change at least this variance for each person.
TURNOVER = 0.1
TURNOVER_PERSISTENCE = 0.8


def weekly_pair(days: Days) -> Array:
    angle = 2 * np.pi / 7 * days
    return np.column_stack([np.cos(angle), np.sin(angle)])


def chance(random: np.random.Generator, counts: Array, spreads: Array) -> Array:
    """The noise in log(1 + count) that small counts must have, beyond daily `spreads`."""
    least = TURNOVER / (np.maximum(counts, 0)[:, None] + 1)
    missing = np.sqrt(np.maximum(least - spreads**2, 0))
    return autoregress(0.0, TURNOVER_PERSISTENCE, missing * random.standard_normal(missing.shape))


@dataclass(frozen=True)
class Uncertainty:
    """One column for each path. `states` are the model's on the window's last day."""

    problem: Problem
    states: Array
    weekly: Array
    persistence: Array
    spread: Array
    last_day: int
    last_error: Array
    last_count: float

    def observed(self, curves: Array, baseline: Array) -> Array:
        """Curves, shaped (paths, days), as they would be counted. `baseline` sizes the noise."""
        unknown = self.problem.end - self.last_day
        levels = np.r_[np.full(unknown, self.last_count), baseline]
        spreads = self.spread * _noise_scale(levels)[:, None]
        shocks = spreads * self.problem.random(1).standard_normal(spreads.shape)
        errors = autoregress(self.last_error, self.persistence, shocks)
        errors += chance(self.problem.random(2), levels, spreads)
        errors = (errors + shifts(self.problem, levels.size, PATHS))[unknown:]
        pair = weekly_pair(self.problem.end + 1 + np.arange(baseline.size))
        errors += pair[:, :1] * self.weekly[0] + pair[:, 1:] * self.weekly[1]
        return (curves + 1) * np.exp(errors.T) - 1


def find_uncertainty(
    problem: Problem,
    calibration: Calibration,
    course: Callable[[Array, Array], tuple[Array, Array]],
) -> Uncertainty:
    """`course` gives the curve over the calibration's days, and the state on the last one."""
    counts = problem.history.values[calibration.first :]
    known = known_days(counts)

    def outputs(values: Array) -> Array:
        curve, state = course(*calibration.split(values))
        return np.concatenate([np.log1p(np.maximum(curve[known], 0)), state])

    logs, state = np.split(outputs(calibration.values), [known.size])
    spreads = [unknown.spread for unknown in calibration.unknowns]
    effects, state_effects = np.split(
        derivatives(outputs, calibration.values) * spreads, [known.size]
    )
    design = np.c_[effects, WEEKLY_SPREAD * weekly_pair(calibration.first + known)]
    errors = np.log1p(counts[known]) - logs
    scale = _noise_scale(counts[known])
    random = problem.random(0)
    persistence, spread, correction, scatter = _posterior(
        np.c_[design, errors] / scale[:, None], known, random
    )
    # A paper's curve need not be the likeliest one, nor end on the last count. Paths take up the
    # difference to varying degrees, so that the band spans both the curve and the data.
    heed = random.uniform(-0.2, 1.2, PATHS)
    offsets = heed * correction + scatter
    return Uncertainty(
        problem=problem,
        states=state[:, None] + state_effects @ offsets[:-2],
        weekly=WEEKLY_SPREAD * offsets[-2:],
        persistence=persistence,
        spread=spread,
        last_day=calibration.first + int(known[-1]),
        last_error=heed * errors[-1] - design[-1] @ offsets,
        last_count=float(counts[known[-1]]),
    )


def _noise_scale(counts: Array) -> Array:
    return np.asarray(np.sqrt(1 + CHANCE_COUNT / (np.maximum(counts, 0) + 5)))


def _posterior(
    table: Array, days: Days, random: np.random.Generator
) -> tuple[Array, Array, Array, Array]:
    """Regress the last column on the others, under unit normal priors and AR(1) noise.

    Returns, for each path, the noise's persistence and daily spread, the coefficients' mean given
    those, and a draw of their scatter about it.
    """
    count, size = table.shape[0], table.shape[1] - 1
    carried = PERSISTENCES[:, None] ** np.diff(days, prepend=-np.inf)
    variances = (1 - carried**2) / (1 - PERSISTENCES[:, None] ** 2)
    white = (table - carried[..., None] * np.roll(table, 1, axis=0)) / np.sqrt(variances)[..., None]
    left, singular, directions = np.linalg.svd(white[..., :-1], full_matrices=False)
    along = np.einsum("rnp,rn->rp", left, white[..., -1])
    total = (white[..., -1] ** 2).sum(axis=1, keepdims=True)
    across = np.maximum(total - (along**2).sum(axis=1, keepdims=True), 0)
    noise = total / count + 1e-12
    for _ in range(6):  # the noise's variance and the prior's pull depend on each other
        prior_share = noise / (noise + singular**2)
        freedom = np.maximum(count - (1 - prior_share).sum(axis=1, keepdims=True), 2)
        noise = (across + ((prior_share * along) ** 2).sum(axis=1, keepdims=True)) / freedom + 1e-12
    deviance = (
        count * np.log(noise[:, 0])
        + np.log(variances).sum(axis=1)
        - np.log(prior_share).sum(axis=1)
        + (across[:, 0] + (prior_share * along**2).sum(axis=1)) / noise[:, 0]
    )
    weights = np.exp((deviance.min() - deviance) / 2).cumsum()
    pick = np.searchsorted(weights, (np.arange(PATHS) + 0.5) / PATHS * weights[-1])
    doubt = np.sqrt(freedom[pick, 0] / random.chisquare(freedom[pick, 0]))
    means = np.einsum("rpq,rp->rq", directions, along * singular / (noise + singular**2))
    draws = random.standard_normal((PATHS, size))
    shrink = 1 - np.minimum(np.sqrt(prior_share[pick]) * doubt[:, None], 1)
    settled = shrink * np.einsum("bpq,bq->bp", directions[pick], draws)
    scatter = draws - np.einsum("bpq,bp->bq", directions[pick], settled)
    return PERSISTENCES[pick], np.sqrt(noise[pick, 0]) * doubt, means[pick].T, scatter.T
