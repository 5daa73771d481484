"""`/export/forecast.json`: what `bedcast forecast --format json` prints, and errors in JSON too."""

from dataclasses import replace
from urllib.parse import parse_qsl, urlencode

import flask

from dashboard.analysis.every_place import analyses, first_with
from dashboard.analysis.trust import whole_trust
from dashboard.exports.json_report import json_report, to_json
from dashboard.locales import Translator
from dashboard.panel.places import Place
from dashboard.services import Services
from dashboard.topics import About
from dashboard.ui import costly
from dashboard.ui.page import Page, open_page
from models.core.notes import Note, Refusal, warning

NAME = "forecast.json"
MOST_PLACES = 250


def respond(search: str, services: Services) -> flask.Response:
    """In English unless the link says otherwise: a program's answer must not vary with headers."""
    pairs = parse_qsl(search)
    is_for_all = dict(pairs).get("place") == "all"
    if is_for_all:
        pairs = [pair for pair in pairs if pair[0] != "place"]
        search = urlencode(pairs)
    page = open_page(search, services, for_people=False)
    places = [place for place in page.panel.places if not place.added] if is_for_all else []
    if places:
        first = first_with(page.asked.series, places, page.panel)
        page = open_page(urlencode([*pairs, ("place", first.name)]), services, for_people=False)
    t = replace(page.t, iso_dates=True)
    try:
        if page.notices:  # the page would leave something out, where the command refuses
            raise Refusal.of(page.notices[0])
        with costly.bounded(page, f"{NAME}:{is_for_all}"):
            return _json(_of_all(page, places, t) if is_for_all else _of_one(page, t), 200)
    except Refusal as refusal:
        return _error(refusal.note, t, 400)
    except costly.TooCostly:
        return _error(costly.reason(), t, 400)
    except costly.NoTurn:
        response = _error(warning("server.busy"), t, 503)
        response.headers["Retry-After"] = str(costly.RETRY_SECONDS)
        return response


def _of_one(page: Page, t: Translator) -> object:
    if isinstance(analysis := page.outcome, Note):
        raise Refusal.of(analysis)
    return json_report(analysis, t, whole_trust(analysis).record)


def _of_all(page: Page, places: list[Place], t: Translator) -> object:
    if any(each.place is None for each in page.asked.capacities):
        raise Refusal("every_place.one_place", flag=f"capacity.{page.selection.series}")
    if len(places) > MOST_PLACES:
        raise Refusal("briefing.too_many_places", count=len(places), most=MOST_PLACES)
    # The page ties a stay to its place, but here it is for all.
    selection = replace(page.selection, query=replace(page.query, stays=page.asked.stays))
    found = analyses(selection, places, [])
    return [json_report(each, t, None) for each in found]


def _error(note: Note, t: Translator, status: int) -> flask.Response:
    """The page's notices wrap their cause in words about what it did instead."""
    key, cause = note.values.get("key"), note.values.get("reason")
    if note.topic == About.FALLBACK and isinstance(cause, Note):
        note = cause
    return _json({"error": {"code": note.code, "key": key, "message": t.note(note)}}, status)


def _json(content: object, status: int) -> flask.Response:
    return flask.Response(to_json(content), status, mimetype="application/json")
