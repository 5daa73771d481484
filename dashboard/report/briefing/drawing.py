"""Lays the main chart's figure out for SVG, so that a briefing needs no 5 MB plotting script."""

import html
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby
from typing import Any

from dashboard.analysis.selection import Selection
from dashboard.data.dataset import Dataset
from dashboard.locales import Translator
from dashboard.report.figures.frame import Frame
from dashboard.report.figures.style import Figure, Part
from dashboard.report.rounding import exact

WIDTH, HEIGHT = 640, 230  # of the plot, in the template's units
MOST_TICKS = 7
_DASHES = {"dash": "6 4", "dot": "2 3"}
_ANCHORS = {"center": "middle", "right": "start", "left": "end"}

Label = tuple[float, float, str, str, str]  # x, y, anchor, colour and text


@dataclass(frozen=True)
class _Scales:
    frame: Frame
    dataset: Dataset
    height: int

    def x(self, day: str) -> float:
        offset = self.dataset.day_of(date.fromisoformat(day)) - self.frame.first
        return round(WIDTH * offset / (self.frame.last - self.frame.first), 1)

    def y(self, count: float) -> float:
        bottom, top = self.frame.y_range
        value = math.log10(max(count, 1e-3)) if self.frame.log else count
        return round(self.height * (1 - min((value - bottom) / (top - bottom), 100)), 1)

    def points(self, trace: Part) -> list[tuple[float, float]]:
        pairs = zip(trace["x"], trace["y"], strict=True)
        return [(self.x(day), self.y(count)) for day, count in pairs if count is not None]


def draw(
    figure: Figure, frame: Frame, selection: Selection, t: Translator, height: int = HEIGHT
) -> dict[str, Any]:
    dataset, unit = selection.dataset, selection.unit
    in_patients = replace(frame, bottom=frame.bottom * unit.scale, top=frame.top * unit.scale)
    ticks = [exact(count / unit.scale, unit) for count in _round_counts(in_patients)]
    scales = _Scales(frame, dataset, height)
    traces, shapes = figure["data"], figure["layout"].get("shapes", ())
    notes = figure["layout"]["annotations"]
    weeks = math.ceil(len(frame.days) / MOST_TICKS / 7)
    first = (selection.end - frame.first) % 7 if selection.in_weeks else 2  # on the weeks' ends
    days = [dataset.date_of(day) for day in frame.days[first :: 7 * weeks]]
    return {
        "width": WIDTH,
        "height": height,
        "marks": [_mark(trace, traces[index - 1], scales) for index, trace in enumerate(traces)],
        "windows": [(scales.x(s["x0"]), scales.x(s["x1"])) for s in shapes if s["type"] == "rect"],
        "rules": [(scales.x(s["x0"]), s["line"]["color"]) for s in shapes if s["type"] == "line"],
        "x_ticks": [(scales.x(str(day)), t.value(day, "short"), day.year) for day in days],
        "y_ticks": [(scales.y(tick), t.value(tick)) for tick in ticks],
        "remarks": [html.unescape(note["text"]) for note in notes if note.get("xref") == "paper"],
        "labels": [
            *(_stray(note, scales) for note in notes if "xref" not in note),
            *(label for trace in traces if "text" in trace for label in _labels(trace, scales)),
        ],
        "stems": [x for trace in traces if "error_y" in trace for x, _ in scales.points(trace)],
    }


def _stray(note: Part, scales: _Scales) -> Label:
    y = 10 if note["y"] else scales.height - 3
    return scales.x(note["x"]), y, "middle", note["font"]["color"], html.unescape(note["text"])


def _labels(trace: Part, scales: _Scales) -> Iterator[Label]:
    texts = zip(scales.points(trace), trace["text"], trace["textposition"], strict=True)
    for (x, y), text, position in texts:
        row, side = position.split()
        baseline = y - 5 if row == "top" else y + 11
        yield x, baseline, _ANCHORS[side], trace["textfont"]["color"], html.unescape(text)


def _mark(trace: Part, previous: Part, scales: _Scales) -> dict[str, Any]:
    """A trace as one SVG path, with a short `sample` of it for the legend."""
    points = scales.points(trace)
    mark = {"name": html.unescape(trace["name"]) if trace.get("showlegend", True) else None}
    if "fillcolor" in trace:
        outline = _joined(points + scales.points(previous)[::-1]) + "Z"
        return mark | {"path": outline, "sample": "M0 0H18V10H0Z", "fill": trace["fillcolor"]}
    if trace["mode"].startswith("markers"):
        colour, symbol = trace["marker"]["color"], trace["marker"]["symbol"]
        r = trace["marker"]["size"] / 3
        circle = f"m{-r:.1f} 0" + "".join(
            f"a{r:.1f} {r:.1f} 0 1 0 {d:.1f} 0" for d in (2 * r, -2 * r)
        )
        shape = {"x": "m-2-2l4 4m0-4l-4 4", "diamond": "m-3 0l3-3l3 3l-3 3z"}.get(symbol, circle)
        path = "".join(f"M{x} {y}{shape}" for x, y in points)
        paint = {"fill": "none" if "open" in symbol else colour, "stroke": colour, "width": 0.8}
        return mark | {"path": path, "sample": f"M9 5{shape}"} | paint
    line = trace["line"]
    runs = _runs(trace, scales) if trace.get("connectgaps") is False else [points]
    path = "".join(map(_joined, runs))
    stroke = {"stroke": line.get("color"), "width": line["width"] * 0.8}
    return (
        mark | {"path": path, "sample": "M0 5H18", "dash": _DASHES.get(line.get("dash"))} | stroke
    )


def _runs(trace: Part, scales: _Scales) -> Iterator[list[tuple[float, float]]]:
    """The stretches between unknown values."""
    pairs = zip(trace["x"], trace["y"], strict=True)
    for is_known, run in groupby(pairs, key=lambda pair: pair[1] is not None):
        if is_known:
            yield [(scales.x(day), scales.y(count)) for day, count in run]


def _joined(points: list[tuple[float, float]]) -> str:
    return "".join(f"{'L' if index else 'M'}{x} {y}" for index, (x, y) in enumerate(points))


def _round_counts(frame: Frame) -> list[int]:
    rounds: list[int] = [digit * 10**power for power in range(14) for digit in (1, 2, 5)]
    if frame.log:
        inside = [count for count in rounds if frame.bottom <= count <= frame.top]
        return inside if len(inside) <= MOST_TICKS else [c for c in inside if c in rounds[::3]]
    step = next(count for count in rounds if (frame.top - frame.bottom) / count <= MOST_TICKS)
    return list(range(math.ceil(frame.bottom / step) * step, math.ceil(frame.top), step))
