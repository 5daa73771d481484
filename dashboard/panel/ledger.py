"""What a file of stays or bookings holds besides daily counts. It has no patient's row.

A cell is (kind, first day, last day, patients), with days as ordinals. A stay runs from admission
to discharge, under the ward that admitted it. A booking runs from when it was known to its day.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.core.cohorts import Bookings, Morning, Stays
from models.core.lazy import cached_property

Cells = NDArray[np.int32]
EMERGENCY, PLANNED, BOOKED = 0, 1, 2
STILL_IN = date.max.toordinal()
NO_CELLS: Cells = np.empty((0, 4), np.int32)
_BITS = STILL_IN.bit_length()


def cells_of(kinds: ArrayLike, first: ArrayLike, last: ArrayLike, patients: ArrayLike = 1) -> Cells:
    return _in_order(*np.broadcast_arrays(*map(np.atleast_1d, (kinds, first, last, patients))))


def added(parts: Iterable[Cells]) -> Cells:
    return _in_order(*np.concatenate([NO_CELLS, *parts]).T)


def _in_order(*columns: NDArray[np.integer]) -> Cells:
    """Each once, and without those that cancel out."""
    kinds, first, last, patients = columns
    written = (kinds.astype(np.int64) << _BITS | first) << _BITS | last
    keys, mask = np.unique(written), (1 << _BITS) - 1
    sums = np.bincount(np.searchsorted(keys, written), patients, keys.size)
    cells = np.column_stack([keys >> 2 * _BITS, keys >> _BITS & mask, keys & mask, sums])
    return np.asarray(cells[sums != 0], np.int32)


def negated(cells: Cells) -> Cells:
    return cells * np.array([1, 1, 1, -1], np.int32)


@dataclass(frozen=True, eq=False)
class Ledger:
    """`cells` are by place. The day of `morning`, the last in the file, is an ordinal."""

    cells: Mapping[str, Cells] = field(default_factory=dict)
    morning: Morning | None = None

    @staticmethod
    def sum(ledgers: Sequence["Ledger"]) -> "Ledger":
        names = sorted({name for each in ledgers for name in each.cells})
        sums = {name: added(each.cells.get(name, NO_CELLS) for each in ledgers) for name in names}
        return Ledger({name: cells for name, cells in sums.items() if cells.size})

    def __neg__(self) -> "Ledger":
        return Ledger({name: negated(cells) for name, cells in self.cells.items()})

    @cached_property
    def _lists(self) -> tuple[NDArray[np.int32], int]:
        """The days on which any list was known, and the last day that has one."""
        booked = np.concatenate([NO_CELLS, *(c[c[:, 0] == BOOKED] for c in self.cells.values())])
        return np.unique(booked[:, 1]), int(booked[:, 2].max(initial=0))

    @property
    def first_exit(self) -> int:
        """Everybody who was in from its eve on is listed."""
        stays = (cells[cells[:, 0] != BOOKED] for cells in self.cells.values())
        return int(np.concatenate([NO_CELLS, *stays])[:, 2].min(initial=STILL_IN))

    def cohorts(
        self, places: Iterable[str], first_day: date, unfinished: Iterable[date]
    ) -> tuple[Stays | None, Bookings | None]:
        """Of these places together. One with no bookings, where others have, has empty lists."""
        if not self.cells:
            return None, None
        cells = np.concatenate([NO_CELLS, *(self.cells.get(name, NO_CELLS) for name in places)])
        zero, (seen, reach), morning = first_day.toordinal(), self._lists, None
        if self.morning and date.fromordinal(self.morning.day) in unfinished:
            morning = self.morning._replace(day=self.morning.day - zero)
        stays = bookings = None
        kinds, first, last, patients = cells[cells[:, 0] != BOOKED].T
        if kinds.size:
            stays = Stays(first - zero, last - zero, kinds, patients, morning)
        _, first, last, patients = cells[cells[:, 0] == BOOKED].T
        if seen.size:
            # This morning's lists count for a forecast from last night.
            newest = morning.day - 1 if morning else STILL_IN
            known, seen = (np.minimum(days - zero, newest) for days in (first, seen))
            bookings = Bookings(known, last - zero, patients, seen, reach - zero)
        return stays, bookings

    def followed_by(self, later: "Ledger", whole_from: Mapping[str, int], end: date) -> "Ledger":
        """The later file has each of its places' patients from the night `whole_from` to `end`."""
        cells, since = dict(self.cells), int(self._lists[0].max(initial=0))
        for name, night in whole_from.items():
            old, new = (each.cells.get(name, NO_CELLS) for each in (self, later))
            were_booked, are_booked = old[:, 0] == BOOKED, new[:, 0] == BOOKED
            stays = _joined(old[~were_booked], new[~are_booked], night)
            lists = np.vstack([old[were_booked], new[are_booked & (new[:, 1] > since)]])
            # Whatever else differs, as far ahead as the file goes, was cancelled or moved by now.
            changes = np.vstack([new[are_booked], negated(lists)])
            changes = changes[
                (changes[:, 2] >= end.toordinal()) & (changes[:, 2] <= later._lists[1])
            ]
            changes[:, 1] = end.toordinal()
            cells[name] = added([*stays, lists, changes])
        return Ledger({name: each for name, each in cells.items() if each.size}, later.morning)


def _joined(old: Cells, new: Cells, night: int) -> list[Cells]:
    """Whoever left in a gap between the two files is taken to have left halfway through it."""
    stays = [old[old[:, 2] <= night], new[new[:, 2] > night]]
    is_open = old[:, 2] == STILL_IN
    if (last := int(np.where(is_open, old[:, 1], old[:, 2]).max(initial=0))) >= night:
        return stays
    still_in = stays[1].copy()
    still_in[:, 2] = STILL_IN
    gone = added([old[is_open], negated(still_in)])
    gone[:, 2] = (last + night + 1) // 2
    return [*stays, gone[gone[:, 3] > 0]]
