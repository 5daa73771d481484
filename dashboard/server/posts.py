"""What the page posts to a history.

A file is the request's whole body, since a form's files are spooled to disk. All else travels in
`HEADER` as percent-encoded JSON: out of access logs, and in a header that a page on another site is
not allowed to send. A wide table's recipe is too long for a header, so `choices` may be `_IN_BODY`:
a line of JSON before the file.
"""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Self
from urllib.parse import unquote

import flask
from werkzeug.exceptions import HTTPException

from dashboard.history import keys
from dashboard.locales import LANGUAGES, Translator
from dashboard.panel.calendar_guess import guess_calendar
from dashboard.panel.calendars import parse_calendar
from dashboard.reading.limits import MEGABYTE, check_bytes
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.zones import zone_named
from dashboard.services import Services
from dashboard.topics import About
from dashboard.ui.history_cards import HEADER
from dashboard.ui.upload_preview import Json
from models.core.notes import Refusal

_TRIES = 8
_IN_BODY = "first-line"
_LONGEST_RECIPE = MEGABYTE // 4


@dataclass(frozen=True)
class Post:
    """About an `upload` or a `feed`. With no `choices`, an upload lends its own.

    `window` is how many days the user's training window spans, if they set it. `calendar` is the
    one that they chose, and `guess` the one that their browser suggests. `seen` is the revision
    that was on show. A save that is repeated has the same random `token`.
    """

    t: Translator
    choices: Recipe | None
    name: str
    upload: str
    feed: str
    window: int
    version: int
    calendar: str | None
    guess: str | None
    now: datetime
    replaces: bool
    seen: str | None
    token: str | None

    @classmethod
    def parse(cls, header: str) -> Self:
        try:
            sent = json.loads(unquote(header))
            made = _first_line() if sent.get("choices") == _IN_BODY else sent.get("choices")
            choices = None if made is None else Recipe.of_plain(made)
            name, upload, feed, token = (
                str(sent.get(key) or "") for key in ("name", "upload", "feed", "token")
            )
            return cls(
                translator(str(sent.get("language"))),
                choices,
                name,
                upload,
                feed,
                int(sent.get("window") or 0),
                int(sent.get("version") or 0),
                parse_calendar(str(sent["calendar"])) if sent.get("calendar") else None,
                guess_calendar(map(str, sent.get("locales") or ()), str(sent.get("zone"))),
                _now_in(str(sent.get("zone"))),
                bool(("add", "replace").index(sent.get("mode") or "add")),
                str(sent["seen"]) if upload and sent.get("seen") else None,
                token if keys.OWNERS.fullmatch(token) else None,
            )
        except (ValueError, TypeError, AttributeError, OverflowError, RecursionError):
            flask.abort(400)


def _now_in(browsers_zone: str) -> datetime:
    try:
        return datetime.now(zone_named(browsers_zone))
    except Refusal:
        return datetime.now()


def _first_line() -> Any:
    line = flask.request.stream.readline(_LONGEST_RECIPE)
    flask.g.bytes_before_file = len(line)
    return json.loads(line)


Act = Callable[[Post, Services], Json]


def install(server: flask.Flask, services: Services, routes: Mapping[str, Act]) -> None:
    for name, act in routes.items():
        server.post(f"/upload/{name}", endpoint=f"upload_{name}")(_route(act, services))


def _route(act: Act, services: Services) -> Callable[[], Any]:
    """A refusal is an ordinary answer, with its sentence under "problem"."""

    def answer() -> Any:
        if HEADER not in flask.request.headers:
            flask.abort(403)
        post = Post.parse(flask.request.headers[HEADER])
        try:
            reply = act(post, services)
        except Refusal as refusal:
            reply = {"problem": post.t.note(refusal.note)}
            if refusal.note.topic == About.CHANGED:
                reply["stale"] = True
        except HTTPException:
            raise
        except Exception:
            flask.current_app.logger.exception("An upload failed")  # the guard takes its text out
            reply = {"problem": post.t("upload.crashed")}
        return reply

    return answer


def retried(save: Callable[[], Json]) -> Json:
    """For a save that can go on top of whatever others have just saved."""
    for _ in range(_TRIES):
        try:
            return save()
        except Refusal as refusal:
            if refusal.note.topic != About.CHANGED:
                raise
    raise Refusal("upload.busy")


def body(megabytes: float) -> bytes:
    expected = (flask.request.content_length or 0) - flask.g.get("bytes_before_file", 0)
    check_bytes(expected, megabytes)
    blocks, size = [], 0
    while block := flask.request.stream.read(MEGABYTE):
        blocks.append(block)
        size += len(block)
        check_bytes(size, megabytes)
    if size < expected:
        flask.abort(400)  # the connection broke, and half a table would still read as one
    return b"".join(blocks)


def translator(language: str) -> Translator:
    return Translator(language if language in LANGUAGES else "en")
