"""The buttons of a saved history. Each answers with an edit of the page's link."""

from collections.abc import Callable
from dataclasses import replace

import flask

from dashboard.analysis.beds import with_beds_saved
from dashboard.analysis.examples import FIRST_VISIT
from dashboard.analysis.link import from_link
from dashboard.history.store import FEED, History, name_of
from dashboard.history.uploads import Upload
from dashboard.history.versions import Action, Step
from dashboard.panel.panel import Panel
from dashboard.server import posts
from dashboard.server.owners import hold, let_go
from dashboard.server.posts import Post
from dashboard.services import Services
from dashboard.topics import About
from dashboard.ui.page import held_keys
from dashboard.ui.upload_preview import Json
from models.core.notes import Refusal

_NO_TYPED_BEDS = {"edit": {"capacity.*": None, "threshold": None}}


def install(server: flask.Flask, services: Services) -> None:
    routes: dict[str, posts.Act] = {"beds": _beds, "forget_beds": _forget_beds}
    if services.settings.uploads:
        routes |= {"claim": _claim, "own_link": _own_link, "renew": _renew, "revoke": _revoke}
        routes |= {"restore": _restore, "keep": _keep, "delete": _delete}
    posts.install(server, services, routes)


def owned(post: Post, services: Services) -> Upload:
    return services.uploads.owned(post.upload, held_keys())


def _claim(post: Post, services: Services) -> Json:
    """The browser keeps its key and tries again, unless the answer is 410."""
    try:
        return {"edit": {"upload": hold(owned(post, services))}}
    except Refusal as refusal:
        if refusal.note.topic == About.STORAGE:
            raise
        flask.abort(flask.make_response({"problem": post.t.note(refusal.note)}, 410))


def _own_link(post: Post, services: Services) -> Json:
    return _with_own_link(owned(post, services), post.t("upload.links.own_done"))


def _renew(post: Post, services: Services) -> Json:
    hold(upload := services.uploads.renew(owned(post, services)))
    return _with_own_link(upload, post.t("upload.renew_done"))


def _with_own_link(upload: Upload, done: str) -> Json:
    """A browser sends no server the part of an address after its #."""
    return {"edit": {}, "link": f"#owner={upload.owners_key}", "done": done}


def _revoke(post: Post, services: Services) -> Json:
    upload = services.uploads.revoke(owned(post, services))
    return {"edit": {"upload": upload.view_key}, "done": post.t("upload.revoke_done")}


def _restore(post: Post, services: Services) -> Json:
    upload = owned(post, services)
    contents = services.catalog.histories.at(upload.history, post.version)
    services.uploads.save(upload, Step(contents, Action.RESTORED), post.seen)
    return {"edit": {"start": None, "end": None, "zoom": None}}


def _keep(post: Post, services: Services) -> Json:
    upload = owned(post, services)
    services.uploads.save(upload, Step(upload.history.contents, Action.ADDED))
    return {"edit": {}}


def _delete(post: Post, services: Services) -> Json:
    let_go(services.uploads.delete(post.upload, held_keys()))
    return {"edit": {"*": None, "source": (services.first_feed or FIRST_VISIT).source}}


def _beds(post: Post, services: Services) -> Json:
    typed, problems = from_link(posts.body(1).decode(errors="replace"))
    if problems:
        raise Refusal.of(problems[0])
    return _with_beds(post, services, lambda panel: with_beds_saved(panel, typed))


def _forget_beds(post: Post, services: Services) -> Json:
    return _with_beds(post, services, lambda panel: replace(panel, beds=(), threshold=None))


def _with_beds(post: Post, services: Services, changed: Callable[[Panel], Panel]) -> Json:
    """A feed has no owner, so whoever may open it may say how many beds it has."""
    histories = services.catalog.histories

    def step(history: History) -> Step:
        return Step(replace(history.contents, panel=changed(history.contents.panel)), Action.BEDS)

    def save() -> Json:
        if post.feed not in services.catalog.feeds:
            services.uploads.save(upload := owned(post, services), step(upload.history))
        elif history := histories.open(name_of(FEED, post.feed)):
            histories.save(history.name, history, [step(history)])
        else:
            raise Refusal("history.none", name=post.feed)
        return _NO_TYPED_BEDS

    return posts.retried(save)
