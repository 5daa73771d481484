"""The look that all charts share, and the pieces that they are built from."""

import html
from collections.abc import Iterable
from datetime import date
from typing import Any

import numpy as np

from dashboard.locales import Translator
from dashboard.panel.panel import Panel
from dashboard.panel.units import PERCENT, Unit
from models.core.observations import Array

Figure = dict[str, Any]
Part = dict[str, Any]

INK = "#1b2733"
MUTED = "#5b6876"
GRID = "#e8ecf0"
AXIS = "#c5cdd6"
ACCENT = "#1559a8"
ALERT = "#b3400f"
ASSUMED = "#8a4f9e"
HOLIDAY = "#00694f"
PROVISIONAL = "#b98200"
# Okabe and Ito's colour-blind safe palette, after the accent, and darkened to show on white.
PALETTE = (ACCENT, "#d55e00", "#00876a", "#b8569a", "#b98200", "#3f9fd6", "#6b6b6b", "#000000")
WINDOW_OPACITY = 0.055
FONT = 'system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'


def tint(opacity: float, colour: str = ACCENT) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def flattened(layers: Iterable[tuple[str, float]]) -> str:
    """The colour of tints laid over each other on white, each with its opacity."""
    mixed = np.full(3, 255.0)
    for colour, opacity in layers:
        mixed += opacity * (np.array([*bytes.fromhex(colour[1:])]) - mixed)
    return "#" + bytes(map(round, mixed)).hex()


def text(words: str) -> str:
    """Plotly reads tags and links in any label."""
    return html.escape(words, quote=False)


def dates(panel: Panel, days: Iterable[float] | Array) -> list[str]:
    return dates_from(panel.first_day, days)


def dates_from(origin: date, days: Iterable[float] | Array) -> list[str]:
    offsets = np.round(np.fromiter(days, float)).astype("timedelta64[D]")
    texts: list[str] = np.datetime_as_string(np.datetime64(origin) + offsets).tolist()
    return texts


def numbers(values: Array) -> list[float | None]:
    """Six significant digits, for values that are not counts."""
    return [float(f"{v:.6g}") if np.isfinite(v) else None for v in np.asarray(values, float)]


def line(
    name: str,
    x: list[Any],
    y: list[Any],
    colour: str,
    width: float = 2,
    dash: str = "solid",
    marker: str | None = None,
    size: float = 5,
    **more: object,
) -> Part:
    """With no `width` it is markers alone."""
    mode = "+".join(["lines"] * bool(width) + ["markers"] * bool(marker))
    drawn: Part = {"type": "scatter", "mode": mode, "name": text(name), "x": x, "y": y}
    if width:
        drawn["line"] = {"color": colour, "width": width, "dash": dash}
    if marker:
        drawn["marker"] = {"color": colour, "size": size, "symbol": marker}
    return drawn | more


def hovered(variable: str, unit: Unit) -> str:
    """A level in a hover template."""
    return f"%{{{variable}:,.{unit.decimals}f}}{'%' * (unit == PERCENT)}"


def level_axis(unit: Unit, **settings: Any) -> Part:
    sign = {"ticksuffix": "%"} if unit == PERCENT else {}
    return axis(hoverformat=f",.{unit.decimals}f", **sign, **settings)


def rule(axis: str, value: object, colour: str = MUTED) -> Part:
    """A line across the whole plot at that x or y."""
    other = "y" if axis == "x" else "x"
    return {
        "type": "line",
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        f"{axis}0": value,
        f"{axis}1": value,
        "line": {"color": colour, "width": 1.25, "dash": "dot"},
    }


def label(words: str, colour: str = MUTED, **position: object) -> Part:
    font = {"color": colour, "size": 12}
    return {"text": text(words), "showarrow": False, "font": font, **position}


def in_corner(words: str, is_right: bool = False, is_above: bool = True) -> Part:
    at = {"xref": "paper", "yref": "paper", "x": 1 if is_right else 0.005, "y": int(is_above)}
    return label(words, ALERT, bgcolor="#fff", **at)


def axis(title: str = "", **settings: object) -> Part:
    return {
        "title": {"text": text(title), "font": {"size": 12}, "standoff": 8},
        "gridcolor": GRID,
        "ticklabelstandoff": 5,
        "zeroline": False,
        "fixedrange": True,
        "automargin": True,
        "separatethousands": True,
        **settings,
    }


def date_axis(**settings: Any) -> Part:
    stops = [
        {"dtickrange": [None, 28 * 86_400_000], "value": "%-d %b<br>%Y"},
        {"dtickrange": [28 * 86_400_000, None], "value": "%b<br>%Y"},
    ]
    return axis(
        type="date",
        showgrid=False,
        showline=True,
        linecolor=AXIS,
        tickangle=0,
        tickformatstops=stops,
        hoverformat="%a %-d %b %Y",
        **settings,
    )


def figure(
    traces: list[Part], x: Part, y: Part, panel: Panel, t: Translator, **layout: Any
) -> Figure:
    """Simulated data say so inside the figure, where an image export cannot lose it."""
    remarks = [in_corner(t("chart.simulated"))] * panel.simulated
    layout["annotations"] = [*layout.get("annotations", ()), *remarks]
    return laid_out(traces, x, y, **layout)


def laid_out(traces: list[Part], x: Part, y: Part, **layout: Any) -> Figure:
    return {
        "data": traces,
        "layout": {
            "font": {"family": FONT, "size": 12, "color": MUTED},
            "paper_bgcolor": "#fff",
            "plot_bgcolor": "#fff",
            "margin": {"l": 52, "r": 12, "t": 12, "b": 40},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
            "hovermode": "x unified",
            "hoverlabel": {"bgcolor": "#fff", "bordercolor": GRID, "font": {"color": INK}},
            "dragmode": False,  # lets a phone scroll past the chart
            "xaxis": x,
            "yaxis": y,
            **layout,
        },
    }
