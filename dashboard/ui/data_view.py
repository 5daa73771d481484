"""The "Your data" view: from a hospital's own file to its forecast."""

from dash import html

from dashboard.analysis.examples import FIRST_VISIT
from dashboard.reading.limits import MAX_ROWS, MEGABYTE
from dashboard.ui.components import Node, card, message, row, script, words
from dashboard.ui.feed import feed_card
from dashboard.ui.history_cards import HEADER, damaged_card, links_card, stored_card
from dashboard.ui.page import Page
from dashboard.ui.upload_preview import summary
from dashboard.ui.upload_template import TEMPLATES
from dashboard.ui.view import Rendered
from dashboard.ui.ways import opening
from models.core.notes import info


def render(page: Page) -> Rendered:
    if not page.services.settings.uploads:
        off = message(info("upload.off"), page.t)
        feed = feed_card(page)
        return Rendered(
            card(page.t("view.data"), off, name="uploads-off") if feed is None else feed
        )
    own = page.owned_upload
    cards = (
        [links_card(page), stored_card(page, own, summary(own.panel, page.t))]
        if own
        else [damaged_card(page), _privacy(page)]
    )
    aside = html.Div([*cards, _guide(page)], className="aside")
    viewed = _viewed(page) if page.query.upload and not own else feed_card(page)
    return Rendered(html.Div([viewed, _uploader(page), aside], className="own-data"))


def _uploader(page: Page) -> Node:
    t, query, settings, own = page.t, page.query, page.services.settings, page.owned_upload
    said = words(t, "upload") | {
        "title": t("upload.replace_title" if own else "upload.title"),
        "lead": t("upload.replace_lead" if own else "upload.lead"),
        "too_large": t("own.too_large", megabytes=settings.max_file_mb),
        "adding": words(t, "upload.add"),
    }
    return script(
        "Upload",
        id="upload",
        words=said,
        header=HEADER,
        language=t.language,
        maxBytes=settings.max_file_mb * MEGABYTE,
        current=own and own.view_key,
        calendar=query.calendar if own else None,
        example=None if query.upload else {**opening(FIRST_VISIT), "view": None},
        windowDays=page.selection.end - page.selection.start + 1 if query.start else None,
    )


def _viewed(page: Page) -> Node:
    t = page.t
    return card(
        t("upload.viewer_title"),
        html.P(summary(page.panel, t)),
        html.P(t("upload.viewer_reading"), className="reading"),
        name="upload-viewed",
    )


def _privacy(page: Page) -> Node:
    t, days = page.t, page.services.settings.upload_days
    kept = t("upload.kept_for", days=days) if days else t("upload.kept")
    points = _points(t("upload.only_counts"), t("upload.who"), kept)
    return card(t("upload.privacy_title"), points, name="upload-privacy")


def _guide(page: Page) -> Node:
    t, megabytes = page.t, page.services.settings.max_file_mb
    templates = [
        html.A(
            t(f"upload.template.{kind}"),
            id=f"template-{kind}",
            href=f"upload/template.{kind}?lang={t.language}",  # relative, to hold under a sub-path
            className="button",
        )
        for kind in reversed(TEMPLATES)
    ]
    points = _points(
        t("upload.needs"),
        t("upload.also_uses"),
        t("upload.limits", megabytes=megabytes, rows=MAX_ROWS),
    )
    return card(t("upload.guide_title"), points, row(*templates), name="upload-guide")


def _points(*sentences: str) -> Node:
    return html.Ul([html.Li(sentence) for sentence in sentences])
