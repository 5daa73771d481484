"""What a day of its kind usually brings: a pattern of weekdays, at the last weeks' level.

A holiday and the days around Christmas each get one factor, from the earlier ones.
"""

import numpy as np

from models.core.calendar import Calendar, Flags
from models.core.observations import Array
from models.core.series import WEEK, Days

HISTORY_DAYS = 3 * 52 * WEEK
PATTERN_DAYS, LEVEL_DAYS = 26 * WEEK, 4 * WEEK  # memories
# Until its own days are seen, a holiday is as the quietest weekday, and Christmas halfway there.
HOLIDAY_WORK, CHRISTMAS_WORK = 0.0, 0.5


def usual(counts: Array, calendar: Calendar | None, days: int) -> Array:
    """On each of the days after `counts`. NaN unless each weekday has had an ordinary count."""
    size = counts.size
    index = np.arange(max(size - HISTORY_DAYS, 0), size + days)
    values = np.concatenate([counts[index[0] :], np.full(days, np.nan)])
    known, (holiday, christmas) = np.isfinite(values), special_days(calendar, index)
    values, ordinary = np.nan_to_num(values), known & ~holiday & ~christmas
    if np.unique(index[ordinary] % WEEK).size < WEEK:
        return np.full(days, np.nan)
    age = index[ordinary][-1] - index.clip(max=index[ordinary][-1])
    weights = ordinary * np.exp(-age / PATTERN_DAYS)
    pattern = np.bincount(index % WEEK, weights * values) / np.bincount(index % WEEK, weights)
    expected, mean = pattern[index % WEEK], pattern.mean() + 1e-9

    weights = ordinary * np.exp(-age / LEVEL_DAYS)
    level = (weights @ values + WEEK * mean) / (weights @ expected + WEEK * mean)
    quiet = pattern.min() / (pattern.max() + 1e-9)
    for kind, work in ((holiday, HOLIDAY_WORK), (christmas, CHRISTMAS_WORK)):
        seen, prior = kind & known, quiet + work * (1 - quiet)
        expected[kind] *= (values[seen].sum() + prior * mean) / (expected[seen].sum() + mean)
    return np.asarray(level * expected[-days:])


def special_days(calendar: Calendar | None, days: Days) -> tuple[Flags, Flags]:
    """Holidays, and the other days from 22 December to 2 January, unless they are weekends."""
    if calendar is None:
        return np.zeros(days.size, bool), np.zeros(days.size, bool)
    holiday, weekday = calendar.is_holiday(days), ~calendar.is_weekend(days)
    christmas = (np.abs(calendar.since_christmas(days) - 2.5) < 6) & calendar.keeps_christmas
    return holiday & weekday, christmas & weekday & ~holiday
