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
from datetime import timedelta
from typing import Any, Self
from urllib.parse import unquote

import flask
from werkzeug.exceptions import HTTPException

from dashboard.analysis.examples import FIRST_VISIT
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.data.calendar_guess import guess_calendar
from dashboard.data.calendars import parse_calendar
from dashboard.data.dataset import Dataset
from dashboard.data.files import read_file
from dashboard.data.reading.limits import MEGABYTE, check_bytes
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.store.privacy import storable
from dashboard.locales import LANGUAGES, Translator
from dashboard.services import Services
from dashboard.ui.data_view import HEADER
from dashboard.ui.upload_preview import Json, calendar_field, preview, too_short
from dashboard.ui.upload_template import TEMPLATES
from models.core.notes import Note, Refusal, warning

log = logging.getLogger(__name__)

_READERS = threading.BoundedSemaphore(2)  # each may hold several times its file in memory


@dataclass(frozen=True)
class _Request:
    """`upload` is the one to replace or delete. With no `choices`, it lends its own.

    `window` is how many days the user's training window spans, if they set it. `calendar` is the
    one that they chose, and `guess` the one that their browser suggests.
    """

    t: Translator
    choices: Choices | None
    name: str
    upload: str
    window: int
    calendar: str | None
    guess: str | None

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
            return cls(t, choices, name, upload, int(sent.get("window") or 0), calendar, guess)
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            flask.abort(400)


def install(server: flask.Flask, services: Services) -> None:
    server.before_request(services.uploads.sweep)
    if not services.settings.uploads:
        return
    for name, act in (("preview", _preview), ("save", _save), ("delete", _delete)):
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
    outcome, choices, found = _read(request, services)
    old = _replaced(request, services)
    reply: Json = {"choices": asdict(choices)}
    if isinstance(outcome, Dataset):
        outcome, guessed = _with_calendar(outcome, request, old)
        reply["calendar"] = calendar_field(outcome, guessed, request.t)
    return preview(outcome, choices, found, old, request.t) | reply


def _save(request: _Request, services: Services) -> Json:
    """Answers with the edit that takes the link to the forecast."""
    dataset, choices, found = _read(request, services)
    if isinstance(dataset, Note):
        raise Refusal.of(dataset)
    if problem := too_short(select(Query(), dataset)):
        raise Refusal.of(problem)
    dataset, _ = _with_calendar(dataset, request, _replaced(request, services))
    upload_id = services.uploads.save(*storable(dataset, choices, found), request.upload or None)
    edit: Json = {"upload": upload_id, "view": None}
    if not request.upload:
        return {"edit": edit | {"*": None}}
    if request.calendar:
        edit["calendar"] = None  # it is stored now, and the link's would overrule it
    start = None
    if 0 < request.window <= dataset.days:
        start = str(dataset.first_day + timedelta(days=dataset.days - request.window))
    return {"edit": edit | {"start": start, "end": None, "zoom": None}}


def _delete(request: _Request, services: Services) -> Json:
    services.uploads.delete(request.upload)
    return {"edit": {"*": None, "source": FIRST_VISIT.source}}


def _replaced(request: _Request, services: Services) -> Dataset | None:
    return services.uploads.get(request.upload).dataset if request.upload else None


def _with_calendar(new: Dataset, request: _Request, old: Dataset | None) -> tuple[Dataset, bool]:
    """The user's choice, a public layout's own, the replaced file's, or else (True) a guess."""
    if request.calendar or not new.lacks_calendar:
        return new.with_calendar(request.calendar), False
    if old and old.calendar:
        return new.with_calendar(old.calendar), False
    return new.with_calendar(request.guess), request.guess is not None


def _read(request: _Request, services: Services) -> tuple[Dataset | Note, Choices, Findings]:
    def attempt(choices: Choices, found: Findings) -> tuple[Dataset | Note, Choices, Findings]:
        try:
            with _READERS:
                return read_file(content, choices, found, request.name), choices, found
        except Refusal as refusal:
            return refusal.note, choices, found

    content = _body(services.settings.max_file_mb)
    if request.choices or not request.upload:
        return attempt(request.choices or Choices(), Findings())
    reading = attempt(services.uploads.get(request.upload).choices, Findings())
    if isinstance(reading[0], Note) and reading[0].code in ("own.no_column", "own.no_sheet"):
        return attempt(Choices(), Findings(notes=[warning("upload.other_columns")]))
    return reading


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
