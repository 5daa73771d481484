"""Files made from a link: the briefing, and the forecast's numbers."""

from collections.abc import Callable
from functools import partial
from urllib.parse import urlsplit

import flask

from dashboard.analysis.analysis import Analysis
from dashboard.exports import flusight
from dashboard.exports.delimited import to_csv
from dashboard.exports.flows import rows_for
from dashboard.exports.hubverse import as_hubverse
from dashboard.exports.rows import as_csv
from dashboard.exports.workbook import XLSX_TYPE, as_workbook
from dashboard.locales import Translator
from dashboard.panel.places import fold
from dashboard.panel.units import ICU_PER_PEOPLE
from dashboard.report.briefing import PPTX_TYPE, briefing
from dashboard.server import json_forecast
from dashboard.server.exposure import is_proxied
from dashboard.services import Services
from dashboard.topics import About
from dashboard.ui import costly
from dashboard.ui.page import Page, browser_language, open_page
from models.core.notes import Note, Refusal

_Writer = Callable[[Analysis, Translator, str], str | bytes]
FILES: dict[str, tuple[str, _Writer]] = {
    "briefing.html": ("text/html", briefing),
    "briefing.pdf": ("application/pdf", partial(briefing, suffix=".pdf")),
    "briefing.pptx": (PPTX_TYPE, partial(briefing, suffix=".pptx")),
    # The byte-order mark makes Excel read accents rightly.
    "forecast.csv": ("text/csv", lambda analysis, t, _: "\ufeff" + as_csv(analysis, t)),
    "flow.csv": ("text/csv", lambda analysis, *_: "\ufeff" + to_csv(rows_for(analysis.selection))),
    "forecast.xlsx": (XLSX_TYPE, as_workbook),
    "hubverse.csv": ("text/csv", lambda analysis, *_: as_hubverse(analysis)),
    "flusight.csv": ("text/csv", lambda analysis, *_: _every_state(analysis)),
}


def install(server: flask.Flask, services: Services) -> None:
    @server.get("/export/<name>")
    def export(name: str) -> flask.Response:
        if name not in FILES and name != json_forecast.NAME:
            flask.abort(404)
        search = urlsplit(flask.request.url).query
        if name == json_forecast.NAME:
            return json_forecast.respond(search, services)
        page = open_page(search, services, browser_language(), name.startswith("briefing"))
        try:
            with costly.bounded(page, name):
                return _file(page, name)
        except costly.TooCostly:
            return _refused(page, costly.reason())
        except costly.NoTurn:
            later = {"Retry-After": str(costly.RETRY_SECONDS)}
            return flask.Response(page.t("server.busy"), 503, later, mimetype="text/plain")


def _file(page: Page, name: str) -> flask.Response:
    analysis = page.outcome
    # A file shows no notices, so it must be exactly what was asked for, or nothing.
    if page.notices or isinstance(analysis, Note):
        return _refused(page, analysis if isinstance(analysis, Note) else page.notices[0])
    kind, write = FILES[name]
    try:
        response = flask.Response(write(analysis, page.t, _link(page)), mimetype=kind)
    except Refusal as refusal:
        return _refused(page, refusal.note)
    manner = "inline" if kind == "text/html" else "attachment"
    response.headers.set("Content-Disposition", manner, filename=_file_name(page, name))
    return response


def _link(page: Page) -> str:
    """Empty behind a proxy with no public URL: its scheme, name and sub-path would be guesses."""
    if root := page.services.settings.public_url:
        return root + page.permalink
    return "" if is_proxied(flask.request.environ) else flask.request.url_root + page.permalink


def _refused(page: Page, reason: Note) -> flask.Response:
    return flask.Response(page.t("briefing.refused", reason=reason), 400, mimetype="text/plain")


def _every_state(analysis: Analysis) -> str:
    return flusight.submission(analysis.selection, analysis.selection.panel.places).text


def _file_name(page: Page, name: str) -> str:
    """The hubverse table has no column for a remark, so its name must say what it holds."""
    place = fold(page.selection.place.name).encode("ascii", "ignore").decode()[:40]
    place = "" if name == "flusight.csv" else place
    marks = ["simulated"] * page.panel.simulated + ["what-if"] * page.selection.is_supposed
    marks += ["weekly"] * (name == "hubverse.csv" and page.selection.by_week)
    marks += ["stale"] * any(note.topic == About.NOT_FRESH for note in page.panel.repairs)
    marks += ["icu-only"] * (page.selection.unit == ICU_PER_PEOPLE)
    about = [page.selection.measure.disease, place, str(page.selection.end_date)]
    about.insert(-1, page.t.language if name.startswith("briefing") else None)
    return "-".join(filter(None, ["bedcast", *marks, *about, name]))
