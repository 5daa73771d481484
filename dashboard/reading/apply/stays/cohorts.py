"""Stays and bookings, counted by place, kind and days."""

from dataclasses import dataclass

import numpy as np

from dashboard.panel.ledger import BOOKED, STILL_IN, Ledger, cells_of
from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import UNNAMED_PLACE, read_places, spelling_key
from dashboard.reading.apply.stays.bookings import routes
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK, minute_of
from dashboard.topics import About
from models.core.cohorts import Morning
from models.core.notes import warning

_RECENT_DAYS = 28
_USUAL_DAYS = 182
_GOLDEN = 0.618034  # its multiples spread evenly over 0 to 1, however few they are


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

    places = _wards(listed, names, rows, past, last, roles, log)
    made, due = made[rows], listed.due[rows]
    by_place = zip(names, _rows_by_place(places[rows], len(names)), strict=True)
    return Ledger({name: cells_of(BOOKED, made[at], due[at]) for name, at in by_place})


def _wards(
    listed: Listed, names: list[str], rows: Marks, past: Marks, last: int, roles: Roles, log: Log
) -> Whole:
    """Bookings for no known ward go where their division's planned patients do on that weekday."""
    codes, spelled = read_places(listed.grid, roles, Log())
    positions = {spelling_key(name): at for at, name in enumerate(names)}
    # A blank in a booking can add a level to the names, which the stays alone did not need.
    keys = ([*map(spelling_key, (name, *name.split(" / ")))] for name in spelled)
    places = np.array([next((positions[k] for k in e if k in positions), -1) for e in keys])[codes]
    is_unnamed = np.array([name.endswith(UNNAMED_PLACE) for name in spelled])[codes]
    lost, weekdays = rows & ((places < 0) | (is_unnamed & listed.coming)), listed.due % 7
    divisions = np.unique([name.rpartition(" / ")[0] for name in spelled], return_inverse=True)[1]
    groups, placed = 7 * divisions[codes] + weekdays, (places >= 0) & ~listed.coming
    usual = placed & past & (listed.due > last - _USUAL_DAYS)
    for group in np.unique(groups[lost]):
        alike = (groups == group, groups // 7 == group // 7, weekdays == group % 7, usual)
        wards = np.sort(places[next((usual & e for e in alike if (usual & e).any()), placed)])
        shared = np.flatnonzero(lost & (groups == group))
        turns = np.argsort(np.argsort(listed.due[shared], kind="stable")) + group
        places[shared] = wards[(turns * _GOLDEN % 1 * wards.size).astype(int)]
    if count := int((lost & listed.coming).sum()):
        log.note(warning("stays.bookings_unplaced", About.FILE_END, count=count))
    return places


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
