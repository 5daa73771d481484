"""From each day's quantiles to sample paths that hold together from day to day."""

import numpy as np

from models.auto.smoothing import WEEK, change
from models.auto.spread import PATHS
from models.auto.steps import OtherLevel
from models.core.observations import Array
from models.core.series import known_days

# Errors multiply counts up to this many times the record, or as far as its rise leads in this many
# more weeks.
OF_RECORD, RISING_WEEKS = 3, 3
DAMPING = 3


def sample_paths(counts: Array, ranking: Array) -> Array:
    """`counts`, shaped (paths, days) and sorted within each day, in the order of `ranking`.

    Each day's values stay exact quantiles, so bands have no sampling noise.
    """
    paths = np.empty_like(ranking)
    np.put_along_axis(paths, ranking.argsort(axis=1), counts.T, axis=1)
    return paths.T


def weekly_rise(values: Array) -> float:
    """The factor by which the record rose in the last week, or over the last two counts.

    Its largest step is left out, since one jump may be a slip or a change of definition.
    """
    known = known_days(values)
    in_last_week = np.sum(known > known[-1] - WEEK)
    steps = change(np.log1p(np.maximum.accumulate(values[known])), 1)[-max(in_last_week, 2) :]
    return float(np.exp(steps.sum() - steps.max()))


def damped(counts: Array, record: float, rise: float) -> Array:
    """Sorted counts, which stop growing exponentially above what is within reach.

    Errors are learned in logs, mostly at low counts, and an epidemic that multiplies runs out of
    people. A log excess z therefore multiplies by (1 + λz)^(1/λ), the inverse Box-Cox, not by e^z.
    """
    limit = max(record, 1) * max(OF_RECORD, rise**RISING_WEEKS)
    if (counts[-1] <= limit).all():
        return counts
    excess = np.log(np.maximum(counts / limit, 1))
    return np.asarray(np.minimum(counts, limit * (1 + DAMPING * excess) ** (1 / DAMPING)))


def allowing_for(other: OtherLevel | None, counts: Array) -> Array:
    """Sorted counts, of which a share lie at the other level."""
    if other is None:
        return counts
    moved = np.diff(np.floor(other.chance * np.arange(PATHS + 1) + 0.5)) > 0
    elsewhere = np.maximum((counts + 0.5) * other.factor - 0.5, 0)
    return np.sort(np.where(moved[:, None], elsewhere, counts), axis=0)
