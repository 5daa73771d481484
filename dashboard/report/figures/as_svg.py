"""A `Chart` as plain SVG, for a document. Its legend is apart, so that the document can wrap it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from xml.etree.ElementTree import Element

import numpy as np
from numpy.typing import ArrayLike

from dashboard.locales import Translator
from dashboard.report.figures import style
from dashboard.report.figures.chart import Chart, Line
from dashboard.report.rounding import exact
from dashboard.report.svg import add, written
from models.core.observations import Array
from models.core.series import WEEK

FONT, LETTER = 11, 6.2
TOP, RIGHT, BOTTOM = 16, 4, 22
MOST_TICKS = 6
DASHES = {"solid": "none", "dash": "6 4", "dot": "2 3"}
SWATCH = 15, 10
THINNER = 0.8  # than on the page, whose plot is larger
_IF_ROOM = {"class": "if-room"}  # a phone leaves these out
_HOLIDAY = Line("", np.array([], int), np.array([]), style.HOLIDAY, marker="diamond", size=8)


@dataclass(frozen=True)
class _Plot:
    chart: Chart
    left: float
    right: float
    bottom: float

    def x(self, days: ArrayLike) -> Array:
        return self.left + self.chart.frame.across(days) * (self.right - self.left)

    def y(self, counts: ArrayLike) -> Array:
        return self.bottom - np.clip(self.chart.frame.up(counts), -50, 50) * (self.bottom - TOP)

    def anchor(self, x: float) -> str:
        return "end" if x > 0.97 * self.right else "middle"

    def path(self, days: ArrayLike, counts: Array) -> str:
        """Broken at each unknown count."""
        points = zip(self.x(days).tolist(), self.y(counts).tolist(), strict=True)
        runs = groupby(points, key=lambda point: math.isnan(point[1]))
        return "".join(
            "M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in run) for gap, run in runs if not gap
        )


def as_svg(chart: Chart, t: Translator, width: float, height: float) -> str:
    ticks = [(count, t.value(count)) for count in round_counts(chart)]
    left = 8 + LETTER * max((len(label) for _, label in ticks), default=0)
    plot = _Plot(chart, left, width - RIGHT, height - BOTTOM)
    root = Element("svg", {"font-size": str(FONT), "fill": style.MUTED})
    size = {"width": plot.right - left, "height": plot.bottom - TOP}
    for count, label in ticks:
        y = float(plot.y(count))
        add(root, "line", x1=left, x2=plot.right, y1=y, y2=y, stroke=style.GRID)
        add(root, "text", x=left - 5, y=y + FONT / 3, text_anchor="end").text = label
    # An inner picture is cut at its edge.
    view = f"{left:.1f} {TOP} {size['width']:.1f} {size['height']:.1f}"
    _paint(add(root, "svg", x=left, y=TOP, viewBox=view, **size), plot)
    add(root, "path", d=f"M{left:.1f} {plot.bottom}H{plot.right}", stroke=style.AXIS)
    for number, (day, label) in enumerate(_date_ticks(chart, t)):
        x = float(plot.x(day))
        add(root, "path", d=f"M{x:.1f} {plot.bottom}v4", stroke=style.AXIS)
        spare = _IF_ROOM if number % 2 else {}
        add(root, "text", x=x, y=height - 5, text_anchor=plot.anchor(x), **spare).text = label
    for line in (each for each in chart.lines if each.marker):
        shares = chart.frame.across(line.days), chart.frame.up(line.values)
        seen = (np.abs(np.array(shares) - 0.5) <= 0.5 + 1e-6).all(axis=0)
        for x, y in zip(plot.x(line.days[seen]), plot.y(line.values[seen]), strict=True):
            _marker(root, line, x, y)
    _write(root, plot)
    return written(root, width, height)


def legend(chart: Chart, t: Translator) -> Iterator[tuple[str, str]]:
    """Each entry's name, and its sample as SVG."""
    width, height = SWATCH
    holidays = [replace(_HOLIDAY, name=t("chart.holiday"))] * bool(chart.holidays)
    for line in [*reversed(chart.lines), *holidays]:
        root = Element("svg")
        if line.width:
            _stroke(root, line, f"M0 {height / 2}H{width}")
        if line.marker:
            _marker(root, line, width / 2, height / 2, most=height - 2)
        yield line.name, written(root, *SWATCH)
    for at, band in reversed([*enumerate(chart.bands)]):
        root, layers = Element("svg"), ((b.colour, b.opacity) for b in chart.bands[: at + 1])
        add(root, "rect", width=width, height=height, fill=style.flattened(layers))
        yield band.name, written(root, *SWATCH)


def round_counts(chart: Chart) -> list[float]:
    """Where the axis has its ticks."""
    unit = chart.unit
    bottom, top = chart.frame.bottom * unit.scale, chart.frame.top * unit.scale
    rounds: list[int] = [digit * 10**power for power in range(14) for digit in (1, 2, 5)]
    if chart.frame.log:
        found = [count for count in rounds if bottom <= count <= top]
        found = found if len(found) <= MOST_TICKS else [c for c in found if c in rounds[::3]]
    else:
        step = next(count for count in rounds if (top - bottom) / count <= MOST_TICKS)
        found = list(range(math.ceil(bottom / step) * step, math.ceil(top), step))
    return [exact(count / unit.scale, unit) for count in found]


def _paint(area: Element, plot: _Plot) -> None:
    chart = plot.chart
    for holiday in chart.holidays:
        stem = f"M{plot.x(holiday.day):.1f} 0V{plot.y(holiday.count):.1f}"
        add(area, "path", d=stem, stroke=style.HOLIDAY, opacity="0.2")
    for band in chart.bands:
        known = np.isfinite(band.low + band.high)
        days, edges = band.days[known], np.r_[band.high[known], band.low[known][::-1]]
        outline = plot.path(np.r_[days, days[::-1]], edges)
        add(area, "path", d=outline, fill=band.colour, opacity=str(band.opacity))
    for day, colour in chart.rules:
        rule = f"M{plot.x(day):.1f} 0V{plot.bottom}"
        add(area, "path", d=rule, stroke=colour, stroke_dasharray=DASHES["dot"])
    for line in (each for each in chart.lines if each.width):
        days, values = line.days, line.values
        if line.is_stepped:
            days, values = days.repeat(2)[1:], values.repeat(2)[:-1]
        _stroke(area, line, plot.path(days, values))


def _write(root: Element, plot: _Plot) -> None:
    chart, line = plot.chart, {True: TOP + FONT, False: plot.bottom - 4}
    for holiday in chart.holidays:
        x, y = float(plot.x(holiday.day)), float(plot.y(holiday.count))
        _marker(root, _HOLIDAY, x, y)
        x, anchor = (x + 6, "start") if holiday.side == "right" else (x - 6, "end")
        at = {"x": x, "y": y + FONT / 3, "text_anchor": anchor, **_IF_ROOM}
        add(root, "text", fill=style.HOLIDAY, **at).text = holiday.label
    edges = {False: plot.left + 4, True: plot.right - 4}
    for stray in chart.strays:
        x, y = float(plot.x(stray.day)), line[stray.is_above]
        add(root, "text", x=x, y=y, fill=style.ALERT, text_anchor=plot.anchor(x)).text = stray.text
    for remark in chart.remarks:
        at = {"x": edges[remark.is_right], "y": TOP - 5 if remark.is_above else line[False]}
        anchor = "end" if remark.is_right else "start"
        add(root, "text", fill=style.ALERT, text_anchor=anchor, **at).text = remark.text


def _stroke(parent: Element, line: Line, path: str) -> None:
    pen = {"stroke_width": THINNER * line.width, "stroke_dasharray": DASHES[line.dash]}
    colour = style.flattened([(line.colour, line.opacity)])
    add(parent, "path", d=path, fill="none", stroke=colour, stroke_linejoin="round", **pen)


def _marker(parent: Element, line: Line, x: float, y: float, most: float = math.inf) -> None:
    r = round(min(THINNER * line.size, most) / 2, 1)
    if line.marker == "diamond":
        add(parent, "path", d=f"M{x - r:.1f} {y:.1f}l{r} -{r} {r} {r} -{r} {r}z", fill=line.colour)
    elif line.marker == "x":
        cross = f"M{x - r:.1f} {y - r:.1f}l{2 * r} {2 * r}m0 -{2 * r}l-{2 * r} {2 * r}"
        add(parent, "path", d=cross, stroke=line.colour)
    elif line.marker == "circle-open":
        add(parent, "circle", cx=x, cy=y, r=r, fill="none", stroke=line.colour)
    else:
        add(parent, "circle", cx=x, cy=y, r=r, fill=line.colour)


def _date_ticks(chart: Chart, t: Translator) -> list[tuple[int, str]]:
    """One is on the window's last day. The year is given wherever it is new."""
    frame = chart.frame
    dates: dict[int, date] = {day: chart.date_of(day) for day in frame.days}
    if chart.period == "season":
        return [(day, t(f"month.{when.month}")) for day, when in dates.items() if when.day == 1][
            ::2
        ]
    step = WEEK * math.ceil(len(frame.days) / MOST_TICKS / WEEK)
    days = frame.days[(chart.window[1] - frame.first) % step if chart.window else 0 :: step]
    return [
        (day, t.value(dates[day], "short" if number else ""))
        for _, of_year in groupby(days, key=lambda day: dates[day].year)
        for number, day in enumerate(of_year)
    ]
