"""The bed board: every place by the days ahead, with parts that add up to the places above them.

A hospital's total is the sum of its wards already. Any other total is its own forecast, and its gap
to the parts is shared among them by the room in their likely ranges, or else gets a row of its own.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.jobs import Slice
from dashboard.analysis.parts import SAME_COUNT, make_up
from dashboard.analysis.places import (
    Outlook,
    Summary,
    changed_outlook,
    days_ahead,
    listed_places,
    summaries_of,
)
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import LIKELY_TENTHS, tenths_over, threshold_of
from dashboard.analysis.wholes import whole_patients
from dashboard.panel.places import Place, Tree
from dashboard.topics import About
from models.core.notes import Day, Note, info, warning
from models.core.observations import Array

MOST_SHIFT = 1 / 3  # of the way from a part's forecast to the edge of its likely range
NAMES_SHOWN = 5


@dataclass(frozen=True)
class Row:
    """Arrays run over the board's days, with NaN for unknown.

    `patients` are the `exact` figures, rounded so that they add up. `tenths` is the chance of
    being tight. On the `raised` days, a total has its safest part's.
    """

    place: Place
    summary: Summary
    exact: Array
    patients: Array
    tenths: Array
    raised: tuple[int, ...] = ()
    more_demand: Array | float = 0  # what changes add to its outlook's rungs

    @property
    def outlook(self) -> Outlook:
        return self.summary.outlook

    @property
    def likely(self) -> tuple[Array, Array]:
        """Its own forecast's range, around these figures."""
        moved = self.exact - self.outlook.central
        return (self.outlook.low + moved).clip(0), (self.outlook.high + moved).clip(0)

    @property
    def concern(self) -> tuple[int, float]:
        if self.summary.doubt:
            return -1, 0
        return int((self.tenths >= LIKELY_TENTHS).sum()), float(np.nansum(self.tenths))


@dataclass(frozen=True)
class Board:
    """`parts` come tightest first, and then those in doubt.

    `rest` is the total less its parts, where they do not add up.
    The `changed` places have their changes. No part has the `effect` of those made for a total.
    """

    days: range
    total: Row | None
    parts: list[Row]
    missing: list[tuple[Place, Note]]
    rest: Array | None = None
    notes: tuple[Note, ...] = ()
    changed: tuple[Place, ...] = ()
    effect: Array | None = None
    groups: tuple[Row, ...] = ()  # between the parts and the total
    order: tuple[tuple[int, Place], ...] = ()

    @property
    def levels(self) -> list[tuple[int, Row]]:
        """Every row with its depth, each under the one that it is part of."""
        rows = {row.place: row for row in (*self.rows, *self.groups)}
        return [(depth, rows[place]) for depth, place in self.order if place in rows]

    @property
    def rows(self) -> list[Row]:
        return [self.total, *self.parts] if self.total else self.parts


def board_places(selection: Selection, parts: Sequence[Place] = ()) -> list[Place]:
    whole = selection.panel.tree.whole
    return [*([whole] if whole else []), *(parts or listed_places(selection.panel))]


def bed_board(
    selection: Selection,
    time_slice: Slice,
    parts: Sequence[Place] = (),
    within: Place | None = None,
    days: int | None = None,
) -> tuple[int, Board | None]:
    """How many places are done, and the board once they all are. By default it is of all."""
    tree, ahead = selection.panel.tree, days_ahead(selection, days)
    places = [within, *tree.parts_of(within)] if within else board_places(selection, parts)
    above = {each for place in places[1:] for each in tree.above(place)[:-1]} - {*places}
    groups = [
        each for each in selection.panel.places if each in above and not selection.measure.disease
    ]
    done = summaries_of([*places, *groups], selection, time_slice, ahead)
    if len(done) < len(places) + len(groups):
        return min(len(done), len(places) - 1), None
    return len(places), assemble(selection, done, ahead, within)


def assemble(
    selection: Selection,
    results: list[tuple[Place, Summary | Note]],
    days: range | None = None,
    within: Place | None = None,
) -> Board:
    threshold, tree = threshold_of(selection), selection.panel.tree
    rows, missing = [], []
    for place, result in results:
        if isinstance(result, Note):
            missing.append((place, result))
        elif np.isnan(result.outlook.central).all():
            missing.append((place, info("board.silent", day=Day(result.day))))
        else:
            ahead = result.outlook
            tenths = tenths_over(ahead.rungs, ahead.capacity, threshold, result.unit)
            rounded = np.round(ahead.central, result.unit.decimals)
            rows.append(Row(place, result, ahead.central, rounded, tenths))
    whole, places = within or tree.whole, [place for place, _ in results]
    above = {each for place in places for each in tree.above(place)}
    total = next((row for row in rows if row.place == whole), None)
    groups = tuple(row for row in rows if row.place in above and row is not total)
    parts = [row for row in rows if row.place not in above and row is not total]
    parts.sort(key=lambda row: row.concern, reverse=True)
    missing = [each for each in missing if each[0] == whole or each[0] not in above]
    order = _in_order(places, tree)
    board = Board(days or days_ahead(selection), total, parts, missing, groups=groups, order=order)
    if not selection.unit.is_count:  # nothing adds up
        return board
    if total and parts:
        board = _reconciled(board, total, selection)
    whole_ones = whole_patients({row.place: row.exact for _, row in board.levels}, tree)
    board = _with_rows(board, lambda row: replace(row, patients=whole_ones[row.place]))
    if board.total and board.rest is not None:
        others = np.nansum([part.patients for part in board.parts], axis=0)
        board = replace(board, rest=board.total.patients - others)
    for place in selection.changes_by_place:
        board = _with_changes(board, selection, place)
    return _with_total_marked(board, board.total) if board.total and parts else board


def _in_order(places: list[Place], tree: Tree) -> tuple[tuple[int, Place], ...]:
    rank = {place: at for at, place in enumerate(places)}
    paths = {p: [rank[each] for each in (p, *tree.above(p)) if each in rank][::-1] for p in places}
    return tuple((len(paths[place]) - 1, place) for place in sorted(places, key=paths.__getitem__))


def _with_rows(board: Board, change: Callable[[Row], Row]) -> Board:
    total, parts = board.total and change(board.total), [*map(change, board.parts)]
    return replace(board, total=total, parts=parts, groups=(*map(change, board.groups),))


def _with_changes(board: Board, selection: Selection, place: Place) -> Board:
    """A part's patients leave all above it too, but a sum cannot say from which part they go."""
    own = next((row for _, row in board.levels if row.place == place), None)
    if own is None or (after := changed_outlook(selection, place, board.days)) is None:
        return board
    threshold, before = threshold_of(selection), own.outlook
    exact = np.nan_to_num(np.maximum(after.central - before.central, -own.exact))
    effect = np.nan_to_num(
        np.maximum(np.round(own.exact + exact) - own.exact.round(), -own.patients)
    )
    demand, above = (
        np.nan_to_num((after.rungs - before.rungs).mean(axis=0)),
        selection.panel.tree.above(own.place),
    )

    def moved(row: Row) -> Row:
        if row is not own and row.place not in above:
            return row
        more = row.more_demand + (after.rungs - before.rungs if row is own else demand)
        rungs = row.outlook.rungs + more
        tenths = tenths_over(rungs, row.outlook.capacity, threshold, selection.unit)
        return replace(
            row,
            exact=row.exact + exact,
            patients=row.patients + effect,
            tenths=tenths,
            more_demand=more,
        )

    if not any(row is own for row in board.parts):
        board = replace(board, effect=effect if board.effect is None else board.effect + effect)
    return replace(_with_rows(board, moved), changed=(*board.changed, place))


def _reconciled(board: Board, total: Row, selection: Selection) -> Board:
    inside = [part.place for part in board.parts]
    same = make_up(selection.panel, total.place, inside, selection.series, total.summary.day)
    notes = []
    if board.missing:
        names = [place.name for place, _ in board.missing]
        places = names[:NAMES_SHOWN] + [info("board.others")] * (len(names) > NAMES_SHOWN)
        notes.append(warning("board.leaves_out" if same else "board.incomplete", places=places))
    elif not same:
        notes.append(info("board.not_a_sum"))
    own = np.array([part.exact for part in board.parts])
    shared = _shared_out(total.exact, [part.outlook for part in board.parts]) if same else None
    if shared is None:
        if same:
            notes.append(warning("board.disagree"))
        return replace(board, rest=total.exact - np.nansum(own, axis=0), notes=tuple(notes))
    if most := round(np.nanmax(np.abs(shared - own), initial=0)):
        notes.append(info("board.adjusted", most=most))
    exact = {part.place: row for part, row in zip(board.parts, shared, strict=True)}
    for group in board.groups:
        lines = [
            exact[each] for each in selection.panel.tree.parts_of(group.place) if each in exact
        ]
        exact[group.place] = np.sum(lines, axis=0) if lines else group.exact
    board = _with_rows(board, lambda row: replace(row, exact=exact.get(row.place, row.exact)))
    return replace(board, notes=tuple(notes))


def _shared_out(total: Array, parts: list[Outlook]) -> Array | None:
    """Shaped (parts, days), so that they add up to the total; None if they are too far from it."""
    central, low = np.array([p.central for p in parts]), np.array([p.low for p in parts])
    high = np.array([np.fmin(p.high, p.capacity) for p in parts])  # none is pushed past its beds
    days = np.isfinite(total)
    if (np.isfinite(central) != days).any():
        return None
    gap = total - central.sum(axis=0)
    room = np.maximum(np.where(gap > 0, high - central, central - low), 1e-9)
    if (np.abs(gap) > MOST_SHIFT * room.sum(axis=0) + 0.5).any():  # half a patient is rounding
        return None
    return np.asarray(np.maximum(central + gap * room / room.sum(axis=0), 0))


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
