"""What surrounds the main chart: handles, legend, zoom buttons and the overview strip."""

from datetime import date
from typing import Any

import numpy as np

from dashboard.analysis.link import capacity_key
from dashboard.analysis.query import MAX_WHAT_IFS, DatedChange, DateRange
from dashboard.locales import Translator
from dashboard.report.figures.as_plotly import as_plotly
from dashboard.report.figures.chart import Chart
from dashboard.report.figures.forecast import BANDS
from dashboard.report.figures.frame import MIN_DAYS, Frame
from dashboard.report.figures.style import Figure
from dashboard.ui.components import VALUE, Node, action, field, row, words
from dashboard.ui.fitting import limiting
from dashboard.ui.levers import first_try
from dashboard.ui.page import Page
from dashboard.ui.planning import DEFAULT_FACTOR
from models.core.series import WEEK
from models.forecasting import MAX_KNOTS
from models.planning.levers import MAX_CHANGES

# The handles are laid over the plot by these, so they must not grow with the labels.
MARGIN = {"l": 52, "r": 14, "t": 34, "b": 44}
OVERVIEW_POINTS = 400
HORIZONS = (28, 90, 365, 550)  # a rota, a winter plan, a budget and the bed base


def drawn(chart: Chart, t: Translator) -> dict[str, Any]:
    """The legend is HTML beside the plot, where wrapping on a phone cannot move the axes."""
    figure = as_plotly(chart, t, margin=MARGIN | {"autoexpand": False}, showlegend=False)
    frame, origin = chart.frame, epoch_day(chart.origin)
    axes = vars(frame) | {"first": origin + frame.first, "last": origin + frame.last} | MARGIN
    return {"figure": figure, "frame": axes, "legend": _legend(figure, t)}


def marks(page: Page) -> dict[str, Any]:
    """Where everything is that can be dragged."""
    selection, query, origin = page.selection, page.query, epoch_day(page.panel.first_day)
    comparing, (first, last) = query.view == "compare", selection.counts.known_span
    kept = [knot.kept for knot in page.analysis.workings.knots] if page.analysis else None
    supposed = query.without_assumptions() if comparing else query
    return {
        "start": origin + selection.start,
        "end": origin + selection.end,
        "earliest": origin + max(min(first, selection.start), 0),
        "latest": origin + last,
        "open": not comparing and selection.is_open,
        "knots": [
            {"day": epoch_day(knot.day), "pinned": knot.pinned, "kept": bool(kept and kept[index])}
            for index, knot in enumerate(query.knots)
        ],
        "whatIfs": [{"day": epoch_day(w.day), "factor": w.factor} for w in supposed.what_ifs],
        "changes": [_change(page, change) for change in supposed.changes],
        "capacity": [] if comparing else _capacity_steps(page),
    }


def rules(page: Page) -> dict[str, Any]:
    """How the marks move, what a click adds, and what they are called. No drag changes these."""
    selection, model = page.selection, page.selection.model
    fixed = {
        "horizon": page.query.horizon,
        "step": WEEK if selection.in_weeks else 1,
        "words": words(page.t, "handle") | {"open": page.say("page.learns_from_all")},
    }
    if page.query.view == "compare":
        return fixed | {"limiting": {}}
    fixed |= {
        "limiting": limiting(page),
        "mostKnots": MAX_KNOTS * model.takes_knots,
        "hasEvidence": model.takes_knots,
        "capacityKey": capacity_key(selection.series, selection.place.name),
    }
    if page.offers_transmission:
        return fixed | {"mostWhatIfs": MAX_WHAT_IFS, "newFactor": DEFAULT_FACTOR}
    change = _change(page, first_try(selection, "patients_down"))
    most = MAX_CHANGES * bool(selection.beds.change_kinds)
    return fixed | {"mostChanges": most, "newChange": change}


def _change(page: Page, change: DatedChange) -> dict[str, Any]:
    return {
        "what": change.what,
        "label": page.t(f"change.{change.direction}.label", size=abs(change.size)),
        "day": epoch_day(change.start),
        "last": change.end and epoch_day(change.end),
    }


def overview(page: Page) -> dict[str, Any]:
    """The whole series in outline: each point is the highest count of a few days."""
    first, last = page.selection.counts.known_span
    values = page.selection.counts.stored[first : last + 1]
    if page.selection.is_summed and np.isfinite(page.selection.counts.reported).any():
        values = page.selection.counts.reported[first : last + 1]
    starts = np.unique(np.linspace(0, values.size - 1, OVERVIEW_POINTS).astype(int))
    heights = np.fmax.reduceat(values, starts)
    known = np.isfinite(heights)
    heights = heights[known]
    least = 1 / page.selection.unit.scale
    top = max(min(heights.max(), 2 * np.percentile(heights, 98)), least)  # no slip may flatten it
    shares = np.c_[starts[known] / max(last - first, 1), np.minimum(heights / top, 1)]
    origin = epoch_day(page.panel.first_day)
    return {"first": origin + first, "last": origin + last, "points": shares.round(3).tolist()}


def _legend(figure: Figure, t: Translator) -> list[dict[str, Any]]:
    """The bands share one entry."""
    traces = [trace for trace in reversed(figure["data"]) if trace.get("showlegend", True)]
    fills = [trace["fillcolor"] for trace in traces if "fillcolor" in trace]
    entries = [
        {"name": trace["name"]} | {part: trace.get(part) for part in ("line", "marker")}
        for trace in traces
        if "fillcolor" not in trace
    ]
    bands = {"name": t("chart.bands", percents=sorted(BANDS)), "fills": fills}
    return [*entries, bands] if fills else entries


def zoom_tools(page: Page, frame: Frame) -> Node:
    t, selection, panel = page.t, page.selection, page.panel
    centre = min(max(selection.end, frame.first), frame.last)
    first, last = selection.counts.known_span
    whole = min(first, frame.first), max(last + page.query.horizon, frame.last)

    def zoom(name: str, label: str, span: tuple[int, int], **more: object) -> Node:
        useless = span == (frame.first, frame.last) or span[1] - span[0] < MIN_DAYS
        edit = {"zoom": str(DateRange(*map(panel.date_of, span)))}
        return action(f"zoom-{name}", label, edit, disabled=useless, **more)

    def scaled(factor: float) -> tuple[int, int]:
        return (
            max(round(centre + (frame.first - centre) * factor), whole[0]),
            min(round(centre + (frame.last - centre) * factor), whole[1]),
        )

    scale = row(
        field("log", "checkbox", t("page.log"), page.query.log_scale, {"log": VALUE}),
        zoom("out", "−", scaled(2), title=t("page.zoom_out")),
        zoom("in", "+", scaled(0.5), title=t("page.zoom_in")),
        zoom("all", page.say("page.zoom_all"), whole),
        action("zoom-fit", t("page.zoom_fit"), {"zoom": None}, disabled=not page.query.zoom),
        kind="scale",
    )
    return [scale, row(*_horizons(page), kind="segments")]


def _horizons(page: Page) -> list[Node]:
    """The Workbench has a field for the days ahead, and weekly data a menu."""
    is_everyday = page.analysis and page.analysis.is_everyday
    if page.query.view != "forecast" or page.selection.in_weeks or not is_everyday:
        return []
    return [
        action(
            f"horizon-{days}",
            page.t(f"horizon.{days}"),
            {"horizon": str(days), "zoom": None},
            hint=page.t("horizon.hint", days=days),
            pressed=days == page.query.horizon,
        )
        for days in HORIZONS
    ]


def _capacity_steps(page: Page) -> list[dict[str, Any]]:
    """The user's steps, after the data's own capacity if they have given none in its place."""
    selection = page.selection
    steps = [
        {"beds": step.beds, "since": step.since and epoch_day(step.since), "typed": True}
        for step in selection.beds.capacity_steps
    ]
    now = selection.beds.capacity([selection.end])[0]
    if np.isfinite(now) and all(step["since"] for step in steps):
        steps.insert(0, {"beds": round(now), "since": None, "typed": False})
    return steps


def epoch_day(day: date) -> int:
    """The browser counts days from 1970, as its dates do."""
    return (day - date(1970, 1, 1)).days
