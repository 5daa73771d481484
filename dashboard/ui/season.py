"""The season's cards, between the main chart and the rest of the forecast view."""

from dash import html

from dashboard.analysis.season import season_of
from dashboard.report import answer
from dashboard.report.answer import season
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.season import season_chart
from dashboard.ui.components import Node, card, chart, prose, table
from dashboard.ui.page import Page
from dashboard.ui.view import Rendered


def render(page: Page) -> Rendered:
    t = page.t
    if not (page.analysis and (outlook := season_of(page.analysis))):
        return Rendered([])
    record, title = outlook.record(page.time_slice), t("season.record.title")
    checked: list[Node] = [html.P(t("season.record.checking"), className="reading")]
    if record is not None:
        reading = prose(season.record_reading(outlook, record), t, "reading")
        checked = [table(title, season.record_rows(outlook, record, t)), reading]
    about = t("season.reading", series=answer.shown_series(page.selection))
    figure = as_plotly(season_chart(outlook, t), t, showlegend=True)
    figure["layout"]["legend"]["traceorder"] = "reversed"
    cards = [
        chart("seasons", t("season.chart"), about, figure, t),
        card(
            t("season.title", season=season.name(outlook.seasons.current)),
            prose(season.sentences(outlook), t, id="season-words"),
            prose(caveats, t, "reading") if (caveats := season.caveats(outlook)) else None,
            html.H3(title),
            *checked,
            name="season-card",
        ),
    ]
    return Rendered([html.Div(cards, className="cards")], unfinished=record is None)
