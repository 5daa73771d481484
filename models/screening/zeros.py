"""Zeros that stand for no report."""

import numpy as np

from models.core.calendar import Flags
from models.core.closures import LARGEST_WARD, SETTLED_DAYS, SILENT_WEEKS
from models.core.noise import grain_of
from models.core.observations import Array
from models.core.series import WEEK, Days
from models.screening.distance import FAR_PATIENTS

# A run of zeros is no chance where this many events were due.
MISSED_EVENTS = 15
# Nor is a zero beside a week of this many patients.
BUSY_WEEK = 20
# The last two counts' shares of those a week before. One low count may be a report in part.
DRAINING = (3 / 4, 1 / 2)


def emptied(values: Array, days: Days) -> Flags:
    """Runs of zeros that a well-filled ward falls into, or out of, from one count to the next."""
    counts = values[days]
    missing = np.zeros(days.size, bool)
    edges = np.flatnonzero(np.diff(np.r_[False, counts == 0, False]))
    starts, stops = edges[::2], edges[1::2]
    beside = np.r_[np.inf, counts, np.inf]
    abrupt = np.minimum(beside[starts], beside[stops + 1])
    sudden = (abrupt >= FAR_PATIENTS) & np.isfinite(abrupt)
    for start, stop in zip(starts[sudden], stops[sudden], strict=True):
        has_lasted = stop == days.size and days[-1] - days[start] >= SILENT_WEEKS * WEEK
        missing[start:stop] = not (has_lasted or has_drained(counts[:stop]))
    return missing


def has_drained(counts: Array) -> bool:
    """Whether a census ends in some days of zeros, to which it was already on its way down."""
    last = np.flatnonzero(counts).max(initial=0)
    if last <= WEEK or counts.size - 1 - last < SETTLED_DAYS:
        return False
    now, week_before = counts[last - 1 : last + 1], counts[last - 1 - WEEK : last + 1 - WEEK]
    return bool((now <= week_before * DRAINING).all() and now[-1] <= LARGEST_WARD)


def not_yet_counted(events: Array, days: Days) -> Flags:
    """The zeros at the end, on weekdays that had plenty in each of the two weeks before them."""
    first = np.max(days[events[days] > 0], initial=-1) + 1
    before, zeros = events[max(first - 2 * WEEK, 0) : first], days >= first
    if before.size < 2 * WEEK or days[-1] - first >= SILENT_WEEKS * WEEK:
        return np.zeros(days.size, bool)
    least = np.nan_to_num(np.fmin(before[:WEEK], before[WEEK:]))
    return np.asarray(zeros & (least[(days[zeros] - first) % WEEK].sum() >= MISSED_EVENTS))


def silent_weeks(values: Array) -> Flags:
    """In rows of weeks, zeros that start or end beside a busy week, unless they still last."""
    weeks, counted = np.arange(values.shape[1]), values > 0
    before = np.maximum.accumulate(np.where(counted, weeks, 0), axis=1)
    after = np.minimum.accumulate(np.where(counted, weeks, weeks[-1])[:, ::-1], axis=1)[:, ::-1]
    beside = np.fmax(*(np.take_along_axis(values, at, axis=1) for at in (before, after)))
    has_lasted = (before == before[:, -1:]) & (before[:, -1:] <= weeks[-1] - SILENT_WEEKS)
    return np.asarray((values == 0) & (beside > BUSY_WEEK * grain_of(values)) & ~has_lasted)


def without_silent_weeks(values: Array) -> Array:
    return np.where(silent_weeks(values), np.nan, values) if (values == 0).any() else values
