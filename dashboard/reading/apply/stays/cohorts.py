"""Stays and bookings, counted by place, kind and days."""

from collections.abc import Iterator

import numpy as np

from dashboard.panel.ledger import BOOKED, STILL_IN, Ledger, cells_of
from dashboard.reading.apply.rows import UNNAMED_PLACE, read_places, spelling_key
from dashboard.reading.apply.stays.counting import Continuing, Frame
from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.values.dates import BLANK
from dashboard.topics import About
from models.core.cohorts import Morning
from models.core.notes import warning
from models.core.series import WEEK

_RECENT_DAYS = 28
_USUAL_DAYS = 182
_GOLDEN = 0.618034  # its multiples spread evenly over 0 to 1, however few they are


def stays_by_place(stays: Stays, frame: Frame, continuing: Continuing) -> Ledger:
    none = np.zeros(len(stays.table), bool)
    planned, new = (stays.routes() or [none])[0], ~continuing.get("admitted", none)
    left = stays.days.get("gone", stays.end)
    left = np.where((left > BLANK) & (left <= frame.last), left, STILL_IN)
    cells = {
        name: cells_of(planned[rows], stays.start[rows], left[rows])
        for name, rows in _by_place(new, frame.places, frame.names)
        if rows.size
    }
    return Ledger(cells, morning=_last_morning(stays, planned, frame.last))


def bookings_by_place(listed: Stays, coming: Marks, frame: Frame) -> Ledger:
    """With `booked_on`, also the earlier lists, in which those who were cancelled still stand."""
    table, due, last = listed.table, listed.start, frame.last
    if (routes := listed.routes()) is None:
        table.log.note(warning("stays.bookings_no_kind", About.FILE_END))
        return Ledger()
    if not (coming := coming & ~routes[1]).any():
        return Ledger()
    made = table.days("booked_on") if "booked_on" in table else np.full_like(due, BLANK)
    past, coming = routes[0] & ~coming & (due <= last), coming & (made <= last)
    is_dated = (made > BLANK) & (made <= due)
    is_dated &= 2 * is_dated[past].sum() > past.sum()
    # Those who came on the last day were on its list too.
    rows, made = coming | (past & (is_dated | (due == last))), np.where(is_dated, made, last)

    by_place = _by_place(rows, _wards(listed, frame, rows, coming, past), frame.names)
    return Ledger({name: cells_of(BOOKED, made[at], due[at]) for name, at in by_place})


def _wards(listed: Stays, frame: Frame, rows: Marks, coming: Marks, past: Marks) -> Whole:
    """Bookings for no known ward go where their division's planned patients do on that weekday."""
    codes, spelled = read_places(listed.table.quietly())
    positions = {spelling_key(name): at for at, name in enumerate(frame.names)}
    # A blank in a booking can add a level to the names, which the stays alone did not need.
    keys = ([*map(spelling_key, (name, *name.split(" / ")))] for name in spelled)
    places = np.array([next((positions[k] for k in e if k in positions), -1) for e in keys])[codes]
    is_unnamed = np.array([name.endswith(UNNAMED_PLACE) for name in spelled])[codes]
    lost, weekdays = rows & ((places < 0) | (is_unnamed & coming)), listed.start % WEEK
    divisions = np.unique([name.rpartition(" / ")[0] for name in spelled], return_inverse=True)[1]
    groups, placed = WEEK * divisions[codes] + weekdays, (places >= 0) & ~coming
    usual = placed & past & (listed.start > frame.last - _USUAL_DAYS)
    for group in np.unique(groups[lost]):
        alike = (groups == group, groups // WEEK == group // WEEK, weekdays == group % WEEK, usual)
        wards = np.sort(places[next((usual & e for e in alike if (usual & e).any()), placed)])
        shared = np.flatnonzero(lost & (groups == group))
        turns = np.argsort(np.argsort(listed.start[shared], kind="stable")) + group
        places[shared] = wards[(turns * _GOLDEN % 1 * wards.size).astype(int)]
    if count := int((lost & coming).sum()):
        listed.table.log.note(warning("stays.bookings_unplaced", About.FILE_END, count=count))
    return places


def _last_morning(stays: Stays, planned: Marks, last: int) -> Morning:
    """How much of its emergencies and discharges a day has had, by the hour that the rows end."""
    events = []
    for role, rows in (("admitted", ~planned), ("discharged", np.ones_like(planned))):
        days = stays.days[role]
        rows = rows & (days >= last - _RECENT_DAYS) & (days <= last)
        events.append((stays.minutes(role, rows), days[rows] == last))
    now = max(minutes[is_today].max(initial=0) for minutes, is_today in events)
    if given := stays.table.recipe.export_moment:
        now = 60 * given.hour + given.minute
    arrived, departed = (
        (minutes[~is_today] <= now).mean()
        if minutes[~is_today].any()
        else min(is_today.sum() * _RECENT_DAYS / max((~is_today).sum(), 1), 1)
        for minutes, is_today in events
    )
    return Morning(last, float(arrived), float(departed))


def _by_place(rows: Marks, places: Whole, names: list[str]) -> Iterator[tuple[str, Whole]]:
    order = np.flatnonzero(rows)[np.argsort(places[rows], kind="stable")]
    ends = np.searchsorted(places[order], np.arange(len(names)) + 1)
    return zip(names, np.split(order, ends), strict=False)
