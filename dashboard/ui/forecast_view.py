"""The forecast view's cards, below the main chart."""

from dash import html

from dashboard.report import tables
from dashboard.ui.components import Node, card, folded, row, table
from dashboard.ui.diagnostics import diagnostics
from dashboard.ui.doubts import leave_out_field
from dashboard.ui.fitting import model_card
from dashboard.ui.page import Page
from dashboard.ui.planning import scenario_card, what_if_card
from dashboard.ui.view import Rendered


def render(page: Page) -> Rendered:
    t, analysis = page.t, page.analysis
    planning = [what_if_card(page), scenario_card(page)]
    sections: list[Node] = [html.Div(planning, className="cards"), model_card(page)]
    if any(option.prominent for option in page.selection.model.options):
        sections.reverse()  # its main controls belong next to the chart that they move
    if analysis and (months := tables.month_rows(analysis, t)):
        title = t("months.title")
        listing = table(title, months[0], months[1:])
        sections.insert(0, card(title, listing, reading=t("months.reading"), name="months"))
    if analysis:
        sections += [
            html.H2(t("page.beneath"), className="section"),
            html.Div(diagnostics(analysis, t), className="cards three"),
        ]
    return Rendered([*sections, _repairs(page)])


def _repairs(page: Page) -> Node:
    items = html.Ul([html.Li(page.t.note(repair)) for repair in page.selection.repairs])
    return folded("repairs", page.say("page.repairs"), items, row(leave_out_field(page)))
