"""Which stays had not begun when the export was taken, and when that was."""

from datetime import date

import numpy as np

from dashboard.reading.apply.rows import day_of
from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.lexicon import says
from dashboard.reading.values.dates import BLANK, DAY_MINUTES, latest_allowed
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.series import WEEK

_DAY = DAY_MINUTES
_MOST_STATES = 20
_RECENT_DAYS = 28
_MISTYPED = 3  # emergencies that may lie far after all the others
_DUE = 8  # emergencies; if that many fail to come, the export was over


def never_came(stays: Stays, rows: Marks) -> tuple[Marks, Marks]:
    """Bookings and cancelled stays, and of these the ones that are still to come.

    Any other date after the export becomes blank.
    """
    table, start, end = stays.table, stays.start, stays.end
    is_open = end == BLANK
    cancelled, booked = (rows & is_open & marks for marks in _states(table.grid, is_open))
    # An end before its start is a mistake to report, whenever that start is.
    dated = rows & (start > BLANK) & (start <= latest_allowed()) & (is_open | (end >= start))
    clock = (date.today().toordinal() + 1) * _DAY - 1
    if given := table.recipe.export_moment:
        moment = given.toordinal() * _DAY + 60 * given.hour + given.minute
    elif booked.any():  # the file marks its bookings
        moment = clock
    else:
        moment = _moment(stays, dated & ~cancelled, clock)
    ahead = dated & ~cancelled & _is_after(moment, stays, "admitted")
    for role in stays.days.keys() - {"admitted"}:
        if role.endswith("discharged") or moment != clock:
            stays.days[role][_is_after(moment, stays, role)] = BLANK
    never: Marks = cancelled | booked | ahead
    newest = int(start[dated & ~never].max(initial=1))
    coming = (ahead | (booked & (start >= newest))) & (moment != clock or booked.any())
    if coming.any():
        day = day_of(newest if moment == clock else moment // _DAY)
        code = "stays.after_export" if given else "stays.bookings"
        table.log.note(info(code, About.FILE_END, count=int(coming.sum()), day=day))
    table.note_rows(never & ~coming, warning("stays.never_came"))
    return never, coming & ~cancelled


def _states(grid: Grid, is_open: Marks) -> tuple[Marks, Marks]:
    """The rows that call themselves cancelled, and booked."""
    cancelled, booked = np.zeros((2, len(grid)), bool)
    for column in (column for column in grid.columns if len(column.texts) <= _MOST_STATES):
        cancelled |= column.each(lambda cell: says(cell, "cancelled"))
        # “Booked” is also a way of being admitted, which stays that have ended then have too.
        waiting = column.each(lambda cell: says(cell, "awaited"))
        if says(column.header, "status") and not is_open.all():
            booked |= waiting & ~np.isin(column.codes, column.codes[waiting & ~is_open])
    return cancelled, booked


def _moment(stays: Stays, rows: Marks, clock: int) -> int:
    """The minute of the last thing that surely happened, if open stays start on days after it.

    Nobody books an emergency. An end shows as much, unless it was entered ahead. With no kinds,
    bookings show by thinning out, as stays whose ends are merely not entered yet do not.
    """
    start, end = stays.start, stays.end
    rows = rows & (start <= clock // _DAY)
    if not rows.any():
        return clock
    if (known := stays.routes()) is None:
        last = int(end[rows].max())
        return min((last + 1) * _DAY - 1, clock) if _thin_out(start[rows], end[rows]) else clock
    urgent, ended, since, until = rows & known[1], rows & (end > BLANK), 0, clock
    if urgent.any():
        latest = np.sort(start[urgent])[-_MISTYPED - 1 :]
        wait = _DUE * _RECENT_DAYS / (start[urgent] > latest[0] - _RECENT_DAYS).sum()
        since = int(latest[np.append(np.diff(latest) > wait + 1, True).argmax()])
        newest = _minutes(stays, "admitted", urgent & (start == since)).max()
        # Without a time, the last emergency may have come at any hour of its day.
        until = min(clock, newest + _DAY * (newest % _DAY == 0) + int(wait * _DAY) - 1)
    came = _minutes(stays, "admitted", (urgent | ended) & (start >= since))
    events = np.append(came, _minutes(stays, "discharged", ended & (end >= since)))
    last = int(events[events <= until].max(initial=0))
    later = rows & (start > last // _DAY)
    # If most later stays have ended, it is the emergencies that stopped, and not the export.
    if not last or (later & ~ended).sum() <= (later & ended).sum():
        return clock
    return last if last % _DAY else last + _DAY - 1


def _thin_out(start: Whole, end: Whole) -> bool:
    """Whether stays go on starting after the last end, at under half the rate before it.

    Before its first end, an export holds only the stays that lasted until then.
    """
    last = int(end.max())
    covered = min(_RECENT_DAYS, last - int(end[end > BLANK].min(initial=last)) + 1)
    later, before = start > last, (start <= last) & (start > last - covered)
    is_a_list = np.unique(start[later]).size > WEEK  # and no mistyped date
    return bool(is_a_list and later.sum() / (start.max() - last) < before.sum() / covered / 2)


def _minutes(stays: Stays, role: str, rows: Marks) -> Whole:
    """Of the marked rows, since the calendar began."""
    return stays.days.get(role, stays.end)[rows] * _DAY + stays.minutes(role, rows)


def _is_after(moment: int, stays: Stays, role: str) -> Marks:
    later: Marks = stays.days[role] > moment // _DAY
    that_day = stays.days[role] == moment // _DAY
    later[that_day] = _minutes(stays, role, that_day) > moment
    return later
