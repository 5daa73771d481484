"""A hospital's own file as a `Panel`: grid, table, roles, tally, series, total."""

from dataclasses import replace
from datetime import datetime, timedelta

from dashboard.panel.measures import REPORTING, Measure
from dashboard.panel.panel import Panel
from dashboard.reading.cells.delimited import unpacked
from dashboard.reading.cells.grid import Grid
from dashboard.reading.own.account import account_for_columns, account_for_places
from dashboard.reading.own.added_columns import with_added_columns
from dashboard.reading.own.as_of import read_releases
from dashboard.reading.own.breakdowns import chosen_rows, without_breakdowns
from dashboard.reading.own.census import read_census
from dashboard.reading.own.checks import check_reading
from dashboard.reading.own.choices import Choices, Log
from dashboard.reading.own.flows import per_day
from dashboard.reading.own.header import find_table
from dashboard.reading.own.mapping import map_columns
from dashboard.reading.own.opening import open_grids
from dashboard.reading.own.percentages import as_beds, with_given_capacities, with_places
from dashboard.reading.own.restarts import without_restarts
from dashboard.reading.own.roles import Roles
from dashboard.reading.own.rows import Tally, day_of
from dashboard.reading.own.series import derive, find_step, trimmed
from dashboard.reading.own.stays import read_stays
from dashboard.reading.own.strangers import check_places
from dashboard.reading.own.trust import check_counts, check_stays
from models.core.notes import info

_NEARLY_OVER = timedelta(hours=1)


def read_own(content: bytes, choices: Choices, log: Log) -> Panel:
    return read_table(open_table(content, choices, log), choices, log)


def open_table(content: bytes, choices: Choices, log: Log) -> Grid:
    grids = open_grids(content, choices, log)
    return find_table({sheet: unpacked(grid) for sheet, grid in grids.items()}, log)


def read_table(table: Grid, choices: Choices, log: Log) -> Panel:
    table = with_given_capacities(chosen_rows(table, choices, log), choices)
    table = with_added_columns(table, choices, log)
    roles = map_columns(table, choices, log)
    if not roles.is_stays:
        table = without_breakdowns(table, roles, choices, log)
        account_for_columns(table, roles, log)
    if "as_of" in roles.columns:
        return read_releases(table, roles, choices, log, _panel, _earlier)
    return _panel(table, roles, choices, log)


def _earlier(table: Grid, roles: Roles, choices: Choices, log: Log) -> Panel:
    """The newest release has settled what the headers mean."""
    return _panel(table, roles, choices, log, trusted=True)


def _panel(table: Grid, roles: Roles, choices: Choices, log: Log, trusted: bool = False) -> Panel:
    read = read_stays if roles.is_stays else read_census
    written = read(table, roles, choices, log)
    as_written = trimmed(written)
    tally = as_beds(as_written, roles, log)
    account_for_places(written.places, tally.places, log)
    del written
    step = find_step(tally, choices, log)
    if roles.is_stays:
        check_stays(table, roles, log)
    else:
        tally = without_restarts(tally, log) if step == 1 else tally
        check_reading(tally, step, roles, choices, log)
        if not trusted:
            check_counts(table, as_written.series, roles, choices, log)
        tally = per_day(tally, roles, choices, log) if step == 1 else tally
    del as_written
    tally = derive(tally, step, choices, log)
    places, series = with_places(tally, choices, log)
    check_places(places, next(iter(series.values())), roles, choices, log)
    return Panel(
        info("own.title"),
        info("own.credit"),
        day_of(tally.first),
        places,
        series,
        tuple(log.notes),
        {name: _measure(name, tally, step, roles) for name in series},
        step_days=step,
        date_order=log.options.get("date_order", ""),
        unfinished_days=(log.unfinished_day,) if log.unfinished_day else (),
    )


def _measure(series: str, tally: Tally, step: int, roles: Roles) -> Measure:
    measure = tally.measures.get(series) or Measure.of(series, step)
    return replace(measure, column=roles.header(REPORTING)) if series == REPORTING else measure


def exported_at(moment: datetime, panel: Panel, choices: Choices) -> Panel:
    """An export that is made during a day has only a part of that day's events.

    A history of releases has its own rules for a first figure.
    """
    if choices.options.get("own_day") == "whole" or panel.releases or panel.step_days > 1:
        return panel
    today = (moment + _NEARLY_OVER).date()
    # To the east of the server, the next day may have begun.
    days = {day for day in (today, today + timedelta(1)) if panel.first_day < day <= panel.last_day}
    return replace(panel, unfinished_days=tuple(sorted({*panel.unfinished_days, *days})))
