"""What an owner can do with a saved history: its links, its versions and its beds."""

from typing import Any

from dash import html

from dashboard.analysis.beds import with_beds_saved
from dashboard.analysis.link import to_link
from dashboard.analysis.query import Query
from dashboard.history.uploads import Upload
from dashboard.history.versions import Action
from dashboard.report.versions import described
from dashboard.ui.components import Node, action, card, row, script
from dashboard.ui.page import Page, held_keys
from models.core.notes import Note, info

HEADER = "X-Bedcast-Upload"  # carries the choices that go with a posted file


def copy_link(page: Page, name: str, label: str) -> Node:
    done = "upload.links.copied" if page.owned_upload else "page.copied"
    return action(name, label, local="copy", done=page.t(done))


def reminder(page: Page) -> list[Note]:
    """An owner who keeps no link of their own loses the right to write with their cookies."""
    if not page.query.upload or page.query.presenting:
        return []
    return [info("upload.links.is_own" if page.owned_upload else "upload.links.is_view")]


def links_card(page: Page) -> Node:
    t = page.t
    return card(
        t("upload.links.title"),
        html.H3(t("upload.links.view")),
        html.P(t("upload.links.view_reading"), className="reading"),
        row(
            copy_link(page, "copy-upload-link", t("upload.links.copy_view")),
            _asking(page, "revoke"),
        ),
        html.H3(t("upload.links.own")),
        html.P(t("upload.links.own_reading"), className="reading"),
        row(_button(page, "own_link", t("upload.links.copy_own")), _asking(page, "renew")),
        name="upload-links",
    )


def stored_card(page: Page, upload: Upload, summary: str) -> Node:
    t, history = page.t, upload.history
    newest, *earlier = page.services.catalog.histories.versions(history)
    kept = t("upload.kept_until", day=upload.expires) if upload.expires else t("upload.kept")
    parts = [html.P(summary), html.P(kept, className="reading"), *saved_beds(page)]
    if upload.expires:
        parts.insert(2, row(_button(page, "keep", t("upload.keep"))))
    if earlier:
        undo = "upload.take_back" if newest.action == Action.ADDED else "upload.take_back_change"
        back = {"seen": history.revision, "version": earlier[0].number}
        choices = [[each.number, t.note(described(each))] for each in earlier]
        parts += [
            html.H3(t("history.versions")),
            html.P(t.note(described(newest)), className="reading"),
            row(_asking(page, "restore", t(undo), id="upload-take_back", about=back)),
            row(_asking(page, "restore", about=back, choices=choices, choose=t("history.earlier"))),
        ]
    return card(
        t("upload.stored_title"), *parts, row(_asking(page, "delete")), name="upload-stored"
    )


def damaged_card(page: Page) -> Node:
    """An upload that cannot be opened can still be deleted."""
    key, uploads = page.asked.upload, page.services.uploads
    if page.upload or not (key and uploads.is_owner(key, held_keys())):
        return None
    delete = _asking(page, "delete", about={"upload": key})
    return card(page.t("upload.stored_title"), row(delete), name="upload-stored")


def saved_beds(page: Page) -> list[Node]:
    t, panel = page.t, page.panel
    places = len({each.place for each in panel.beds})
    said = [t("history.beds.places", places=places)] if places else []
    said += [t("history.beds.threshold", percent=panel.threshold)] if panel.threshold else []
    if not said:
        return []
    return [html.P(" ".join(said), className="reading"), row(_asking(page, "forget_beds"))]


def save_beds(page: Page, name: str) -> Node:
    """Where the link's beds or threshold are not yet those that everyone sees."""
    query, panel = page.query, page.panel
    if not (page.owned_upload or panel.is_feed) or not (query.capacities or query.threshold):
        return None
    known = {place.name for place in panel.places}
    beds = tuple(each for each in query.capacities if each.place in known)
    typed = Query(capacities=beds, threshold=query.threshold)
    saved = with_beds_saved(panel, typed)
    if ({*saved.beds}, saved.threshold) == ({*panel.beds}, panel.threshold):
        return None
    return row(
        _button(page, "beds", page.t("history.beds.save"), id=name, body=to_link(typed)),
        kind="save",
    )


def _asking(page: Page, route: str, label: str = "", **more: Any) -> Node:
    """A button that asks before it posts."""
    words = {word: page.t(f"upload.{route}_{word}") for word in ("sure", "now")}
    return _button(page, route, label or page.t(f"upload.{route}"), words, **more)


def _button(
    page: Page, route: str, label: str, words: dict[str, str] | None = None, **more: Any
) -> Node:
    t, feed = page.t, page.asked_feed
    words = {
        "label": label,
        "cancel": t("upload.cancel"),
        "failed": t("upload.failed"),
        **(words or {}),
    }
    subject = {"feed": feed.name} if feed else {"upload": page.query.upload}
    more = {"id": f"upload-{route}", **more, "about": subject | more.get("about", {})}
    return script(
        "UploadAction", route=route, words=words, header=HEADER, language=t.language, **more
    )
