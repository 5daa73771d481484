"""A `Chart` as the page draws it."""

from collections.abc import Iterable

import numpy as np

from dashboard.locales import Translator
from dashboard.report.figures import style
from dashboard.report.figures.chart import Band, Chart, Line, Stray
from dashboard.report.figures.style import Figure, Part
from dashboard.report.rounding import counts


def as_plotly(chart: Chart, t: Translator, **layout: object) -> Figure:
    traces = [
        *_holidays(chart, t),
        *(edge for band in chart.bands for edge in _band(chart, band, t)),
        *(_line(chart, line) for line in chart.lines),
    ]
    rules = [style.rule("x", str(chart.date_of(day)), colour) for day, colour in chart.rules]
    layout["shapes"] = [*_window(chart), *rules]
    layout["annotations"] = [
        *(_stray(chart, stray) for stray in chart.strays),
        *(style.in_corner(each.text, each.is_right, each.is_above) for each in chart.remarks),
    ]
    return style.laid_out(traces, _date_axis(chart, t), _level_axis(chart), **layout)


def _dates(chart: Chart, days: Iterable[float]) -> list[str]:
    return style.dates_from(chart.origin, days)


def _date_axis(chart: Chart, t: Translator) -> Part:
    axis = style.date_axis(range=_dates(chart, (chart.frame.first, chart.frame.last)))
    if chart.period == "week":
        axis["hoverformat"] = f"{t('weeks.hover')} %-d %b %Y"
    elif chart.period == "season":  # whose lines are of several years
        axis |= {"tickformatstops": [], "tickformat": "%b", "hoverformat": "%-d %b"}
    return axis


def _level_axis(chart: Chart) -> Part:
    frame = chart.frame
    axis = style.level_axis(
        chart.unit,
        type="log" if frame.log else "linear",
        range=frame.y_range,
        tickformat="~s" if frame.top >= 100_000 else ",~r",
    )
    if frame.log:  # at 1, 2 and 5, or at 1 alone
        axis["dtick"] = "D2" if frame.top < 1000 * frame.bottom else 1
    return axis


def _line(chart: Chart, line: Line) -> Part:
    colour = line.colour if line.opacity == 1 else style.tint(line.opacity, line.colour)
    points = _dates(chart, line.days), counts(line.values)
    trace = style.line(line.name, *points, colour, line.width, line.dash, line.marker, line.size)
    if line.is_stepped:
        trace["line"]["shape"] = "hv"
    if line.marks_days:
        trace |= {"cliponaxis": False, "hoverinfo": "x+name"}
    if not line.is_in_legend:
        trace |= {"showlegend": False, "hoverinfo": "skip"}
    return trace


def _band(chart: Chart, band: Band, t: Translator) -> list[Part]:
    """The lower edge, then the upper one filled down to it. `meta` heads its column in a table."""
    x, low, unit = _dates(chart, band.days), counts(band.low), chart.unit
    edge = {"type": "scatter", "mode": "lines", "x": x, "line": {"width": 0}}
    lower = {"name": style.text(t("chart.lower", band=band.name)), "y": low}
    upper = {
        "name": style.text(band.name),
        "meta": style.text(t("chart.upper", band=band.name)),
        "y": counts(band.high),
        "fill": "tonexty",
        "fillcolor": style.tint(band.opacity, band.colour),
        "customdata": low,
        "hovertemplate": f"{style.hovered('customdata', unit)} – {style.hovered('y', unit)}",
    }
    edge["legendgroup"] = band.name
    return [edge | lower | {"showlegend": False, "hoverinfo": "skip"}, edge | upper]


def _holidays(chart: Chart, t: Translator) -> list[Part]:
    """One trace, which redraws faster than annotations. Its error bars are the days' rules."""
    if not (holidays := chart.holidays):
        return []
    heights = np.array([each.count for each in holidays])
    name, x, y = t("chart.holiday"), _dates(chart, (h.day for h in holidays)), heights.tolist()
    trace = style.line(name, x, y, style.HOLIDAY, 0, marker="diamond", size=7)
    trace |= {
        "mode": "markers+text",
        "cliponaxis": False,
        "text": [style.text(each.label) for each in holidays],
        "textposition": [f"middle {each.side}" for each in holidays],
        "textfont": {"size": 11, "color": style.HOLIDAY},
        "hovertext": [style.text(each.name) for each in holidays],
        "hovertemplate": "%{hovertext}<extra></extra>",
        "error_y": {
            "array": (chart.frame.top - heights).tolist(),
            "arrayminus": [0] * len(holidays),
            "width": 0,
            "thickness": 1,
            "color": style.tint(0.25, style.HOLIDAY),
        },
    }
    return [trace]


def _window(chart: Chart) -> list[Part]:
    if chart.window is None:
        return []
    first, last = _dates(chart, chart.window)
    edges = {"yref": "paper", "x0": first, "x1": last, "y0": 0, "y1": 1}
    look = {"fillcolor": style.tint(style.WINDOW_OPACITY), "line": {"width": 0}, "layer": "below"}
    return [{"type": "rect", **edges, **look}]


def _stray(chart: Chart, stray: Stray) -> Part:
    at = {"x": str(chart.date_of(stray.day)), "y": int(stray.is_above), "yref": "paper"}
    return style.label(stray.text, style.ALERT, bgcolor="#fff", **at)
