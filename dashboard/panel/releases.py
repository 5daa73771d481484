"""A panel's earlier releases, held as the values that each later release replaced.

The panel has the newest values. Undoing the changes published after a day gives it as it was
known then, so the first release takes no room.
"""

import hashlib
from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from models.core.observations import Array

# `published` is a date's ordinal; `row` and `day` index the series; `before` is NaN if it was new.
CHANGE = np.dtype([("published", "<i4"), ("row", "<i4"), ("day", "<i4"), ("before", "<f8")])
Changes = NDArray[np.void]
NO_CHANGES: Changes = np.empty(0, CHANGE)


@dataclass(frozen=True, eq=False)
class Releases:
    """`days` are those of publication, and each series' `changes` are in their order.

    A file lists all its releases. A live source `is_kept`: we have only those that we downloaded,
    or none yet. Its `first_shares` has, by series and place, the published share of its final value
    at which the newest week usually stands, where that week is known to be a first figure.
    A hospital's own versions are kept too, but were not published. An `identity` stands for the
    changes, so that they need not be read to be told apart.
    """

    days: tuple[date, ...] = ()
    changes: Mapping[str, Changes] = field(default_factory=dict)
    is_kept: bool = False
    first_shares: Mapping[tuple[str, str], float] = field(default_factory=dict)
    is_published: bool = True
    identity: str = ""

    @property
    def fingerprint(self) -> bytes:
        about = self.days, self.identity, self.is_kept, sorted(self.first_shares.items())
        digest = hashlib.sha256(repr(about).encode())
        for name, changes in () if self.identity else self.changes.items():
            digest.update(name.encode() + changes.tobytes())
        return digest.digest()

    def latest_on(self, day: date) -> date | None:
        count = bisect_right(self.days, day)
        return self.days[count - 1] if count else None

    def until(self, day: date, width: int) -> "Releases":
        """Those published by that day, for the series' first `width` days."""
        changes = {name: each[: _published_by(each, day)] for name, each in self.changes.items()}
        changes = {name: each[each["day"] < width] for name, each in changes.items()}
        days = self.days[: bisect_right(self.days, day)]
        return replace(self, days=days, changes=changes)

    def undone(self, series: str, newest: Array, day: date) -> Array:
        """The series as it was known on that day."""
        changes = self.changes.get(series, NO_CHANGES)
        later = changes[_published_by(changes, day) :]
        cells = later["row"].astype(np.int64) * newest.shape[1] + later["day"]
        first = later[np.unique(cells, return_index=True)[1]]
        values = newest.copy()
        values[first["row"], first["day"]] = first["before"]
        return values

    def first_figures(self, series: str, row: int, newest: Array) -> "FirstFigures":
        """Of one place, whose `newest` values these are."""
        changes = self.changes.get(series, NO_CHANGES)
        own = changes[changes["row"] == row]
        published = np.full(newest.size, self.days[0].toordinal() if self.days else 0)
        values = newest.copy()
        revisions = own[np.isfinite(own["before"])]
        revised, at = np.unique(revisions["day"], return_index=True)
        values[revised] = revisions["before"][at]
        earliest = own[np.unique(own["day"], return_index=True)[1]]
        added = earliest[np.isnan(earliest["before"])]
        published[added["day"]] = added["published"]
        # A day led its release if every later day came out after it.
        days = np.flatnonzero(np.isfinite(values))
        following = np.minimum.accumulate(np.append(published[days], np.inf)[::-1])[::-1][1:]
        days = days[published[days] < following]
        return FirstFigures(days, published[days], values[days])


@dataclass(frozen=True, eq=False)
class FirstFigures:
    """The days that were the newest when first `published` (an ordinal), with their values then."""

    days: NDArray[np.int64]
    published: NDArray[np.int64]
    values: Array


def changes_between(before: Array, after: Array, published: date) -> Changes:
    rows, days = np.nonzero((before != after) & ~(np.isnan(before) & np.isnan(after)))
    changes = np.empty(rows.size, CHANGE)
    changes["published"], changes["row"], changes["day"] = published.toordinal(), rows, days
    changes["before"] = before[rows, days]
    return changes


def from_snapshots(snapshots: Iterable[tuple[date, Mapping[str, Array]]]) -> Releases:
    """From each release in full, oldest first, all with the same series and shape."""
    days: list[date] = []
    found: dict[str, list[Changes]] = {}
    previous: Mapping[str, Array] = {}
    for day, series in snapshots:
        days.append(day)
        for name, before in previous.items():
            found.setdefault(name, []).append(changes_between(before, series[name], day))
        previous = series
    return Releases(tuple(days), {name: np.concatenate(parts) for name, parts in found.items()})


def _published_by(changes: Changes, day: date) -> int:
    return int(np.searchsorted(changes["published"], day.toordinal(), side="right"))
