"""What a user may point at, even in a file that is refused. Nothing here affects the reading."""

from collections.abc import Mapping
from dataclasses import replace

from dashboard.reading.apply.account import account_for_columns, may_be_personal
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.words import is_known

_TOP_ROWS, _TOP_COLUMNS = 20, 12
_MOST_VALUES = 300


def log_top(grids: Mapping[str, Grid], log: Log) -> None:
    """Of the likeliest sheet."""
    log.top_sheet = next((name for name in (*log.sheets, *grids) if name in grids), "")
    if grid := grids.get(log.top_sheet):
        rows = range(min(len(grid), _TOP_ROWS))
        log.top = {int(grid.numbers[at]): grid.row(at)[:_TOP_COLUMNS] for at in rows}


def log_values(table: Grid, log: Log) -> None:
    """Before any filter, which could hide that the rows are about patients."""
    if not any(map(may_be_personal, table.columns)):
        few = (column for column in table.columns if len(column.texts) <= _MOST_VALUES)
        log.values = {column.header: [*filter(None, column.texts)] for column in few}


def hide_patients(recipe: Recipe, log: Log) -> None:
    """A header that the user has passed over may be the only sign that rows are about patients."""
    if recipe.header and not recipe.complete:
        worded = (row for row in log.top.values() if sum(map(is_known, row)) > 1)
        passed_over = {cell for row in worded for cell in row} - {*log.headers}
        if any(may_be_personal(Column.of([], cell)) for cell in passed_over):
            log.sample, log.values = [], {}


def log_refused(table: Grid, recipe: Recipe, log: Log) -> None:
    """A file that does not fit its recipe is refused before its columns have been listed."""
    headers = [column.header for column in table.columns]
    if log.account.columns or recipe.ask_where or any(map(may_be_personal, table.columns)):
        return
    columns = {role: name for role, name in recipe.columns.items() if name in headers}
    account_for_columns(table, Roles(table, replace(recipe, columns=columns, complete=True)), log)
