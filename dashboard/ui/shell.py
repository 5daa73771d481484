"""The page's skeleton, and the one callback that fills it from the link.

assets/01-link.js owns the address bar and keeps one request in flight. A request's `mode` is
"page" (everything) or "work" (one slice of a long job). Whatever follows the hand is one of
`live.ANSWERS`: it comes by `LIVE_PATH` and is drawn by our own scripts, since Dash takes longer to
hand out a reply than the model takes to fit.
"""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any

import flask
from dash import ClientsideFunction, Dash, Input, Output, dcc, html, no_update
from plotly.io.json import to_json_plotly

from dashboard.analysis.jobs import Slice, awaited, patient, seconds_to_wait
from dashboard.locales import Translator
from dashboard.services import Services
from dashboard.topics import About
from dashboard.ui import (
    briefing_view,
    compare_view,
    costly,
    data_view,
    fitting,
    forecast_view,
    live,
    masthead,
    places_view,
    record_view,
    stage,
    today,
    workbench,
)
from dashboard.ui.components import Node, graph_config, message, script
from dashboard.ui.page import Page, browser_language, open_page
from dashboard.ui.view import Parts, Rendered
from models.core.notes import Note, Refusal, warning

log = logging.getLogger(__name__)

VIEWS: dict[str, Callable[[Page], Rendered]] = {
    "today": today.render,
    "forecast": forecast_view.render,
    "workbench": workbench.render,
    "compare": compare_view.render,
    "record": record_view.render,
    "places": places_view.render,
    "data": data_view.render,
    "briefing": briefing_view.render,
}
LIVE_PATH = "/_live"
DOWNLOAD_POLL_MS = 1000
_FILLED = (
    "masthead",
    "pickers",
    "provenance",
    "notices",
    "answer",
    "ways",
    "trust",
    "reasons",
    "beside",
    "zoom-tools",
    "plan",
    "lists",
    "window-fields",
    "remarks",
    "season",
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
    "lists-state": Output("lists", "className"),
    "app": Output("app", "className"),
    "reply": Output("reply", "data"),
}


def install(app: Dash, services: Services) -> None:
    app.layout = _layout()
    app.clientside_callback(ClientsideFunction("bedcast", "receive"), Input("reply", "data"))

    @app.callback(output=OUTPUTS, inputs=[Input("request", "data")], prevent_initial_call=True)
    def fill(request: Any) -> Parts:
        return dict.fromkeys(OUTPUTS, no_update) | respond(request, services, browser_language())

    server: flask.Flask = app.server

    @server.post(LIVE_PATH)
    def follow() -> flask.Response:
        parts = respond(flask.request.get_json(), services, browser_language())
        return flask.Response(to_json_plotly(parts), mimetype="application/json")


def _layout() -> Node:
    graph = dcc.Graph(id="chart", config=graph_config("en"), responsive=True)
    grounds = [html.Section(id=name, className="card") for name in ("trust", "reasons")]
    main = script(
        "MainChart",
        id="chart-card",
        children=[
            html.Div(id="zoom-tools"),
            script("Handles", id="handles", children=graph),
            html.Div(id="plan"),
            html.Div(id="window-fields"),
            html.Div(id="remarks"),
        ],
    )
    return html.Div(
        [
            html.Header(id="masthead"),
            html.Main(
                [
                    html.Div([html.Div(id="pickers"), html.Div(id="ways")], id="bar"),
                    html.Div(id="notices", role="status"),
                    html.Div(
                        [html.Section(id="answer"), main, html.Div(id="beside")], id="forecast"
                    ),
                    html.Div([html.Section(id="lists"), *grounds], id="grounds"),
                    html.P(id="provenance"),
                    html.Div(id="season"),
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
        with _precedence(request.get("mode")) as time_slice:
            if time_slice.gave_way:
                return {"reply": reply | {"again": _more_work(time_slice)}}
            page = _open(request, services, language, time_slice)
            if page.is_hurried:
                return live.answer(page, request)
            return _within_bounds(page, request, reply)
    except Exception:
        log.exception("The page could not be drawn")
        notice = message(warning("page.crashed"), Translator(language))
        return {"notices": [notice], "app": "view-failed", "reply": reply}


def _precedence(mode: object) -> AbstractContextManager[Slice]:
    if mode == "work":
        return patient()
    # Nothing gives way to the cards beside the chart, and a drag never waits for a page.
    return nullcontext(Slice(0)) if mode == "beside" else awaited(in_turn=mode == "page")


def _more_work(time_slice: Slice) -> Parts:
    return {"mode": "work", "after": round(1000 * seconds_to_wait()) if time_slice.gave_way else 0}


def _within_bounds(page: Page, request: Parts, reply: Parts) -> Parts:
    suggests = page.command == "suggest"
    try:
        with costly.bounded(page, "suggest" if suggests else "page"):
            return _draw(fitting.with_suggested_knots(page) if suggests else page, request, reply)
    except costly.NoTurn:
        if page.command:  # the browser asks again by itself, but not for a pressed button
            return {"reply": reply, "notices": [message(warning("server.busy"), page.t)]}
        again = {"mode": request.get("mode"), "after": costly.RETRY_SECONDS * 1000}
        return {"reply": reply | {"again": again}}
    except costly.TooCostly:
        if suggests:
            notice = message(costly.reason("server.no_time_to_suggest"), page.t)
            return {"reply": reply, "notices": [notice]}
    return _draw(replace(page, stopped=costly.reason()), request, reply)


def _draw(page: Page, request: Parts, reply: Parts) -> Parts:
    # A download may fail before the next request, which must then replace its notice.
    is_downloading, query = _tells_of_download(page), page.query
    data = page.panel.fingerprint[:16] + "+" * is_downloading
    # A download or a replaced file outdates what is on screen.
    is_whole = request.get("mode") != "work" or request.get("data", data) != data
    parts: Parts = {}
    if is_whole and query.view in stage.VIEWS:
        parts = stage.whole(page, request)
        reply = reply | {"subject": stage.subject_of(page), "drawn": [*parts]}
    if query.view in ("forecast", "workbench"):
        is_same = request.get("subject") == stage.subject_of(page)
        job = forecast_view.grounds(page, is_whole, is_same)
        parts |= job.children | ({"view": VIEWS[query.view](page).children} if is_whole else {})
    else:
        job = VIEWS[query.view](page)
        parts["view"] = job.children
    if job.unfinished:
        reply = reply | {"again": _more_work(page.time_slice)}
    elif is_downloading or _awaits_download(page):
        reply = reply | {"again": {"mode": "page", "after": DOWNLOAD_POLL_MS}}
    if not is_whole:
        return parts | {"reply": reply}
    shown = {"data": data, "link": page.link, "place": page.selection.place.name}
    words = {"language": page.t.language, "offline": page.t("page.connection_lost")}
    return parts | {
        "reply": reply | shown | words,
        "masthead": masthead.masthead(page),
        "pickers": masthead.pickers(page),
        "ways": masthead.ways(page),
        "provenance": masthead.provenance(page),
        "notices": masthead.notices(page) + (costly.advice(page) if page.stopped else []),
        "app": f"view-{query.view}" + " presenting" * query.presenting,
    }


def _open(request: Parts, services: Services, language: str, time_slice: Slice) -> Page:
    search, command = str(request.get("search", "")), request.get("command")
    page = open_page(search, services, language)
    if command == "refresh" and page.asked.source:
        services.catalog.refresh(page.asked.source)
        page = open_page(search, services, language)
    is_hurried = str(request.get("mode")) in live.ANSWERS
    return replace(page, command=command, is_hurried=is_hurried, time_slice=time_slice)


def _tells_of_download(page: Page) -> bool:
    source, reasons = page.asked_source, (note.values.get("reason") for note in page.notices)
    if not source:
        return False
    if any(isinstance(reason, Note) and reason.topic == About.UNDER_WAY for reason in reasons):
        return True
    return page.services.catalog.status(source).downloading


def _awaits_download(page: Page) -> bool:
    """Also if the download ended while this page was being drawn without it."""
    source, services = page.asked_source, page.services
    if not source:
        return False
    if services.catalog.status(source).downloading:
        return True
    try:
        return page.held is not services.catalog.get(source, page.asked.disease)
    except Refusal:
        return page.query.source == source  # it was there, and has gone
