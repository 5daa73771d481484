"""A hospital's own file as a `Panel`: table, roles, tally, series, total.

Before each step, what the recipe leaves open is guessed and checked. So a file is parsed once, and
a complete recipe is only applied, unless the file has a total that it does not know.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import partial

from dashboard.panel.measures import REPORTING, Measure
from dashboard.panel.panel import Panel
from dashboard.reading.apply.account import account_for_columns, account_for_places
from dashboard.reading.apply.added_columns import with_added_columns
from dashboard.reading.apply.as_of import read_releases
from dashboard.reading.apply.census import Clash, read_census
from dashboard.reading.apply.clock import on_own_clock
from dashboard.reading.apply.forms import in_plain_form
from dashboard.reading.apply.groups import with_groups
from dashboard.reading.apply.opening import open_grids
from dashboard.reading.apply.percentages import as_beds, with_given_capacities, with_places
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import Tally, chosen_rows, day_of
from dashboard.reading.apply.series import derive, trimmed, with_bookings_apart
from dashboard.reading.apply.stays.counting import read_stays
from dashboard.reading.cells.delimited import unpacked
from dashboard.reading.cells.grid import Grid
from dashboard.reading.check.beds import check_beds
from dashboard.reading.check.certainty import check_columns, check_unit
from dashboard.reading.check.fit import check_forms, fitted_to, missing_columns
from dashboard.reading.check.numbers import check_reading
from dashboard.reading.check.repeats import about_clash
from dashboard.reading.check.strangers import check_places
from dashboard.reading.check.trust import check_counts, check_stays
from dashboard.reading.glimpse import hide_patients, log_refused, log_top, log_values
from dashboard.reading.guess.breakdowns import without_breakdowns
from dashboard.reading.guess.cadence import find_step
from dashboard.reading.guess.forms import guess_forms, tell_totals_from_daily
from dashboard.reading.guess.keys import map_columns
from dashboard.reading.guess.measures import guess_measures
from dashboard.reading.guess.parts import guess_sums
from dashboard.reading.guess.questions import with_a_way_forward
from dashboard.reading.guess.table import find_table
from dashboard.reading.guess.totals import guess_sums_of_places
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from models.core.notes import Refusal, info

_NEARLY_OVER = timedelta(hours=1)


def read_own(content: bytes, recipe: Recipe, log: Log) -> Panel:
    """`log.recipe_after(recipe)` reads it the same way again. A refusal logs its question."""
    table = None
    try:
        log_values(table := open_table(content, recipe, log), log)
        return read_table(table, recipe, log)
    except Refusal as refusal:
        if table:
            log_refused(table, recipe, log)
        with_a_way_forward(refusal, recipe, log)
        raise
    finally:
        hide_patients(recipe, log)


def open_table(content: bytes, recipe: Recipe, log: Log) -> Grid:
    """A saved recipe's table may have moved down, or to a sheet with another name."""
    moved = replace(recipe, sheet="", header="", capacity_row="")
    if recipe.complete and moved != recipe:
        with suppress(Refusal):
            table = _table(content, recipe, found := Log(file_name=log.file_name))
            if not missing_columns(table, recipe):
                vars(log).update(vars(found))
                return table
    return _table(content, moved if recipe.complete else recipe, log)


def _table(content: bytes, recipe: Recipe, log: Log) -> Grid:
    grids = open_grids(content, recipe, log)
    grids = {sheet: unpacked(grid) for sheet, grid in grids.items()}
    try:
        table = find_table(grids, recipe, log)
    finally:
        log_top(grids, log)
    return on_own_clock(table, recipe, log)


def read_table(table: Grid, recipe: Recipe, log: Log) -> Panel:
    if recipe.complete:
        recipe = fitted_to(table, recipe, log)
    table = with_given_capacities(chosen_rows(table, recipe, log), recipe)
    sums = [] if recipe.complete else guess_sums(table, recipe)
    table = with_added_columns(table, [*recipe.columns.values(), *sums], recipe, log)
    roles = map_columns(table, recipe, log)
    if not (roles.is_stays or recipe.complete):
        table = without_breakdowns(table, roles, recipe, log)
        account_for_columns(table, roles, log)
        if "measure" in roles.columns:
            guess_measures(table, roles, recipe, log)
        check_unit(table, roles, recipe, log)
    if "as_of" in roles.columns:
        return read_releases(table, roles, recipe, log, _panel)
    panel = _panel(table, roles, recipe, log)
    if not (moment := recipe.export_moment):
        return panel
    if not (until_then := panel.until(moment.date())):
        raise Refusal("own.empty")
    return _with_unfinished(until_then, [(moment + _NEARLY_OVER).date()], recipe)


def _panel(table: Grid, roles: Roles, recipe: Recipe, log: Log) -> Panel:
    try:
        tally = (read_stays if roles.is_stays else read_census)(table, roles, recipe, log)
    except Clash as clash:
        raise about_clash(clash, roles, log) from None
    tally = with_bookings_apart(tally, (moment := recipe.export_moment) and moment.date())
    listed, ledger, tally = tally.places, tally.ledger, trimmed(tally)
    account_for_places(listed, tally.places, log)
    step, forms = find_step(tally, recipe, log), recipe.forms
    if roles.is_stays:
        check_stays(table, roles, log)
    elif recipe.complete:
        check_forms(tally, guess_forms(tally, step, roles, recipe, log), roles, recipe, log)
    else:
        forms = log.settled["forms"] = {**guess_forms(tally, step, roles, recipe, log), **forms}
    written, tally = tally, as_beds(in_plain_form(tally, forms, log), roles, log)
    if not (roles.is_stays or recipe.complete):
        check_beds(table, tally, step, roles, recipe, log)
        check_reading(tally, roles, recipe, log)
        check_counts(table, written.series, roles, recipe, log)
        check_columns(table, roles, recipe, log)
        tell_totals_from_daily(tally.series, recipe, log)
    del written
    tally = derive(tally, step, recipe, log)
    places, series = with_places(tally, partial(guess_sums_of_places, recipe=recipe, log=log), log)
    if not recipe.complete:
        check_places(places, next(iter(series.values())), roles, recipe, log)
    panel = Panel(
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
        ledger=ledger,
    )
    is_nested = roles.is_stays and {"place", "ward"} <= {*roles.columns}
    return with_groups(panel) if is_nested else panel


def _measure(series: str, tally: Tally, step: int, roles: Roles) -> Measure:
    measure = tally.measures.get(series) or Measure.of(series, step)
    return replace(measure, column=roles.header(REPORTING)) if series == REPORTING else measure


def exported_at(moment: datetime, panel: Panel, recipe: Recipe) -> Panel:
    """`moment` is by the server's clock, and yields to one that the recipe states."""
    today = (moment + _NEARLY_OVER).date()
    # To the east of the server, the next day may have begun.
    return _with_unfinished(panel, [] if recipe.exported else [today, today + timedelta(1)], recipe)


def _with_unfinished(panel: Panel, begun: list[date], recipe: Recipe) -> Panel:
    """An export that is made during a day has only a part of that day's events.

    A history of releases has its own rules for a first figure.
    """
    if recipe.options.get("own_day") == "whole" or panel.releases or panel.step_days > 1:
        return panel
    days = {day for day in begun if panel.first_day < day <= panel.last_day}
    return replace(panel, unfinished_days=tuple(sorted({*panel.unfinished_days, *days})))
