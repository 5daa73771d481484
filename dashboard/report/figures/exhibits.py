"""Draws the curves and surfaces that a model declares, knowing nothing of the model."""

import math
from typing import Any

import numpy as np

from dashboard.locales import Translator
from dashboard.panel.panel import Panel
from dashboard.report.figures import style
from dashboard.report.figures.style import Figure, Part
from models.core.exhibits import Curves, Line, Surface

_SHADES = [[0, "#2f6fb7"], [0.5, "#a9c6e6"], [1, "#f6f9fd"]]
_MARK_SYMBOLS = ("star", "circle", "diamond", "square")


def curves_figure(curves: Curves, panel: Panel, t: Translator) -> Figure:
    traces = []
    for line in curves.lines:
        x = style.dates(panel, line.x) if curves.by_day else style.numbers(line.x)
        traces.append(_trace(line, x, style.PALETTE[line.group % len(style.PALETTE)], t))
    x_axis = style.date_axis() if curves.by_day else style.axis(t(f"{curves.code}.x"))
    scale = {"type": "log", "minorloglabels": "complete"} if curves.log_y else {"type": "linear"}
    y_axis = style.axis(t(f"{curves.code}.y"), hoverformat=",.4~r", **scale)
    shapes = [] if curves.level is None else [style.rule("y", curves.level)]
    hover = "x unified" if curves.by_day else "closest"
    return style.figure(traces, x_axis, y_axis, panel, t, shapes=shapes, hovermode=hover)


def surface_figure(surface: Surface, panel: Panel, t: Translator) -> Figure:
    code = surface.code
    grid = {
        "type": "contour",
        "name": style.text(t(f"{code}.z")),
        "x": style.numbers(surface.x),
        "y": style.numbers(surface.y),
        "z": [
            [z if math.isfinite(z) else None for z in row] for row in surface.z.round(3).tolist()
        ],
    }
    traces: list[Part] = [
        grid
        | {
            "colorscale": _SHADES,
            "ncontours": 14,
            "line": {"color": "rgba(255,255,255,0.6)", "width": 0.75},
            "colorbar": {
                "title": {"text": grid["name"], "side": "right", "font": {"size": 12}},
                "ticksuffix": "\N{NO-BREAK SPACE}",  # plotly sets the title against the widest tick
                "thickness": 10,
                "outlinewidth": 0,
            },
            "hovertemplate": "%{x:.3~g}, %{y:.3~g}: %{z:.2f}<extra></extra>",
        }
    ]
    if surface.level is not None:
        only = {"start": surface.level, "end": surface.level, "size": 1, "showlabels": True}
        stress = {"color": style.INK, "width": 2}
        traces.append(
            grid
            | {"contours": only | {"coloring": "none"}, "line": stress, "hoverinfo": "skip"}
            | {"showscale": False, "showlegend": False}
        )
    for index, mark in enumerate(surface.marks):
        trace = _trace(mark, style.numbers(mark.x), style.ALERT if index else style.INK, t)
        if mark.style == "points":
            symbol = _MARK_SYMBOLS[index % len(_MARK_SYMBOLS)]
            trace["marker"] |= {"size": 13, "symbol": symbol, "line": {"color": "#fff", "width": 1}}
        traces.append(trace | {"showlegend": True, "hoverinfo": "skip", "cliponaxis": False})

    def axis(name: str, values: Any) -> Part:
        ends = [float(values[0]), float(values[-1])]
        if not surface.log_axes:
            return style.axis(t(f"{code}.{name}"), range=ends)
        ticks = {
            "tickformat": ",.3~r" if ends[0] > 1 else ".3~e",
            "dtick": "D2" if ends[1] < 1000 * ends[0] else 1,
        }
        return style.axis(t(f"{code}.{name}"), type="log", range=np.log10(ends).tolist(), **ticks)

    x_axis, y_axis = axis("x", surface.x), axis("y", surface.y)
    return style.figure(traces, x_axis, y_axis, panel, t, hovermode="closest")


def _trace(line: Line, x: list[Any], colour: str, t: Translator) -> Part:
    name, y = t.note(line.label), style.numbers(line.y)
    width = 0 if line.style == "points" else 2
    marker = "circle" if line.style in ("points", "path") else None
    dash = "dash" if line.style == "dashed" else "solid"
    return style.line(name, x, y, colour, width, dash, marker)
