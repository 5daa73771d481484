"""The briefing, ready to print or send, and the forecast's numbers."""

from dash import html

from dashboard.analysis.flows import has_flows
from dashboard.exports import flusight
from dashboard.ui.components import Node, action, card, message, row, script
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered
from models.core.notes import Note

_DOCUMENTS = {"briefing.pptx": "PowerPoint", "briefing.html": "HTML"}
_TABLES = {
    "forecast.xlsx": "Excel",
    "forecast.csv": "CSV",
    "forecast.json": "JSON",
    "hubverse.csv": "Hubverse",
}


def render(page: Page) -> Rendered:
    t, title = page.t, page.t("briefing.title")
    if isinstance(page.outcome, Note):
        return Rendered([card(t("page.no_forecast"), message(page.outcome, t), name="briefing")])
    files, remarks = dict(_TABLES), []
    if has_flows(page.selection):
        files["flow.csv"] = t("flow.download")
    if flusight.objection(page.selection) is None:
        files["flusight.csv"] = t("flusight.button")
        remarks.append(message(flusight.round_of(page.selection, page.panel.places), t))
    tools = card(
        title,
        row(
            _download(page, "briefing.pdf", t("briefing.download"), "button primary"),
            *(_download(page, name, label) for name, label in _DOCUMENTS.items()),
            action("print", t("briefing.print"), local="print"),
        ),
        html.H3(t("briefing.numbers")),
        html.P(t("briefing.numbers_reading"), className="reading"),
        row(*(_download(page, name, label) for name, label in files.items())),
        *remarks,
        reading=t("briefing.reading"),
        name="briefing",
    )
    preview = script("Preview", src=_address(page, "briefing.html"), id="preview", title=title)
    return Rendered([html.Div([tools, preview], className="briefing")])


def _address(page: Page, name: str) -> str:
    """Relative to the page, so that it holds under any sub-path."""
    return f"export/{name}{page.permalink}"


def _download(page: Page, name: str, label: str, style: str = "button") -> Node:
    identifier = "download-" + name.replace(".", "-")
    return html.A(label, href=_address(page, name), download="", className=style, id=identifier)
