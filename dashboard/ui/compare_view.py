"""Several models on the main chart's window."""

from dash import html

from dashboard.analysis.analysis import Analysis
from dashboard.report import answer, tables
from dashboard.ui.components import Node, action, card, message, row, table
from dashboard.ui.fitting import knot_rows
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered
from models import MODELS
from models.core.notes import Note, warning


def chooser(page: Page) -> Node:
    """Takes the answer's place above the chart."""
    t, shown = page.t, list(page.compared)
    toggles = []
    for name, model in MODELS.items():
        objection = page.selection.objection(model)
        toggled = [other for other in MODELS if (other in shown) != (other == name)]
        toggles.append(
            action(
                f"compare-{name}",
                t(f"{name}.name"),
                {"compare": toggled},
                pressed=name in shown,
                disabled=not toggled or (objection is not None and name not in shown),
                hint=objection and t.note(objection),
            )
        )
    heading = [
        html.P(t.note(answer.subject(page.selection)), className="eyebrow"),
        html.H2(t("compare.title")),
        html.P(t("board.no_what_if"), className="reading") if page.query.assumptions else None,
    ]
    return [html.Div([*heading, row(*toggles, kind="toggles")])]


def render(page: Page) -> Rendered:
    t, title = page.t, page.t("compare.errors")
    failures = [
        message(warning("compare.failed", model=t(f"{name}.name"), reason=result), t)
        for name, result in page.compared.items()
        if isinstance(result, Note)
    ]
    fitted = [result for result in page.compared.values() if isinstance(result, Analysis)]
    rows = tables.comparison_rows(fitted, t, page.selection.in_weeks)
    parts = table(title, rows), *failures, *knot_rows(page)
    return Rendered([card(title, *parts, reading=t("compare.reading"), name="errors")])
