"""Sample paths around a calibrated curve.

Near the fit, log(1 + count) = curve + J·δ + weekly cosine + AR(1) noise, where δ is the error in
the unknowns. Each path draws the noise's persistence and size, then δ, from their posterior. So
residuals that run in long streaks count as little evidence, and carry on into the forecast.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.core.model import Problem
from models.core.observations import Array
from models.core.series import Days, autoregress, weekly_pair
from models.uncertainty.posterior import draw_posterior

PATHS = 400
# The prior standard deviation of the weekly cosine's two coefficients, in log counts.
WEEKLY_SPREAD = 0.03
# How far a path moves from the paper's curve (0) to the data (1). The margins keep both inside.
HEED_RANGE = (-0.2, 1.2)
# Below about this many patients, chance is a larger source of noise than anything else.
CHANCE_COUNT = 50
# Added to a count, so that the noise of an empty day is finite.
CHANCE_OFFSET = 5
# Arrivals and departures alone give a daily change at least this variance for each person.
TURNOVER = 0.1
TURNOVER_PERSISTENCE = 0.8


def chance(random: np.random.Generator, counts: Array, spreads: Array) -> Array:
    """The noise in log(1 + count) that small counts must have, beyond daily `spreads`."""
    least = TURNOVER / (np.maximum(counts, 0)[:, None] + 1)
    missing = np.sqrt(np.maximum(least - spreads**2, 0))
    return autoregress(0.0, TURNOVER_PERSISTENCE, missing * random.standard_normal(missing.shape))


class Linearised(NamedTuple):
    """A fitted model on the `days` that have a count, and its state on the window's last day.

    Effects are derivatives, for each unknown moved by its prior standard deviation.
    """

    days: Days
    logs: Array  # log(1 + curve), (days,)
    effects: Array  # J, (days, unknowns)
    state: Array  # (states,)
    state_effects: Array  # (states, unknowns)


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
        errors = errors[unknown:]
        pair = weekly_pair(self.problem.end + 1 + np.arange(baseline.size))
        errors += pair[:, :1] * self.weekly[0] + pair[:, 1:] * self.weekly[1]
        return (curves + 1) * np.exp(errors.T) - 1


def find_uncertainty(problem: Problem, model: Linearised) -> Uncertainty:
    counts = problem.history.values[model.days]
    errors = np.log1p(counts) - model.logs
    design = np.c_[model.effects, WEEKLY_SPREAD * weekly_pair(model.days)]
    scale = _noise_scale(counts)
    random = problem.random(0)
    draws = draw_posterior(design / scale[:, None], errors / scale, model.days, random, PATHS)
    # A paper's curve need not be the likeliest one, nor end on the last count. Paths take up the
    # difference to varying degrees, so that the band spans both the curve and the data.
    heed = random.uniform(*HEED_RANGE, PATHS)
    offsets = heed * draws.mean + draws.scatter
    of_unknowns, of_cosine = offsets[:-2], offsets[-2:]
    return Uncertainty(
        problem=problem,
        states=model.state[:, None] + model.state_effects @ of_unknowns,
        weekly=WEEKLY_SPREAD * of_cosine,
        persistence=draws.persistence,
        spread=draws.spread,
        last_day=int(model.days[-1]),
        last_error=heed * errors[-1] - design[-1] @ offsets,
        last_count=float(counts[-1]),
    )


def _noise_scale(counts: Array) -> Array:
    """The noise in a log count, relative to a large one's: Poisson noise adds a term in 1/count."""
    return np.asarray(np.sqrt(1 + CHANCE_COUNT / (np.maximum(counts, 0) + CHANCE_OFFSET)))
