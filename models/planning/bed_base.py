"""The beds that keep a month under the threshold on nine days in ten: ahead, and in the past."""

from datetime import timedelta

import numpy as np

from models.core.observations import Array, Observations
from models.core.series import Days

DAYS_UNDER = 0.9
YEAR = 365
_COLD_MONTHS = (11, 12, 1, 2, 3)
_MOSTLY = 2 / 3  # of the days must have a count


def beds_needed(patients: Array, threshold: float) -> float:
    """From one month's counts, or from all its days in all the paths. NaN if too few are known."""
    known = patients[np.isfinite(patients)]
    if known.size < max(_MOSTLY * patients.size, 1):
        return np.nan
    return float(np.ceil(np.quantile(known, DAYS_UNDER) * 100 / threshold))


def last_year(history: Observations, days: Days) -> Array:
    """The counts of the same dates, in the last year that has them."""
    years = (days[-1] - history.values.size) // YEAR + 1
    return _counts(history.values, days - years * YEAR)


def worst_winter(history: Observations, days: Days) -> tuple[int, Array] | None:
    """The year in which the hardest winter ended, and its counts on these dates at today's level.

    Hardest is against the year around it. None outside the cold months, or with no whole winter.
    """
    if (calendar := history.calendar) is None:
        return None
    turn, values = timedelta(days=182 * calendar.southern), history.values
    if (calendar.date_of(days[days.size // 2]) + turn).month not in _COLD_MONTHS:
        return None
    # Of the same winter as these days.
    middle = int(days[0] - calendar.since_christmas(days[0] + turn.days)) + 3 * 7
    winters = []
    for back in range(YEAR, middle, YEAR):
        winter = _counts(values, middle - back + np.arange(-45, 45))
        level = _level(_counts(values, middle - back + np.arange(-YEAR // 2, YEAR // 2)))
        if np.isfinite(peak := beds_needed(winter, 100)) and level:
            winters.append((peak / level, back, level))
    if not winters:
        return None
    _, back, level = max(winters)
    counts = _counts(values, days - back) * _level(values[-YEAR:]) / level
    return calendar.date_of(middle - back).year, counts


def _counts(values: Array, days: Days) -> Array:
    return np.where((days >= 0) & (days < values.size), values.take(days, mode="clip"), np.nan)


def _level(counts: Array) -> float:
    return float(np.nanmedian(counts)) if np.isfinite(counts).any() else 0.0
