"""A file on its way to a history. The browser keeps it, and posts it after each correction."""

import threading
from dataclasses import replace

import flask

from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.history.adding import (
    Addition,
    Reader,
    Reading,
    addition,
    continuing,
    in_place_of,
    read_again,
)
from dashboard.history.packing import Contents
from dashboard.history.privacy import storable
from dashboard.history.store import History
from dashboard.history.uploads import Upload
from dashboard.history.versions import Action, Step
from dashboard.panel.panel import Panel
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.server import posts
from dashboard.server.history_routes import owned
from dashboard.server.owners import hold
from dashboard.server.posts import Post
from dashboard.services import Services
from dashboard.sources.files import read_file
from dashboard.ui.upload_preview import Json, calendar_field, preview, too_short
from dashboard.ui.upload_template import TEMPLATES
from models.core.notes import Note, Refusal

_READERS = threading.BoundedSemaphore(2)  # each may hold several times its file in memory


def install(server: flask.Flask, services: Services) -> None:
    server.before_request(services.uploads.sweep)
    if not services.settings.uploads:
        return
    posts.install(server, services, {"preview": _preview, "save": _save})

    @server.get("/upload/template.<kind>")
    def template(kind: str) -> flask.Response:
        if kind not in TEMPLATES:
            flask.abort(404)
        mimetype, write = TEMPLATES[kind]
        t = posts.translator(flask.request.args.get("lang", ""))
        response = flask.Response(write(t), mimetype=mimetype)
        response.headers.set("Content-Disposition", "attachment", filename=f"bedcast.{kind}")
        return response


def _preview(post: Post, services: Services) -> Json:
    stored = owned(post, services).history if post.upload else None
    reading = _read(post, posts.body(services.settings.max_file_mb), stored)
    old, outcome = stored.contents.panel if stored else None, reading.outcome
    reply: Json = {"choices": reading.recipe.plain()}
    if stored:
        reply |= {"mode": "replace" if post.replaces else "add", "seen": stored.revision}
    added: Addition | Note | None = None
    if isinstance(outcome, Panel):
        if old and not post.replaces:
            try:
                added = addition(old, outcome)
            except Refusal as refusal:
                added = refusal.note
        saved = added.history if isinstance(added, Addition) else outcome
        saved, guessed = _with_calendar(saved, post, old)
        if not (added and old and old.calendar) or post.calendar:  # else it was settled before
            reply["calendar"] = calendar_field(saved, guessed, post.t)
        outcome = outcome if added else saved
    return preview(outcome, reading.recipe, reading.found, old, post.t, added) | reply


def _save(post: Post, services: Services) -> Json:
    """What was previewed is saved, or nothing. With no preview, it joins what others just added."""
    stored = owned(post, services).history if post.upload else None
    reading = _read(post, posts.body(services.settings.max_file_mb), stored)
    if isinstance(reading.outcome, Note):
        raise Refusal.of(reading.outcome)
    new = Contents(*storable(reading.outcome, reading.recipe, reading.found))
    if (not stored or post.replaces) and (problem := too_short(select(Query(), new.panel))):
        raise Refusal.of(problem)
    if not stored:
        first = replace(new, panel=_with_calendar(new.panel, post, None)[0])
        upload = services.uploads.start(Step(first, Action.STARTED), post.token)
        return {"edit": {"*": None, "upload": hold(upload), "view": None}}

    def save() -> Json:
        upload = owned(post, services)
        step = _step(new, upload.history.contents, post)
        return {"edit": _to_the_forecast(services.uploads.save(upload, step, post.seen), post)}

    return save() if post.seen else posts.retried(save)


def _step(new: Contents, old: Contents, post: Post) -> Step:
    if post.replaces:
        panel = in_place_of(new.panel, old.panel)
    else:
        added = addition(old.panel, new.panel)
        if added.differences.alarm and not post.seen:
            raise Refusal.of(added.differences.alarm)
        panel = added.history
    contents = Contents(_with_calendar(panel, post, old.panel)[0], new.recipe)
    return Step(contents, Action.REPLACED if post.replaces else Action.ADDED)


def _to_the_forecast(upload: Upload, post: Post) -> Json:
    """A window that the user has set keeps its length."""
    has_window = 0 < post.window <= upload.panel.days
    start = str(upload.panel.date_of(upload.panel.days - post.window)) if has_window else None
    edit = {"upload": hold(upload), "view": None, "start": start, "end": None, "zoom": None}
    # A calendar is stored now, and the link's would overrule it.
    return edit | ({"calendar": None} if post.calendar else {})


def _with_calendar(new: Panel, post: Post, old: Panel | None) -> tuple[Panel, bool]:
    """The user's choice, a public layout's own, the replaced file's, or else (True) a guess."""
    if post.calendar or not new.lacks_calendar:
        return new.with_calendar(post.calendar), False
    if old and old.calendar:
        return new.with_calendar(old.calendar), False
    return new.with_calendar(post.guess), post.guess is not None


def _read(post: Post, content: bytes, stored: History | None) -> Reading:
    calendar = post.calendar or (stored and stored.contents.panel.calendar) or post.guess

    def attempt(choices: Recipe) -> Reading:
        found = Log()
        try:
            with _READERS:
                panel = read_file(
                    content, choices, found, post.name, exported=post.now, calendar=calendar
                )
            return Reading(panel, choices, found)
        except Refusal as refusal:
            return Reading(refusal.note, choices, found)

    if stored is None:
        return attempt(post.choices or Recipe())
    saved, old = stored.contents.recipe, None if post.replaces else stored.contents.panel
    if post.choices is None:
        return read_again(attempt, saved, old)
    if post.choices.complete:
        return _read_corrected(attempt, saved, post.choices, old)
    return continuing(attempt, old)(post.choices)


def _read_corrected(read: Reader, saved: Recipe, sent: Recipe, old: Panel | None) -> Reading:
    """`sent` is the saved recipe with the user's changes. What rested on those is guessed again."""
    before = {name: value for name, value in saved.options.items() if name in sent.options}
    recipe = replace(sent, options=before).overridden(Recipe(options=sent.options))
    if recipe.complete:
        reading = read(recipe)
        # A column that was only renamed means what it meant, and a filter on patients is expected.
        gone = {*saved.columns.values()} - {*reading.found.headers}
        roles = {role for role, _ in {*saved.columns.items()} ^ {*sent.columns.items()}}
        roles = {role for role in roles if saved.columns.get(role) not in gone}
        has_same_rows = sent.where == saved.where or saved.ask_where
        if has_same_rows and before == saved.options and not roles:
            return reading
        forms = {role: form for role, form in recipe.forms.items() if role not in roles}
        recipe = replace(recipe.reopened(), forms=forms)
    return continuing(read, old)(recipe)
