"""Days on which a ward was shut, as its capacity and its counts show."""

import numpy as np

from models.core.calendar import Calendar, Flags
from models.core.observations import Array, Observations
from models.core.series import WEEK, known_days, runs

_CAPACITY = {"icu": "icu_capacity", "icu_admissions": "icu_capacity"}
# One or two days with neither beds nor patients may be a report that is missing.
SETTLED_DAYS = 3
# A place with more beds is no ward, and cannot empty overnight.
LARGEST_WARD = 80
# Zeros that last longer than this at the end of a series are a closure at any size.
SILENT_WEEKS = 4
NEARLY_FULL = 0.9


def capacity_of(history: Observations) -> Array | None:
    return history.series.get(_CAPACITY.get(history.target, "capacity"))


def closed(history: Observations) -> Flags:
    """Spells with no beds and nobody. Where short ones are routine, a closure takes a week."""
    shut = np.zeros(history.values.size, bool)
    capacity = capacity_of(history)
    if capacity is None or not (capacity == 0).any():
        return shut
    if not (capacity > 0).any() and (history.values > 0).any():  # 0 stands for "not known"
        return shut
    # A capacity may be given only when it changes.
    given = np.where(np.isfinite(capacity), np.arange(capacity.size), 0)
    capacity = capacity[np.maximum.accumulate(given)]
    days, recent_spells = known_days(history.values), 0
    for start, stop in runs((capacity[days] == 0) & (history.values[days] == 0)):
        length = days[stop] - days[start] + 1
        is_unusual = stop == days.size - 1 and length >= SETTLED_DAYS and recent_spells < 2
        if start and capacity[days[start - 1]] > LARGEST_WARD and length <= SILENT_WEEKS * WEEK:
            continue
        if length >= WEEK or is_unusual:
            shut[days[start] : days[stop] + 1] = True
        elif days[stop] > days[-1] - 8 * WEEK:
            recent_spells += 1
    return shut


def in_passing(census: Array, shut: Flags) -> Flags:
    """The days on which a ward was still filling after a closure, or emptying before one."""
    if not shut.any():
        return shut
    census = np.where(shut, np.nan, census)
    return _filling(census, shut) | _filling(census[::-1], shut[::-1])[::-1]


def _filling(census: Array, shut: Flags) -> Flags:
    """Those of its first week that lie under the next weeks' level, but never the last few."""
    is_low = np.zeros(census.size, bool)
    for _, stop in runs(shut):
        first_week = slice(stop + 1, min(stop + 1 + WEEK, census.size - SETTLED_DAYS))
        later = census[stop + 1 + SETTLED_DAYS :][: 2 * WEEK]
        if np.isfinite(later).any():
            is_low[first_week] = census[first_week] < NEARLY_FULL * np.nanmedian(later)
    return is_low


def weekly_zeros(census: Array, calendar: Calendar | None) -> Flags:
    """A small ward's zeros that also fall on the same weekday in two of the four nearest weeks."""
    is_zero = census == 0
    if not is_zero.any():
        return np.asarray(is_zero)
    padded = np.pad(is_zero, 2 * WEEK)
    recurs = np.sum([padded[at * WEEK :][: census.size] for at in (0, 1, 3, 4)], axis=0) >= 2
    for start, stop in runs(is_zero):
        near = census[max(start - WEEK, 0) : stop + WEEK + 1]
        is_routine = stop - start < WEEK - 1 and recurs[start : stop + 1].any()
        is_zero[start : stop + 1] = is_routine and _is_small(near)
    # A weekend that runs on for no known reason would start the forecast from an empty ward.
    last = np.arange(np.flatnonzero(census > 0).max(initial=-1) + 1, census.size)
    is_zero[last] &= recurs[last] | (calendar.is_holiday(last) if calendar else False)
    return np.asarray(is_zero)


def _is_small(census: Array) -> bool:
    """On most of its open days, so that one busy Friday does not decide."""
    return bool(2 * (census > LARGEST_WARD).sum() <= (census > 0).sum())
