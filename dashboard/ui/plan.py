"""The plan: in words for the bed meeting, and under the main chart with its lists as bars.

It is too slow for a page that someone waits for, so the page's later requests work it out.
"""

from typing import Any

import numpy as np
from dash import html

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.link import LIST_PREFIX, MAX_LENGTH, list_keys, to_link
from dashboard.analysis.plans import Advice, advise, applying, can_plan
from dashboard.analysis.query import MAX_LISTS
from dashboard.report.answer import plans
from dashboard.report.answer.phrases import place_name
from dashboard.ui.board import day_headings
from dashboard.ui.components import (
    VALUE,
    Node,
    action,
    card,
    field,
    folded,
    prose,
    row,
    script,
    table,
)
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered
from models.planning.moves import LISTS_DAYS, NOTICE_DAYS

_WORDS = ("late", "off", "on", "locked", "lock", "unlock", "fewer", "more", "hint", "title")


def _plannable(page: Page) -> Analysis | None:
    analysis = page.analysis
    return (
        analysis if analysis and page.selection.beds.change_kinds and can_plan(analysis) else None
    )


def in_words(page: Page) -> Rendered:
    t, analysis = page.t, _plannable(page)
    if analysis is None:
        return Rendered(None)
    title = t("plan.title_for", place=place_name(page.selection.place))
    if (advice := advise(analysis, page.time_slice)) is None:
        return Rendered(card(title, reading=t("plan.working"), name="plan-card"), unfinished=True)
    more = action("see-lists", t("plan.see_lists"), {"view": "forecast"}, style="quiet")
    said = prose(plans.summary(analysis, advice), t, id="advice")
    grounds = prose(plans.grounds(analysis, advice), t, "reading")
    return Rendered(card(title, said, grounds, more if advice.wards else None, name="plan-card"))


def under_chart(page: Page) -> Rendered:
    t, analysis = page.t, _plannable(page)
    if analysis is None:
        return Rendered([])
    title = html.H2(t("plan.title"))
    if (advice := advise(analysis, page.time_slice)) is None:
        return Rendered([title, html.P(t("plan.working"), className="reading")], unfinished=True)
    said = prose(plans.summary(analysis, advice, names_lists=False), t, id="advice")
    lead = html.Div([said, row(_apply(page, advice), _clear(page))], className="verdict-line")
    if not advice.wards:
        return Rendered([title, lead])
    return Rendered([title, lead, _bars(page, advice), _on_request(page, analysis, advice)])


def _apply(page: Page, advice: Advice) -> Node:
    if advice.verdict != "move":
        return None
    applied = applying(advice, page.selection)
    if len(applied.lists) > MAX_LISTS or len(to_link(applied)) > MAX_LENGTH:
        return html.P(page.t("plan.too_long"), className="reading")
    edit = list_keys(applied.lists)
    return action("apply-plan", page.t("plan.apply"), edit, style="primary", reveals="chart-card")


def _clear(page: Page) -> Node:
    keys = list_keys(page.selection.lists)
    return action("clear-plan", page.t("plan.clear"), dict.fromkeys(keys)) if keys else None


def _on_request(page: Page, analysis: Analysis, advice: Advice) -> Node:
    t, moves = page.t, None
    if rows := plans.move_rows(analysis, advice, t):
        moves = folded("moves", t("plan.moves"), table(t("plan.moves"), rows))
    notice = field(
        "notice",
        "number",
        t("plan.notice"),
        page.query.notice,
        {"notice": VALUE},
        placeholder=str(NOTICE_DAYS),
        min=0,
        max=LISTS_DAYS,
    )
    grounds = plans.grounds(analysis, advice) or [plans.about_lists(advice)]
    rests_on = folded("plan-grounds", t("plan.grounds"), prose(grounds, t, "reading"), notice)
    return html.Div([moves, rests_on], className="folds")


def _bars(page: Page, advice: Advice) -> Node:
    t, selection, wards = page.t, page.selection, advice.wards
    here, tree = selection.place, page.panel.tree
    listed, moved = advice.listed.sum(axis=0), advice.planned - advice.listed
    are_booked = any(ward.lists.are_booked for ward in wards)
    late = np.sum([w.lists.expected - w.lists.kept * w.lists.listed for w in wards], axis=0)
    locked = np.any([ward.fixed for ward in wards], axis=0)
    own = {each.day: each.patients for each in selection.lists if each.place == here.name}
    ahead = range(selection.end + 1, selection.end + 1 + LISTS_DAYS)
    days: list[dict[str, Any]] = [
        heading
        | {
            "own": own.get(page.panel.date_of(day)),
            "listed": int(listed[at]),
            "late": max(round(late[at]), 0) * are_booked,
            "off": int(-moved[:, at].clip(max=0).sum()),
            "on": int(moved[:, at].clip(min=0).sum()),
            "locked": bool(locked[at]),
        }
        for at, (day, heading) in enumerate(zip(ahead, day_headings(page, ahead), strict=True))
    ]
    within = [each for each in page.panel.places if here in tree.above(each)]
    words = {name: t(f"plan.bar.{name}") for name in _WORDS}
    words["listed"] = t("plan.bar.booked" if are_booked else "plan.bar.usual")
    keys = [LIST_PREFIX + each.name for each in (here, *within)]
    return script("Lists", id="list-bars", days=days, keys=keys, words=words)
