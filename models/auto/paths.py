"""From each day's quantiles to sample paths that hold together from day to day."""

import numpy as np

from models.auto.spread import PATHS
from models.core.model import Problem
from models.core.observations import Array

# In hospitals' own censuses, a last count that jumped started a new level about this often: alone,
# and when a second agreed.
STEP_CHANCES = (1 / 8, 1 / 3)
# Beyond this factor, a jump is a misplaced digit and no merger.
LARGEST_STEP = 2.5


def sample_paths(problem: Problem, counts: Array, lasting: Array) -> Array:
    """`counts`, shaped (paths, days) and sorted within each day, put in the order of a process.

    A shock lasts, with the effect k days on that makes the variances of `lasting` add up, as in any
    linear time series. Each day's values stay exact quantiles, so bands have no sampling noise.
    """
    effects = np.sqrt(np.maximum(np.diff(lasting**2, prepend=0), 0))
    shocks = problem.random(0).standard_normal((lasting.size, PATHS))
    days_since = np.subtract.outer(np.arange(lasting.size), np.arange(lasting.size))
    order = (np.tril(effects[days_since]) @ shocks).argsort(axis=1)
    paths = np.empty_like(shocks)
    np.put_along_axis(paths, order, counts.T, axis=1)
    return paths.T


def allowing_for_step(counts: Array, doubted: Array, expected: float) -> Array:
    """Sorted counts, of which a share follow the `doubted` last counts in case those were right."""
    if not doubted.size:
        return counts
    factor = (doubted.mean() + 1) / (expected + 1)
    if doubted.size == 1 and max(factor, 1 / factor) > LARGEST_STEP:
        return counts
    stepped = np.diff(np.floor(STEP_CHANCES[doubted.size - 1] * np.arange(PATHS + 1) + 0.5)) > 0
    return np.sort(np.where(stepped[:, None], counts * factor, counts), axis=0)
