"""A hospital's own file as a `Panel`: table, roles, tally, series, total.

Before each step, what the recipe leaves open is guessed and checked. So a file is parsed once, and
a complete recipe is only applied, unless the file has a total that it does not know.
"""

from contextlib import suppress
from dataclasses import replace
from datetime import date, datetime, timedelta

from dashboard.panel.measures import REPORTING, Measure
from dashboard.panel.panel import Panel
from dashboard.reading import glimpse
from dashboard.reading.apply.added_columns import with_added_columns
from dashboard.reading.apply.census import Clash, read_census
from dashboard.reading.apply.forms import in_plain_form
from dashboard.reading.apply.groups import with_groups
from dashboard.reading.apply.rows import Tally, chosen_rows, dated_rows, day_of
from dashboard.reading.apply.series import as_beds, derive, trimmed, with_bookings_apart
from dashboard.reading.apply.totals import with_places
from dashboard.reading.cells.delimited import unpacked
from dashboard.reading.cells.grid import Grid, Whole
from dashboard.reading.check.beds import check_beds
from dashboard.reading.check.certainty import check_columns, check_unit
from dashboard.reading.check.fit import check_forms, fitted_to, missing_columns
from dashboard.reading.check.numbers import check_reading
from dashboard.reading.check.repeats import about_clash
from dashboard.reading.check.strangers import check_places
from dashboard.reading.check.swaps import unswapped
from dashboard.reading.check.trust import check_counts, check_stays
from dashboard.reading.guess.breakdowns import keep_totals
from dashboard.reading.guess.cadence import find_step
from dashboard.reading.guess.clock import on_own_clock
from dashboard.reading.guess.dates import guess_spelling
from dashboard.reading.guess.day_headings import with_days_beside
from dashboard.reading.guess.day_numbers import with_dates
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.forms import guess_forms, tell_totals_from_daily
from dashboard.reading.guess.measures import guess_labels
from dashboard.reading.guess.parts import guess_sums
from dashboard.reading.guess.questions import with_a_way_forward
from dashboard.reading.guess.roles import guess_roles
from dashboard.reading.guess.sheets import open_grids
from dashboard.reading.guess.table import find_table
from dashboard.reading.guess.totals import guess_total
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.releases import read_releases
from dashboard.reading.stays import read_stays
from dashboard.reading.values.zones import zone_named
from models.core.notes import Refusal, info

_NEARLY_OVER = timedelta(hours=1)


def read_own(content: bytes, recipe: Recipe, log: Log) -> Panel:
    """`log.recipe_after(recipe)` reads it the same way again. A refusal logs its question."""
    table = None
    try:
        glimpse.log_values(table := open_table(content, recipe, log), log)
        return read_table(table, recipe, log)
    except Refusal as refusal:
        if table:
            glimpse.log_refused(table, recipe, log)
        with_a_way_forward(refusal, recipe, log)
        raise
    finally:
        glimpse.hide_patients(recipe, log)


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
    opened = open_grids(content, recipe, log)
    grids = with_dates(
        {name: with_days_beside(unpacked(grid)) for name, grid in opened.items()}, recipe, log
    )
    try:
        table = find_table(grids, recipe, log)
    finally:
        glimpse.log_top(grids, log)
    return on_own_clock(table, recipe, log)


def read_table(table: Grid, recipe: Recipe, log: Log) -> Panel:
    if recipe.complete:
        recipe = fitted_to(table, recipe, log)
    table = chosen_rows(table, recipe, log)
    sums = [] if recipe.complete else guess_sums(table, recipe)
    table = with_added_columns(table, [*recipe.columns.values(), *sums], recipe, log)
    log.headers = [*table.by_header]
    draft = Draft(table, recipe, log)
    try:
        if not recipe.complete:
            _guess_columns(draft)
        guess_spelling(draft)
        panel = read_releases(draft, _panel) if "as_of" in draft.roles else _panel(draft)
    finally:
        draft.close()
        glimpse.log_columns(table, draft)
    if not (moment := recipe.export_moment):
        return panel
    if not (until_then := panel.until(moment.date())):
        raise Refusal("own.empty")
    return _with_unfinished(until_then, [(moment + _NEARLY_OVER).date()], recipe)


def _guess_columns(draft: Draft) -> None:
    guess_roles(draft)
    if not draft.is_stays:
        keep_totals(draft)
        if "measure" in draft.roles:
            guess_labels(draft)
        check_unit(draft)


def _panel(draft: Draft) -> Panel:
    given, log = draft.given, draft.log
    listed = read_stays(draft) if draft.is_stays else _read_counts(draft)
    listed = with_bookings_apart(listed, (moment := given.export_moment) and moment.date())
    tally = trimmed(listed)
    glimpse.log_places(listed.places, tally.places, log)
    del listed  # as large as the tally
    step = find_step(tally, given, log)
    if draft.is_stays:
        if not given.complete:
            check_stays(draft)
    else:
        tally = _as_daily_figures(tally, step, draft)
    tally = derive(tally, step, draft.table)
    guess_total(tally, given, log)
    places, series = with_places(tally, draft.recipe, log)
    if not given.complete:
        check_places(places, next(iter(series.values())), draft)
    measures = {name: tally.measures.get(name) or Measure.of(name, step) for name in series}
    if REPORTING in measures:
        measures[REPORTING] = replace(measures[REPORTING], column=draft.header(REPORTING))
    panel = Panel(
        info("own.title"),
        info("own.credit"),
        day_of(tally.first),
        places,
        series,
        tuple(log.notes),
        measures,
        step_days=step,
        date_order=log.options.get("date_order", ""),
        unfinished_days=(log.unfinished_day,) if log.unfinished_day else (),
        ledger=tally.ledger,
    )
    return with_groups(panel) if len(draft.places) > 1 and "as_of" not in draft.roles else panel


def _read_counts(draft: Draft) -> Tally:
    try:
        return read_census(*dated_rows(draft.table, unswapped("date", draft)))
    except Clash as clash:
        raise about_clash(clash, draft) from None


def _as_daily_figures(written: Tally, step: int, draft: Draft) -> Tally:
    given, shown = draft.given, guess_forms(written, step, draft)
    if given.complete:
        check_forms(written, shown, draft.table)
    else:
        draft.log.settled["forms"] = {**shown, **given.forms}
    tally = as_beds(in_plain_form(written, draft.recipe.forms, draft.log), draft.table)
    if not given.complete:
        check_beds(tally, step, draft)
        check_reading(tally, draft)
        check_counts(written.series, draft)
        check_columns(draft)
        tell_totals_from_daily(tally.series, draft)
    return tally


def roles_of(table: Grid, recipe: Recipe) -> dict[str, str]:
    """Headers by role, even if the counts are in doubt."""
    draft = None
    with suppress(Refusal):
        draft = Draft(table, recipe, Log())
        if not recipe.complete:
            guess_roles(draft)
    return {**draft.recipe.columns} if draft else {}


def days_in(table: Grid, recipe: Recipe) -> Whole:
    """Each row's ordinal, by a recipe that names the dates."""
    guess_spelling(draft := Draft(table, recipe, Log()))
    return unswapped("date", draft)


def exported_at(moment: datetime, panel: Panel, recipe: Recipe) -> Panel:
    """`moment` is taken in the recipe's zone, if any, and yields to one that the recipe states."""
    moment = moment.astimezone(zone_named(recipe.timezone)) if recipe.timezone else moment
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
