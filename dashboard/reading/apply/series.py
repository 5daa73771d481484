"""From the counts as written to the series that models know. No day depends on a later one."""

from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.panel.ledger import BOOKED, Ledger, cells_of
from dashboard.panel.measures import Measure
from dashboard.reading.apply.rows import Tally, day_of
from dashboard.reading.apply.table import Table
from dashboard.reading.cells.grid import Marks
from dashboard.reading.log import Log, role_name
from dashboard.reading.recipe import COUNT_ROLES, EVENT_ROLES, RUNNING_ROLES
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_PREFIXES = {"": "beds", "icu_": "icu"}


def trimmed(tally: Tally) -> Tally:
    """Without the series, places and outer days that have no value."""
    series = {name: values for name, values in tally.series.items() if not np.isnan(values).all()}
    by_difference = {"capacity", "free"} <= {*series}
    if not by_difference and all(
        name.endswith(("capacity", "free", "reporting")) for name in series
    ):
        raise Refusal("own.empty")
    known = with_a_value(series)
    places, days = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    return replace(
        tally,
        first=tally.first + int(days[0]),
        places=[tally.places[at] for at in places],
        series={name: values[places, days[0] : days[-1] + 1] for name, values in series.items()},
    )


def with_bookings_apart(tally: Tally, exported: date | None) -> Tally:
    """In a table of counts, planned admissions after the last census are those booked so far."""
    if (
        not {"beds", "planned_admissions"} <= {*tally.series}
        or np.isnan(tally.series["beds"]).all()
    ):
        return tally
    days = int(np.flatnonzero(np.isfinite(tally.series["beds"]).any(axis=0))[-1]) + 1
    days = max(min(days, exported.toordinal() - tally.first + 1), 1) if exported else days
    planned = tally.series["planned_admissions"].copy()
    if not (booked := np.nan_to_num(planned[:, days:]).round()).any():
        return tally
    planned[:, days:], last = np.nan, tally.first + days - 1
    due = last + 1 + np.arange(booked.shape[1])
    cells = (cells_of(BOOKED, last, due, row.astype(int)) for row in booked)
    ledger = Ledger(dict(zip(tally.places, cells, strict=True)))
    return replace(tally, series=tally.series | {"planned_admissions": planned}, ledger=ledger)


def as_beds(tally: Tally, table: Table) -> Tally:
    """A percentage stays one until the capacity is known."""
    series = dict(tally.series)
    for prefix, occupied in _PREFIXES.items():
        capacity, percent = f"{prefix}capacity", f"{prefix}percent"
        if table.header(capacity).isdecimal() and len(tally.places) > 1:
            raise Refusal("own.one_capacity", remedy="where")
        if (shares := series.pop(percent, None)) is None or occupied in series:
            continue
        header = table.header(percent) or next(iter(table.recipe.across), "")
        if capacity in series:
            series[occupied] = np.round(shares / 100 * series[capacity], 1)
            table.log.note(warning("own.note.from_percent", column=header))
        else:
            series[percent] = np.round(shares, 4)
            table.log.note(info("own.needs_capacity", column=header))
    return replace(tally, series=series)


def derive(tally: Tally, step: int, table: Table) -> Tally:
    series, measures, log = dict(tally.series), dict(tally.measures), table.log
    if "missing" in table.options:
        counted = with_a_value(series).any(axis=0) | (step == 1)
        for name in {"beds", "icu", "non_icu", *EVENT_ROLES} & {*series}:
            series[name] = np.where(np.isnan(series[name]) & counted, 0, series[name])
        log.note(warning("own.note.zeros"))
    for name in (name for name in EVENT_ROLES if name in series and step == WEEK):
        if table.options["cadence"] == "weekly":
            log.note(warning("weeks.file_sums", role=role_name(name)))
        else:
            measures[name] = Measure("flow", "day")
    for total in (name for name in RUNNING_ROLES if name in series):
        if (name := total.removeprefix("total_")) not in series:
            changes = np.full_like(series[total], np.nan)
            changes[:, step:] = series[total][:, step:] - series[total][:, :-step]
            measures[name] = replace(Measure.of(name, step), origin="running_total")
            series[name] = np.where(changes < 0, np.nan, np.round(changes, 2))
            log.note(info("own.note.from_total", role=role_name(name)))
            _report("own.note.falls", name, changes < 0, tally, log)
    _complete_the_beds(series, log)
    if "beds" in series and "icu" in series:
        _report("own.note.icu_above", "icu", series["icu"] > series["beds"], tally, log)
    if "missing" not in table.options:
        report_gaps(tally, step, log)
    series = {name: series[name] for name in COUNT_ROLES if name in series}
    return trimmed(replace(tally, series=series, measures=measures))


def _complete_the_beds(series: dict[str, Array], log: Log) -> None:
    """Patients and free beds make the capacity, and the wards and intensive care the hospital."""
    if (free := series.pop("non_icu_free", None)) is not None and "non_icu" in series:
        series.setdefault("non_icu_capacity", series["non_icu"] + free)
    if (ordinary := series.pop("non_icu", None)) is not None and "beds" not in series:
        series["beds"] = ordinary + series.get("icu", 0)
        log.note(info("own.note.beds_added" if "icu" in series else "own.note.beds_no_icu"))
    for prefix, occupied in _PREFIXES.items():
        free, capacity = series.pop(f"{prefix}free", None), f"{prefix}capacity"
        if free is not None and occupied in series and capacity not in series:
            series[capacity] = series[occupied] + free
            log.note(info("own.note.capacity_added"))
        elif free is not None and occupied not in series and capacity in series:
            series[occupied] = np.where(free > series[capacity], np.nan, series[capacity] - free)
            log.note(warning("own.note.from_free", role=role_name(occupied)))
    wards = series.pop("non_icu_capacity", None)
    if wards is not None and ("icu_capacity" in series or "icu" not in series):
        series.setdefault("capacity", wards + series.get("icu_capacity", 0))


def with_a_value(series: dict[str, Array]) -> Marks:
    """Shaped (places, days): whether any series is known."""
    return np.asarray(np.any([~np.isnan(values) for values in series.values()], axis=0))


def report_gaps(tally: Tally, step: int, log: Log) -> None:
    reported = with_a_value(tally.series).sum(axis=0) > 0
    days = np.arange(reported.size)
    weekend = (tally.first + days - 1) % WEEK >= 5
    expected = np.ones(reported.size, bool)
    if step > 1:
        since = days - np.maximum.accumulate(np.where(reported, days, 0))
        until = np.minimum.accumulate(np.where(reported, days, days[-1])[::-1])[::-1] - days
        expected = reported | ((since % step == 0) & (until > step // 2))
    elif weekend.sum() > 2 and not reported[weekend].any():
        expected = ~weekend
        log.note(info("own.note.weekends", About.GAPS))
    for name, values in tally.series.items():
        if not name.endswith(("capacity", "reporting")):
            started = np.maximum.accumulate(~np.isnan(values), axis=1)
            _report(
                "own.note.gaps", name, np.isnan(values) & started & expected, tally, log, About.GAPS
            )


def _report(
    code: str, series: str, marks: Marks, tally: Tally, log: Log, topic: About | None = None
) -> None:
    if marks.any():
        day = int(marks.any(axis=0).argmax())
        when: object = day_of(tally.first + day)
        if len(tally.places) > 1:
            when = info("own.at.place", day=when, place=tally.places[marks[:, day].argmax()])
        role = role_name(series)
        log.note(warning(code, topic, role=role, count=int(marks.sum()), day=when))
