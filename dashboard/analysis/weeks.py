"""A daily flow as weekly totals: the value on a day is that of the seven days that end on it."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from dashboard.panel.measures import Measure
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.notes import Note, Refusal
from models.core.observations import Array
from models.core.series import WEEK, known_days, weekly_phase
from models.screening.batches import Batches, evenly

_DIGITS = 6  # which undoes the last bit of dividing and adding up again


def objection(panel: Panel, place: Place, series: str, by: str) -> Note | None:
    """Why this series has no figures by that period."""
    measure = panel.measure_of(series, place)
    if by == "day":
        return Note("weeks.no_days", level="error") if measure.is_weekly else None
    if measure.is_weekly or not measure.is_flow:
        return None
    if panel.step_days == WEEK:
        return Note("weeks.one_day_only", level="error")
    if np.isnan(totals(measure, panel.series[series][panel.row_of(place)])).all():
        return Note("weeks.none_whole", level="error")
    return None


def last_weekly_report(panel: Panel, measure: Measure, values: Array) -> int | None:
    """Its day, if the newest of these values came once a week, and each speaks for its week."""
    if measure.is_daily_flow:
        batches = Batches.of(values)
        if panel.step_days == WEEK or len(batches.last_batch) < WEEK:
            return None
        values = batches.means
    days = known_days(values)
    is_weekly = measure.is_weekly or weekly_phase(values) is not None
    return int(days[-1]) if is_weekly and days.size else None


def totals(measure: Measure, values: Array) -> Array:
    """Of a place's daily values. NaN for a week with an unknown day."""
    if measure.averaged == "rolling":
        return (WEEK * values).round(_DIGITS)
    if not measure.averaged:
        values = evenly(values)
    elif (days := known_days(values)).size:
        spans = np.diff(days, prepend=days[0] - 1 if measure.averaged == "reports" else -1)
        if measure.averaged == "weeks":  # a shorter gap is a missing day
            spans = np.where(spans > WEEK // 2, np.minimum(spans, WEEK), 1)
        values = Batches(days, spans, values).spread(values)
    return trailing_sums(values).round(_DIGITS)


def trailing_sums(days: Array) -> Array:
    """Along the last axis. NaN until there are seven days."""
    padding = np.full((*days.shape[:-1], WEEK - 1), np.nan)
    padded = np.concatenate([padding, days], axis=-1)
    return np.asarray(sliding_window_view(padded, WEEK, axis=-1).sum(axis=-1))


def at_week_ends(values: Array, end: int) -> Array:
    """One value a week along the last axis, counted from day `end`."""
    return np.where((np.arange(values.shape[-1]) - end) % WEEK == 0, values, np.nan)


def table_of(panel: Panel, place: Place) -> dict[str, Array]:
    """Every series of a place, once a week. Daily data's last week ends with their last flow."""
    own = panel.series_of(place)
    flows = [name for name in panel.series if panel.measure_of(name).is_flow]
    if panel.step_days == WEEK:
        for reason in (objection(panel, place, name, "week") for name in own):
            if reason:
                raise Refusal.of(reason)
        return own
    ends = [_last_week_end(panel, name) for name in flows]
    end = max(ends, default=panel.days - 1)
    for name in own.keys() & flows:
        own[name] = totals(panel.measure_of(name), own[name])
    return {name: at_week_ends(values, end) for name, values in own.items()}


def _last_week_end(panel: Panel, flow: str) -> int:
    values = panel.series[flow]
    last = int(np.flatnonzero(np.isfinite(values).any(axis=0)).max(initial=0))
    report = last_weekly_report(panel, panel.measure_of(flow), values[0])
    return report if report is not None and last - report < WEEK else last
