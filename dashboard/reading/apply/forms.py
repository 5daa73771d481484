"""Counts that are written as another figure than the day's own."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from dashboard.panel.measures import Measure
from dashboard.reading.apply.rows import Tally, day_of
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.log import Log, role_name
from dashboard.reading.recipe import ACCUMULATED
from models.core.notes import info, warning
from models.core.observations import Array
from models.core.series import WEEK


def in_plain_form(tally: Tally, forms: Mapping[str, str], log: Log) -> Tally:
    series, measures = dict(tally.series), dict(tally.measures)
    for role, form in forms.items():
        if role not in series:
            continue
        values = series.pop(role)
        name = role.removeprefix("total_") if form in ACCUMULATED else role
        about = {"role": role_name(name)}
        if form in ACCUMULATED:
            is_first = np.diff(periods_of(form, tally))
            values = np.where(is_first, values, np.diff(values, prepend=np.nan))
            values[values < 0] = np.nan
            if form == "running-total":
                measures[name] = replace(Measure.of(name, 1), origin="running_total")
                log.note(info("own.note.from_total", **about))
            else:
                log.note(warning("own.note.restarts", **about))
        elif form == "7-days":
            values, measures[name] = values / WEEK, Measure("flow", averaged="rolling")
            log.note(warning("own.note.rolling", **about))
        elif form == "turns-weekly" and (weekly := weekly_cells(values)).any():
            days = np.flatnonzero(np.isfinite(values).any(axis=0))
            is_weekly = weekly[:, days].any(axis=0)
            values = np.where(weekly, values / WEEK, values)
            measures[name] = Measure("flow", averaged="weeks")
            change = day_of(tally.first + days[(is_weekly != weekly[:, days[0]].any()).argmax()])
            log.note(warning("own.note.cadence_change", **about, day=change))
        elif form == "week-sum":
            values = np.round(values / WEEK, 2)
            log.note(warning("own.note.weekly_sums", **about))
        elif form == "share":
            values = 100 * values
        series[name] = values
    order = [role for role in (*tally.series, *series) if role in series]
    return replace(tally, series={role: series[role] for role in order}, measures=measures)


def periods_of(form: str, tally: Tally, before: int = 1) -> Whole:
    """The number of each day's month or week, from some days `before` the first."""
    days = tally.first + np.arange(-before, tally.main.shape[1])
    if form == "running-total":
        return np.zeros_like(days)
    if form == "month-to-date":
        return np.array([12 * day.year + day.month for day in map(day_of, days)])
    return (days - (form == "week-to-date")) // WEEK


def weekly_rows(days: Whole) -> Marks:
    """Of the days with a count, those in a stretch a week apart, if others are a day apart."""
    gaps = np.diff(days)
    is_week = gaps == WEEK
    if (gaps == 1).sum() < WEEK or not (is_week[1:] & is_week[:-1]).any():
        return np.zeros(days.size, bool)
    before, after = np.append(WEEK + 1, gaps), np.append(gaps, 0)
    return np.asarray((before == WEEK) | ((after == WEEK) & (before > 3)))


def weekly_cells(values: Array) -> Marks:
    weekly = np.zeros(values.shape, bool)
    for place in np.flatnonzero(np.isnan(values).any(axis=1)):
        days = np.flatnonzero(~np.isnan(values[place]))
        weekly[place, days] = weekly_rows(days)
    return weekly
