"""A day's chance of passing the threshold, in tenths. The board and a place's own page share it."""

import numpy as np
from numpy.typing import NDArray

from dashboard.analysis.selection import Selection
from dashboard.panel.units import Unit
from models.core.observations import Array

DEFAULT_THRESHOLD = 92.0  # percent of capacity
LIKELY_TENTHS = 5
POSSIBLE_TENTHS = 2
# A chance rounds up to the next tenth at each of these quantiles.
RUNG_LEVELS = tuple(step / 20 for step in range(1, 20, 2))

Days = NDArray[np.intp]


def threshold_of(selection: Selection) -> float:
    return selection.query.threshold or selection.panel.threshold or DEFAULT_THRESHOLD


def is_over(demand: Array, capacity: Array, threshold: float, unit: Unit) -> NDArray[np.bool_]:
    """In whole patients."""
    return np.round(demand * unit.scale) * 100 > capacity * unit.scale * threshold


def tenths_over(rungs: Array, capacity: Array, threshold: float, unit: Unit) -> Array:
    """`rungs` are demand at `RUNG_LEVELS`, shaped (levels, days). NaN where there is no limit."""
    passed = is_over(rungs, capacity, threshold, unit).sum(axis=0)
    return np.where(np.isnan(capacity + rungs[0]), np.nan, passed)


def runs(days: Days) -> list[tuple[int, int]]:
    """The first and last of each stretch of consecutive days."""
    stretches = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
    return [(int(each[0]), int(each[-1])) for each in stretches if each.size]
