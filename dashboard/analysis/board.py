"""The bed board: every place by the days ahead, with parts that add up to the places above them.

A hospital's total is the sum of its wards already. Any other total is its own forecast, and its gap
to the parts is shared among them by the room in their likely ranges, or else gets a row of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis.jobs import Slice
from dashboard.analysis.parts import SAME_COUNT, make_up
from dashboard.analysis.places import (
    Outlook,
    Summary,
    days_ahead,
    listed_places,
    summaries_of,
)
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import LIKELY_TENTHS, tenths_over, threshold_of
from dashboard.analysis.wholes import whole_patients
from dashboard.panel.places import Place, Tree
from models.core.notes import Day, Note, info, warning
from models.core.observations import Array

MOST_SHIFT = 1 / 3  # of the way from a part's forecast to the edge of its likely range
NAMES_SHOWN = 5


@dataclass(frozen=True)
class Row:
    """Arrays run over the board's days, with NaN for unknown.

    `patients` are the `exact` figures, rounded so that they add up. `tenths` is the chance of
    being tight.
    """

    place: Place
    summary: Summary
    exact: Array
    patients: Array
    tenths: Array

    @property
    def outlook(self) -> Outlook:
        return self.summary.outlook

    @property
    def likely(self) -> tuple[Array, Array]:
        """Its own forecast's range, around these figures."""
        moved = self.exact - self.outlook.central
        return (self.outlook.low + moved).clip(0), (self.outlook.high + moved).clip(0)

    def is_short(self, at: int) -> bool:
        """The counts of a place that is often full stop at its beds, but its demand does not."""
        spare = (beds := self.outlook.capacity[at]) - self.patients[at]
        if spare != 0:
            return bool(spare < 0)
        return bool(np.median(self.outlook.rungs[:, at]).round() > beds)

    @property
    def concern(self) -> tuple[int, float]:
        if self.summary.doubt:
            return -1, 0
        return int((self.tenths >= LIKELY_TENTHS).sum()), float(np.nansum(self.tenths))


@dataclass(frozen=True)
class Board:
    """`levels` has every row with its depth, each under the one that it is part of.

    `parts` come tightest first, and then those in doubt. `rest` is the total less its parts, where
    they do not add up.
    """

    days: range
    levels: list[tuple[int, Row]]
    total: Row | None
    parts: list[Row]
    missing: list[tuple[Place, Note]]
    rest: Array | None
    notes: list[Note]

    @property
    def rows(self) -> list[Row]:
        return [self.total, *self.parts] if self.total else self.parts


def first_few(names: Sequence[Note | str], most: int = NAMES_SHOWN) -> list[Note | str]:
    return [*names[:most], *[info("board.others")] * (len(names) > most)]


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
    return len(places), _assembled(selection, dict(done), ahead, within or tree.whole)


def _assembled(
    selection: Selection, results: dict[Place, Summary | Note], days: range, whole: Place | None
) -> Board:
    tree, unit = selection.panel.tree, selection.unit
    above = {each for place in results for each in tree.above(place)} | {whole}
    found, missing = {}, []
    for place, result in results.items():
        if isinstance(result, Summary) and not np.isnan(result.outlook.central).all():
            found[place] = result
        elif place == whole or place not in above:
            why = result if isinstance(result, Note) else info("board.silent", day=Day(result.day))
            missing.append((place, why))
    inside = [place for place in found if place not in above]
    exact = {place: summary.outlook.central for place, summary in found.items()}
    shared, notes = None, list[Note]()
    if whole in found and inside and unit.is_count:  # rates do not add up
        shared, notes = _reconciled(selection, found, whole, inside, [p for p, _ in missing])
    exact |= shared or {}
    patients = whole_patients(exact, tree) if unit.is_count else {}

    def row_of(place: Place) -> Row:
        summary, ahead = found[place], found[place].outlook
        tenths = tenths_over(ahead.rungs, ahead.capacity, threshold_of(selection), unit)
        rounded = patients.get(place, exact[place].round(unit.decimals))
        return Row(place, summary, exact[place], rounded, tenths)

    rows, rest = {place: row_of(place) for place in found}, None
    parts = sorted(map(rows.__getitem__, inside), key=lambda row: row.concern, reverse=True)
    if whole in rows and parts and unit.is_count:
        rows[whole], marks = _marked(rows[whole], parts, are_all=not missing)
        notes += marks
        if shared is None:
            rest = patients[whole] - np.nansum([part.patients for part in parts], axis=0)
    levels = [(depth, rows[place]) for depth, place in _in_order([*results], tree) if place in rows]
    return Board(days, levels, rows.get(whole) if whole else None, parts, missing, rest, notes)


def _in_order(places: list[Place], tree: Tree) -> list[tuple[int, Place]]:
    rank = {place: at for at, place in enumerate(places)}
    paths = {p: [rank[each] for each in (p, *tree.above(p)) if each in rank][::-1] for p in places}
    return [(len(paths[place]) - 1, place) for place in sorted(places, key=paths.__getitem__)]


def _reconciled(
    selection: Selection,
    found: dict[Place, Summary],
    whole: Place,
    inside: list[Place],
    missing: list[Place],
) -> tuple[dict[Place, Array] | None, list[Note]]:
    """The lines of all under the total, unless they cannot be made to add up to it."""
    same = make_up(selection.panel, whole, inside, selection.series, found[whole].day)
    notes = []
    if names := [place.name for place in missing]:
        places = first_few(names)
        notes.append(warning("board.leaves_out" if same else "board.incomplete", places=places))
    if not same:
        return None, notes or [info("board.not_a_sum")]
    own = [found[place].outlook for place in inside]
    if (shared := _shared_out(found[whole].outlook.central, own)) is None:
        return None, [*notes, warning("board.disagree")]
    if most := round(np.nanmax(np.abs(shared - [each.central for each in own]), initial=0)):
        notes.append(info("board.adjusted", most=most))
    exact = dict(zip(inside, shared, strict=True))
    for group in found.keys() - {whole, *inside}:
        if lines := [exact[each] for each in selection.panel.tree.parts_of(group) if each in exact]:
            exact[group] = np.sum(lines, axis=0)
    return exact, notes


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


def _marked(total: Row, parts: list[Row], are_all: bool) -> tuple[Row, list[Note]]:
    """A total must not look safe while all its parts are tight, whatever its own forecast says."""
    safest = np.array([part.tenths for part in parts]).min(axis=0)
    raised = (safest >= LIKELY_TENTHS) & ~(total.tenths >= LIKELY_TENTHS)  # or unknown
    notes = [warning("board.all_tight")] if raised.any() else []
    beds, added = total.outlook.capacity[0], sum(part.outlook.capacity[0] for part in parts)
    if are_all and abs(beds - added) > SAME_COUNT * beds:
        notes.append(warning("board.capacity_differs", total=beds, parts=added))
    return replace(total, tenths=np.where(raised, safest, total.tenths)), notes
