"""The answer in one sentence. Warnings stand under it, and the rest comes on request."""

import re

from dash import html

from dashboard.panel.places import Place
from dashboard.report import answer
from dashboard.report.answer import doubts
from dashboard.report.answer.phrases import place_name
from dashboard.report.answer.planning import assumption
from dashboard.ui.components import Node, action, message, prose
from dashboard.ui.doubts import doubt
from dashboard.ui.page import Page
from models.core.notes import Note

_DAYS = re.compile(r"(\d+–\d+ \w+)")


def headline(page: Page) -> Node:
    t, analysis = page.t, page.outcome
    eyebrow = html.P(t.note(answer.subject(page.selection)), className="eyebrow")
    if isinstance(analysis, Note):
        is_dated = page.query.start or page.query.end
        reset = dict.fromkeys(("start", "end", "zoom"))
        remedy = action("reset-window", t("page.reset_window"), reset) if is_dated else None
        return [html.Div([eyebrow, html.H2(t("page.no_forecast")), message(analysis, t, remedy)])]
    first, *others = answer.sentences(analysis)
    boxed = [*doubts.reasons(page.selection), *doubts.how_to_settle(page.selection)]
    said = [note for note in others if note not in boxed]
    parts: list[Node] = [eyebrow, html.H2(_unbroken(t.note(first)), id="headline")]
    if page.selection.looks_back:  # for a phone, where the label under the chart is out of sight
        past = t("overtaken.looking_back", end=page.selection.end_date)
        parts.insert(1, html.P(past, className="past"))
    parts.append(prose(said, t, "lead", folds=said, id="lead"))
    parts += [message(note, t) for note in doubts.about_the_file(page.selection)]
    parts += [doubt(page, suspect) for suspect in page.selection.findings.recent[-1:]]
    if page.selection.is_supposed:
        ways = (_way_to(page, *each) for each in enumerate(page.selection.changes_around))
        parts.append(html.P([t.note(assumption(page.selection)), *ways], className="assumed"))
    return parts


def _way_to(page: Page, number: int, place: Place) -> Node:
    """A what-if is edited where it was made."""
    label = page.t("page.edit_at", place=place_name(place))
    return action(f"edit-at-{number}", label, {"place": place.name}, style="inline")


def _unbroken(text: str) -> Node:
    """A browser would end a line inside “13–15 Jan”."""
    before, *found = _DAYS.split(text, maxsplit=1)
    return [before, html.Span(found[0], className="unbroken"), found[1]] if found else text
