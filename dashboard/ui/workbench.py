"""The analyst's view: the spectrum and the model's map beside the chart, and the rest below."""

from dash import html

from dashboard.ui import diagnostics, fitting, forecast_view, levers
from dashboard.ui.components import Node
from dashboard.ui.page import Page
from dashboard.ui.planning import scenario_card
from dashboard.ui.view import Rendered


def beside(page: Page) -> list[Node]:
    analysis, t = page.analysis, page.t
    if analysis is None:
        return []
    return [diagnostics.spectrum(analysis, t), diagnostics.own_map(analysis, t, page.is_hurried)]


def render(page: Page) -> Rendered:
    t, analysis = page.t, page.analysis
    plan = (
        html.Section(planning, id="planning", className="card")
        if (planning := levers.controls(page))
        else None
    )
    sections: list[Node] = [html.Div([fitting.model_card(page), plan], id="settings")]
    sections.append(scenario_card(page))
    if analysis:
        sections += [
            html.H2(t("page.beneath"), className="section"),
            html.Div(diagnostics.others(analysis, t), className="cards three"),
        ]
    return Rendered([*sections, forecast_view.foot(page, keeps_scenarios=not planning)])
