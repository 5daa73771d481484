"""The charts that every model has: growth, and the residuals' spectrum and histogram."""

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.locales import Translator, worded
from dashboard.report.figures import style
from dashboard.report.figures.style import Figure
from models.core.series import WEEK
from models.evaluation.whiteness import Whiteness


def is_fitted_weekly(analysis: Analysis) -> bool:
    """Days that are summed to weeks were still fitted, and are diagnosed, as days."""
    return analysis.selection.counts.comes_weekly


def growth_figure(analysis: Analysis, t: Translator) -> Figure:
    """Each count over the day's or week's before, with the model's trend through them."""
    step = WEEK if is_fitted_weekly(analysis) else 1
    forecast, panel = analysis.forecast, analysis.selection.panel
    values = forecast.fitted_to
    known = np.flatnonzero(values > 0)
    factors = np.exp(step * np.diff(np.log(values[known])) / np.diff(known))
    window = style.dates(panel, range(forecast.start, forecast.end + 1))
    trend = style.numbers(np.exp(np.minimum(step * forecast.fit.growth, 10)))
    days = style.dates(panel, forecast.start + known[1:])
    traces = [
        style.line(
            t("chart.observed"), days, style.numbers(factors), style.INK, 0, marker="circle"
        ),
        style.line(t("chart.trend"), window, trend, style.ACCENT, connectgaps=True),
    ]
    y = style.axis(t("chart.growth.y"), hoverformat=".3f")
    return style.figure(traces, style.date_axis(), y, panel, t, shapes=[style.rule("y", 1)])


def spectrum_figure(analysis: Analysis, white: Whiteness, t: Translator) -> Figure:
    is_weekly = is_fitted_weekly(analysis)
    x = style.numbers(white.frequencies * (WEEK if is_weekly else 1))

    def level(code: str, decibels: float, dash: str) -> style.Part:
        y = [round(decibels, 2)] * 2
        return style.line(t(code), [0, x[-1]], y, style.MUTED, 1.25, dash, hoverinfo="skip")

    power = style.numbers(white.power_db)
    traces = [
        style.line(t("chart.spectrum.power"), x, power, style.ACCENT, marker="circle", size=4),
        level("chart.spectrum.mean", white.mean_db, "solid"),
        level("chart.spectrum.bounds", white.high_db, "dash"),
        level("chart.spectrum.bounds", white.low_db, "dash") | {"showlegend": False},
    ]
    weekly = style.label(
        t("chart.spectrum.weekly"),
        style.ALERT,
        x=1 / 7,
        y=0,
        yref="paper",
        xanchor="left",
        xshift=4,
        bgcolor="#fff",
    )
    return style.figure(
        traces,
        style.axis(t(worded("chart.spectrum.x", is_weekly)), showgrid=False, hoverformat=".3f"),
        style.axis(t("chart.spectrum.y"), hoverformat=".1f"),
        analysis.selection.panel,
        t,
        shapes=[] if is_weekly else [style.rule("x", 1 / 7, style.ALERT)],
        annotations=[] if is_weekly else [weekly],
    )


def histogram_figure(analysis: Analysis, white: Whiteness, t: Translator) -> Figure:
    residuals = white.residuals
    heights, edges = np.histogram(residuals, "rice")
    mean, spread = residuals.mean(), residuals.std()
    x = np.linspace(min(edges[0], mean - 3 * spread), max(edges[-1], mean + 3 * spread), 60)
    density = np.exp(-0.5 * ((x - mean) / spread) ** 2) / (spread * np.sqrt(2 * np.pi))
    expected = density * residuals.size * (edges[1] - edges[0])
    counted = t(worded("chart.histogram.days", is_fitted_weekly(analysis)))
    bars = {
        "type": "bar",
        "name": counted,
        "x": style.numbers((edges[1:] + edges[:-1]) / 2),
        "y": heights.tolist(),
        "marker": {"color": style.tint(0.45)},
    }
    name = t("chart.histogram.normal")
    normal = style.line(name, style.numbers(x), style.numbers(expected), style.INK)
    return style.figure(
        [bars, normal | {"hoverinfo": "skip"}],
        style.axis(t("chart.histogram.x"), showgrid=False, hoverformat=".3~g"),
        style.axis(counted),
        analysis.selection.panel,
        t,
        bargap=0.06,
    )
