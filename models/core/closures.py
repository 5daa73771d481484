"""Days on which a ward was shut, as its capacity and its counts show."""

from itertools import combinations

import numpy as np

from models.core.calendar import Calendar, Flags
from models.core.observations import Array, Observations
from models.core.series import WEEK, known_days, median, runs, weekly_phase

_CAPACITY = {"icu": "icu_capacity", "icu_admissions": "icu_capacity"}
# One or two days with neither beds nor patients may be a report that is missing.
SETTLED_DAYS = 3
# A place with more beds is no ward, and cannot empty overnight.
LARGEST_WARD = 80
# A larger unit can shut for a week, or on schedule unless its counts show that patients stay.
LARGEST_UNIT, CHANCE_ERRORS = 200, 2.5
TURNS = (WEEK, 2 * WEEK, 3 * WEEK, 4 * WEEK)
# Zeros that last longer than this at the end of a series are a closure at any size.
SILENT_WEEKS = 4
NEARLY_FULL = 0.9
# With fewer patients than this, a week of zeros may be chance.
IN_USE, LONGEST_BREAK, YEAR_DAYS = 5, 8 * WEEK, 365


def capacity_of(history: Observations) -> Array | None:
    return history.series.get(_CAPACITY.get(history.target, "capacity"))


def closed(history: Observations) -> Flags:
    return _without_beds(history) | yearly_breaks(history.values)


def yearly_breaks(counts: Array) -> Flags:
    """Weeks of zeros in a ward that is otherwise in use, at the same time in two years running."""
    is_break = np.zeros(counts.size, bool)
    # An epidemic's weekly counts have their empty summers.
    if np.count_nonzero(counts == 0) < WEEK or weekly_phase(counts) is not None:
        return is_break
    days = known_days(counts)
    edges = np.flatnonzero(np.diff(counts[days] == 0, prepend=False, append=False))
    starts, stops = edges[::2], edges[1::2] - 1
    lengths = days[stops] - days[starts] + 1
    is_long = (lengths >= WEEK) | (stops == days.size - 1)  # or may yet be
    fits = is_long & (lengths <= LONGEST_BREAK) & (starts > 0)
    spells = [
        (days[start], days[stop])
        for start, stop in zip(starts[fits], stops[fits], strict=True)
        if median(counts[days[:start][-LONGEST_BREAK:]]) >= IN_USE
    ]
    for (first, last), (start, stop) in combinations(spells, 2):
        early = min(stop - start + 1, WEEK)  # the weekend before a break is not its start
        if -early <= start - YEAR_DAYS - first <= WEEK and stop - YEAR_DAYS - last <= WEEK:
            is_break[first : last + 1] = is_break[start : stop + 1] = True
    return is_break


def breaks_ahead(history: Observations, days: int) -> Flags:
    """Last year's again: on its weekdays if those have held, and otherwise on its dates."""
    is_break, is_due = yearly_breaks(history.values), np.zeros(days, bool)
    if not is_break.any():
        return is_due
    today = known_days(history.values)[-1]
    spells = np.array(runs(is_break))
    ends, ahead = spells[spells[:, 1] < today, 1], is_break.size + np.arange(days)
    if ends.size > 1 and not (np.diff(ends) % WEEK).any():
        spells += YEAR_DAYS // WEEK * WEEK
    elif history.calendar:
        spells = history.calendar.months_later(spells, 12)
    else:
        spells += YEAR_DAYS
    for first, last in spells:
        has_begun = is_break[today] and first - WEEK <= today
        if has_begun or first > today - WEEK:  # or else it is over, or was skipped
            is_due |= (has_begun | (ahead >= first)) & (ahead <= last)
    return is_due


def _without_beds(history: Observations) -> Flags:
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
        largest = LARGEST_WARD if length < WEEK else LARGEST_UNIT
        if start and capacity[days[start - 1]] > largest and length <= SILENT_WEEKS * WEEK:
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


def routine_zeros(census: Array, calendar: Calendar | None) -> Flags:
    """A ward's zeros that come back every week, or every few."""
    is_routine = np.zeros(census.size, bool)
    for turn in TURNS:
        # A longer turn matters only to zeros that would otherwise be doubted.
        is_left = (census == 0) & ~is_routine
        if is_left.any() and (turn == WEEK or np.nanmax(census) >= 2 * IN_USE):
            is_routine |= _zeros_every(turn, census, calendar)
    return is_routine


def _zeros_every(turn: int, census: Array, calendar: Calendar | None) -> Flags:
    """Those that also fall on the same day in two of the four nearest turns."""
    is_zero, is_routine = census == 0, np.zeros(census.size, bool)
    padded = np.pad(is_zero, 2 * turn)
    recurs = np.sum([padded[at * turn :][: census.size] for at in (0, 1, 3, 4)], axis=0) >= 2
    # A holiday may lengthen a weekend, but a longer turn must fit all its days.
    spells = [
        (start, stop)
        for start, stop in runs(is_zero)
        if stop - start < turn - 1
        and recurs[start : stop + 1].any()
        and (turn == WEEK or recurs[start : stop + 1].all())
    ]
    largest = LARGEST_WARD if _have_stayed(census, spells) else LARGEST_UNIT
    for start, stop in spells:
        near = census[max(start - WEEK, 0) : stop + WEEK + 1]
        # On most of its open days, so that one busy Friday does not decide.
        is_routine[start : stop + 1] = 2 * (near > largest).sum() <= (near > 0).sum()
    # A weekend that runs on for no known reason would start the forecast from an empty ward.
    last = np.arange(np.flatnonzero(census > 0).max(initial=-1) + 1, census.size)
    is_routine[last] &= recurs[last] | (calendar.is_holiday(last) if calendar else False)
    return is_routine


def _have_stayed(census: Array, spells: list[tuple[int, int]]) -> bool:
    """Whether the counts on either side of the spells are too alike to be of new patients.

    The roots of two Poisson counts differ by 1/√π on average, give or take three quarters of that.
    """
    sides = [(start - 1, stop + 1) for start, stop in spells if start and stop + 1 < census.size]
    changes = np.diff(np.sqrt(census[np.array(sides, int).reshape(-1, 2)])).ravel()
    if not (changes := changes[np.isfinite(changes)]).size:
        return False
    ratio = np.abs(changes - changes.mean()).mean() * np.sqrt(np.pi)
    return bool(ratio < 1 - CHANCE_ERRORS * 0.75 / np.sqrt(changes.size))
