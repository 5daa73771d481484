"""Counts without what would mislead a forecast: zeros for no report, slips, and steps.

A count is far from another when three tests agree: by the series' own daily moves, by what chance
does to so many patients, and by plain size.
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.auto.blank_weekdays import days_held
from models.auto.smoothing import WEEK, YEAR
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
# Across a gap or a holiday season, less than this may be the time of year.
FAR_ACROSS_WEEKS = np.log(1.3)
# A new level is believed once it has lasted this many counts.
SETTLED_COUNTS = 3
# Zeros that last longer than this at the end of a series are a closed ward.
SILENT_DAYS = 4 * WEEK
# Wards up to this size may close for the weekend.
FIVE_DAY_BEDS = 40
# A day with no events is one not yet counted, if that weekday always has this many.
BUSY_EVENTS = 20
# In hospitals' own censuses, a last count that jumped started a new level about this often, alone
# and when a second agreed. Beyond the factor, one such count is a misplaced digit.
STEP_CHANCES, LARGEST_STEP = (1 / 8, 1 / 3), 2.5
# And a new step was undone about this often, a doubt that fades over two weeks.
UNDONE_CHANCE, PROOF_DAYS = 1 / 5, 2 * WEEK
_NO_STEPS: tuple[tuple[int, float], ...] = ()


@dataclass(frozen=True)
class OtherLevel:
    """With this chance, the counts will go on at `factor` times the level that is believed."""

    factor: float
    chance: float


@dataclass(frozen=True)
class Cleaned:
    """`counts` are at today's scale: a day's real count is its count divided by its `scale`.

    `steps` holds the day and factor of each lasting step. `days_held` is by day modulo 7: the
    days whose events a count holds, by which it was divided.
    """

    counts: Array
    scale: Array
    dropped: Days
    days_held: Array
    steps: tuple[tuple[int, float], ...] = ()
    other_level: OtherLevel | None = None


def clean(history: Observations) -> Cleaned:
    values = history.values
    days, steps, other_level = known_days(values), _NO_STEPS, None
    if history.target in EVENTS:  # these swing too widely for a slip to stand out
        days = _without(days, _not_yet_counted(values, days))
    else:
        days = _without(days, _no_report(values, days))
        distance = _Distance.of(values[days], _near_holidays(history.calendar, days))
        values = _with_sudden_steps(values, days, distance)
        doubted = _doubted(values[days], distance)
        jump, days = days[doubted], _without(days, _slips(values[days], distance) | doubted)
        steps = _steps(values[days], days, _near_holidays(history.calendar, days))
        other_level = _other_level(values, days, jump[jump > days[-1]], steps)

    counts = np.full(values.size, np.nan)
    counts[days] = values[days]
    held = days_held(counts) if history.target in EVENTS else np.ones(WEEK)
    scale = 1 / np.resize(held, values.size)
    for day, factor in steps:
        scale[:day] *= factor
    dropped = np.flatnonzero(np.isfinite(values) & np.isnan(counts))
    return Cleaned(counts * scale, scale, dropped, held, steps, other_level)


def _without(days: Days, wrong: Flags) -> Days:
    """Unless that leaves less than a week to forecast from."""
    return days[~wrong] if (~wrong).sum() >= WEEK else days


def _other_level(
    values: Array, days: Days, jump: Days, steps: tuple[tuple[int, float], ...]
) -> OtherLevel | None:
    """A `jump` that was left out may yet last, and a step that was believed may yet be undone."""
    if jump.size:
        factor = (values[jump].mean() + 0.5) / (values[days[-1]] + 0.5)
        is_a_digit = jump.size == 1 and max(factor, 1 / factor) > LARGEST_STEP
        return None if is_a_digit else OtherLevel(factor, STEP_CHANCES[jump.size - 1])
    for day, factor in steps[-1:]:
        # An empty ward can reopen at any time.
        proof = PROOF_DAYS if values[days[-1]] else YEAR / 2
        if (age := days[-1] - day) < proof:
            return OtherLevel(1 / factor, UNDONE_CHANCE * (1 - age / proof))
    return None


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


def _not_yet_counted(values: Array, days: Days) -> Flags:
    """The zeros at the end, on weekdays that were busy in each of the three weeks before them."""
    first = np.max(days[values[days] > 0], initial=-1) + 1
    weeks = values[max(first - 3 * WEEK, 0) : first]
    if weeks.size < 3 * WEEK or days[-1] - first >= SILENT_DAYS:
        return np.zeros(days.size, bool)
    least = weeks.reshape(3, WEEK).min(axis=0)
    return np.asarray((days >= first) & (least[(days - first) % WEEK] >= BUSY_EVENTS))


def _with_sudden_steps(values: Array, days: Days, distance: _Distance) -> Array:
    """A ward takes days to empty. Two or three large moves one way that go far become one."""
    counts, values = values[days], values.copy()
    is_large = _Distance(distance.limit[1:] / 2).far(counts[1:], counts[:-1])
    moves = np.sign(np.diff(counts)) * is_large
    for length in range(2, min(SETTLED_COUNTS, moves.size - 2) + 1):
        runs = sliding_window_view(moves, length + 2)
        is_step = (np.abs(runs[:, 1:-1].sum(axis=1)) == length) & ~runs[:, [0, -1]].any(axis=1)
        for first in np.flatnonzero(is_step) + 2:
            last = slice(first + length - 1, first + length)
            is_far = distance.on(last).far(counts[last], counts[first - 1]).all()
            if is_far and days[last.start] - days[first] < length:
                values[days[first : last.start]] = counts[last]
    return values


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
    distance = _Distance(np.maximum(distance.limit, FAR_ACROSS_WEEKS * (np.diff(days) > WEEK)))
    jumps = distance.far(counts[1:], counts[:-1])
    for index in np.flatnonzero(jumps[: 1 - SETTLED_COUNTS]) + 1:
        by_day = np.log((counts[index] + 0.5) / (counts[index - 1] + 0.5))
        before, after = counts[max(index - WEEK, 0) : index], counts[index : index + WEEK]
        # In a wave, the weeks differ by much more than the jump.
        least, most = 0.0, 1.5
        if near_holidays[index] and abs(by_day) < FAR_ON_HOLIDAYS:
            # Wards also merge on New Year's Day, when the dip hides part of the jump. A fall
            # must outlast the dip.
            least, most = FAR_ACROSS_WEEKS, 2.5
            before = counts[max(index - 5 * WEEK, 0) : index]
            after = counts[index + 2 * WEEK * (by_day < 0) : index + 5 * WEEK]
        if after.size >= SETTLED_COUNTS:
            by_week = np.log((np.median(after) + 0.5) / (np.median(before) + 0.5))
            if 0.5 < by_week / by_day < most and abs(by_week) > least:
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
    return np.asarray(near | calendar.is_festive(days))
