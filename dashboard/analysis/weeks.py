"""Flows as weekly totals. The value on a day is the total of the seven days that end on it.

A panel holds every flow by the day. A figure that covers several days, such as a week's, stands
on the last of them as their daily mean.
"""

from dataclasses import replace
from typing import cast

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dashboard.locales import catalogue
from dashboard.panel.panel import Panel, Place
from dashboard.reading.own.flows import weekly_rows
from models.core.notes import Note, Refusal, info
from models.core.observations import Array
from models.core.series import EVENTS, WEEK, known_days, weekly_phase

STEPS = DAY, BY_WEEK = "day", "week"
# A file's sevenths are kept to two decimals, so seven of them are off by up to this.
_ROUNDING = WEEK * 0.005 + 1e-6
_DIGITS = 6  # which undoes the last bit of dividing and multiplying by 7


def holds_means(panel: Panel, series: str) -> bool:
    """Whether each figure of this flow stands for the whole week that ends on its day."""
    if panel.step_days == WEEK:
        return not _counts_one_day(panel, series)
    return _was_read_as(panel, "own.note.rolling", series)


def objection(panel: Panel, place: Place, series: str) -> Note | None:
    """Why this series has no weekly figures."""
    if series not in EVENTS or holds_means(panel, series):
        return None
    if _counts_one_day(panel, series):
        return Note("weeks.one_day_only", level="error")
    if not panel.unit_of(series, place).is_count:
        return Note("weeks.daily_rate", level="error")
    if np.isnan(totals(panel, place, series, panel.series_of(place)[series])).all():
        return Note("weeks.none_whole", level="error")
    return None


def comes_weekly(panel: Panel, series: str, values: Array) -> bool:
    """Whether the newest of these values came once a week, and each speaks for its week."""
    if panel.step_days == WEEK:
        return series not in EVENTS or holds_means(panel, series)
    has_spans = has_batches(panel) or _was_read_as(panel, "own.note.cadence_change", series)
    return series in EVENTS and has_spans and weekly_phase(values) is not None


def is_weekly_rate(panel: Panel, place: Place, series: str) -> bool:
    """A seventh of a rate or a share means nothing, so these go by the week unasked."""
    is_weekly_flow = series in EVENTS and panel.step_days == WEEK
    return is_weekly_flow and not panel.unit_of(series, place).is_count


def totals(panel: Panel, place: Place, series: str, values: Array) -> Array:
    """Of these daily `values` of the place's. NaN for a week with an unknown day."""
    if not holds_means(panel, series):
        sums = trailing_sums(_spread_out(panel, series, values))
        return _whole(sums) if panel.unit_of(series, place).is_count else sums
    sums = WEEK * values
    if not panel.unit_of(series, place).is_count:
        return sums.round(_DIGITS)
    if place.added:  # it has gathered the rounding of all its parts
        parts = WEEK * panel.series[series][[each.is_part for each in panel.places]]
        sums = sums + np.nansum(_whole(parts) - parts, axis=0)
    return _whole(sums)


def table_of(panel: Panel, place: Place) -> dict[str, Array]:
    """Every series of a place, once a week. Daily data's last week ends with their last flow."""
    flows = [values for name, values in panel.series.items() if name in EVENTS]
    counted = np.any([np.isfinite(values).any(axis=0) for values in flows], axis=0)
    end = int(np.flatnonzero(counted)[-1]) if counted.any() else panel.days - 1
    table = {}
    for name, values in panel.series_of(place).items():
        if name in EVENTS:
            reason = objection(panel, place, name)
            if reason and reason.code != "weeks.none_whole":
                raise Refusal.of(reason)
            values = totals(panel, place, name, values)
        table[name] = at_week_ends(panel, values, end)
    return table


def trailing_sums(days: Array) -> Array:
    """Along the last axis. NaN until there are seven days."""
    padding = np.full((*days.shape[:-1], WEEK - 1), np.nan)
    padded = np.concatenate([padding, days], axis=-1)
    return np.asarray(sliding_window_view(padded, WEEK, axis=-1).sum(axis=-1))


def at_week_ends(panel: Panel, values: Array, end: int) -> Array:
    """One value a week. Weekly data have their own weeks; others' are counted from day `end`."""
    if panel.step_days == WEEK:
        return values
    return np.where((np.arange(values.size) - end) % WEEK == 0, values, np.nan)


def last_week_end(values: Array, day: int) -> int:
    """For values that come once a week, the end of the last week that is over by that day."""
    counted = known_days(values[: max(day + 1, 0)])
    return day - int(day - counted[-1]) % WEEK if counted.size else day


def worded(code: str, is_weekly: bool = True) -> str:
    """The code of the same message told in weeks, if it has one."""
    instead = f"weeks.instead.{code}"
    return instead if is_weekly and instead in catalogue("en") else code


def quoting_totals(note: Note, names: tuple[str, ...], decimals: int = 0) -> Note:
    """The note, with the daily means of these names as their weeks' totals."""

    def total(name: str, value: object) -> object:
        if isinstance(value, Note):
            return quoting_totals(value, names, decimals)
        is_level = name in names and isinstance(value, int | float)
        return round(WEEK * cast(float, value), decimals) if is_level else value

    return replace(note, values={name: total(name, value) for name, value in note.values.items()})


def without_sevenths(repair: Note) -> Note:
    """What the reader said of a weekly file, for someone who never sees its days."""
    if repair.code == "own.note.weekly":
        return info("weeks.file")
    is_flow = any(repair.values.get("role") == info(f"own.role.{name}") for name in EVENTS)
    is_sum = repair.code == "own.note.weekly_sums" and is_flow
    return replace(repair, code="weeks.file_sums") if is_sum else repair


def _spread_out(panel: Panel, series: str, values: Array) -> Array:
    """With the mean of several days written on each of them."""
    days = known_days(values)
    if not days.size:
        return values
    if has_batches(panel):
        covered = np.diff(days, prepend=days[0] - 1)
    elif _was_read_as(panel, "own.note.cadence_change", series):
        since_previous = np.diff(days, prepend=-1)
        covered = np.where(weekly_rows(days), np.minimum(since_previous, WEEK), 1)
    else:
        return values
    spread = values.copy()
    for day, length in zip(days[covered > 1], covered[covered > 1], strict=True):
        spread[day - length + 1 : day] = values[day]
    return spread


def _whole(sums: Array) -> Array:
    return np.where(np.abs(sums - sums.round()) <= _ROUNDING, sums.round(), sums.round(2))


def has_batches(panel: Panel) -> bool:
    return any(note.code == "repair.unreported" for note in panel.repairs)


def _counts_one_day(panel: Panel, series: str) -> bool:
    """A user may say that a weekly file's flows are those of the one day."""
    codes = {note.code for note in panel.repairs}
    if "own.note.weekly" not in codes or "own.note.weekly_sums" in codes:
        return False
    return not _was_read_as(panel, "own.note.from_total", series)


def _was_read_as(panel: Panel, code: str, series: str) -> bool:
    role = info(f"own.role.{series}")
    return any(note.code == code and note.values.get("role") == role for note in panel.repairs)
