"""The bed board: every place by the days ahead, with parts that add up to their total.

The total is its own forecast. The gap between it and the sum of its parts is shared among them, in
proportion to the room in their likely ranges. A gap too large for that gets a row of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.jobs import Slice
from dashboard.analysis.places import (
    Outlook,
    Summary,
    changed_outlook,
    days_ahead,
    listed_places,
    summaries_of,
)
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS, tenths_over, threshold_of
from dashboard.panel.places import Place
from dashboard.topics import About
from models.core.notes import Day, Note, info, warning
from models.core.observations import Array

MOST_SHIFT = 1 / 3  # of the way from a part's forecast to the edge of its likely range
SAME_COUNT = 0.01  # counts this close are the same patients
NAMES_SHOWN = 5


@dataclass(frozen=True)
class Row:
    """Arrays run over the board's days, with NaN for unknown.

    `tenths` is the chance of being tight. On the `raised` days, a total has its safest part's.
    """

    place: Place
    summary: Summary
    patients: Array
    tenths: Array
    raised: tuple[int, ...] = ()

    @property
    def outlook(self) -> Outlook:
        return self.summary.outlook

    @property
    def concern(self) -> tuple[int, float]:
        if self.summary.doubt:
            return -1, 0
        return int((self.tenths >= LIKELY_TENTHS).sum()), float(np.nansum(self.tenths))


@dataclass(frozen=True)
class Board:
    """`parts` come tightest first, and then those in doubt.

    `rest` is the total less its parts, where they do not add up.
    The query's changes are in the row of `changed`. If that is a total, no part has their `effect`.
    """

    days: range
    total: Row | None
    parts: list[Row]
    missing: list[tuple[Place, Note]]
    rest: Array | None = None
    notes: tuple[Note, ...] = ()
    changed: Place | None = None
    effect: Array | None = None

    @property
    def rows(self) -> list[Row]:
        return [self.total, *self.parts] if self.total else self.parts


def board_places(selection: Selection, parts: Sequence[Place] = ()) -> list[Place]:
    whole = selection.panel.tree.whole
    return [*([whole] if whole else []), *(parts or listed_places(selection.panel))]


def bed_board(
    selection: Selection, time_slice: Slice, parts: Sequence[Place] = ()
) -> tuple[int, Board | None]:
    """How many places are done, and the board once they all are."""
    places = board_places(selection, parts)
    done = summaries_of(places, selection, time_slice)
    if len(done) < len(places):
        return len(done), None
    return len(done), assemble(selection, done)


def assemble(selection: Selection, results: list[tuple[Place, Summary | Note]]) -> Board:
    threshold, whole = threshold_of(selection), selection.panel.tree.whole
    rows, missing = [], []
    for place, result in results:
        if isinstance(result, Note):
            missing.append((place, result))
        elif np.isnan(result.outlook.central).all():
            missing.append((place, info("board.silent", day=Day(result.day))))
        else:
            ahead = result.outlook
            tenths = tenths_over(ahead.rungs, ahead.capacity, threshold, result.unit)
            rows.append(Row(place, result, np.round(ahead.central, result.unit.decimals), tenths))
    total = next((row for row in rows if row.place == whole), None)
    parts = sorted((r for r in rows if r is not total), key=lambda r: r.concern, reverse=True)
    board = Board(days_ahead(selection), total, parts, missing)
    if not selection.unit.is_count:  # nothing adds up
        return board
    if total and parts:
        board = _reconciled(board, total, selection)
    if selection.query.changes:
        board = _with_changes(board, selection)
    return _with_total_marked(board, board.total) if board.total and parts else board


def _with_changes(board: Board, selection: Selection) -> Board:
    """A part's patients leave its total too, but a total cannot say from which part they go."""
    own = next((row for row in board.rows if row.place == selection.place), None)
    if own is None or (after := changed_outlook(selection)) is None:
        return board
    threshold, before, total = threshold_of(selection), own.outlook, board.total
    effect = np.maximum(np.round(after.central) - np.round(before.central), -own.patients)

    def moved(row: Row, rungs: Array) -> Row:
        tenths = tenths_over(rungs, row.outlook.capacity, threshold, selection.unit)
        return replace(row, patients=row.patients + np.nan_to_num(effect), tenths=tenths)

    board = replace(board, changed=own.place)
    if own is total:
        return replace(board, total=moved(own, after.rungs), effect=effect)
    if total:
        demand = np.nan_to_num((after.rungs - before.rungs).mean(axis=0))
        total = moved(total, total.outlook.rungs + demand)
    parts = [moved(own, after.rungs) if row is own else row for row in board.parts]
    return replace(board, total=total, parts=parts)


def _reconciled(board: Board, total: Row, selection: Selection) -> Board:
    same = _count_the_same(total, board.parts, selection)
    notes = []
    if board.missing:
        names = [place.name for place, _ in board.missing]
        places = names[:NAMES_SHOWN] + [info("board.others")] * (len(names) > NAMES_SHOWN)
        notes.append(warning("board.leaves_out" if same else "board.incomplete", places=places))
    elif not same:
        notes.append(info("board.not_a_sum"))
    own = np.array([part.patients for part in board.parts])
    shared = _shared_out(total.patients, [part.outlook for part in board.parts]) if same else None
    if shared is None:
        if same:
            notes.append(warning("board.disagree"))
        return replace(board, rest=total.patients - np.nansum(own, axis=0), notes=tuple(notes))
    if most := np.nanmax(np.abs(shared - own), initial=0):
        notes.append(info("board.adjusted", most=most))
    parts = [replace(part, patients=row) for part, row in zip(board.parts, shared, strict=True)]
    return replace(board, parts=parts, notes=tuple(notes))


def _count_the_same(total: Row, parts: list[Row], selection: Selection) -> bool:
    """Whether these parts made up the total, on the last day when all were counted."""
    panel, last = selection.panel, total.summary.day
    rows = [panel.places.index(row.place) for row in (total, *parts)]
    counts = panel.series[selection.series][rows, : last + 1]
    complete = counts[:, np.isfinite(counts).all(axis=0)]
    if not complete.size:
        return False
    whole, *each = complete[:, -1]
    return bool(abs(sum(each) - whole) <= SAME_COUNT * whole)


def _shared_out(total: Array, parts: list[Outlook]) -> Array | None:
    """Whole patients, shaped (parts, days), that add up to the total; None if they are too far."""
    central, low = np.array([p.central for p in parts]), np.array([p.low for p in parts])
    high = np.array([np.fmin(p.high, p.capacity) for p in parts])  # none is pushed past its beds
    days = np.isfinite(total)
    if (np.isfinite(central) != days).any():
        return None
    gap = total - central.sum(axis=0)
    room = np.maximum(np.where(gap > 0, high - central, central - low), 1e-9)
    if (np.abs(gap) > MOST_SHIFT * room.sum(axis=0) + 0.5).any():  # half a patient is rounding
        return None
    exact = np.maximum(central + gap * room / room.sum(axis=0), 0)
    # The largest remainders get the patients that rounding down leaves over.
    floor = np.floor(exact)
    rank = np.argsort(np.argsort(floor - exact, axis=0, kind="stable"), axis=0)
    shared: Array = floor + (rank < total - floor.sum(axis=0))
    return shared


def _with_total_marked(board: Board, total: Row) -> Board:
    """A total must not look safe while all its parts are tight, whatever its own forecast says."""
    safest = np.array([part.tenths for part in board.parts]).min(axis=0)
    raised = (safest >= LIKELY_TENTHS) & ~(total.tenths >= LIKELY_TENTHS)  # or unknown
    notes = list(board.notes)
    if raised.any() and board.effect is None:  # or the parts lack the total's change
        notes.append(warning("board.all_tight", About.ALL_TIGHT))
        days = tuple(np.flatnonzero(raised).tolist())
        total = replace(total, tenths=np.where(raised, safest, total.tenths), raised=days)
    beds = total.outlook.capacity[0]
    added = sum(part.outlook.capacity[0] for part in board.parts)
    if not board.missing and abs(beds - added) > SAME_COUNT * beds:
        notes.append(warning("board.capacity_differs", total=beds, parts=added))
    return replace(board, total=total, notes=tuple(notes))


def level_of(tenths: float) -> int:
    """2 if likely tight, 1 if possibly, else 0."""
    return int(tenths >= LIKELY_TENTHS) + int(tenths >= POSSIBLE_TENTHS)
