"""The forecast view's cards, below the main chart."""

from dash import html

from dashboard.ui.components import Node, folded
from dashboard.ui.diagnostics import diagnostics
from dashboard.ui.fitting import model_card
from dashboard.ui.page import Page
from dashboard.ui.planning import capacity_card, scenario_card, what_if_card
from dashboard.ui.view import Rendered


def render(page: Page) -> Rendered:
    t, analysis = page.t, page.analysis
    sections: list[Node] = [
        html.Div([capacity_card(page), what_if_card(page), scenario_card(page)], className="cards"),
        model_card(page),
    ]
    if analysis:
        sections += [
            html.H2(t("page.beneath"), className="section"),
            html.Div(diagnostics(analysis, t), className="cards three"),
        ]
    return Rendered([*sections, _repairs(page)])


def _repairs(page: Page) -> Node:
    repairs = page.dataset.repairs
    items = html.Ul([html.Li(page.t.note(repair)) for repair in repairs])
    return folded("repairs", page.t("page.repairs", count=len(repairs)), items) if repairs else None
