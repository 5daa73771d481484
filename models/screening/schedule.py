"""A leap that comes on schedule is a rhythm, and neither a slip nor a step."""

import numpy as np

from models.core.calendar import Calendar, Flags
from models.core.observations import Array
from models.core.series import WEEK, Days
from models.screening.distance import FAR_LOG

ROTAS = (2, 3, 4, 5, 6, 8, 9, 10, 12, 14, 21, 28, 35, 42)
# The turns before and after that are looked at. At least three, and three in four, must agree.
TURNS = np.array([-3, -2, -1, 1, 2, 3])[:, None]
FEWEST, SHARE = 3, 3 / 4


def unscheduled(marks: Flags, counts: Array, days: Days, calendar: Calendar | None) -> Flags:
    """The marks, less those on a day of a rota or month that usually leaps half as far or more."""
    if not marks.any():
        return marks
    leaps, marked = np.full(days[-1] + 3, np.nan), days[marks]
    # The first days have no week before them, and take the one after.
    week = days[0] + np.abs(days[:, None] - days[0] - np.arange(1, WEEK + 1))
    before = counts[days.searchsorted(week, side="right") - 1]
    leaps[days + 1] = np.log1p(counts) - np.log1p(np.sort(before, axis=1)[:, WEEK // 2])
    alike = [marked + rota * TURNS for rota in ROTAS if rota > WEEK]
    if calendar:  # counted from the month's first day, and from its last
        alike += [calendar.months_later(marked + shift, TURNS) - shift for shift in (0, 1)]
    others, own = leaps.take(np.array(alike) + 1, mode="clip"), leaps[marked + 1]
    agreeing, seen = (others * own > own**2 / 2).sum(axis=1), np.isfinite(others).sum(axis=1)
    is_scheduled = (agreeing >= np.maximum(FEWEST, SHARE * seen)).any(axis=0)
    is_scheduled &= np.abs(own) > FAR_LOG  # any day does half as much as next to nothing
    return marks & ~np.isin(days, marked[is_scheduled])
