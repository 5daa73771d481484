"""The page's skeleton, and the one callback that fills it from the link.

assets/01-link.js owns the address bar and keeps one request in flight. A request's `mode` is
"drag" (the answer and the main chart), "page" (everything) or "work" (one slice of a long job).
Whatever follows the hand, a drag or one of `live.ANSWERS`, comes by `LIVE_PATH` and is drawn by our
own scripts, since Dash takes longer to hand out a reply than the model takes to fit.
"""

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext, suppress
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
    plan,
    record_view,
    season,
    stage,
    today,
    workbench,
)
from dashboard.ui.components import Node, graph_config, message, script
from dashboard.ui.page import Page, browser_language, open_page
from dashboard.ui.view import Rendered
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
Parts = dict[str, Any]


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
            page = replace(_open(request, services, language), time_slice=time_slice)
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
    mode, suggests = str(request.get("mode")), page.command == "suggest"
    if follower := live.ANSWERS.get(mode):
        with suppress(costly.NoTurn, costly.TooCostly), costly.bounded(page, mode):
            return follower(page, request)
        return {}
    try:
        with costly.bounded(page, "suggest" if suggests else "page"):
            shown = fitting.with_suggested_knots(page) if suggests else page
            return _draw(shown, request, dict(reply))
    except costly.NoTurn:
        return _put_off(page, request, reply)
    except costly.TooCostly:
        if suggests:
            notice = message(costly.reason("server.no_time_to_suggest"), page.t)
            return {"reply": reply, "notices": [notice]}
    unfitted = costly.Unfitted.of(page)
    parts = _draw(unfitted, request, reply)
    if "notices" in parts:
        parts["notices"] += unfitted.advice()
    return parts


def _put_off(page: Page, request: Parts, reply: Parts) -> Parts:
    """The browser asks again by itself, but not for a frame of a drag or for a pressed button."""
    if request.get("command"):
        return {"reply": reply, "notices": [message(warning("server.busy"), page.t)]}
    if request.get("mode") == "drag":
        return {"reply": reply}
    again = {"mode": request.get("mode"), "after": costly.RETRY_SECONDS * 1000}
    return {"reply": reply | {"again": again}}


def _draw(page: Page, request: Parts, reply: Parts) -> Parts:
    # A download may fail before the next request, which must then replace its notice.
    is_downloading = request.get("mode") != "drag" and _tells_of_download(page)
    mode, data = request.get("mode"), page.panel.fingerprint[:16] + "+" * is_downloading
    if mode == "work" and request.get("data", data) != data:
        mode = "page"  # a download or a replaced file has outdated what is on screen
    t, query = page.t, page.query
    parts: Parts = {"reply": reply}
    if query.view in stage.VIEWS and mode != "work":
        parts |= stage.parts(page, reply["number"], request.get("subject"), mode == "drag")
        reply |= {"subject": stage.subject_of(page), "drawn": [*parts]}
    if mode == "drag":
        return parts
    if query.view == "workbench":
        slot, job = "trust", _trust(page)
        if mode != "work":
            parts["view"] = VIEWS[query.view](page).children
    elif query.view == "forecast":
        # The plan comes first, since it is part of the answer.
        lists, trust = plan.under_chart(page), _trust(page)
        parts["lists-state"] = "card pending" if lists.unfinished else "card"
        # The bars stay, with the focus, while the next plan for the same place is worked out.
        if not (lists.unfinished and request.get("subject") == stage.subject_of(page)):
            parts["lists"] = lists.children
        slot, job = "trust", replace(trust, unfinished=lists.unfinished or trust.unfinished)
        if mode != "work":
            parts["view"] = VIEWS[query.view](page).children
        # The season's record comes last, so that its chart is not redrawn at every slice.
        if mode != "work" or not job.unfinished:
            cards = season.render(page)
            job = replace(job, unfinished=job.unfinished or cards.unfinished)
            if mode != "work" or not cards.unfinished:
                parts["season"] = cards.children
    else:
        slot, job = "view", VIEWS[query.view](page)
    parts[slot] = job.children
    if job.unfinished:
        reply["again"] = _more_work(page.time_slice)
    elif is_downloading or _awaits_download(page):
        reply["again"] = {"mode": "page", "after": DOWNLOAD_POLL_MS}
    if mode == "work":
        return parts
    reply |= {
        "data": data,
        "link": page.link,
        "place": page.selection.place.name,
        "language": t.language,
        "offline": t("page.connection_lost"),
    }
    return parts | {
        "masthead": masthead.masthead(page),
        "pickers": masthead.pickers(page),
        "ways": masthead.ways(page),
        "provenance": masthead.provenance(page),
        "notices": masthead.notices(page),
        "app": f"view-{query.view}" + " presenting" * query.presenting,
    }


def _trust(page: Page) -> Rendered:
    line = record_view.trust_line(page)
    return replace(line, children=[html.H2(page.t("page.trust")), *line.children])


def _open(request: Parts, services: Services, language: str) -> Page:
    search, command = str(request.get("search", "")), request.get("command")
    page = open_page(search, services, language)
    if command == "refresh" and page.asked.source:
        services.catalog.refresh(page.asked.source)
        page = open_page(search, services, language)
    return replace(page, command=command, is_hurried=request.get("mode") not in ("page", "work"))


def _tells_of_download(page: Page) -> bool:
    source, reasons = page.asked.source, (note.values.get("reason") for note in page.notices)
    if page.asked.upload or not source:
        return False
    if any(isinstance(reason, Note) and reason.topic == About.UNDER_WAY for reason in reasons):
        return True
    return page.services.catalog.status(source).downloading


def _awaits_download(page: Page) -> bool:
    """Also if the download ended while this page was being drawn without it."""
    source, services = page.asked.source, page.services
    if page.asked.upload or not source:
        return False
    if services.catalog.status(source).downloading:
        return True
    try:
        return not page.is_drawn_from(services.catalog.get(source, page.asked.disease))
    except Refusal:
        return page.query.source == source  # it was there, and has gone
