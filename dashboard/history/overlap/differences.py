"""What adding a file would change in a history, for its owner to check first."""

from dataclasses import dataclass
from datetime import date

import numpy as np

from dashboard.history.overlap.places import NAMES_SHOWN, renamings, shared_series
from dashboard.panel.panel import Panel
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_ROUNDING = 0.005
# Late entries move a count by a few percent. Another hospital or series moves it by more.
_FOREIGN_SHARE = 0.2
_FOREIGN_LEAP = 1.6  # from the last week of one file to the first of the next
_CHANCE = 3  # standard deviations of a Poisson count
_ADJOINING_DAYS = 14
_STRAY_DAYS = 60  # from every other count: a wrong year, or day and month swapped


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

    `alarm` says why the file looks like one of another hospital or series, or wrongly dated.
    """

    new_days: tuple[date, ...]
    revised_days: int
    revised_counts: int
    revisions: tuple[Revision, ...]
    notes: tuple[Note, ...]
    alarm: Note | None


def differences(older: Panel, file: Panel, brought: Panel, both: Panel, most: int) -> Differences:
    """`brought` is what counts of the `file`, and `both` the history with it."""
    old, new = older.laid_out_as(both), brought.laid_out_as(both)
    was_counted, is_counted = _counted(old), _counted(new)
    new_days = np.flatnonzero(is_counted & ~was_counted)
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
        for back, at, row in cells[np.lexsort(cells.T[::-1])[:most]].tolist()
    ]
    notes = [
        *_gap(both, was_counted, is_counted),
        *_about_places(older, file, brought),
        *_about_total(old, both, -cells[:, 0]),
        *_about_series(older, brought),
        *_about_last_day(older, brought, both, is_counted),
    ]
    if len(cells) and brought.last_day < older.last_day:
        notes.append(warning("upload.add.older", last=brought.last_day, saved=older.last_day))
    main = shared_series(older, brought)[0]
    return Differences(
        tuple(map(both.date_of, new_days.tolist())),
        np.unique(cells[:, 0]).size,
        len(cells),
        tuple(revisions),
        tuple(notes),
        _alarm(old[main][rows], new[main][rows], main) or _stray(both, was_counted, is_counted),
    )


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


def _stray(both: Panel, was_counted: np.ndarray, is_counted: np.ndarray) -> Note | None:
    saved, days = np.flatnonzero(was_counted), np.flatnonzero(was_counted | is_counted)
    for at in np.flatnonzero(np.diff(days) > _STRAY_DAYS):
        if days[at] >= saved[-1] or days[at + 1] <= saved[0]:
            first, last = (both.date_of(int(day)) for day in days[at : at + 2])
            return warning("upload.add.stray", first=first, last=last)
    return None


def _about_total(old: dict[str, Array], both: Panel, revised: np.ndarray) -> list[Note]:
    """A further ward changes our sum on days when no count is revised."""
    main = next(iter(both.series))
    moved = np.flatnonzero(np.abs(both.series[main][0] - old[main][0]) >= _ROUNDING)
    days = np.setdiff1d(moved, revised).size if both.places[0].added else 0
    return [warning("upload.add.total_moves", days=days)] if days else []


def _about_places(older: Panel, file: Panel, brought: Panel) -> list[Note]:
    old, new = ([p.name for p in each.places if not p.added] for each in (older, brought))
    known, come = {p.name for p in older.places}, {p.name for p in brought.places}
    recent = np.isfinite(next(iter(older.series.values()))[:, -4 * WEEK :]).any(axis=1)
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


def _about_series(older: Panel, brought: Panel) -> list[Note]:
    def lacking(one: Panel, other: Panel) -> list[Note]:
        names = (
            n for n in one.series if n not in other.series and f"total_{n}" not in other.series
        )
        return [info(f"series.{name}.name") for name in names]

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


def _alarm(old: Array, new: Array, series: str) -> Note | None:
    """Compares the places that both have: on the shared days, or else in the adjoining weeks."""
    rows = np.isfinite(old).any(axis=1) & np.isfinite(new).any(axis=1)
    if not rows.any():
        return warning("upload.add.no_shared_place")
    old, new, name = old[rows], new[rows], info(f"series.{series}.name")
    old_days, new_days = (np.flatnonzero(np.isfinite(each).any(axis=0)) for each in (old, new))
    shared = np.isfinite(old + new)
    shared[:, old_days[-1]] = False  # it may have been exported before it was over
    if shared.any():
        before, apart = old[shared].sum(), np.abs(new - old)[shared].sum()
        if apart <= _FOREIGN_SHARE * before + _CHANCE * np.sqrt(max(before, 1)):
            return None
        days = int(shared.any(axis=0).sum())
        return warning("upload.add.disagrees", series=name, days=days, share=apart / max(before, 1))
    if not 0 <= new_days[0] - old_days[-1] <= _ADJOINING_DAYS:
        return None
    # Weekdays differ, so the new days are held against the same ones in the weeks before.
    days = new_days[new_days < new_days[0] + WEEK]
    earlier = days - WEEK * ((days - old_days[-1] + WEEK - 1) // WEEK).clip(1)
    now, then = new[:, days[earlier >= 0]], old[:, earlier[earlier >= 0]]
    known = np.isfinite(now + then)
    low, high = sorted((now[known].sum(), then[known].sum()))
    if high <= _FOREIGN_LEAP * low + _CHANCE * np.sqrt(high):
        return None
    count = known.any(axis=0).sum()
    levels = {"before": round(then[known].sum() / count), "after": round(now[known].sum() / count)}
    return warning("upload.add.leaps", series=name, **levels)
