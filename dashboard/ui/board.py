"""The bed board: every place by day."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from dash import html

from dashboard.analysis.beds import steps_of
from dashboard.analysis.board import Board, Row
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.flows import FlowTable
from dashboard.analysis.link import LIST_PREFIX, capacity_key
from dashboard.analysis.places import Summary, summaries_of
from dashboard.analysis.tightness import LIKELY_TENTHS, threshold_of
from dashboard.locales import UNKNOWN
from dashboard.panel.places import Place
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.phrases import name_under_parent, place_name, series_name
from dashboard.report.answer.planning import assumption
from dashboard.report.board_words import board_notes, counted_columns, row_flags
from dashboard.report.rounding import exact
from dashboard.ui.components import (
    VALUE,
    Edit,
    Node,
    action,
    card,
    field,
    message,
    prose,
    script,
)
from dashboard.ui.history_cards import save_beds
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered
from models import Flows

_FLOWS = ("start", "admissions", "planned", "discharges", "other")
_FLOW_COLUMNS = ("start", "admissions", "discharges")
_SAMPLES = {"short": "−8", "tight": "+2", "spare": "+15", "patients": "24"}


def is_everyday(page: Page, place: Place) -> bool:
    """From that place's summary if it is done, which spares each slice of a job a fit."""
    for _, summary in summaries_of([place], page.selection, page.time_slice):
        if isinstance(summary, Summary):
            return summary.is_everyday
    return bool(page.analysis and page.analysis.is_everyday)


def opening(page: Page, place: Place) -> Edit:
    return {"view": None, "level": None, "series": page.selection.series, "place": place.name}


def too_low(page: Page) -> Rendered:
    """In place of any table, in which every place would seem to have room."""
    reasons = (message(note, page.t) for note in page.selection.findings.of_reading)
    return Rendered(card(page.t("answer.too_low"), *reasons, name="too-low"))


def board_card(page: Page, board: Board, table: FlowTable | None = None) -> Node:
    t, percent = page.t, threshold_of(page.selection)
    code = "board.caption_simulated" if page.panel.simulated else "board.caption"
    title = t(code, series=series_name(page.selection.series, page.selection.unit))
    limits = {"min": 50, "max": 150, "step": "any"}
    setting = field(
        "threshold", "number", t("board.threshold"), f"{percent:g}", {"threshold": VALUE}, **limits
    )
    notes = board_notes(board, page.query)
    cautions = [message(note, t) for note in notes if note.level != "info"]
    remarks = prose([note for note in notes if note.level == "info"], t, kind="reading")
    children = [
        html.H2(title, className="unseen" if page.query.view == "today" else ""),
        html.Div([*cautions, *_assumed(page)], className="cautions"),
        _grid(page, board, table, title),
        html.Div([remarks, save_beds(page, "save-board"), setting], className="foot"),
    ]
    return html.Section(children, id="board-card", className="card")


def _assumed(page: Page) -> list[Node]:
    t, said = page.t, []
    if changed := [*page.selection.changes_by_place]:
        said.append(html.P(t.note(assumption(page.selection, changed)), className="assumed"))
    if page.selection.lists_ahead:
        clear = action("clear-lists", t("plan.clear"), {LIST_PREFIX + "*": None}, style="inline")
        said.append(html.P([t("board.with_lists"), " ", clear], className="assumed"))
    return said


def _grid(page: Page, board: Board, table: FlowTable | None, title: str) -> Node:
    t, is_count, columns = page.t, page.selection.unit.is_count, counted_columns(board)
    flows = table.whole if table else {}
    counted = any(np.isfinite(each.admissions[0]) for each in flows.values())
    movements = _FLOW_COLUMNS if counted else _FLOW_COLUMNS[: bool(table)]
    lines: list[dict[str, Any]] = [
        _name(page, row.place)
        | _beds(page, row)
        | {
            "depth": depth,
            "isSum": not any(row is part for part in board.parts),
            "flags": [t.note(flag) for flag in row_flags(row, board)],
            "movements": [_number(getattr(flows[row.place], name)[0]) for name in movements],
            "cells": [_cell(page, row, flows.get(row.place), at) for at in columns],
        }
        for depth, row in board.levels
    ]
    tones = {cell[1] for line in lines for cell in line["cells"]}
    lines += [_name(page, place) | {"reason": t.note(reason)} for place, reason in board.missing]
    if board.rest is not None:
        cells = [[t.value(board.rest[at]).replace("-", "−"), "patients"] for at in columns]
        lines.append({"name": t("board.in_patients", what=t("board.rest")), "cells": cells})
    limit, is_now = threshold(threshold_of(page.selection)), table and table.is_under_way
    words = {name: t(f"board.{name}") for name in ("earlier", "later", "weekend")}
    words |= {"place": t("page.place"), "short": t("board.key.short"), "tight": t("board.level_2")}
    words |= {"beds": t("flow.column.capacity")} if is_count else {}
    words |= {"first": t("board.tonight")} if is_now else {}
    legend = [
        [sample * is_count, tone, t(f"board.key.{tone}", threshold=limit)]
        for tone, sample in _SAMPLES.items()
        if tone in tones and (is_count or tone != "spare")
    ]
    details = [t(f"flow.column.{name}") for name in (*_FLOWS, "beds", "likely", "capacity")]
    named = ("now" if is_now and name == "start" else name for name in movements)
    return script(
        "Board",
        id="board",
        caption=title,
        days=day_headings(page, (board.days[at] for at in columns)),
        rows=lines,
        flows=[t(f"flow.column.{name}") for name in named],
        labels=[*details, t("board.chance_in_ten", threshold=limit)],
        legend=legend,
        words=words,
    )


def day_headings(page: Page, days: Iterable[int]) -> list[dict[str, Any]]:
    t, selection = page.t, page.selection
    panel, calendar = selection.panel, selection.counts.observations.calendar
    # Places may keep different holidays, and the columns can only show those of the first.
    holidays = panel.holiday_names(panel.places[0], t.language)
    return [
        {
            "iso": str(when),
            "weekday": t.note(weekday_name(when.weekday(), "short")),
            "date": t.value(when, "short"),
            "weekend": bool(calendar and when.weekday() in calendar.weekend),
            "holiday": holidays.get(when),
        }
        for when in map(panel.date_of, days)
    ]


def _name(page: Page, place: Place) -> dict[str, Any]:
    if page.query.view != "today":
        return {"name": page.t.value(place_name(place)), "edit": opening(page, place)}
    name = page.t.value(name_under_parent(place))
    edit = {"place": place.name, "series": page.selection.series}
    return {"name": name, "edit": edit, "chosen": place == page.selection.place}


def _beds(page: Page, row: Row) -> dict[str, Any]:
    """A place's beds, as a figure if the data give them and else as a field."""
    t, series, beds = page.t, page.selection.series, row.outlook.capacity[0]
    steps = steps_of(page.query, page.panel, series, row.place.name)
    typed = next((step.beds for step in reversed(steps) if not step.since), None)
    if typed is None and np.isfinite(beds):
        return {"beds": t.value(beds)}
    dated = [str(step) for step in steps if step.since]
    entry = {
        "label": t("board.enter_for", place=place_name(row.place)),
        "value": "" if typed is None else str(typed),
        "edit": {capacity_key(series, row.place.name): [VALUE, *dated]},
    }
    return {"entry": entry}


def _cell(page: Page, row: Row, flows: Flows | None, at: int) -> list[Any]:
    """Its one figure, its tone, and the details, which the browser writes out when asked."""
    t, unit = page.t, row.summary.unit
    patients, beds = row.patients[at], row.outlook.capacity[at]
    if np.isnan(patients):
        return [UNKNOWN, ""]
    spare, likely = beds - patients, [each[at] for each in row.likely]
    is_short = row.is_short(at)
    tone = "short" if is_short else "tight" if row.tenths[at] >= LIKELY_TENTHS else "spare"
    figure, chance = t.value(exact(patients, unit)), _number(row.tenths[at])
    if not unit.is_count:
        span = [t.value(exact(each, unit)) for each in likely]
        return [figure, tone, [*(None for _ in _FLOWS), None, span, None, chance]]
    moved = [_number(getattr(flows, name)[at]) if flows else None for name in _FLOWS]
    moved[-1] = moved[-1] or None  # most days have no other movements
    details = [*moved, _number(patients), [*map(_number, likely)], _number(beds), chance]
    if np.isnan(spare):
        return [figure, "patients", details]
    if is_short and not spare:
        return [t("board.is_full"), tone, details]
    return [("−" if spare < 0 else "+" * bool(spare)) + t.value(abs(spare)), tone, details]


def _number(value: float) -> int | None:
    return round(value) if np.isfinite(value) else None
