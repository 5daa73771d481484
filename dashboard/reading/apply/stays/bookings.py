"""Which stays were planned, and which had not begun when the export was taken."""

from datetime import date

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import day_of
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK, is_date, latest_allowed, minute_of
from dashboard.topics import About
from models.core.notes import info, warning

_DAY = 1440  # minutes
_MOST_STATES = 20
_WEEK, _RECENT_DAYS = 7, 28
_MISTYPED = 3  # emergencies that may lie far after all the others
_DUE = 8  # emergencies; if that many fail to come, the export was over


def is_urgent(kind: str) -> bool:
    return words.says(words.URGENT_KIND, kind)


def is_planned(kind: str) -> bool:
    return words.says(words.PLANNED_KIND, kind) and not is_urgent(kind)


def routes(grid: Grid, roles: Roles) -> tuple[Marks, Marks] | None:
    """The planned rows and the emergencies, if a column tells. A birth or a transfer is neither."""
    if "kind" in roles.columns:
        kinds = grid.columns[roles.columns["kind"]]
        return kinds.each(is_planned), kinds.each(is_urgent)
    if "booked_on" in roles.columns:
        booked = grid.columns[roles.columns["booked_on"]].each(is_date)
        return booked, ~booked
    return None


def never_came(
    grid: Grid, roles: Roles, days: dict[str, Whole], rows: Marks, recipe: Recipe, log: Log
) -> tuple[Marks, Marks]:
    """Bookings and cancelled stays, and of these the ones that are still to come.

    Any other date in `days` after the export becomes blank.
    """
    start = days["admitted"]
    end = days.get("discharged", np.full(len(grid), BLANK))
    is_open = end == BLANK
    cancelled, booked = (rows & is_open & marks for marks in _states(grid, is_open))
    # An end before its start is a mistake to report, whenever that start is.
    dated = rows & (start > BLANK) & (start <= latest_allowed()) & (is_open | (end >= start))
    clock = (date.today().toordinal() + 1) * _DAY - 1
    if given := recipe.export_moment:
        moment = given.toordinal() * _DAY + 60 * given.hour + given.minute
    elif booked.any():  # the file marks its bookings
        moment = clock
    else:
        moment = _moment(grid, roles, start, end, dated & ~cancelled, clock)
    ahead = dated & ~cancelled & _is_after(moment, grid, roles, "admitted", start)
    for role in days.keys() - {"admitted"}:
        if role.endswith("discharged") or moment != clock:
            days[role][_is_after(moment, grid, roles, role, days[role])] = BLANK
    never: Marks = cancelled | booked | ahead
    newest = int(start[dated & ~never].max(initial=1))
    coming = (ahead | (booked & (start >= newest))) & (moment != clock or booked.any())
    if coming.any():
        day = day_of(newest if moment == clock else moment // _DAY)
        code = "stays.after_export" if given else "stays.bookings"
        log.note(info(code, About.FILE_END, count=int(coming.sum()), day=day))
    if (never & ~coming).any():
        log.note(warning("stays.never_came", **grid.marked(never & ~coming)))
    return never, coming & ~cancelled


def _states(grid: Grid, is_open: Marks) -> tuple[Marks, Marks]:
    """The rows that call themselves cancelled, and booked."""
    cancelled, booked = np.zeros((2, len(grid)), bool)
    for column in (column for column in grid.columns if len(column.texts) <= _MOST_STATES):
        cancelled |= column.each(lambda cell: words.says(words.CANCELLED, cell))
        # “Booked” is also a way of being admitted, which stays that have ended then have too.
        waiting = column.each(lambda cell: words.says(words.AWAITED, cell))
        if words.says(words.STATUS, column.header) and not is_open.all():
            booked |= waiting & ~np.isin(column.codes, column.codes[waiting & ~is_open])
    return cancelled, booked


def _moment(grid: Grid, roles: Roles, start: Whole, end: Whole, rows: Marks, clock: int) -> int:
    """The minute of the last thing that surely happened, if open stays start on days after it.

    Nobody books an emergency. An end shows as much, unless it was entered ahead. With no kinds,
    bookings show by thinning out, as stays whose ends are merely not entered yet do not.
    """
    rows = rows & (start <= clock // _DAY)
    if not rows.any():
        return clock
    if (known := routes(grid, roles)) is None:
        last = int(end[rows].max())
        return min((last + 1) * _DAY - 1, clock) if _thin_out(start[rows], last) else clock
    urgent, ended, since, until = rows & known[1], rows & (end > BLANK), 0, clock
    if urgent.any():
        latest = np.sort(start[urgent])[-_MISTYPED - 1 :]
        wait = _DUE * _RECENT_DAYS / (start[urgent] > latest[0] - _RECENT_DAYS).sum()
        since = int(latest[np.append(np.diff(latest) > wait + 1, True).argmax()])
        newest = _minutes(grid, roles, "admitted", start, urgent & (start == since)).max()
        # Without a time, the last emergency may have come at any hour of its day.
        until = min(clock, newest + _DAY * (newest % _DAY == 0) + int(wait * _DAY) - 1)
    came = _minutes(grid, roles, "admitted", start, (urgent | ended) & (start >= since))
    events = np.append(came, _minutes(grid, roles, "discharged", end, ended & (end >= since)))
    last = int(events[events <= until].max(initial=0))
    later = rows & (start > last // _DAY)
    # If most later stays have ended, it is the emergencies that stopped, and not the export.
    if not last or (later & ~ended).sum() <= (later & ended).sum():
        return clock
    return last if last % _DAY else last + _DAY - 1


def _thin_out(start: Whole, last_end: int) -> bool:
    """Whether stays go on starting after the last end, at under half the rate before it."""
    later, before = start > last_end, (start <= last_end) & (start > last_end - _RECENT_DAYS)
    days = int(start.max()) - last_end
    is_a_list = np.unique(start[later]).size > _WEEK  # and no mistyped date
    return bool(is_a_list and later.sum() / days < before.sum() / _RECENT_DAYS / 2)


def _minutes(grid: Grid, roles: Roles, role: str, days: Whole, rows: Marks) -> Whole:
    """Of the marked rows, since the calendar began. An end that a length gave has no time."""
    minutes = days[rows].astype(np.int64) * _DAY
    if role in roles.columns:
        minutes += grid.columns[roles.columns[role]].take(rows).each(minute_of, np.int64)
    return minutes


def _is_after(moment: int, grid: Grid, roles: Roles, role: str, days: Whole) -> Marks:
    later: Marks = days > moment // _DAY
    that_day = days == moment // _DAY
    later[that_day] = _minutes(grid, roles, role, days, that_day) > moment
    return later
