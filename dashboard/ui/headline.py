"""The answer in a sentence, and the key figures."""

import re

from dash import html

from dashboard.report import answer
from dashboard.report.answer import doubts
from dashboard.report.answer.planning import effect_notes
from dashboard.ui.components import Node, action, message, prose, script
from dashboard.ui.doubts import doubt
from dashboard.ui.page import Page
from models.core.notes import Note

_DAYS = re.compile(r"(\d+–\d+ \w+)")


def headline(page: Page, dragging: bool = False) -> Node:
    t, analysis = page.t, page.outcome
    eyebrow = html.P(t.note(answer.subject(page.selection)), className="eyebrow")
    if isinstance(analysis, Note):
        reset = dict.fromkeys(("start", "end", "zoom"))
        remedy = action("reset-window", t("page.reset_window"), reset) if _is_dated(page) else None
        return [html.Div([eyebrow, html.H2(t("page.no_forecast")), message(analysis, t, remedy)])]
    first, *others = answer.sentences(analysis)
    figures = [
        [figure.name, *map(t.note, (figure.label, figure.value, figure.detail))]
        for figure in answer.key_figures(analysis, is_hurried=dragging)
    ]
    boxed = [*doubts.reasons(page.selection), *doubts.how_to_leave_out(page.selection)]
    lead = prose([note for note in others if note not in boxed], t, kind="lead")
    lines = [eyebrow, html.H2(_unbroken(t.note(first)), id="headline")]
    lines += [message(note, t) for note in doubts.about_the_file(page.selection)]
    lines += [doubt(page, suspect) for suspect in page.selection.recent_doubts[-1:]]
    lines += [lead] * (not analysis.is_everyday)
    parts = [html.Div(lines), script("Figures", figures=figures)]
    if analysis.is_everyday:
        drivers = answer.drivers(analysis)
        title = t("everyday.drivers") if drivers else None
        parts += [lead, prose(drivers, t, id="drivers", title=title)]
    if assumed := page.query.assumptions:
        effect = " ".join(map(t.note, effect_notes(analysis)))
        words: list[Node] = [
            t.note(answer.assumption(assumed)),
            " ",
            html.Strong(effect, id="effect"),
        ]
        parts.append(html.P(words, className="assumed"))
    return parts


def _unbroken(text: str) -> Node:
    """A browser would end a line inside “13–15 Jan”."""
    before, *found = _DAYS.split(text, maxsplit=1)
    return [before, html.Span(found[0], className="unbroken"), found[1]] if found else text


def _is_dated(page: Page) -> bool:
    return bool(page.query.start or page.query.end)
