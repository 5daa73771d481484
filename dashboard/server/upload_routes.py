"""The routes behind the "Your data" view.

The browser keeps the file, and posts it again after each correction. It is the request's whole
body, since a form's files are spooled to disk. All else travels in `HEADER` as percent-encoded
JSON: out of access logs, and in a header that a page on another site is not allowed to send.
"""

import json
import logging
import threading
import traceback
from collections.abc import Callable
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from typing import Any, Self
from urllib.parse import unquote

import flask
from werkzeug.exceptions import HTTPException

from dashboard.analysis.examples import FIRST_VISIT
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.history.adding import (
    Addition,
    Reader,
    Reading,
    addition,
    continuing,
    remembered,
    supersedes,
    with_stored_choices,
)
from dashboard.history.privacy import storable
from dashboard.history.uploads import Upload
from dashboard.locales import LANGUAGES, Translator
from dashboard.panel.calendar_guess import guess_calendar
from dashboard.panel.calendars import parse_calendar
from dashboard.panel.panel import Panel
from dashboard.reading.limits import MEGABYTE, check_bytes
from dashboard.reading.own.choices import Choices, Log
from dashboard.services import Services
from dashboard.sources.files import read_file
from dashboard.topics import About
from dashboard.ui.upload_links import HEADER
from dashboard.ui.upload_preview import Json, calendar_field, preview, too_short
from dashboard.ui.upload_template import TEMPLATES
from models.core.notes import Note, Refusal

log = logging.getLogger(__name__)

_READERS = threading.BoundedSemaphore(2)  # each may hold several times its file in memory
_MODES = ("replace", "add", "either")
_TRIES = 8


@dataclass(frozen=True)
class _Request:
    """`upload` is the owner's id of the one to change. With no `choices`, it lends its own.

    `window` is how many days the user's training window spans, if they set it. `calendar` is the
    one that they chose, and `guess` the one that their browser suggests. The `mode` "either"
    adds a file unless it has all the saved counts. `seen` is the revision that was previewed.
    """

    t: Translator
    choices: Choices | None
    name: str
    upload: str
    window: int
    calendar: str | None
    guess: str | None
    mode: str
    seen: str | None

    @classmethod
    def parse(cls, header: str) -> Self:
        try:
            sent = json.loads(unquote(header))
            choices = None
            if (made := sent.get("choices")) is not None:
                columns, options = (_texts(made.get(key, {})) for key in ("columns", "options"))
                where, without = (
                    _texts(made.get("where", {})),
                    (*map(str, made.get("without", ())),),
                )
                choices = Choices(columns, options, str(made.get("sheet", "")), where, without)
            t = _translator(str(sent.get("language")))
            name, upload = (str(sent.get(key) or "") for key in ("name", "upload"))
            calendar = parse_calendar(str(sent["calendar"])) if sent.get("calendar") else None
            guess = guess_calendar(map(str, sent.get("locales") or ()), str(sent.get("zone")))
            mode = _MODES[_MODES.index(sent.get("mode") or "replace")]
            seen = str(sent["seen"]) if upload and sent.get("seen") else None
            window = int(sent.get("window") or 0)
            return cls(t, choices, name, upload, window, calendar, guess, mode, seen)
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            flask.abort(400)


def install(server: flask.Flask, services: Services) -> None:
    server.before_request(services.uploads.sweep)
    if not services.settings.uploads:
        return
    routes = {
        "preview": _preview,
        "save": _save,
        "delete": _delete,
        "revoke": _revoke,
        "take_back": _take_back,
    }
    for name, act in routes.items():
        server.post(f"/upload/{name}", endpoint=f"upload_{name}")(_route(act, services))

    @server.get("/upload/template.<kind>")
    def template(kind: str) -> flask.Response:
        if kind not in TEMPLATES:
            flask.abort(404)
        mimetype, write = TEMPLATES[kind]
        t = _translator(flask.request.args.get("lang", ""))
        response = flask.Response(write(t), mimetype=mimetype)
        response.headers.set("Content-Disposition", "attachment", filename=f"bedcast.{kind}")
        return response


def _route(act: Callable[[_Request, Services], Json], services: Services) -> Callable[[], Any]:
    """A refusal is an ordinary answer, with its sentence under "problem"."""

    def answer() -> Any:
        if HEADER not in flask.request.headers:
            flask.abort(403)
        request = _Request.parse(flask.request.headers[HEADER])
        try:
            reply = act(request, services)
        except Refusal as refusal:
            reply = {"problem": request.t.note(refusal.note)}
            if refusal.note.topic == About.CHANGED:
                reply["stale"] = True
        except HTTPException:
            raise
        except Exception as error:
            # An error's own text may quote the file, so only its kind and place are logged.
            frames = "".join(traceback.format_tb(error.__traceback__))
            log.error("An upload failed with %s\n%s", type(error).__name__, frames)
            reply = {"problem": request.t("upload.crashed")}
        return reply, {"Cache-Control": "no-store"}

    return answer


def _preview(request: _Request, services: Services) -> Json:
    stored = _stored(request, services)
    reading, adds = _read(request, _body(services.settings.max_file_mb), stored)
    old, outcome = stored.panel if stored else None, reading.outcome
    reply: Json = {"choices": asdict(reading.choices)}
    if stored:
        reply |= {"mode": "add" if adds else "replace", "seen": stored.revision}
    added: Addition | Note | None = None
    if isinstance(outcome, Panel):
        if old and adds:
            try:
                added = addition(old, outcome)
            except Refusal as refusal:
                added = refusal.note
        saved = added.history if isinstance(added, Addition) else outcome
        saved, guessed = _with_calendar(saved, request, old)
        if not (added and old and old.calendar) or request.calendar:  # else it was settled before
            reply["calendar"] = calendar_field(saved, guessed, request.t)
        outcome = outcome if added else saved
    return preview(outcome, reading.choices, reading.found, old, request.t, added) | reply


def _save(request: _Request, services: Services) -> Json:
    """Answers with the edit that takes the link to the forecast."""
    stored = _stored(request, services)
    reading, adds = _read(request, _body(services.settings.max_file_mb), stored)
    if isinstance(reading.outcome, Note):
        raise Refusal.of(reading.outcome)
    panel, choices = storable(reading.outcome, reading.choices, reading.found)
    if stored and adds:
        choices = remembered(stored.choices, choices, reading.found.headers)
        upload_id, panel = request.upload, _add(panel, choices, request, services)
    else:
        if problem := too_short(select(Query(), panel)):
            raise Refusal.of(problem)
        panel, _ = _with_calendar(panel, request, stored.panel if stored else None)
        upload_id = services.uploads.save(panel, choices, request.upload or None, request.seen)
    edit: Json = {"upload": upload_id, "view": None}
    if not request.upload:
        return {"edit": edit | {"*": None}}
    if request.calendar:
        edit["calendar"] = None  # it is stored now, and the link's would overrule it
    start = None
    if 0 < request.window <= panel.days:
        start = str(panel.first_day + timedelta(days=panel.days - request.window))
    return {"edit": edit | {"start": start, "end": None, "zoom": None}}


def _add(new: Panel, choices: Choices, request: _Request, services: Services) -> Panel:
    """What was previewed is saved, or nothing. With no preview, it joins what others just added."""
    for _ in range(_TRIES):
        stored = services.uploads.owned(request.upload)
        if request.seen not in (None, stored.revision):
            raise Refusal("upload.changed", About.CHANGED)
        added = addition(stored.panel, new)
        if added.differences.alarm and not request.seen:
            raise Refusal.of(added.differences.alarm)
        history, _guessed = _with_calendar(added.history, request, stored.panel)
        try:
            services.uploads.save(history, choices, request.upload, stored.revision, undoable=True)
        except Refusal as refusal:
            if refusal.note.topic != About.CHANGED:
                raise
        else:
            return history
    raise Refusal("upload.busy")


def _delete(request: _Request, services: Services) -> Json:
    services.uploads.delete(request.upload)
    return {"edit": {"*": None, "source": (services.first_feed or FIRST_VISIT).source}}


def _take_back(request: _Request, services: Services) -> Json:
    services.uploads.undo(request.upload, request.seen)
    return {"edit": {"start": None, "end": None, "zoom": None}}


def _revoke(request: _Request, services: Services) -> Json:
    services.uploads.revoke(request.upload)
    return {"edit": {}, "done": request.t("upload.revoke_done")}


def _stored(request: _Request, services: Services) -> Upload | None:
    return services.uploads.owned(request.upload) if request.upload else None


def _with_calendar(new: Panel, request: _Request, old: Panel | None) -> tuple[Panel, bool]:
    """The user's choice, a public layout's own, the replaced file's, or else (True) a guess."""
    if request.calendar or not new.lacks_calendar:
        return new.with_calendar(request.calendar), False
    if old and old.calendar:
        return new.with_calendar(old.calendar), False
    return new.with_calendar(request.guess), request.guess is not None


def _read(request: _Request, content: bytes, stored: Upload | None) -> tuple[Reading, bool]:
    """The file, and whether it is to be added."""

    def attempt(choices: Choices) -> Reading:
        found = Log()
        try:
            with _READERS:
                panel = read_file(content, choices, found, request.name, exported=datetime.now())
            return Reading(panel, choices, found)
        except Refusal as refusal:
            return Reading(refusal.note, choices, found)

    if stored is None:
        return attempt(request.choices or Choices()), False

    def chosen(read: Reader) -> Reading:
        if request.choices:
            return read(request.choices)
        return with_stored_choices(read, stored.choices)

    if request.mode != "add":
        whole = chosen(attempt)
        if request.mode == "replace" or supersedes(whole.outcome, stored.panel):
            return whole, False
    return chosen(continuing(attempt, stored.panel)), True


def _body(megabytes: float) -> bytes:
    check_bytes(flask.request.content_length or 0, megabytes)
    blocks, size = [], 0
    try:
        while block := flask.request.stream.read(MEGABYTE):
            blocks.append(block)
            size += len(block)
            check_bytes(size, megabytes)
    except TimeoutError:  # the sender fell silent, or only trickles
        flask.abort(408)
    if size < (flask.request.content_length or 0):
        flask.abort(400)  # the connection broke, and half a table would still read as one
    return b"".join(blocks)


def _texts(sent: dict[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in sent.items()}


def _translator(language: str) -> Translator:
    return Translator(language if language in LANGUAGES else "en")
