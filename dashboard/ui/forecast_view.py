"""The manager's view, below its first screen: only what the link has asked for."""

from dash import html

from dashboard.analysis.caveats import repairs_of
from dashboard.report import tables
from dashboard.report.answer.everyday import threshold
from dashboard.ui import levers
from dashboard.ui.components import Node, card, folded, row, table
from dashboard.ui.doubts import leave_out_field
from dashboard.ui.page import Page
from dashboard.ui.planning import scenario_card, scenario_keeper
from dashboard.ui.view import Rendered


def render(page: Page) -> Rendered:
    t, analysis = page.t, page.analysis
    sections = [scenario_card(page)]
    if analysis and (months := tables.month_rows(analysis, t)):
        title = t("months.title")
        listing = table(title, months[0], months[1:])
        sections.insert(0, card(title, listing, reading=t("months.reading"), name="months"))
    if analysis and (base := tables.bed_base_rows(analysis, t)):
        title = t("months.base")
        reading = t("months.base_reading", threshold=threshold(analysis.pressure.threshold))
        listing = table(title, base[0], base[1:])
        sections.insert(0, card(title, listing, reading=reading, name="bed-base"))
    return Rendered([*sections, foot(page, keeps_scenarios=not levers.has_panel(page))])


def foot(page: Page, keeps_scenarios: bool) -> Node:
    """With nothing to plan, scenarios are kept from here: they would be alone in a panel."""
    t = page.t
    items = html.Ul([html.Li(t.note(repair)) for repair in repairs_of(page.selection)])
    folds = [folded("repairs", page.say("page.repairs"), items, row(leave_out_field(page)))]
    if keeps_scenarios and page.analysis:
        folds.append(folded("keeper", t("scenarios.title"), scenario_keeper(page)))
    return html.Div(folds, id="foot")
