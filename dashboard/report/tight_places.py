"""The bed board in a line: which places will be tight, and when."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.board import Board, Row
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS, runs, threshold_of
from dashboard.panel.places import Place
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.phrases import place_name, stretches
from dashboard.topics import About
from models.core.notes import Note, info, warning

MOST_STRETCHES = 2


@dataclass(frozen=True)
class TightPlaces:
    """`opening` comes before the `places`, and `closing` after them."""

    opening: Note | None
    places: list[tuple[Place, Note]]
    closing: list[Note]
    more: Note | None = None  # how many places are not named


def tight_places(board: Board, selection: Selection, most: int) -> TightPlaces:
    facts = {"threshold": threshold(threshold_of(selection)), "days": len(board.days)}
    judged = [row for row in board.parts if np.isfinite(row.tenths).any()]
    known = {each for row in judged for each in selection.panel.tree.above(row.place)}
    unjudged = len(board.parts) + len(board.missing) - len(judged)
    # A division stands in for wards that have no beds of their own.
    judged += [g for g in board.groups if g.place not in known and np.isfinite(g.tenths).any()]
    if not judged:
        return TightPlaces(None, [], [info("board.no_capacity")])
    closing = [note for note in board.notes if note.topic == About.ALL_TIGHT]
    if unjudged:
        closing.append(info("board.unjudged", count=unjudged))
    has_changes = any(row.place in board.changed for row in board.parts)
    if selection.query.what_ifs or (selection.query.changes and not has_changes):
        closing.append(warning("board.no_what_if"))
    for code, least in (("tight_places", LIKELY_TENTHS), ("possible_places", POSSIBLE_TENTHS)):
        if rows := [row for row in judged if (row.tenths >= least).any()]:
            named = [(row.place, _when(row, least, board, selection)) for row in rows[:most]]
            more = info("board.more_places", count=len(rows) - most) if len(rows) > most else None
            opening = info(f"board.{code}", **facts)
            return TightPlaces(opening, named, closing, more)
    return TightPlaces(info("board.none_tight", **facts), [], closing)


def _when(row: Row, least: int, board: Board, selection: Selection) -> Note:
    dates = [selection.panel.date_of(day) for day in board.days]
    days = np.flatnonzero(row.tenths >= least)
    spans = runs(days)
    when: Note | list[Note]
    if days.size == np.isfinite(row.tenths).sum():
        when = info("board.throughout")
    elif len(spans) > MOST_STRETCHES:
        when = info("board.from", count=days.size, first=dates[days[0]])
    else:
        when = stretches(spans, dates, MOST_STRETCHES)
    note = info("board.place_days", place=place_name(row.place), days=when)
    return info("board.in_doubt", what=note) if row.summary.doubt else note
