"""The page's skeleton, and the one callback that fills it from the link.

assets/link.js owns the address bar and keeps one request in flight. A request's `mode` is "drag"
(only the answer and the main chart), "page" (everything) or "work" (one more slice of a long job).
"""

import logging
from collections.abc import Callable
from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output, dcc, html, no_update

from dashboard.figures.forecast import drawn_analyses, forecast_figure
from dashboard.figures.frame import frame_of
from dashboard.link import to_link
from dashboard.locales import LANGUAGES, Translator
from dashboard.services import Services
from dashboard.ui import fitting, forecast_view, headline, main_chart, masthead
from dashboard.ui.components import Node, chart_words, graph_config, message, script
from dashboard.ui.page import Page, open_page
from dashboard.ui.view import Rendered
from models.notes import warning

log = logging.getLogger(__name__)

VIEWS: dict[str, Callable[[Page], Rendered]] = {"forecast": forecast_view.render}
DOWNLOAD_POLL_MS = 1000
_FILLED = (
    "masthead",
    "pickers",
    "provenance",
    "notices",
    "answer",
    "zoom-tools",
    "window-fields",
    "remarks",
    "view",
)
OUTPUTS = {
    **{name: Output(name, "children") for name in _FILLED},
    "figure": Output("chart", "figure"),
    "config": Output("chart", "config"),
    "frame": Output("handles", "frame"),
    "marks": Output("handles", "marks"),
    "outline": Output("handles", "outline"),
    "legend": Output("chart-card", "legend"),
    "about": Output("chart-card", "about"),
    "app": Output("app", "className"),
    "reply": Output("reply", "data"),
}
Parts = dict[str, Any]


def install(app: Dash, services: Services) -> None:
    app.layout = _layout()
    app.clientside_callback(ClientsideFunction("bedcast", "receive"), Input("reply", "data"))

    @app.callback(output=OUTPUTS, inputs=[Input("request", "data")], prevent_initial_call=True)
    def fill(request: Any) -> Parts:
        language = flask.request.accept_languages.best_match(LANGUAGES, "en")
        return dict.fromkeys(OUTPUTS, no_update) | respond(request, services, language)


def _layout() -> Node:
    graph = dcc.Graph(id="chart", config=graph_config("en"), responsive=True)
    main = script(
        "MainChart",
        id="chart-card",
        children=[
            html.Div(id="zoom-tools"),
            script("Handles", id="handles", children=graph),
            html.Div(id="window-fields"),
            html.Div(id="remarks"),
        ],
    )
    return html.Div(
        [
            html.Header(id="masthead"),
            html.Main(
                [
                    html.Div(id="pickers"),
                    html.P(id="provenance"),
                    html.Div(id="notices", role="status"),
                    html.Div([html.Section(id="answer"), main], id="forecast"),
                    html.Div(id="view"),
                ]
            ),
            dcc.Store(id="request"),
            dcc.Store(id="reply"),
        ],
        id="app",
        className="loading",
    )


def respond(request: Any, services: Services, language: str) -> Parts:
    """Whatever goes wrong, the browser gets a reply and the user a sentence."""
    request = request if isinstance(request, dict) else {}
    reply = {"number": request.get("number")}
    try:
        return _respond(request, reply, services, language)
    except Exception:
        log.exception("The page could not be drawn")
        notice = message(warning("page.crashed"), Translator(language))
        return {"notices": [notice], "app": "view-failed", "reply": reply}


def _respond(request: Parts, reply: Parts, services: Services, language: str) -> Parts:
    search, mode = str(request.get("search", "")), request.get("mode")
    page = open_page(search, services, language)
    if request.get("command") == "refresh" and page.asked.source:
        services.catalog.refresh(page.asked.source)
        page = open_page(search, services, language)
    elif request.get("command") == "suggest":
        page = fitting.with_suggested_knots(page)
    t, query = page.t, page.query
    parts: Parts = {"reply": reply}
    if query.view == "forecast" and mode != "work":
        parts |= _forecast(page, request, reply)
    if mode == "drag":
        return parts
    view = VIEWS.get(query.view, forecast_view.render)(page)
    source = page.asked.source
    if view.unfinished:
        reply["again"] = {"mode": "work", "after": 0}
    elif source and (services.catalog.status(source).downloading or _has_arrived(page)):
        reply["again"] = {"mode": "page", "after": DOWNLOAD_POLL_MS}
    parts["view"] = view.children
    if mode == "work":
        return parts
    reply |= {"link": to_link(query), "language": t.language, "offline": t("page.connection_lost")}
    return parts | {
        "masthead": masthead.masthead(page),
        "pickers": masthead.pickers(page),
        "provenance": masthead.provenance(page),
        "notices": masthead.notices(page),
        "app": f"view-{query.view}" + " presenting" * query.presenting,
    }


def _has_arrived(page: Page) -> bool:
    """Whether a download ended while this page was being drawn without it."""
    return open_page(to_link(page.asked), page.services).dataset is not page.dataset


def _forecast(page: Page, request: Parts, reply: Parts) -> Parts:
    t, selection, analysis = page.t, page.selection, page.analysis
    subject = f"{page.dataset.fingerprint[:16]} {selection.series} {selection.place.name}"
    reply["subject"] = subject
    parts: Parts = {
        "answer": headline.headline(page),
        "marks": main_chart.marks(page) | {"number": reply["number"], "stale": analysis is None},
        "window-fields": fitting.window_fields(page),
        "remarks": main_chart.remarks(page),
    }
    if analysis is None and request.get("subject") == subject:
        return parts  # the last chart stays, marked as stale
    frame = frame_of(selection, drawn_analyses(analysis))
    figure = forecast_figure(selection, analysis, frame, t)
    parts |= {
        "figure": figure,
        "frame": main_chart.frame_props(page, frame),
        "legend": main_chart.legend(figure),
    }
    if request.get("mode") == "drag":
        return parts
    about = {
        "title": headline.subject(page),
        "hint": t("page.hint_all_history" if selection.model.uses_all_history else "page.hint"),
        "words": chart_words(t),
    }
    return parts | {
        "config": graph_config(t.language),
        "outline": main_chart.overview(page),
        "zoom-tools": main_chart.zoom_tools(page, frame),
        "about": about,
    }
