"""The manager's view, below its chart."""

from dash import html

from dashboard.analysis.caveats import repairs_of
from dashboard.report import tables
from dashboard.ui import levers, plan, record_view, season
from dashboard.ui.components import Node, card, folded, row, table
from dashboard.ui.doubts import leave_out_field
from dashboard.ui.page import Page
from dashboard.ui.planning import scenario_card, scenario_keeper
from dashboard.ui.view import Rendered


def render(page: Page) -> Rendered:
    found = tables.by_month(page.analysis, page.t) if page.analysis else []
    months = [
        card(title, table(title, rows), reading=reading, name=name)
        for name, title, reading, rows in found
    ]
    return Rendered([*months, scenario_card(page), foot(page, not levers.has_panel(page))])


def grounds(page: Page, is_whole: bool, is_same_subject: bool) -> Rendered:
    """The long jobs under the chart, as parts of the page. The Workbench has the record alone."""
    if page.query.view == "workbench":
        trust = record_view.trust_line(page)
        return Rendered({"trust": trust.children}, trust.unfinished)
    # The plan comes first, since it is part of the answer.
    lists, trust = plan.under_chart(page), record_view.trust_line(page)
    parts = {"trust": trust.children, "lists-state": "card" + " pending" * lists.unfinished}
    # The bars stay, with the focus, while the next plan for the same place is worked out.
    if not (lists.unfinished and is_same_subject):
        parts["lists"] = lists.children
    is_waiting = lists.unfinished or trust.unfinished
    if is_waiting and not is_whole:
        return Rendered(parts, unfinished=True)
    cards = season.render(page)  # last, so that its chart is not redrawn at every slice
    if is_whole or not cards.unfinished:
        parts["season"] = cards.children
    return Rendered(parts, is_waiting or cards.unfinished)


def foot(page: Page, keeps_scenarios: bool) -> Node:
    """With nothing to plan, scenarios are kept from here: they would be alone in a panel."""
    t = page.t
    items = html.Ul([html.Li(t.note(repair)) for repair in repairs_of(page.selection)])
    folds = [folded("repairs", page.say("page.repairs"), items, row(leave_out_field(page)))]
    if keeps_scenarios and page.analysis:
        folds.append(folded("keeper", t("scenarios.title"), scenario_keeper(page)))
    return html.Div(folds, id="foot")
