"""Counts that were mistyped, or taken before their day was over."""

import numpy as np

from models.core.calendar import Flags
from models.core.noise import grain_of
from models.core.observations import Array, Observations
from models.core.series import EVENTS, WEEK, Days, median, weekly_phase
from models.screening.distance import (
    FAR_PATIENTS,
    SETTLED_COUNTS,
    far_limits,
    is_far,
    medians_around,
    near_holidays,
    with_sudden_steps,
)
from models.screening.schedule import unscheduled

# A misplaced digit gives ten times, and a fast wave two or three in a week.
MANY_TIMES = 4
CHANCE_ROOTS = 2  # four standard deviations of a Poisson count
WEEKS_COMPARED = 2
# Of the lowest day of the week before: a last day with fewer events was not over yet.
UNFINISHED = 0.5


def find(history: Observations, values: Array, days: Days) -> Flags:
    """Among the counts on these days."""
    return unscheduled(_odd(history, values, days), values[days], days, history.calendar)


def _odd(history: Observations, values: Array, days: Days) -> Flags:
    """Events swing too widely for a census's finer tests."""
    counts, is_weekly = values[days], weekly_phase(values) is not None
    wrong = is_many_times_off(counts, is_weekly)
    if history.target not in EVENTS:
        limits = far_limits(counts, near_holidays(history.calendar, days))
        counts = with_sudden_steps(counts, days, limits)
        wrong |= _far_from_their_week(counts, limits)
        # A count that comes back from a slip has not jumped.
        judged = ~wrong | (np.arange(days.size) >= days.size - 1)
        if judged.sum() >= WEEK:
            wrong[judged] |= _jumped_at_last(counts[judged], limits[judged])
        return wrong
    is_holiday = history.calendar and history.calendar.is_quiet(days[-1:]).all()
    if not is_weekly and days.size > WEEK:  # or two slips at the end would shield each other
        pair = counts[:-1], np.delete(counts, -2)
        wrong[-2:] |= all(is_many_times_off(each[-3 * WEEK :], False)[-1] for each in pair)
    if not (is_weekly or is_holiday):
        wrong[-1] |= is_unfinished(counts / _patient_in(counts))
    return wrong


def is_unfinished(events: Array) -> bool:
    """Whether the last day has far fewer than any day of the week before."""
    least = events[-WEEK - 1 : -1].min()
    return bool(events[-1] < UNFINISHED * least and least - events[-1] > 2.5 * np.sqrt(least + 1))


def _patient_in(counts: Array) -> float:
    """A small country's rate moves in steps of many units."""
    return max(float(np.diff(np.unique(counts)).min(initial=counts.max())), 1)


def is_many_times_off(counts: Array, is_weekly: bool) -> Flags:
    """Single counts far outside the range of those on both sides, whatever the series' rhythm."""
    reach = WEEKS_COMPARED if is_weekly else WEEK
    padded = np.concatenate([np.full(reach, np.nan), counts, np.full(reach, np.nan)])
    around = np.array([padded[at : at + counts.size] for at in range(2 * reach + 1) if at != reach])
    low, high = np.fmin.reduce(around), np.fmax.reduce(around)
    # Nothing follows the last count, so it may carry on the trend before it.
    lag = 1 if is_weekly else WEEK
    trend = (counts[-2] + 1) / (counts[max(counts.size - 2 - lag, 0)] + 1)
    low[-1], high[-1] = low[-1] * min(trend, 1), high[-1] * max(trend, 1)
    nearest = np.clip(counts, low, high)
    is_off = (counts > MANY_TIMES * high) | (counts < low / MANY_TIMES)
    is_off &= np.abs(counts - nearest) >= FAR_PATIENTS
    if not is_off.any():
        return np.asarray(is_off)
    grain = 1.0
    if is_weekly:
        grain = max(grain_of(counts[None]).item(), 1)  # one patient is many units of a small rate
        is_off &= high >= grain  # an epidemic starts from nobody, and no digit makes more of that
    return np.asarray(is_off & (np.abs(counts**0.5 - nearest**0.5) > CHANCE_ROOTS * grain**0.5))


def beside_a_fall(history: Observations, values: Array, days: Days) -> Flags:
    """A mistyped running total makes one day's events too many by as much as the next's too few."""
    total, counts = history.series.get(f"total_{history.target}"), values[days]
    if total is None or not ((steps := np.diff(total[reported := np.isfinite(total)])) < 0).any():
        return np.zeros(days.size, bool)
    falls, undone = np.maximum(-steps, 0), np.zeros(total.size)
    undone[reported] = np.maximum(np.r_[falls, 0], np.r_[0, 0, falls[:-1]])
    usual = medians_around(np.r_[counts, counts[-2 : -2 - WEEK // 2 : -1]])[: counts.size]
    excess = counts - usual
    beyond_chance = np.sqrt(counts) - np.sqrt(usual) > CHANCE_ROOTS
    return np.asarray((undone[days] > 0) & (excess > undone[days] / 2) & beyond_chance)


def _far_from_their_week(counts: Array, limits: Array) -> Flags:
    """Up to three counts in a row that are far from the median of the week around them."""
    slips = is_far(counts, medians_around(counts), limits)
    # The first count has no week around it, only after it.
    slips[0] = is_far(counts[0], np.array([counts[1], median(counts[:WEEK])]), limits[0]).all()
    return slips


def _jumped_at_last(counts: Array, limits: Array) -> Flags:
    """The last one or two counts, if they jumped away from all that came just before."""
    jumped = np.zeros(counts.size, bool)
    for last in range(SETTLED_COUNTS - 1, 0, -1):
        before = counts[-last - SETTLED_COUNTS : -last]
        if is_far(counts[-last:], np.array([[before[-1]], [median(before)]]), limits[-last:]).all():
            jumped[-last:] = True
            break
    return jumped
