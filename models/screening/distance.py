"""When one count of a census is far from another.

Three tests must agree: the series' own daily moves, what chance does to so many patients, and size.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.core.calendar import Calendar, Flags
from models.core.observations import Array
from models.core.series import WEEK, Days

# Far is this many times the daily move that one day in five exceeds. A weekend's two moves are
# more than a fifth of the days, so a ward that closes each week has no slips.
FAR_MOVES = 4.0
FAR_ROOTS = 1.5  # three standard deviations of a Poisson count
FAR_PATIENTS = 8
FAR_LOG = 0.1
# Around holidays, only a count that halves or doubles is far.
FAR_ON_HOLIDAYS = np.log(2)
# A new level is believed once it has lasted this many counts.
SETTLED_COUNTS = 3


def far_limits(counts: Array, is_near_holidays: Flags | bool = False) -> Array:
    """The log ratio that counts as far, for each count."""
    moves = np.abs(np.diff(np.log1p(counts)))
    usual = max(np.sort(part)[int(0.8 * part.size)] for part in (moves, moves[-8 * WEEK :]))
    least = np.where(is_near_holidays, FAR_ON_HOLIDAYS, FAR_LOG)
    return np.full(counts.size, np.maximum(FAR_MOVES * usual, least))


def is_far(counts: Array | float, others: Array | float, limits: Array | float) -> Flags:
    return np.asarray(
        (np.abs(np.log1p(counts) - np.log1p(others)) > limits)
        & (np.abs(np.sqrt(counts) - np.sqrt(others)) > FAR_ROOTS)
        & (np.abs(counts - others) >= FAR_PATIENTS)
    )


def with_sudden_steps(counts: Array, days: Days, limits: Array) -> Array:
    """A ward takes days to empty. Two or three large moves one way that go far become one."""
    is_large = is_far(counts[1:], counts[:-1], limits[1:] / 2)
    if is_large.sum() < 2:
        return counts
    moves, stepped = np.sign(np.diff(counts)) * is_large, counts.copy()
    for length in range(2, min(SETTLED_COUNTS, moves.size - 2) + 1):
        runs = sliding_window_view(moves, length + 2)
        is_step = (np.abs(runs[:, 1:-1].sum(axis=1)) == length) & ~runs[:, [0, -1]].any(axis=1)
        for first in np.flatnonzero(is_step) + 2:
            last = first + length - 1
            is_in_a_row = days[last] - days[first] < length
            if is_in_a_row and is_far(counts[last], counts[first - 1], limits[last]):
                stepped[first:last] = counts[last]
    return stepped


def medians_around(counts: Array) -> Array:
    """Of the seven counts that each is the middle of."""
    padded = counts.take(np.arange(-(WEEK // 2), counts.size + WEEK // 2), mode="clip")
    return np.sort(sliding_window_view(padded, WEEK), axis=1)[:, WEEK // 2]


def near_holidays(calendar: Calendar | None, days: Days) -> Flags:
    if calendar is None:
        return np.zeros(days.size, bool)
    near = calendar.is_holiday(days + np.arange(-2, 2)[:, None]).any(axis=0)
    return np.asarray(near | calendar.is_ramadans_edge(days) | calendar.is_festive(days))
