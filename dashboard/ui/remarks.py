"""Under the main chart: how the forecast fared, the verdict on knots, and the model's notes."""

from dataclasses import replace

from dash import html

from dashboard.analysis.analysis import Analysis, attempt
from dashboard.report import answer
from dashboard.ui.components import Node, message
from dashboard.ui.doubts import doubts
from dashboard.ui.fitting import knot_model, knot_model_button
from dashboard.ui.page import Page
from models.core.notes import Day, info


def remarks(page: Page) -> list[Node]:
    t, analysis = page.t, page.analysis
    if analysis is None:
        return [html.P(t("page.stale"), className="reading"), *doubts(page)]
    error = answer.held_out_error(analysis)
    notes = [*answer.other_notes(analysis), *answer.holidays_ahead(analysis, t.language)]
    plain = " ".join(t.note(note) for note in notes if note.level == "info")
    return [
        *_knot_verdicts(page, analysis),
        *(message(note, t) for note in notes if note.level != "info"),
        *doubts(page),
        error and html.P(t.note(error), id="held-out"),
        html.P(plain, id="model-notes", className="reading") if plain else None,
    ]


def _knot_verdicts(page: Page, analysis: Analysis) -> list[Node]:
    """Whoever places a knot wants to know if the data support it, whichever model is chosen."""
    t, selection, offer = page.t, page.selection, []
    if page.query.knots and not selection.model.takes_knots and (other := knot_model(page)):
        judged = attempt(replace(selection.pinned(), model=other, options=()), selection)
        if isinstance(judged, Analysis):
            analysis = judged
            note = info("knots.second_opinion", model=t(f"{other}.name"))
            offer = [message(note, t, knot_model_button(page, "use-knot-model"))]
    verdicts = [
        html.P(
            t("knots.verdict", day=Day(knot.asked), verdict=answer.describe_knot(knot)),
            className="verdict kept" if knot.kept else "verdict",
        )
        for knot in analysis.knots
    ]
    return [*verdicts, *offer]
