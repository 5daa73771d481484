"""Beneath the answer: the model's own plots, growth, residuals and parameters."""

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.link import OPTION_PREFIX
from dashboard.analysis.weeks import worded
from dashboard.locales import Translator
from dashboard.report.figures.diagnostics import (
    growth_figure,
    histogram_figure,
    is_fitted_weekly,
    spectrum_figure,
)
from dashboard.report.figures.exhibits import curves_figure, surface_figure
from dashboard.ui.components import VALUE, Node, card, chart, table
from models.core.exhibits import Curves, Exhibit, Surface, Table


def diagnostics(analysis: Analysis, t: Translator) -> list[Node]:
    exhibits = analysis.exhibits()
    return [
        *(_exhibit(item, analysis, t) for item in exhibits if not isinstance(item, Table)),
        *([] if analysis.is_everyday else [_growth(analysis, t)]),
        *_residuals(analysis, t),
        _parameters(analysis, t),
        *(_exhibit(item, analysis, t) for item in exhibits if isinstance(item, Table)),
    ]


def _code(code: str, analysis: Analysis) -> str:
    return worded(code, is_fitted_weekly(analysis))


def _growth(analysis: Analysis, t: Translator) -> Node:
    title, reading = (t(_code(f"chart.growth.{part}", analysis)) for part in ("title", "reading"))
    return chart("growth", title, reading, growth_figure(analysis, t), t)


def _residuals(analysis: Analysis, t: Translator) -> list[Node]:
    white, title = analysis.whiteness, t("chart.spectrum.title")
    if white is None:
        return [card(title, reading=t("chart.spectrum.too_few"), name="spectrum-card")]
    verdict = (
        "chart.spectrum.white" if white.is_white else _code("chart.spectrum.not_white", analysis)
    )
    p_value = (
        t("chart.spectrum.p_tiny") if white.p_value < 0.001 else f"= {t.value(white.p_value, '3')}"
    )
    histogram, reading = (
        histogram_figure(analysis, t),
        t(_code("chart.histogram.reading", analysis)),
    )
    return [
        chart("spectrum", title, t(verdict, p=p_value), spectrum_figure(analysis, white, t), t),
        chart("histogram", t("chart.histogram.title"), reading, histogram, t),
    ]


def _exhibit(exhibit: Exhibit, analysis: Analysis, t: Translator) -> Node:
    code, dataset = exhibit.code, analysis.selection.dataset
    name, title, reading = code.replace(".", "-"), t(f"{code}.title"), t(f"{code}.reading")
    if isinstance(exhibit, Curves):
        figure = curves_figure(exhibit, dataset, t)
        # A long legend would leave a narrow card no room for the curves.
        return chart(
            name, title, reading, figure, t, size="double" if len(exhibit.lines) > 4 else ""
        )
    if isinstance(exhibit, Surface):
        chosen = zip(exhibit.sets or (), "xy", strict=False)
        edit = {OPTION_PREFIX + option: VALUE + axis for option, axis in chosen}
        figure = surface_figure(exhibit, dataset, t)
        return chart(name, title, reading, figure, t, edit or None, "double")
    header = [t(_code(f"{code}.column.{column}", analysis)) for column in exhibit.columns]
    rows = [[t.value(cell) for cell in cells] for cells in exhibit.rows]
    return card(title, table(title, header, rows, exhibit.chosen), reading=reading, name=name)


def _parameters(analysis: Analysis, t: Translator) -> Node:
    forecast, metrics = analysis.forecast, analysis.metrics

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
        table(title, [t("page.parameter"), t("page.value")], rows),
        reading=t("page.parameters_reading"),
        name="parameters",
    )
