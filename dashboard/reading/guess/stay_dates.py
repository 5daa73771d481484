"""Which of several dates starts or ends a stay: the one that happened, and not one foreseen."""

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid, Whole
from dashboard.reading.guess.vocabulary import unexplained
from dashboard.reading.log import Answer, Log
from dashboard.reading.values.dates import BLANK, EARLIEST, readings_of, without_time
from dashboard.reading.words import says
from dashboard.topics import About
from models.core.notes import info, warning

_ROWS_COMPARED = 500
_SAME_DAY = 0.95


def give_date(role: str, candidates: list[int], grid: Grid, roles: Roles, log: Log) -> None:
    rivals = [at for at in candidates if len(candidates) > 1 and _holds_days(grid.columns[at])]
    rivals = [at for at in rivals if not says(words.FORESEEN, roles.headers[at])] or rivals
    rivals = [at for at in rivals if _is_unqualified(roles.headers[at], role)] or rivals
    rivals = [at for at in rivals if not words.names_a_place(roles.headers[at])] or rivals
    rivals = rivals or candidates[:1]
    if not roles.give(role, rivals):
        return
    first, *others = (grid.columns[at] for at in rivals)
    named = info(f"own.role.{role}")
    if not all(_same_days(first, other) for other in others):
        del roles.columns[role]
        headers = [column.header for column in (first, *others)]
        note = info("stays.which_date", columns=headers, role=named)
        raise log.ask(note, (Answer.role(header, role) for header in headers))
    if says(words.FORESEEN, first.header):
        log.note(
            warning("doubt.foreseen_dates", About.DOUBTED_ROLE, column=first.header, role=named)
        )


def _is_unqualified(header: str, role: str) -> bool:
    """As “Discharge date” is beside “Discharge letter date”, and “Admitted” beside “Arrived”."""
    return not (says(words.ARRIVAL, header) or unexplained(header, role))


def _readings(column: Column) -> Whole:
    """Of rows from all along the column, under each order of day and month."""
    rows = range(0, len(column.codes), max(len(column.codes) // _ROWS_COMPARED, 1))
    return readings_of([without_time(column[row]) for row in rows])


def _holds_days(column: Column) -> bool:
    """A time of day may be written on a database's empty date."""
    return bool((_readings(column) >= EARLIEST).any())


def _same_days(one: Column, other: Column) -> bool:
    agree = _readings(one)[:, :, None] == _readings(other)[:, None, :]
    dated = (_readings(one) > BLANK).any(axis=0)
    return bool(agree.mean(axis=0)[dated].max(initial=0) >= _SAME_DAY)
