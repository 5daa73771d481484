"""What a user may point at, even in a file that is refused. Nothing here affects the reading."""

from collections.abc import Mapping
from dataclasses import replace

from dashboard.reading.cells.grid import Grid
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field
from dashboard.reading.log import NAMES_SHOWN, ColumnUse, Log
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.spelling import quoted
from dashboard.reading.words import is_known, is_personal
from models.core.notes import info, warning

_TOP_ROWS, _TOP_COLUMNS = 20, 12
_ROWS_SHOWN = 6
_MOST_VALUES = 300


def log_top(grids: Mapping[str, Grid], log: Log) -> None:
    """Of the likeliest sheet."""
    log.top_sheet = next((name for name in (*log.sheets, *grids) if name in grids), "")
    if grid := grids.get(log.top_sheet):
        rows = range(min(len(grid), _TOP_ROWS))
        log.top = {int(grid.numbers[at]): grid.row(at)[:_TOP_COLUMNS] for at in rows}


def log_values(table: Grid, log: Log) -> None:
    """Before any filter, which could hide that the rows are about patients."""
    if not any(map(is_personal, table.by_header)):
        few = (column for column in table.columns if len(column.texts) <= _MOST_VALUES)
        log.values = {column.header: [*filter(None, column.texts)] for column in few}


def hide_patients(recipe: Recipe, log: Log) -> None:
    """A header that the user has passed over may be the only sign that rows are about patients."""
    if recipe.header and not recipe.complete:
        worded = (row for row in log.top.values() if sum(map(is_known, row)) > 1)
        passed_over = {cell for row in worded for cell in row} - {*log.headers}
        if any(map(is_personal, passed_over)):
            log.sample, log.values = [], {}


def log_refused(table: Grid, recipe: Recipe, log: Log) -> None:
    """A file that does not fit its recipe is refused before its columns have been listed."""
    if log.account.columns or recipe.ask_where or any(map(is_personal, table.by_header)):
        return
    columns = {role: name for role, name in recipe.columns.items() if name in table.by_header}
    log_columns(table, Draft(table, replace(recipe, columns=columns, complete=True), log))


def log_columns(table: Grid, draft: Draft) -> None:
    """What became of each, and the first rows, unless they may be about patients."""
    used = {field: role for role, field in reversed(draft.roles.items())}
    used |= {field: role for field, (_, role) in draft.across.items()}
    draft.log.account.columns = [
        ColumnUse(field.header, role)
        if (role := used.get(field))
        else ColumnUse(field.header, None, info(f"own.left_out.{_reason(field, draft)}"))
        for field in draft.fields
    ]
    counts = {field.header for field, role in used.items() if role in COUNT_ROLES}
    varied = (c.header for c in table.columns if len(c.texts) > 1 and c.header not in counts)
    is_counted = "date" in draft.roles and not draft.is_stays and (draft.numeric or draft.counts)
    if is_counted and not any(map(is_personal, varied)):
        rows = range(min(len(table), _ROWS_SHOWN))
        draft.log.sample = [[*map(quoted, table.row(at))] for at in rows]


def _reason(field: Field, draft: Draft) -> str:
    kind = "text" if field in draft.textual else "calendar" if field in draft.dated else "unknown"
    return field.left_out or (kind if field.sample else "empty")


def log_places(written: list[str], kept: list[str], log: Log) -> None:
    if silent := sorted({*written} - {*kept}):
        log.account.places |= dict.fromkeys(silent, info("own.left_out.empty"))
        log.note(warning("own.note.silent_places", places=silent[:NAMES_SHOWN]))
