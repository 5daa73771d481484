"""From each day's quantiles to sample paths that hold together from day to day."""

import numpy as np

from models.auto.spread import PATHS
from models.auto.steps import OtherLevel
from models.core.checkpoints import checkpoint
from models.core.model import Problem
from models.core.observations import Array


def sample_paths(problem: Problem, counts: Array, lasting: Array, freedom: float) -> Array:
    """`counts`, shaped (paths, days) and sorted within each day, put in the order of a process.

    A shock lasts, with the effect k days on that makes the variances of `lasting` add up, as in any
    linear time series. Each day's values stay exact quantiles, so bands have no sampling noise.
    """
    checkpoint()
    effects = np.sqrt(np.maximum(np.diff(lasting**2, prepend=0), 0))
    shocks = problem.random(0).standard_normal((lasting.size, PATHS))
    # Heavy tails come from rough spells, so a path that is wild on one day is wild on all.
    shocks /= np.sqrt(problem.random(1).chisquare(freedom, PATHS))
    days_since = np.subtract.outer(np.arange(lasting.size), np.arange(lasting.size))
    order = (np.tril(effects[days_since]) @ shocks).argsort(axis=1)
    paths = np.empty_like(shocks)
    np.put_along_axis(paths, order, counts.T, axis=1)
    return paths.T


def allowing_for(other: OtherLevel | None, counts: Array) -> Array:
    """Sorted counts, of which a share lie at the other level."""
    if other is None:
        return counts
    moved = np.diff(np.floor(other.chance * np.arange(PATHS + 1) + 0.5)) > 0
    elsewhere = np.maximum((counts + 0.5) * other.factor - 0.5, 0)
    return np.sort(np.where(moved[:, None], elsewhere, counts), axis=0)
