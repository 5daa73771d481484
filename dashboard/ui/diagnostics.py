"""The workbench's cards: the model's own plots, growth, residuals and parameters."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.link import OPTION_PREFIX
from dashboard.locales import Translator, worded
from dashboard.report.figures.diagnostics import (
    growth_figure,
    histogram_figure,
    is_fitted_weekly,
    spectrum_figure,
)
from dashboard.report.figures.exhibits import curves_figure, surface_figure
from dashboard.ui.components import VALUE, Node, card, chart, plain, table
from models.core.exhibits import Curves, Exhibit, Surface, Table
from models.evaluation.whiteness import Whiteness

# While the hand moves, a surface is drawn from about this many points a side.
HURRIED_POINTS = 34


def own_map(analysis: Analysis, t: Translator, is_hurried: bool = False) -> Node:
    """The model's first exhibit says most about it. Without one, its growth stands in."""
    exhibit = _foremost(analysis.workings.exhibits)
    if exhibit is None:
        return _growth(analysis, t)
    if is_hurried and isinstance(exhibit, Surface):
        exhibit = _thinned(exhibit)
    return _exhibit(exhibit, analysis, t)


def others(analysis: Analysis, t: Translator) -> list[Node]:
    """All but the spectrum and the model's own map."""
    shown = _foremost(analysis.workings.exhibits)
    exhibits = [item for item in analysis.workings.exhibits if item is not shown]
    return [
        *(_exhibit(item, analysis, t) for item in exhibits if not isinstance(item, Table)),
        *([] if analysis.is_everyday or shown is None else [_growth(analysis, t)]),
        *([_histogram(analysis, white, t)] if (white := analysis.workings.whiteness) else []),
        _parameters(analysis, t),
        *(_exhibit(item, analysis, t) for item in exhibits if isinstance(item, Table)),
    ]


def _foremost(exhibits: Sequence[Exhibit]) -> Exhibit | None:
    kinds = Surface, Curves, Table
    return min(exhibits, key=lambda each: kinds.index(type(each)), default=None)


def _thinned(surface: Surface) -> Surface:
    columns, rows = (
        np.unique(np.linspace(0, axis.size - 1, HURRIED_POINTS).round().astype(int))
        for axis in (surface.x, surface.y)
    )
    return replace(
        surface, x=surface.x[columns], y=surface.y[rows], z=surface.z[np.ix_(rows, columns)]
    )


def _code(code: str, analysis: Analysis) -> str:
    return worded(code, is_fitted_weekly(analysis))


def _growth(analysis: Analysis, t: Translator) -> Node:
    title, reading = (t(_code(f"chart.growth.{part}", analysis)) for part in ("title", "reading"))
    return chart("growth", title, reading, growth_figure(analysis, t), t)


def spectrum(analysis: Analysis, t: Translator) -> Node:
    white, title = analysis.workings.whiteness, t("chart.spectrum.title")
    if white is None:
        too_few = card(title, reading=t("chart.spectrum.too_few"), name="spectrum-card")
        return plain("spectrum", too_few)
    verdict = (
        "chart.spectrum.white" if white.is_white else _code("chart.spectrum.not_white", analysis)
    )
    p_value = (
        t("chart.spectrum.p_tiny") if white.p_value < 0.001 else f"= {t.value(white.p_value, '3')}"
    )
    figure = spectrum_figure(analysis, white, t)
    figure["layout"]["showlegend"] = False  # the reading names the bounds, and the plot needs room
    return chart("spectrum", title, t(verdict, p=p_value), figure, t)


def _histogram(analysis: Analysis, white: Whiteness, t: Translator) -> Node:
    title, reading = t("chart.histogram.title"), t(_code("chart.histogram.reading", analysis))
    return chart("histogram", title, reading, histogram_figure(analysis, white, t), t)


def _exhibit(exhibit: Exhibit, analysis: Analysis, t: Translator) -> Node:
    code, panel = exhibit.code, analysis.selection.panel
    name, title, reading = code.replace(".", "-"), t(f"{code}.title"), t(f"{code}.reading")
    if isinstance(exhibit, Curves):
        figure = curves_figure(exhibit, panel, t)
        # A long legend would leave a narrow card no room for the curves.
        return chart(
            name, title, reading, figure, t, size="double" if len(exhibit.lines) > 4 else ""
        )
    if isinstance(exhibit, Surface):
        chosen = zip(exhibit.sets or (), "xy", strict=False)
        edit = {OPTION_PREFIX + option: VALUE + axis for option, axis in chosen}
        figure = surface_figure(exhibit, panel, t)
        return chart(name, title, reading, figure, t, edit or None, "double", exhibit.sets)
    header = [t(_code(f"{code}.column.{column}", analysis)) for column in exhibit.columns]
    rows = [[t.value(cell) for cell in cells] for cells in exhibit.rows]
    listing = table(title, [header, *rows], exhibit.chosen)
    return plain(name, card(title, listing, reading=reading, name=name))


def _parameters(analysis: Analysis, t: Translator) -> Node:
    forecast, metrics = analysis.forecast, analysis.workings.metrics

    def label(name: str) -> str:
        own = _code(f"{forecast.model}.parameter.{name}", analysis)
        return t.first_of(own, f"common.parameter.{name}")

    rows = [
        [label(name), t.value(value)]
        for name, value in forecast.fit.parameters.items()
        if value is not None
    ]
    for name in ("mape_train", "mape_test"):
        if (error := metrics[name]) is not None:
            rows.append([t(f"metric.{name}"), t("metric.percent", value=error)])
    if metrics["aic"] is not None:
        rows.append([t("metric.aic"), t.value(metrics["aic"], "1")])
    title = t("page.parameters")
    return card(
        title,
        table(title, [[t("page.parameter"), t("page.value")], *rows]),
        reading=t("page.parameters_reading"),
        name="parameters",
    )
