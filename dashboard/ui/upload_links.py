"""An upload's two links: the one that can be handed on, and the owner's."""

from dash import html

from dashboard.ui.components import Node, action, card, row, script
from dashboard.ui.page import Page
from models.core.notes import Note, info

HEADER = "X-Bedcast-Upload"  # carries the choices that go with a posted file


def copy_link(page: Page, name: str, label: str) -> Node:
    """Copies the address, with the view-only key in place of an owner's."""
    t, own = page.t, page.asked.upload
    if not own or own == page.view_key:
        return action(name, label, local="copy", done=t("page.copied"))
    done, hint = t("upload.links.copied"), t("upload.links.hint")
    return action(name, label, local="copy", viewKeys={own: page.view_key}, done=done, hint=hint)


def reminder(page: Page) -> list[Note]:
    """Which link this is. An owner who keeps only what "Copy link" gives loses their own."""
    if not page.query.upload or page.query.presenting:
        return []
    return [info("upload.links.is_own" if page.owned_upload else "upload.links.is_view")]


def links_card(page: Page) -> Node:
    t = page.t
    own = action(
        "copy-own-link", t("upload.links.copy_own"), local="copyOwn", done=t("page.copied")
    )
    return card(
        t("upload.links.title"),
        html.H3(t("upload.links.view")),
        html.P(t("upload.links.view_reading"), className="reading"),
        row(
            copy_link(page, "copy-upload-link", t("upload.links.copy_view")),
            confirmed(page, "revoke"),
        ),
        html.H3(t("upload.links.own")),
        html.P(t("upload.links.own_reading"), className="reading"),
        row(own),
        name="upload-links",
    )


def confirmed(page: Page, route: str, seen: str | None = None) -> Node:
    """A button that asks before it posts to that route. `seen` is the revision on show."""
    t = page.t
    words = {
        "label": t(f"upload.{route}"),
        **{word: t(f"upload.{route}_{word}") for word in ("sure", "now")},
        **{word: t(f"upload.{word}") for word in ("cancel", "failed")},
    }
    about = {"header": HEADER, "language": t.language, "current": page.owned_upload}
    return script(
        "UploadAction", id=f"upload-{route}", route=route, words=words, seen=seen, **about
    )
