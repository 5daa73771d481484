"""What became of each column, and the first rows as a preview may show them."""

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.log import ColumnUse, Log
from dashboard.reading.values.spelling import quoted
from dashboard.reading.words import says
from models.core.notes import info, warning

_ROWS_SHOWN = 6
_NAMES_SHOWN = 8


def account_for_columns(grid: Grid, roles: Roles, log: Log) -> None:
    given = {at: role for role, at in roles.columns.items()}
    given |= {at: role for at, (_, role) in roles.across.items()}
    reasons = dict.fromkeys(roles.dated, "calendar") | dict.fromkeys(roles.textual, "text")
    reasons |= dict.fromkeys(roles.empty, "empty") | roles.left_out
    log.account.columns = [
        ColumnUse(header, given[at])
        if at in given
        else ColumnUse(header, None, info(f"own.left_out.{reasons.get(at, 'unknown')}"))
        for at, header in enumerate(roles.headers)
    ]
    if not log.sample and _is_about_counts(grid, roles):
        rows = range(min(len(grid), _ROWS_SHOWN))
        log.sample = [[quoted(cell) for cell in grid.row(at)] for at in rows]


def account_for_places(written: list[str], kept: list[str], log: Log) -> None:
    if silent := sorted({*written} - {*kept}):
        log.account.places |= dict.fromkeys(silent, info("own.left_out.empty"))
        log.note(warning("own.note.silent_places", places=silent[:_NAMES_SHOWN]))


def may_be_personal(column: Column) -> bool:
    header = column.header
    if says(words.PERSONAL, header):
        return not says(words.BREAKDOWN, header)
    return says(words.NAME, header) and not words.names_a_place(header)


def _is_about_counts(grid: Grid, roles: Roles) -> bool:
    """In doubt, rows are taken to be about patients."""
    if roles.is_stays or "date" not in roles.columns or not (roles.numeric or roles.counts):
        return False
    counts = {*roles.counts.values(), *roles.across}
    return not any(
        may_be_personal(column) and len(column.texts) > 1
        for at, column in enumerate(grid.columns)
        if at not in counts
    )
