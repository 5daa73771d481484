"""A chart of the page, reduced to the lines, bands and labels that every format can draw."""

import html
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

from dashboard.analysis.selection import Selection
from dashboard.locales import Translator
from dashboard.panel.units import Unit
from dashboard.report.figures.frame import Frame
from dashboard.report.figures.style import Figure, Part
from dashboard.report.rounding import exact

MOST_TICKS = 6
LETTERS_ACROSS = 100  # of a label, that fit the plot on paper
DASHES = {"dash": (4, 2.5), "dot": (1.2, 2)}  # in points
_ANCHORS = {"center": 0.5, "right": 0.0, "left": 1.0}
_POINTS_IN_PIXEL = 0.55

Point = tuple[float, float]  # as shares of the plot, from its top left


@dataclass(frozen=True)
class Axes:
    first: date
    last: date
    bottom: float
    top: float
    is_log: bool

    def x(self, day: date) -> float:
        return (day - self.first).days / (self.last - self.first).days

    def y(self, count: float) -> float:
        levels = count, self.bottom, self.top
        value, low, high = (math.log(max(v, 1e-3)) if self.is_log else v for v in levels)
        return 1 - min((value - low) / (high - low), 100)


@dataclass(frozen=True)
class Line:
    """Sizes are in points. With no `width` it is markers alone.

    One that `is_annotation` marks days, and its values are only where the marks stand.
    """

    name: str
    days: Sequence[date]
    values: Sequence[float | None]
    colour: str
    width: float = 0
    dash: str | None = None
    marker: str | None = None
    size: float = 0
    is_stepped: bool = False
    is_annotation: bool = False

    def runs(self, axes: Axes) -> Iterator[list[Point]]:
        """The stretches between unknown values."""
        pairs = zip(self.days, self.values, strict=True)
        for _, run in groupby(pairs, key=lambda pair: pair[1] is None):
            points = [(axes.x(day), axes.y(value)) for day, value in run if value is not None]
            if points:
                yield _stepped(points) if self.is_stepped else points

    def points(self, axes: Axes) -> list[Point]:
        """Those in view."""
        return [p for run in self.runs(axes) for p in run if all(-1e-6 <= v <= 1 + 1e-6 for v in p)]


@dataclass(frozen=True)
class Band:
    """`colour` is as it looks over the wider bands."""

    name: str
    days: Sequence[date]
    low: Sequence[float]
    high: Sequence[float]
    colour: str

    def outline(self, axes: Axes) -> list[Point]:
        edges = zip([*self.days, *self.days[::-1]], [*self.high, *self.low[::-1]], strict=True)
        return [(axes.x(day), axes.y(value)) for day, value in edges]


@dataclass(frozen=True)
class Label:
    """`anchor` is the share of the text that lies left of the point."""

    at: Point
    text: str
    colour: str
    anchor: float
    is_above: bool


@dataclass(frozen=True)
class Chart:
    """`bands` come widest first, and `lines` in the order of painting.

    `window` is the name and the edges of the period fitted. `remarks` must stay with the chart.
    """

    title: str
    description: str
    axes: Axes
    unit: Unit
    bands: Sequence[Band]
    lines: Sequence[Line]
    window: tuple[str, float, float] | None
    rules: Sequence[tuple[float, str]]
    labels: Sequence[Label]
    remarks: Sequence[str]
    x_ticks: Sequence[tuple[date, str]]
    y_ticks: Sequence[tuple[float, str]]
    by_month: bool


def draw(
    figure: Figure,
    frame: Frame,
    selection: Selection,
    t: Translator,
    title: str = "",
    description: str = "",
    by_month: bool = False,
) -> Chart:
    date_of, unit = selection.panel.date_of, selection.unit
    axes = Axes(date_of(frame.first), date_of(frame.last), frame.bottom, frame.top, frame.log)
    in_patients = replace(frame, bottom=frame.bottom * unit.scale, top=frame.top * unit.scale)
    ticks = [exact(count / unit.scale, unit) for count in _round_counts(in_patients)]
    traces, shapes = figure["data"], figure["layout"].get("shapes", ())
    notes = figure["layout"]["annotations"]
    edges = [(axes.x(_day(s["x0"])), axes.x(_day(s["x1"])), s) for s in shapes]
    windows = [(max(a, 0), min(b, 1)) for a, b, shape in edges if shape["type"] == "rect"]
    is_line = ("fillcolor" not in trace and trace.get("showlegend", True) for trace in traces)
    return Chart(
        title,
        description,
        axes,
        unit,
        bands=list(_bands(traces)),
        lines=[_line(trace) for trace, wanted in zip(traces, is_line, strict=True) if wanted],
        window=next(((t("briefing.window"), a, b) for a, b in windows if a < b), None),
        rules=[(x, s["line"]["color"]) for x, _, s in edges if s["type"] == "line" and 0 <= x <= 1],
        labels=[
            *(_stray(note, axes) for note in notes if "xref" not in note),
            *(label for trace in traces if "text" in trace for label in _labels(trace, axes)),
        ],
        remarks=[html.unescape(note["text"]) for note in notes if note.get("xref") == "paper"],
        x_ticks=_months(axes, t) if by_month else _weeks(frame, selection, t),
        y_ticks=[(tick, t.value(tick)) for tick in ticks],
        by_month=by_month,
    )


def _day(text: str) -> date:
    return date.fromisoformat(text)


def _opaque(colour: str, beneath: str = "#ffffff") -> str:
    """Printers and slide programs each blend in their own way."""
    if colour.startswith("#"):
        return colour
    *own, opacity = map(float, colour.removeprefix("rgba(").removesuffix(")").split(","))
    pairs = zip(own, bytes.fromhex(beneath[1:]), strict=True)
    return "#" + bytes(round(opacity * a + (1 - opacity) * b) for a, b in pairs).hex()


def _bands(traces: Sequence[Part]) -> Iterator[Band]:
    colour = "#ffffff"
    for trace in (each for each in traces if "fillcolor" in each):
        colour = _opaque(trace["fillcolor"], colour)
        rows = zip(map(_day, trace["x"]), trace["customdata"], trace["y"], strict=True)
        if known := [row for row in rows if None not in row]:
            days, low, high = zip(*known, strict=True)
            yield Band(html.unescape(trace["name"]), days, low, high, colour)


def _line(trace: Part) -> Line:
    pairs = list(zip(map(_day, trace["x"]), trace["y"], strict=True))
    if trace.get("connectgaps"):
        pairs = [(day, value) for day, value in pairs if value is not None]
    stroke = trace["line"] if "lines" in trace["mode"] else {}
    marker = trace["marker"] if "markers" in trace["mode"] else {}
    return Line(
        html.unescape(trace["name"]),
        [day for day, _ in pairs],
        [value for _, value in pairs],
        _opaque((stroke or marker)["color"]),
        width=stroke.get("width", 0) * _POINTS_IN_PIXEL,
        dash=stroke["dash"] if stroke.get("dash") in DASHES else None,
        marker=marker.get("symbol"),
        size=marker.get("size", 0) * _POINTS_IN_PIXEL,
        is_stepped=stroke.get("shape") == "hv",
        is_annotation=trace.get("cliponaxis") is False,
    )


def _stepped(points: list[Point]) -> list[Point]:
    """With a corner at each change, and no point between."""
    path = points[:1]
    for x, y in points[1:]:
        if y != path[-1][1]:
            path += [(x, path[-1][1]), (x, y)]
    return [*path, points[-1]]


def _stray(note: Part, axes: Axes) -> Label:
    x, text = axes.x(_day(note["x"])), html.unescape(note["text"])
    return Label((x, 1 - note["y"]), text, note["font"]["color"], round(2 * x) / 2, not note["y"])


def _labels(trace: Part, axes: Axes) -> Iterator[Label]:
    """The latest first, as far as there is room: paper has less than the page."""
    taken: list[tuple[bool, float, float]] = []
    rows = zip(trace["x"], trace["y"], trace["text"], trace["textposition"], strict=True)
    for day, value, escaped, position in reversed(list(rows)):
        text, (row, side) = html.unescape(escaped), position.split()
        x, width = axes.x(_day(day)), (len(text) + 1) / LETTERS_ACROSS
        anchor = min(max(_ANCHORS[side], (x + width - 1) / width), x / width)
        anchor = round(2 * anchor) / 2
        left = x - anchor * width
        for is_above in (row == "top", row != "top"):
            rivals = ((a, b) for above, a, b in taken if above == is_above)
            if text and all(left + width <= a or b <= left for a, b in rivals):
                taken.append((is_above, left, left + width))
                yield Label((x, axes.y(value)), text, trace["textfont"]["color"], anchor, is_above)
                break


def _weeks(frame: Frame, selection: Selection, t: Translator) -> list[tuple[date, str]]:
    """One tick is on the window's last day. The year is given wherever it is new."""
    step = 7 * math.ceil(len(frame.days) / MOST_TICKS / 7)
    days = map(selection.panel.date_of, frame.days[(selection.end - frame.first) % step :: step])
    return [
        (day, t.value(day, "short" if number else ""))
        for _, of_year in groupby(days, key=lambda day: day.year)
        for number, day in enumerate(of_year)
    ]


def _months(axes: Axes, t: Translator) -> list[tuple[date, str]]:
    years = range(axes.first.year, axes.last.year + 1)
    days = (date(year, month, 1) for year in years for month in range(1, 13, 2))
    return [(day, t(f"month.{day.month}")) for day in days if axes.first <= day <= axes.last]


def _round_counts(frame: Frame) -> list[int]:
    rounds: list[int] = [digit * 10**power for power in range(14) for digit in (1, 2, 5)]
    if frame.log:
        inside = [count for count in rounds if frame.bottom <= count <= frame.top]
        return inside if len(inside) <= MOST_TICKS else [c for c in inside if c in rounds[::3]]
    step = next(count for count in rounds if (frame.top - frame.bottom) / count <= MOST_TICKS)
    return list(range(math.ceil(frame.bottom / step) * step, math.ceil(frame.top), step))
