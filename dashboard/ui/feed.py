"""A feed on the page: its warnings, its card, and how an open page learns of new counts."""

import hashlib
from datetime import date
from typing import Any

from dash import html

from dashboard.analysis.query import Query
from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.remarks import confirmations
from dashboard.topics import ALERTS, OF_A_FEED
from dashboard.ui.components import Node, action, card, message, row
from dashboard.ui.history_cards import saved_beds
from dashboard.ui.page import Page
from dashboard.ui.ways import opening
from models.core.notes import Note


def warnings(page: Page) -> list[Note]:
    """Its age comes first. The reader's doubts stand beside the answer, as an upload's do."""
    notes = page.panel.repairs
    return [note for note in notes if note.level != "info" and note.topic in (*OF_A_FEED, *ALERTS)]


def marker(page: Page) -> Node:
    """assets/08-feed.js asks for `version` now and then, and has the page drawn if it differs."""
    if not page.asked_feed:
        return None
    return html.Data(id="feed-version", value=version(page, {})["version"], hidden=True)


def version(page: Page, _: dict[str, Any]) -> dict[str, Any]:
    if not (feed := page.asked_feed):
        return {}
    status = page.services.catalog.status(feed.name)
    shown = page.panel.fingerprint, page.panel.repairs, page.notices, status, date.today()
    return {"version": hashlib.sha256(repr(shown).encode()).hexdigest()[:16]}


def feed_card(page: Page) -> Node:
    if not (feed := page.asked_feed):
        return None
    t, status = page.t, page.services.catalog.status(feed.name)
    has_counts = page.panel.is_feed
    said = [t("feed.card.automatic")]
    if has_counts:
        said.append(t("feed.card.span", first=page.panel.first_day, last=page.panel.last_day))
    said += [t.note(status.note)] if status.note else []
    buttons = row(
        action("feed-show", t("feed.show"), {"view": None}) if has_counts else None,
        action("feed-refresh", t("page.refresh"), command="refresh"),
        *(() if has_counts else _other_feeds(page, feed)),
    )
    how_read = _how_read(page, feed) if has_counts else []
    saved = saved_beds(page) if has_counts else []
    return card(feed.title, html.P(" ".join(said)), *how_read, *saved, buttons, name="feed")


def _other_feeds(page: Page, feed: Feed) -> list[Node]:
    """This view has no Data menu."""
    others = (each for each in page.services.catalog.feeds.values() if each is not feed)
    return [
        action(f"open-feed-{each.name}", each.title, opening(Query(each.name)), style="quiet")
        for each in others
    ]


def _how_read(page: Page, feed: Feed) -> list[Node]:
    t, notes = page.t, page.panel.repairs
    amiss = [note for note in notes if note.level != "info"] + confirmations(notes)
    return [
        *(message(note, t) for note in amiss),
        html.Ul([html.Li(t.note(note)) for note in notes if note.level == "info"]),
        html.P(t("feed.card.corrections", name=feed.name), className="reading"),
    ]
