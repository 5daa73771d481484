"""Every place at a glance."""

from typing import Any

import numpy as np

from dashboard.analysis.places import DAYS_AHEAD, Summary, listed_places, summarise_places
from dashboard.data.dataset import Place
from dashboard.locales import UNKNOWN
from dashboard.report import answer
from dashboard.report.rounding import rounded
from dashboard.ui.components import Edit, card, script
from dashboard.ui.masthead import NEW_MODEL
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered, with_progress
from models.core.notes import Day, Note


def render(page: Page) -> Rendered:
    t, selection = page.t, page.selection
    done = summarise_places(selection, page.time_slice)
    summaries = [result for _, result in done if isinstance(result, Summary)]
    newest = max((summary.day for summary in summaries), default=selection.end)
    header = [
        t("page.place"),
        t("places.outline"),
        t("places.now", day=Day(newest)),
        t("answer.in_days", days=DAYS_AHEAD),
        t("answer.trend"),
    ]
    if any(summary.chance is not None for summary in summaries):
        header.append(t("places.chance", days=max(page.query.horizon, DAYS_AHEAD)))
    rows = [_row(page, place, result, newest) for place, result in done]
    code = "places.title_simulated" if page.dataset.simulated else "places.title"
    title = t(code, series=t(f"series.{selection.series}.name"))
    listing = script("Places", id="places", caption=title, header=header, rows=rows)
    body = card(title, listing, reading=t("places.reading"), name="places-card")
    return with_progress(page, len(done), len(listed_places(page.dataset)), body)


def _row(page: Page, place: Place, result: Summary | Note, newest: int) -> dict[str, Any]:
    """Each cell is a value to sort by, its text, and a smaller remark."""
    t = page.t
    row: dict[str, Any] = {"name": t.value(answer.place_name(place)), "edit": _opening(page, place)}
    if isinstance(result, Note):
        return row | {"reason": t.note(result)}
    value, low, high = map(rounded, result.ahead)
    growth, chance = result.daily_growth, result.chance
    older = t("answer.on", day=Day(result.day)) if result.day < newest else ""
    remark = t("chart.doubtful") if result.doubtful else older
    top = max(np.nanmax(result.history, initial=1), result.forecast[0].max() * 1.3)
    return row | {
        "history": _heights(result.history, top),
        "forecast": [_heights(line, top) for line in result.forecast],
        "alarming": bool(chance and chance >= 0.5),
        "cells": [
            [result.now, t.value(round(result.now)), remark],
            [value, t.value(value), t("answer.likely", low=low, high=high)],
            [growth, t("answer.unclear") if growth is None else t.note(answer.weekly(growth)), ""],
            [chance, UNKNOWN if chance is None else t.note(answer.chance(chance)), ""],
        ],
    }


def _opening(page: Page, place: Place) -> Edit:
    own = {
        **NEW_MODEL,
        "series": page.selection.series,
        "view": None,
        "knot": None,
        "what_if": None,
    }
    return {**own, "place": place.name}


def _heights(values: np.ndarray, top: float) -> list[int | None]:
    return [min(round(100 * v / top), 100) if np.isfinite(v) else None for v in values]
