"""Whether a new version can be believed. An upload's owner is warned, and a feed holds it back.

Rises and falls are judged alike, on the places that both versions have, and only on counts that the
screening does not take for unknown. So an export that mends such days is welcome.
"""

import numpy as np

from dashboard.history.overlap.places import shared_series
from dashboard.panel.panel import Panel
from dashboard.panel.screening.unknown import screened
from dashboard.reading.cells.grid import Marks
from dashboard.topics import About
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import WEEK, Days

# Late entries move a day's total by a few percent.
REVISION = 0.1
# Beyond the range of the four weeks before. An epidemic can double in a week, but not overnight.
DAILY_LEAP, WEEKLY_LEAP = 1.6, 3.0
CHANCE = 3  # standard deviations of a Poisson count
USUAL_STEPS = 5  # a census moves little in a night, however wide its range
WARD_SHARE = 0.05  # of all wards' patients
STRAY_DAYS = 60  # from every other count: a wrong year, or day and month swapped
_TELLING_COUNTS = 20


def objection(older: Panel, brought: Panel, both: Panel) -> Note | None:
    """`brought` is what counts of the new file, and `both` the history with it."""
    if not (shared := shared_series(older, brought)):
        names = [info(f"series.{each.main_series}.name") for each in (older, brought)]
        return warning("judge.other_series", old=names[0], new=names[1])
    series, rows = shared[0], np.array([not place.added for place in both.places])
    old, new = (screened(each).laid_out_as(both)[series] for each in (older, brought))
    was, now = (np.flatnonzero(np.isfinite(each).any(axis=0)) for each in (old, new))
    if not (was.size and now.size):
        return None
    rows &= np.isfinite(old).any(axis=1) & np.isfinite(new).any(axis=1)
    if not rows.any():
        return warning("judge.other_places")
    result = screened(both).series[series]
    # Where wards are joined or split, the patients that one loses are still in the total.
    is_regrouped = both.tree.whole and (
        [each.name for each in older.places] != [each.name for each in both.places]
        or np.isfinite(older.laid_out_as(both)[series][np.isnan(both.series[series])]).any()
    )
    return (
        (None if is_regrouped else _rewritten(old[rows], new[rows], was[-1], series))
        or _rewritten(old[:1], result[:1], was[-1], series)  # patients under two names
        or _stray(was, now, both)
        or _leap(old, result, rows, was[-1], both, series)
    )


def ran_twice(older: Panel, newer: Panel) -> bool:
    """Whether nearly all saved counts are exactly twice the new, which no loss of rows gives."""
    old, new = (each[older.main_series] for each in (older.series, newer.laid_out_as(older)))
    is_double = (old == 2 * new)[old > 0]
    return is_double.size >= _TELLING_COUNTS and bool(is_double.mean() > 1 - REVISION)


def _rewritten(old: Array, new: Array, last: int, series: str) -> Note | None:
    """Most of the last week, or of all days. The `last` may have been exported before its end."""
    shared = np.isfinite(old + new)
    shared[:, last] = False
    before, after = (
        np.where(shared, each, 0).sum(axis=0)[shared.any(axis=0)] for each in (old, new)
    )
    for days in (slice(None), slice(-WEEK, None)):
        apart, total = np.abs(after - before)[days], max(before[days].sum(), 1)
        is_wholesale = 2 * (apart > REVISION * before[days]).sum() > apart.size
        if is_wholesale and apart.sum() > REVISION * total + CHANCE * np.sqrt(total):
            about = {"series": info(f"series.{series}.name"), "days": apart.size}
            levels = {"before": round(before[days].mean()), "after": round(after[days].mean())}
            return warning("judge.rewritten", **about, **levels)
    return None


def _leap(old: Array, result: Array, rows: Marks, end: int, both: Panel, name: str) -> Note | None:
    """One that the new version brings, and that lasts to its end. The screening sees to others."""
    days = np.flatnonzero(np.isfinite(result[rows]).any(axis=0))
    is_kept = np.abs(result - old) <= REVISION * old
    is_changed = (np.isfinite(result) & ~is_kept & rows[:, None])[:, days] & (days > end - 4 * WEEK)
    factor = DAILY_LEAP if both.step_days == 1 else WEEKLY_LEAP
    is_quiet = both.calendar_of(both.places[0]).is_quiet(days)
    wards = np.array(both.rows_of(both.tree.parts), int)
    is_census = both.step_days == 1 and not both.measure_of(name).is_flow
    for at in np.flatnonzero(is_changed[:, WEEK:].any(axis=0)) + WEEK:
        earlier = result[:, days[(days >= days[at - 1] - 4 * WEEK) & (days < days[at])]]
        counts, latest = result[:, days[at]], result[:, days[-1]]
        about = {"series": info(f"series.{name}.name"), "day": both.date_of(days[at])}
        is_totalled = both.tree.whole and np.isfinite(earlier[0] + counts[0]).any()
        have_only_moved = is_totalled and not _side(earlier[:1], counts[:1], 1 + REVISION)
        first, last = (_side(earlier[rows], each[rows], factor) for each in (counts, latest))
        known = rows & np.isfinite(earlier[:, -1] + counts + latest)
        sums = (each[known].sum(axis=0, keepdims=True) for each in (earlier, counts, latest))
        side = first * (first == last) or (is_census and _steps(*sums)[0])
        if side and not (have_only_moved or (side < 0 and is_quiet[at])):
            known = rows & np.isfinite(earlier[:, -WEEK:]).any(axis=1) & np.isfinite(counts)
            usual, after = np.nanmean(earlier[known, -WEEK:], axis=1).sum(), counts[known].sum()
            about |= {"before": round(usual), "after": round(after)}
            return warning("judge.leaps", About.JUMP, **about)
        alone = is_census and _steps(earlier[wards], counts[wards], latest[wards]) != 0
        for row in wards[is_changed[wards, at] & alone]:
            if counts[row] > earlier[row, -1] or not is_quiet[at]:
                about |= {"before": round(earlier[row, -1]), "after": round(counts[row])}
                return warning("judge.ward_leaps", About.JUMP, **about, place=both.places[row].name)
    return None


def _steps(earlier: Array, counts: Array, latest: Array) -> Array:
    """1 or -1 for a place that leaps overnight, not by trading patients, and is not half way back.

    One that has been empty may be opening, and one that is empty has closed.
    """
    eve, steps = earlier[:, -1], np.diff(earlier)
    is_new = np.isnan(earlier).all(axis=1, keepdims=True)
    level, halfway = np.nanmedian(np.where(is_new, 0, earlier), axis=1), np.sqrt(DAILY_LEAP)
    usual = np.sqrt(np.nansum(steps**2, axis=1) / np.isfinite(steps).sum(axis=1).clip(1))
    step, least, most = counts - eve, np.minimum(counts, latest), np.maximum(counts, latest)
    is_up = (counts > DAILY_LEAP * eve) & (least > halfway * level)
    is_down = (eve > DAILY_LEAP * counts) & (level > halfway * most)
    is_large = np.abs(step) > np.maximum(USUAL_STEPS * usual.clip(1), WARD_SHARE * np.nansum(eve))
    is_in_the_sum = 2 * (np.nansum(counts) - np.nansum(eve)) * np.sign(step) > np.abs(step)
    is_open = (np.fmin.reduce(earlier, axis=1) > 0) & (counts > 0)
    return np.where((is_up | is_down) & is_large & is_in_the_sum & is_open, np.sign(step), 0)


def _side(earlier: Array, counts: Array, factor: float) -> int:
    """1 if their sum is far above the earlier range, and -1 if it is far below."""
    low, high = np.fmin.reduce(earlier, axis=1), np.fmax.reduce(earlier, axis=1)
    known = np.isfinite(low + counts)
    least, most, total = low[known].sum(), high[known].sum(), counts[known].sum()
    is_above = total > factor * most and total > most + CHANCE * np.sqrt(total + most)
    is_below = least > factor * total and least > total + CHANCE * np.sqrt(total + least)
    return int(is_above) - int(is_below)


def _stray(was: Days, now: Days, both: Panel) -> Note | None:
    days = np.union1d(was, now)
    for at in np.flatnonzero(np.diff(days) > STRAY_DAYS):
        if days[at] >= was[-1] or days[at + 1] <= was[0]:
            first, last = map(both.date_of, days[at : at + 2])
            return warning("judge.stray", first=first, last=last)
    return None
