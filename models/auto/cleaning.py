"""Counts without what would mislead a forecast: zeros for no report, slips, and steps.

A count is far from another when three tests agree: by the series' own daily moves, by what chance
does to so many patients, and by plain size.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.auto.smoothing import WEEK
from models.core.calendar import Calendar, Flags
from models.core.observations import Array, Observations
from models.core.series import EVENTS, Days, known_days

# Far is this many times the daily move that one day in five exceeds. A weekend's two moves are
# more than a fifth of the days, so a ward that closes each week has no slips.
FAR_MOVES = 4.0
FAR_ROOTS = 1.5  # three standard deviations of a Poisson count
FAR_PATIENTS = 8
FAR_LOG = 0.1
# Around holidays, only a count that halves or doubles is far.
FAR_ON_HOLIDAYS = np.log(2)
# Across a gap of weeks, less than this may be the season.
FAR_ACROSS_GAP = np.log(1.3)
# A new level is believed once it has lasted this many counts.
SETTLED_COUNTS = 3
# Zeros that last longer than this at the end of a series are a closed ward.
SILENT_DAYS = 4 * WEEK
# Wards up to this size may close for the weekend.
FIVE_DAY_BEDS = 40


@dataclass(frozen=True)
class Cleaned:
    """`counts` are at today's scale: a day's real count is its count divided by its `scale`.

    The last counts may be `doubted`: left out as slips, though they could start a new level.
    `steps` holds the day and factor of each lasting step.
    """

    counts: Array
    scale: Array
    dropped: Days
    doubted: Array
    steps: tuple[tuple[int, float], ...] = ()


def clean(history: Observations) -> Cleaned:
    """Daily events swing too widely for a slip to stand out, and are left as they are."""
    values = history.values
    days = known_days(values)
    if history.target in EVENTS:
        return Cleaned(values, np.ones(values.size), days[:0], values[:0])
    reported = days[~_no_report(values, days)]
    days = reported if reported.size >= WEEK else days
    near_holidays = _near_holidays(history.calendar, days)
    distance = _Distance.of(values[days], near_holidays)
    last = _doubted(values[days], distance)
    slips = _slips(values[days], distance) | last
    doubted = values[days[last]]
    if (~slips).sum() >= WEEK:
        days, near_holidays = days[~slips], near_holidays[~slips]
    else:
        doubted = doubted[:0]

    steps = _steps(values[days], days, near_holidays)
    counts, scale = np.full(values.size, np.nan), np.ones(values.size)
    counts[days] = values[days]
    for day, factor in steps:
        scale[:day] *= factor
    dropped = np.flatnonzero(np.isfinite(values) & np.isnan(counts))
    return Cleaned(counts * scale, scale, dropped, doubted, steps)


@dataclass(frozen=True)
class _Distance:
    """`limit` is the log ratio that counts as far, for each count."""

    limit: Array

    @classmethod
    def of(cls, counts: Array, near_holidays: Flags) -> "_Distance":
        moves = np.abs(np.diff(np.log1p(counts)))
        usual = max(np.sort(part)[int(0.8 * part.size)] for part in (moves, moves[-8 * WEEK :]))
        least = np.where(near_holidays, FAR_ON_HOLIDAYS, FAR_LOG)
        return cls(np.maximum(FAR_MOVES * usual, least))

    def on(self, chosen: Flags | slice) -> "_Distance":
        return _Distance(self.limit[chosen])

    def far(self, counts: Array, others: Array | float) -> Flags:
        return np.asarray(
            (np.abs(np.log1p(counts) - np.log1p(others)) > self.limit)
            & (np.abs(np.sqrt(counts) - np.sqrt(others)) > FAR_ROOTS)
            & (np.abs(counts - others) >= FAR_PATIENTS)
        )


def _no_report(values: Array, days: Days) -> Flags:
    """Runs of zeros that a well-filled ward falls into, or out of, from one count to the next."""
    counts = values[days]
    missing = np.zeros(days.size, bool)
    edges = np.flatnonzero(np.diff(np.r_[False, counts == 0, False]))
    starts, stops = edges[::2], edges[1::2]
    beside = np.r_[np.inf, counts, np.inf]
    abrupt = np.minimum(beside[starts], beside[stops + 1])
    sudden = (abrupt >= FAR_PATIENTS) & np.isfinite(abrupt)
    weekdays = days[starts] % WEEK
    for start, stop, size in zip(starts[sudden], stops[sudden], abrupt[sudden], strict=True):
        same_weekday = (weekdays == days[start] % WEEK).sum()
        closes_weekly = size <= FIVE_DAY_BEDS and same_weekday > max(days.size / WEEK / 2, 1)
        closed_for_good = stop == days.size and days[-1] - days[start] >= SILENT_DAYS
        missing[start:stop] = not (closes_weekly or closed_for_good)
    return missing


def _slips(counts: Array, distance: _Distance) -> Flags:
    """Up to three counts in a row that are far from the median of the week around them."""
    slips = distance.far(counts, _medians(np.pad(counts, WEEK // 2, mode="edge")))
    # The first count has no week around it, only after it.
    first = distance.on(slice(1))
    slips[:1] = first.far(counts[:1], counts[1]) & first.far(counts[:1], np.median(counts[:WEEK]))
    return slips


def _doubted(counts: Array, distance: _Distance) -> Flags:
    """The last one or two counts, if they jumped away from all that came just before."""
    doubted = np.zeros(counts.size, bool)
    for last in range(SETTLED_COUNTS - 1, 0, -1):
        latest, before = counts[-last:], counts[-last - SETTLED_COUNTS : -last]
        apart = distance.on(slice(-last, None))
        stands_out = apart.far(latest, np.median(before)).all()
        if stands_out and apart.far(latest, before[-1]).all():
            doubted[-last:] = True
            break
    return doubted


def _steps(counts: Array, days: Days, near_holidays: Flags) -> tuple[tuple[int, float], ...]:
    """Jumps between two counts that the weeks on either side confirm, as when wards merge."""
    counts, steps = _without_weekdays(counts, days), []
    distance = _Distance.of(counts, np.zeros(days.size, bool)).on(slice(1, None))
    distance = _Distance(np.maximum(distance.limit, FAR_ACROSS_GAP * (np.diff(days) > WEEK)))
    jumps = distance.far(counts[1:], counts[:-1])
    for index in np.flatnonzero(jumps[: 1 - SETTLED_COUNTS]) + 1:
        by_day = np.log((counts[index] + 0.5) / (counts[index - 1] + 0.5))
        # A holiday's dip can outlast a week, but wards also merge on New Year's Day.
        span = 5 * WEEK if near_holidays[index] and abs(by_day) < FAR_ON_HOLIDAYS else WEEK
        before, after = counts[max(index - span, 0) : index], counts[index : index + span]
        by_week = np.log((np.median(after) + 0.5) / (np.median(before) + 0.5))
        # In a wave, the weeks differ by much more than the jump.
        if 0.5 < by_week / by_day < 1.5 and (span == WEEK or after.size >= 3 * WEEK):
            steps.append((int(days[index]), float(np.exp((by_week + by_day) / 2))))
    return tuple(steps)


def _without_weekdays(counts: Array, days: Days) -> Array:
    """Divided by each weekday's mean ratio to the median of its week."""
    ratios = (counts + 1) / (_medians(np.pad(counts, WEEK // 2, mode="edge")) + 1)
    # Two ordinary days on each weekday keep a short series from inventing a pattern.
    pattern = (np.bincount(days % WEEK, ratios, WEEK) + 2) / (
        np.bincount(days % WEEK, None, WEEK) + 2
    )
    return np.asarray(counts / pattern[days % WEEK])


def _medians(counts: Array) -> Array:
    return np.sort(sliding_window_view(counts, WEEK), axis=1)[:, WEEK // 2]


def _near_holidays(calendar: Calendar | None, days: Days) -> Flags:
    if calendar is None:
        return np.zeros(days.size, bool)
    near = calendar.is_holiday(days + np.arange(-2, 2)[:, None]).any(axis=0)
    return np.asarray(near | (np.abs(calendar.since_christmas(days) - 4) <= 10))
