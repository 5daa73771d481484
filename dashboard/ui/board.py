"""The bed board, and the line beside a forecast that leads to it."""

from typing import Any

import numpy as np
from dash import html

from dashboard.analysis.beds import steps_of
from dashboard.analysis.board import Board, Row, bed_board, level_of
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.link import capacity_key
from dashboard.analysis.places import Summary, listed_places, summaries_of
from dashboard.analysis.tightness import threshold_of
from dashboard.locales import UNKNOWN
from dashboard.panel.places import Place
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.phrases import place_name, series_name
from dashboard.report.answer.planning import assumption
from dashboard.report.board_words import board_notes, counted_columns, row_flags, where_changed
from dashboard.report.rounding import exact
from dashboard.report.tables import in_ten
from dashboard.report.tight_places import tight_places
from dashboard.ui.components import VALUE, Edit, Node, action, field, message, prose, script
from dashboard.ui.history_cards import save_beds
from dashboard.ui.masthead import NEW_MODEL
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered

PLACES_NAMED = 4
_WORDS = ("earlier", "later", "weekend", "enter", "level_1", "level_2", "key_0", "key_1", "key_2")


def is_everyday(page: Page, place: Place) -> bool:
    """From that place's summary if it is done, which spares each slice of a job a fit."""
    for _, summary in summaries_of([place], page.selection, page.time_slice):
        if isinstance(summary, Summary):
            return summary.is_everyday
    return bool(page.analysis and page.analysis.is_everyday)


def opening(page: Page, place: Place) -> Edit:
    cleared = dict.fromkeys(("view", "level", "knot", "what_if", "change"))
    return {**NEW_MODEL, **cleared, "series": page.selection.series, "place": place.name}


def tight_line(page: Page) -> Rendered:
    t, selection = page.t, page.selection
    has_parts = selection.beds.can_be_tight and len(listed_places(page.panel)) > 1
    if not (has_parts and is_everyday(page, selection.place)):
        return Rendered([])
    _, board = bed_board(selection, page.time_slice)
    more = action("see-board", t("board.open"), {"view": "places"}, style="quiet")
    if board is None:
        waiting = html.Span(t("board.checking"), className="reading")
        return Rendered([html.Div(waiting, id="tight-places"), more], unfinished=True)
    found = tight_places(board, selection, PLACES_NAMED)
    style = f"chip level-{1 + found.is_likely}"
    chips = [
        action(f"tight-{index}", t.note(when), opening(page, place), style=style)
        for index, (place, when) in enumerate(found.places)
    ]
    lead = html.Strong(t.note(found.opening)) if found.opening else None
    return Rendered(
        [
            html.Div(
                [lead, *chips, prose([*filter(None, [found.more]), *found.closing], t)],
                id="tight-places",
            ),
            more,
        ]
    )


def board_card(page: Page, board: Board | None) -> Node:
    t, percent = page.t, threshold_of(page.selection)
    code = "board.caption_simulated" if page.panel.simulated else "board.caption"
    title = t(code, series=series_name(page.selection.series, page.selection.unit))
    explained = "board.reading" if page.selection.unit.is_count else "unit.board_reading"
    reading = html.P(t(explained, threshold=threshold(percent)), className="reading")
    limits = {"min": 50, "max": 150, "step": "any"}
    setting = field(
        "threshold", "number", t("board.threshold"), f"{percent:g}", {"threshold": VALUE}, **limits
    )
    children = [
        html.Div([html.Div([html.H2(title), reading]), setting], className="head"),
        save_beds(page, "save-board"),
    ]
    if board:
        notes = board_notes(board, page.query)
        children += [
            html.Div([message(n, t) for n in notes if n.level != "info"], className="cautions"),
            _assumed(page, board),
            _grid(page, board, title),
            prose([note for note in notes if note.level == "info"], t, kind="reading"),
        ]
    return html.Section(children, id="board-card", className="card")


def _assumed(page: Page, board: Board) -> Node:
    if not page.query.changes:
        return None
    if board.changed is None:
        return message(where_changed(board), page.t)
    notes = assumption(page.selection), where_changed(board)
    return html.P(" ".join(map(page.t.note, notes)), className="assumed")


def _grid(page: Page, board: Board, title: str) -> Node:
    t, rows = page.t, board.rows
    columns = counted_columns(board)
    lines = [
        _name(page, row.place)
        | _about(page, row, board)
        | {"cells": [_cell(page, row, at) for at in columns], "total": row is board.total}
        for row in rows
    ]
    lines += [_name(page, place) | {"reason": t.note(reason)} for place, reason in board.missing]
    for code, patients in (("board.effect", board.effect), ("board.rest", board.rest)):
        if patients is not None:
            cells = [[t.value(patients[at]).replace("-", "−"), "", "", 0] for at in columns]
            lines.append({"name": t(code), "cells": cells})
    words = {name: t(f"board.{name}") for name in _WORDS}
    words |= {"place": t("page.place"), "holiday": t("chart.holiday")}
    days = _days(page, [board.days[at] for at in columns])
    return script("Board", id="board", caption=title, days=days, rows=lines, words=words)


def _days(page: Page, days: list[int]) -> list[dict[str, Any]]:
    t, selection = page.t, page.selection
    panel, calendar = selection.panel, selection.counts.observations.calendar
    # Places may keep different holidays, and the columns can only show those of the first.
    holidays = panel.holiday_names(panel.places[0], t.language)
    return [
        {
            "weekday": t.note(weekday_name(when.weekday(), "short")),
            "date": t.value(when, "short"),
            "weekend": bool(calendar and when.weekday() in calendar.weekend),
            "holiday": holidays.get(when),
        }
        for when in map(panel.date_of, days)
    ]


def _name(page: Page, place: Place) -> dict[str, Any]:
    return {"name": page.t.value(place_name(place)), "edit": opening(page, place)}


def _about(page: Page, row: Row, board: Board) -> dict[str, Any]:
    """A place's beds, as words if the data give them and else as a field, and any doubts."""
    t, summary, series = page.t, row.summary, page.selection.series
    flags = [t.note(flag) for flag in row_flags(row, board)]
    if not summary.unit.is_count:
        return {"flags": flags}
    steps = steps_of(page.query, page.panel, series, row.place.name)
    typed = next((step.beds for step in reversed(steps) if not step.since), None)
    if typed is None and np.isfinite(row.outlook.capacity[0]):
        return {"flags": flags, "beds": t("board.beds", count=row.outlook.capacity[0])}
    dated = [str(step) for step in steps if step.since]
    entry = {
        "label": t("board.enter_for", place=place_name(row.place)),
        "value": "" if typed is None else str(typed),
        "edit": {capacity_key(series, row.place.name): [VALUE, *dated]},
    }
    return {"flags": flags, "entry": entry}


def _cell(page: Page, row: Row, at: int) -> list[object]:
    """Patients, their share of the beds, the chance of being tight, and its level."""
    patients, beds, tenths = row.patients[at], row.outlook.capacity[at], row.tenths[at]
    if np.isnan(patients):
        return [UNKNOWN, "", "", 0]
    unit = row.summary.unit
    share = page.t.value(patients / beds, "percent") if beds > 0 and unit.is_count else ""
    chance = page.t("board.all") if at in row.raised else in_ten(tenths)
    if np.isnan(tenths):
        chance = "?"  # a blank would read as safe
    return [page.t.value(exact(patients, unit)), share, chance, level_of(tenths)]
