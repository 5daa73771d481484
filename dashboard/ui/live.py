"""What follows the hand: a step of a drag, and what the browser asks for apart from it."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from dashboard.analysis.analysis import Analysis, attempt
from dashboard.analysis.selection import select
from dashboard.analysis.workings import knot_evidence
from dashboard.report.rounding import counts, rounded
from dashboard.ui import costly, feed, stage, workbench
from dashboard.ui.main_chart import epoch_day
from dashboard.ui.page import Page
from dashboard.ui.view import Parts
from models.core.exhibits import Line
from models.core.notes import Day, Refusal, info


def beside(page: Page, request: Parts) -> Parts:
    """The workbench's spectrum and map, as the properties that change in each card."""
    cards = workbench.beside(page)
    return {card.id: _changing(card) for card in cards if hasattr(card, "id")}


def _changing(card: Any) -> Parts:
    if hasattr(card, "parts"):
        return {"parts": card.parts}
    return {"reading": card.reading, "figure": card.children.figure}


def future(page: Page, request: Parts) -> Parts:
    """The curve that the options in `tried` give: a new overlay, or else the forecast itself."""
    tried, analysis = request.get("tried"), page.analysis
    if not (analysis and isinstance(tried, dict)):
        return {}
    options = dict(page.query.options) | {str(name): str(text) for name, text in tried.items()}
    other = attempt(replace(page.query, options=tuple(options.items())), page.selection)
    if not isinstance(other, Analysis):
        return {}
    present = [line.label for line in analysis.forecast.overlays]
    ahead = (other.days.start + other.shown).astype(float)
    central = Line(info("chart.forecast"), ahead, other.forecast.central[other.shown])
    line = next((new for new in other.forecast.overlays if new.label not in present), central)
    known = np.isfinite(line.y)
    if not known.any():
        return {}
    days, levels = line.x[known].astype(int), line.y[known]
    top = int(levels.argmax()) if levels.argmax() > np.searchsorted(days, other.days.start) else -1
    words = page.t("workbench.future", count=rounded(levels[top], other.unit), day=Day(days[top]))
    origin = epoch_day(page.panel.first_day)
    return {"days": (origin + days).tolist(), "levels": counts(levels), "label": words}


def evidence(page: Page, request: Parts) -> Parts:
    """For the knot in hand, the ΔAIC on each day, with the other knots where they are."""
    query = page.query
    others = tuple(knot for at, knot in enumerate(query.knots) if at != request.get("knot"))
    selection = select(replace(query, knots=others), page.panel)
    try:
        changes = knot_evidence(selection)
    except Refusal:
        return {}
    if not np.isfinite(changes).any():
        return {}
    best = int(np.nanargmin(changes))
    words = page.t("knots.no_evidence")
    if changes[best] < 0:
        words = page.t("knots.evidence", day=Day(selection.start + best), delta=changes[best])
    return {
        "first": epoch_day(selection.start_date),
        "changes": [round(float(each), 2) if np.isfinite(each) else None for each in changes],
        "label": words,
    }


ANSWERS: dict[str, Callable[[Page, Parts], Parts]] = {
    "drag": stage.step,
    "beside": beside,
    "future": future,
    "evidence": evidence,
    "feed": feed.version,
}


def answer(page: Page, request: Parts) -> Parts:
    """Nothing where it is too costly. The page that follows on release says why."""
    with suppress(costly.NoTurn, costly.TooCostly), costly.bounded(page, request["mode"]):
        return ANSWERS[request["mode"]](page, request)
    return {}
