"""Days that look wrong, and leaving them out of the fit."""

from dash import html

from dashboard.analysis.query import MAX_SKIPPED_RANGES
from dashboard.report import answer
from dashboard.report.answer.doubts import days_of, describe
from dashboard.ui.components import VALUE, Node, action, field, folded, message, replaced, row
from dashboard.ui.page import Page
from models.core.findings import Consequence, Finding

SHOWN_AT_ONCE = 2


def doubts(page: Page) -> list[Node]:
    """Those in the window, newest first, and the days that are already left out."""
    t = page.t
    selection = page.selection
    in_headline = selection.findings.recent[-1:] if page.analysis else []
    found = [
        doubt(page, each)
        for each in reversed(selection.findings.in_window)
        if each not in in_headline
    ]
    shown, rest = found[:SHOWN_AT_ONCE], found[SHOWN_AT_ONCE:]
    if rest:
        shown.append(folded("more-doubts", t("doubts.more", count=len(rest)), *rest))
    skipped = page.query.skipped
    return shown + [
        row(
            html.Span(t("briefing.skipped", days=answer.describe_days(span))),
            action(
                f"put-back-{index}",
                t("doubts.put_back"),
                {"skip": replaced(skipped, index, None)},
                style="quiet",
            ),
            kind="saved",
        )
        for index, span in enumerate(skipped)
    ]


def leave_out_field(page: Page) -> Node:
    edit = {"skip": [*map(str, page.query.skipped), VALUE]}
    return field("leave-out", "date", page.say("doubts.any_day"), "", edit)


def doubt(page: Page, finding: Finding) -> Node:
    """A count that is out already has a button only while it holds back the advice."""
    skipped, button = page.query.skipped, None
    is_used = finding.consequence is Consequence.WARN
    if (is_used or finding in page.selection.findings.recent) and len(skipped) < MAX_SKIPPED_RANGES:
        span = days_of(finding, page.panel)
        label = page.t("doubts.leave_out" if is_used else "doubts.is_wrong")
        edit = {"skip": [*map(str, skipped), str(span)]}
        button = action(f"leave-out-{span.first}-{span.last}", label, edit)
    return message(describe(finding, page.selection), page.t, button)
