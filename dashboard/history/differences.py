"""What a save would change in a history, for its owner to check first."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dashboard.history.judge import objection
from dashboard.history.overlap.places import NAMES_SHOWN, renamings
from dashboard.panel.panel import Panel
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import WEEK, Days

_ROUNDING = 0.005
REVISIONS_LISTED = 200


@dataclass(frozen=True)
class Revision:
    day: date
    place: str
    series: str
    before: float  # NaN if it was unknown
    after: float


@dataclass(frozen=True)
class Differences:
    """`revisions` are the newest of the `revised_counts`, which fall on `revised_days`.

    `alarm` says why it should perhaps not be saved.
    """

    new_days: tuple[date, ...]
    revised_days: int
    revised_counts: int
    revisions: tuple[Revision, ...]
    notes: tuple[Note, ...] = ()
    alarm: Note | None = None


def by_adding(older: Panel, file: Panel, brought: Panel, both: Panel) -> Differences:
    """`brought` is what counts of the `file`, and `both` the history with it."""
    old, new = older.laid_out_as(both), brought.laid_out_as(both)
    was_counted, is_counted = _counted(old), _counted(new)
    found, revised = _cells(old, new, both)
    notes = [
        *_gap(both, was_counted, is_counted),
        *_about_places(older, file, brought, both),
        *_about_total(old, both, revised),
        *_about_series(older, brought),
        *_about_last_day(older, brought, both, is_counted),
    ]
    if revised.size and brought.last_day < older.last_day:
        notes.append(warning("upload.add.older", last=brought.last_day, saved=older.last_day))
    return replace(found, notes=tuple(notes), alarm=objection(older, brought, both))


def by_replacing(older: Panel, newer: Panel) -> Differences:
    """The alarm is the greatest loss."""
    kept, names = newer.laid_out_as(older), {place.name for place in newer.places}
    losses = []
    if series := lacking(older, newer):
        losses.append(warning("upload.loses_series", series=series))
    if places := [name for name in _given(older) if name not in names]:
        losses.append(warning("upload.loses_places", places=_some(places)))
    rows = [row for row, place in enumerate(older.places) if place.name in names]
    lost = {
        name: np.where(np.isnan(kept[name]), values, np.nan)[rows]
        for name, values in older.series.items()
        if name in newer.series
    }
    if days := [*map(older.date_of, np.flatnonzero(_counted(lost)).tolist())]:
        losses.append(warning("upload.loses_days", days=len(days), first=days[0], last=days[-1]))
    found, _ = _cells(older.laid_out_as(newer), dict(newer.series), newer)
    return replace(found, notes=tuple(losses[1:]), alarm=next(iter(losses), None))


def _cells(old: dict[str, Array], new: dict[str, Array], both: Panel) -> tuple[Differences, Days]:
    """With the day of each revision."""
    was_counted = _counted(old)
    new_days = np.flatnonzero(_counted(new) & ~was_counted)
    rows = np.array([row for row, place in enumerate(both.places) if not place.added])
    found = []
    for at, name in enumerate(both.series):
        before, after = old[name][rows], new[name][rows]
        # A place or series that is new is named once, and not for each of its days.
        differs = ~(np.abs(after - before) < _ROUNDING) & np.isfinite(after) & was_counted
        places, days = np.nonzero(differs & np.isfinite(before).any(axis=1, keepdims=True))
        found.append(np.column_stack([-days, np.full(days.size, at), rows[places]]))
    cells, names = np.concatenate(found), list(both.series)
    revisions = [
        Revision(
            both.date_of(-back),
            both.places[row].name,
            names[at],
            *(float(each[names[at]][row, -back]) for each in (old, new)),
        )
        for back, at, row in cells[np.lexsort(cells.T[::-1])[:REVISIONS_LISTED]].tolist()
    ]
    days = -cells[:, 0]
    added = tuple(map(both.date_of, new_days.tolist()))
    return Differences(added, np.unique(days).size, days.size, tuple(revisions)), days


def _counted(series: dict[str, Array]) -> np.ndarray:
    counts = (values for name, values in series.items() if not name.endswith("capacity"))
    return np.asarray(np.any([np.isfinite(values).any(axis=0) for values in counts], axis=0))


def _gap(both: Panel, was_counted: np.ndarray, is_counted: np.ndarray) -> list[Note]:
    """Between the files. A weekend is none for those who never count it."""
    old, new = np.flatnonzero(was_counted), np.flatnonzero(is_counted)
    between = range(min(old[-1], new[-1]) + both.step_days, max(old[0], new[0]), both.step_days)
    weekdays = {*(old % WEEK).tolist()}
    days = [both.date_of(day) for day in between if day % WEEK in weekdays]
    if not days:
        return []
    if len(days) == 1:
        return [warning("upload.add.gap_day", day=days[0])]
    return [warning("upload.add.gap", first=days[0], last=days[-1])]


def _about_total(old: dict[str, Array], both: Panel, revised: np.ndarray) -> list[Note]:
    """A further ward changes our sum on days when no count is revised."""
    main = next(iter(both.series))
    moved = np.flatnonzero(np.abs(both.series[main][0] - old[main][0]) >= _ROUNDING)
    days = np.setdiff1d(moved, revised).size if both.places[0].added else 0
    return [warning("upload.add.total_moves", days=days)] if days else []


def _about_places(older: Panel, file: Panel, brought: Panel, both: Panel) -> list[Note]:
    old, new = ([p.name for p in each.places if not p.added] for each in (older, brought))
    known, come = {p.name for p in older.places}, {p.name for p in brought.places}
    main = next(iter(older.series))
    was, stays = (np.isfinite(each[main]) for each in (older.series, both.laid_out_as(older)))
    recent = was[:, -4 * WEEK :].any(axis=1) & (stays >= was).all(axis=1)  # and it has not moved
    active = {older.places[row].name for row in np.flatnonzero(recent)}
    names = [*renamings(older, file).items()][:NAMES_SHOWN]
    notes = [
        info("upload.add.renamed", new=now, old=was) for now, was in names if now in _given(file)
    ]
    if added := [name for name in new if name not in known]:
        notes.append(warning("upload.add.new_places", places=_some(added)))
    if missing := [name for name in old if name not in come and name in active]:
        notes.append(warning("upload.add.missing_places", places=_some(missing)))
    return notes


def _given(panel: Panel) -> list[str]:
    return [place.name for place in panel.places if not place.added]


def _some(names: list[str]) -> list[object]:
    more = [info("upload.others", count=len(names) - NAMES_SHOWN)] * (len(names) > NAMES_SHOWN)
    return [*names[:NAMES_SHOWN], *more]


def lacking(one: Panel, other: Panel) -> list[Note]:
    names = (n for n in one.series if not {n, f"total_{n}"} & {*other.series})
    return [info(f"series.{name}.name") for name in names]


def _about_series(older: Panel, brought: Panel) -> list[Note]:
    notes = []
    if added := lacking(brought, older):
        notes.append(info("upload.add.new_series", series=added))
    if missing := lacking(older, brought):
        notes.append(warning("upload.add.missing_series", series=missing))
    return notes


def _about_last_day(
    older: Panel, brought: Panel, both: Panel, is_counted: np.ndarray
) -> list[Note]:
    """An export that is made during a day has only a part of it."""
    is_mended = is_counted[both.day_of(older.last_day)]
    if older.is_of_stays and brought.last_day > older.last_day and not is_mended:
        return [info("upload.add.old_last_day", day=older.last_day)]
    return []
