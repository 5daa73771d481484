"""The room for the morning's bed meeting: tonight, every place by day, and the plan."""

import numpy as np
from dash import html

from dashboard.analysis.board import Board, bed_board, board_places, first_few
from dashboard.analysis.flows import FlowTable, flow_table, has_flows
from dashboard.analysis.places import days_ahead
from dashboard.report import answer, flows
from dashboard.report.answer import doubts
from dashboard.report.answer.phrases import name_under_parent, named_day
from dashboard.ui import plan
from dashboard.ui.board import board_card, too_low
from dashboard.ui.components import Node, action, message, row
from dashboard.ui.doubts import doubt
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered, with_progress
from models.core.notes import Note, info

_WARDS_NAMED = 3


def render(page: Page) -> Rendered:
    selection, table = page.selection, None
    if selection.findings.is_too_low:
        return too_low(page)
    places = len(board_places(selection))
    done, board = bed_board(selection, page.time_slice)
    if board and has_flows(selection):
        table = flow_table(selection, page.time_slice, len(days_ahead(selection)))
        board = table.board if table else None
    if board is None:
        return with_progress(page, min(done, places - 1), places)
    said = plan.in_words(page)
    parts = [_tonight(page, board, table), board_card(page, board, table), said.children]
    return Rendered([None, *parts], said.unfinished)


def _tonight(page: Page, board: Board, table: FlowTable | None) -> Node:
    t, selection = page.t, page.selection
    chosen = next((each for _, each in board.levels if each.place == selection.place), None)
    past = flows.if_past(table, selection) if table else []
    short: list[Note] = []
    if table and chosen:
        lead, *rest = flows.tonight(table, chosen, selection)
        if verdict := doubts.headline(selection):
            lead, rest = verdict, [lead, *rest]
        elif rest and np.isfinite(chosen.outlook.capacity[0]):  # beds short or spare come first
            day = named_day(page.panel.date_of(board.days.start))
            when = info("board.tonight") if table.is_under_way and not past else day
            lead, rest = info("board.when", when=when, what=rest[0]), [lead]
            short = _short_within(page, board)
    else:
        outcome = page.outcome
        lead, rest = outcome if isinstance(outcome, Note) else answer.sentences(outcome)[0], []
    words = [
        html.P(t.note(answer.subject(selection)), className="eyebrow"),
        html.H2(" ".join(map(t.note, (lead, *short))), id="tonight"),
        html.P(" ".join(map(t.note, rest)), id="tonight-flows"),
    ]
    buttons = row(
        action("see-forecast", t("board.see_forecast"), {"view": "forecast"}, style="quiet"),
        action("print-today", t("board.print"), local="printPage"),
    )
    cautions = [message(note, t) for note in (*past, *doubts.about_the_file(selection))]
    cautions += [doubt(page, each) for each in selection.findings.recent[-1:]]
    return html.Section([html.Div(words), buttons, *cautions], id="morning")


def _short_within(page: Page, board: Board) -> list[Note]:
    """Spare beds in all must not hide the wards that have none."""
    within = page.panel.tree.parts_of(page.selection.place)
    short = [row.place for row in board.parts if row.place in within and row.is_short(0)]
    names = first_few([*map(name_under_parent, short)], _WARDS_NAMED)
    return [info("board.short_in", places=names)] if names else []
