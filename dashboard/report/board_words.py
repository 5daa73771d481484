"""What a bed board says beside its figures, on the page and in a briefing."""

import numpy as np

from dashboard.analysis.board import Board, Row
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.query import Query
from dashboard.report.answer.phrases import place_name
from models.core.notes import Day, Note, info, warning


def board_notes(board: Board, query: Query) -> list[Note]:
    rows, notes = board.rows, list(board.notes)
    if weekdays := {row.summary.weekday for row in rows} - {None}:
        names = [weekday_name(day) for day in range(7) if day in weekdays]
        notes.insert(0, warning("answer.one_weekday", weekday=names))
    if any(np.isnan(row.outlook.capacity).all() for row in rows):
        notes.append(info("board.no_capacity"))
    if any(row.summary.full_at is not None for row in rows):
        notes.append(info("board.full_note"))
    if query.knots or query.what_ifs or query.options:
        notes.append(warning("board.plain"))
    return notes


def row_flags(row: Row, board: Board) -> list[Note]:
    """Reasons to read a place's figures with care."""
    summary = row.summary
    flags = [summary.doubt.mark] if summary.doubt else []
    if board.days.start - summary.day > (1 if summary.weekday is None else 7):
        flags.append(info("board.stale", day=Day(summary.day)))
    if summary.full_at is not None:
        flags.append(info("board.full"))
    if row is board.total and board.missing:
        flags.append(info("board.parts_missing"))
    return flags


def flagged(board: Board) -> list[Note]:
    return [
        warning("briefing.places.flag", flag=flag, places=place_name(row.place))
        for _, row in board.levels
        for flag in row_flags(row, board)
    ]


def counted_columns(board: Board) -> list[int]:
    """The board's days on which any place has a figure."""
    days = range(len(board.days))
    return [at for at in days if any(np.isfinite(row.patients[at]) for row in board.rows)]
