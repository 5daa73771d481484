"""Stays and bookings, counted by place, kind and days."""

from dataclasses import dataclass

import numpy as np

from dashboard.panel.ledger import BOOKED, STILL_IN, Ledger, cells_of
from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import read_places, spelling_key
from dashboard.reading.apply.stays.bookings import routes
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK, minute_of
from dashboard.topics import About
from models.core.cohorts import Morning
from models.core.notes import warning

_RECENT_DAYS = 28
_PLACED = 0.9  # of the bookings; with fewer in a known ward, the wards' lists would look empty


@dataclass(frozen=True)
class Listed:
    """Every row that has a day of admission, with those that are `coming`."""

    grid: Grid
    due: Whole
    coming: Marks


def stays_by_place(
    names: list[str], places: Whole, planned: Marks, came: Whole, left: Whole
) -> Ledger:
    left = np.where(left > BLANK, left, STILL_IN)
    return Ledger(
        {
            name: cells_of(planned[rows], came[rows], left[rows])
            for name, rows in zip(names, _rows_by_place(places, len(names)), strict=True)
        }
    )


def bookings_by_place(
    listed: Listed, names: list[str], last: int, roles: Roles, recipe: Recipe, log: Log
) -> Ledger:
    """With `booked_on`, also the earlier lists, in which those who were cancelled still stand."""
    grid, known = listed.grid, routes(listed.grid, roles)
    if known is None:
        if listed.coming.any():
            log.note(warning("stays.bookings_no_kind", About.FILE_END))
        return Ledger()
    if not (coming := listed.coming & ~known[1]).any():
        return Ledger()
    made, past = np.full(len(grid), BLANK), known[0] & ~coming & (listed.due <= last)
    if "booked_on" in roles.columns:
        columns = [grid.columns[roles.columns[role]] for role in ("admitted", "booked_on")]
        made = read_dates(grid, columns, recipe, Log())[1]
    coming &= made <= last
    is_dated = (made > BLANK) & (made <= listed.due)
    has_past = 2 * is_dated[past].sum() > past.sum()
    # Those who came on the last day were on its list too.
    rows = coming | (past & ((is_dated & has_past) | (listed.due == last)))
    made = np.where(is_dated & has_past, made, last)

    places, spelled = read_places(grid, roles, Log())
    positions = {spelling_key(name): at for at, name in enumerate(names)}
    places = np.array([positions.get(spelling_key(name), len(names)) for name in spelled])[places]
    if lost := int((places[coming] == len(names)).sum()):
        is_usable = lost <= (1 - _PLACED) * coming.sum()
        code = "stays.bookings_unplaced" if is_usable else "stays.bookings_unused"
        log.note(warning(code, About.FILE_END, count=lost))
        if not is_usable:
            return Ledger()
    made, due = made[rows], listed.due[rows]
    by_place = zip(names, _rows_by_place(places[rows], len(names)), strict=True)
    return Ledger({name: cells_of(BOOKED, made[at], due[at]) for name, at in by_place})


def last_morning(
    grid: Grid, roles: Roles, days: dict[str, Whole], planned: Marks, last: int, recipe: Recipe
) -> Morning:
    """How much of its emergencies and discharges a day has had, by the hour that the rows end."""
    events = []
    for role, rows in (("admitted", ~planned), ("discharged", np.ones(len(grid), bool))):
        rows = rows & (days[role] >= last - _RECENT_DAYS) & (days[role] <= last)
        column = grid.columns[roles.columns[role]].take(rows) if role in roles.columns else None
        minutes = column.each(minute_of, np.int64) if column else np.zeros(rows.sum(), int)
        events.append((minutes, days[role][rows] == last))
    given = recipe.export_moment
    now = (
        60 * given.hour + given.minute
        if given
        else max(m[is_today].max(initial=0) for m, is_today in events)
    )
    arrived, departed = (
        (minutes[~is_today] <= now).mean()
        if minutes[~is_today].any()
        else min(is_today.sum() * _RECENT_DAYS / max((~is_today).sum(), 1), 1)
        for minutes, is_today in events
    )
    return Morning(last, float(arrived), float(departed))


def _rows_by_place(places: Whole, count: int) -> list[Whole]:
    order = np.argsort(places, kind="stable")
    return np.split(order, np.searchsorted(places[order], np.arange(1, count + 1)))[:count]
