"""Every place at a glance: the bed board, the map, and the list with each place's outline."""

from typing import Any

import numpy as np
from dash import html

from dashboard.analysis.analysis import Level
from dashboard.analysis.board import bed_board, board_places
from dashboard.analysis.levels import chosen_level, levels_of
from dashboard.analysis.places import DAYS_AHEAD, Summary, summarise_places
from dashboard.analysis.pressure import is_hopeless
from dashboard.locales import UNKNOWN, worded
from dashboard.panel.places import Place
from dashboard.report import answer
from dashboard.report.answer import wave
from dashboard.report.answer.phrases import ahead, chance, named_day, place_name
from dashboard.report.maps import PlaceMap, key_svg, place_map, to_svg
from dashboard.report.rounding import exact, told
from dashboard.ui.board import board_card, is_everyday, opening, too_low
from dashboard.ui.components import Node, action, aria, card, script
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered, with_progress
from models.core.notes import Day, Note, info

Cell = list[object]  # a value to sort by, its text, and a smaller remark
Done = list[tuple[Place, Summary | Note]]
MOST_COLUMNS_BESIDE = 12  # a wider map goes above the list
DOUBTS_NAMED = 8


def render(page: Page) -> Rendered:
    selection = page.selection
    level, parts = chosen_level(selection)
    places = board_places(selection, parts)
    if selection.findings.is_too_low:
        return too_low(page)
    everyday = not selection.is_summed and is_everyday(page, places[0])
    done = summarise_places(selection, page.time_slice, parts)
    drawn = place_map(selection, level, parts, done, page.t)
    cards, finished = [_places_card(page, level, drawn, done, everyday)], len(done)
    if not selection.beds.can_be_tight:
        return with_progress(page, finished, len(parts), *cards)
    finished, board = bed_board(selection, page.time_slice, parts)
    cards.insert(0 if everyday else 1, board_card(page, board) if board else None)
    return with_progress(page, finished, len(places), *cards)


def _places_card(
    page: Page, level: str, drawn: PlaceMap | None, done: Done, everyday: bool
) -> Node:
    t = page.t
    code = "places.title_simulated" if page.panel.simulated else "places.title"
    title = t(code, series=answer.shown_series(page.selection))
    body = html.Div([_unranked(page, done), _listing(page, title, done, everyday)])
    if drawn:
        is_narrow = all(tile.position.column < MOST_COLUMNS_BESIDE for tile in drawn.tiles)
        body = html.Div([_map(page, drawn), body], className="mapped" + " beside" * is_narrow)
    switch = None
    if len(levels := levels_of(page.panel)) > 1:
        switch = _switch("level", t("map.level"), {n: t(f"level.{n}") for n in levels}, level)
    reading = [t("places.reading")] + [t("board.no_what_if")] * bool(page.query.assumptions)
    return card(title, switch, body, reading=" ".join(reading), name="places-card")


def _switch(key: str, label: str, choices: dict[str, str], chosen: str) -> Node:
    buttons = [
        action(f"{key}-{value}", text, {key: value}, pressed=value == chosen)
        for value, text in choices.items()
    ]
    return html.Div(buttons, className="switch", role="group", **aria(label=label))


def _map(page: Page, drawn: PlaceMap) -> Node:
    t, place = page.t, page.selection.place
    colours = {name: t(f"map.{name}") for name in drawn.colours}
    tiles = script(
        "PlaceMap",
        id="places-map",
        svg=to_svg(drawn),
        legend=[[key_svg(shade), shade.label] for shade in drawn.legend],
        edit=opening(page, place),
        hint=t("map.reading"),
        sideways=t("map.sideways"),
        chosen=place.name,
    )
    parts = [html.H3(drawn.title), _switch("colour", t("map.colour"), colours, drawn.colour), tiles]
    if names := [place_name(each) for each in drawn.elsewhere]:
        parts.append(html.P(t("map.off", places=names), className="reading"))
    return html.Div(parts, id="map-panel")


def _unranked(page: Page, done: Done) -> Node:
    """Named above the list, since a sudden rise that is real must not be lost at its foot."""
    names = [place_name(p) for p, found in done if isinstance(found, Summary) and found.doubt]
    if len(names) > DOUBTS_NAMED:
        names[DOUBTS_NAMED - 1 :] = [info("places.more", count=len(names) - DOUBTS_NAMED + 1)]
    return html.P(page.t("places.unranked", places=names), id="unranked") if names else None


def _listing(page: Page, title: str, done: Done, everyday: bool) -> Node:
    t, selection = page.t, page.selection
    summaries = [result for _, result in done if isinstance(result, Summary)]
    newest = max((summary.day for summary in summaries), default=selection.end)
    horizon = max(page.query.horizon, DAYS_AHEAD)
    now = t("weeks.to" if selection.is_summed else "places.now", day=Day(newest))
    header = [t("page.place"), t("places.outline"), now]
    if everyday:
        header += [t("board.busiest", days=horizon), t("months.busiest")]
    else:
        header += [t.note(ahead(DAYS_AHEAD, selection.in_weeks)), t("answer.trend")]
    if any(summary.chance is not None for summary in summaries):
        header.append(t("places.chance", days=horizon))
    rows = [_row(page, place, result, newest, everyday) for place, result in done]
    groups = [t("places.group"), t("places.others")]
    return script("Places", id="places", caption=title, header=header, rows=rows, groups=groups)


def _row(
    page: Page, place: Place, result: Summary | Note, newest: int, everyday: bool
) -> dict[str, Any]:
    t = page.t
    row: dict[str, Any] = {"name": t.value(place_name(place)), "edit": opening(page, place)}
    if isinstance(result, Note):
        return row | {"reason": t.note(result)}
    risk = result.chance
    dated = worded("answer.on", page.selection.is_summed)
    older = t(dated, day=Day(result.day)) if result.day < newest else ""
    remark = t.note(result.doubt.mark) if result.doubt else older
    least = 1 / result.unit.scale
    top = max(np.nanmax(result.history, initial=least), result.forecast[0].max() * 1.3)
    bottom = 0.0
    if result.is_everyday:  # as on the main chart, the axis fits the counts
        counted = result.history[np.isfinite(result.history)]
        bottom, top = np.percentile(np.append(counted, result.forecast), [2, 98]) + np.array(
            [-least, least]
        )
    return row | {
        "history": _heights(result.history, bottom, top),
        "forecast": [_heights(line, bottom, top) for line in result.forecast],
        "doubt": result.doubt and t.note(result.doubt.reason),
        "alarming": bool(risk and risk >= 0.5),
        "cells": [
            [result.now, t.value(exact(result.now, result.unit)), remark],
            *(_busiest_cells if everyday else _trend_cells)(page, result),
            [risk, UNKNOWN if risk is None else t.note(chance(risk)), ""],
        ],
    }


def _level_cell(page: Page, level: Level, result: Summary) -> Cell:
    value, low, high = told(level, result.unit, result.is_everyday, result.full_at)
    if is_hopeless(low, high, result.unit):
        return [None, page.t("answer.too_wide"), ""]
    return [value, page.t.value(value), page.t("answer.likely", low=low, high=high)]


def _busiest_cells(page: Page, result: Summary) -> list[Cell]:
    day = page.t.note(named_day(page.panel.date_of(result.busiest_day)))
    return [_level_cell(page, result.busiest, result), [-result.busiest_day, day, ""]]


def _trend_cells(page: Page, result: Summary) -> list[Cell]:
    t, growth = page.t, result.daily_growth
    trend = t("answer.unclear") if growth is None else t.note(wave.weekly(growth))
    return [
        _level_cell(page, result.ahead, result),
        [None, UNKNOWN, ""] if result.is_everyday else [growth, trend, ""],
    ]


def _heights(values: np.ndarray, bottom: float, top: float) -> list[int | None]:
    shares = np.clip((values - bottom) / (top - bottom), 0, 1)
    return [round(100 * share) if np.isfinite(share) else None for share in shares]
