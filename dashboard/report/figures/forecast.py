"""The main chart: counts, fit, bands, and everything that the user has placed on them."""

from collections.abc import Sequence

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.busiest import is_seasonal
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import Days
from dashboard.locales import Translator
from dashboard.report.answer.everyday import threshold
from dashboard.report.figures import style
from dashboard.report.figures.frame import Frame, frame_of
from dashboard.report.figures.holidays import holiday_traces
from dashboard.report.figures.style import Figure, Part
from dashboard.report.rounding import counts, exact
from models import MODELS
from models.core.series import WEEK

BANDS = {95: 0.11, 80: 0.15, 50: 0.22}  # percent: opacity, widest first
# The handles are laid over the plot by these, so they must not grow with the labels.
MARGIN = {"l": 52, "r": 14, "t": 34, "b": 44}
MOST_DOTS = 200  # beyond this many counts, dots must be small or give way to a line
MOST_STRAYS = 6
LONGEST_BRIDGE = 3 * WEEK


def forecast_frame(selection: Selection, analysis: Analysis | None) -> Frame:
    if analysis is None:
        return frame_of(selection, None)
    saved = [result for _, result in analysis.scenarios if isinstance(result, Analysis)]
    return frame_of(selection, analysis, [analysis.baseline, *saved])


def forecast_figure(
    selection: Selection, analysis: Analysis | None, frame: Frame, t: Translator
) -> Figure:
    """Without an analysis, the counts and the window alone."""
    traces = _forecast_traces(analysis, t) if analysis else []
    traces += _suspect_traces(selection, frame, t) + _capacity_traces(selection, frame, t)
    is_open = selection.model.learns_from_all(selection.options)
    first = min(frame.first, selection.start) if is_open else selection.start
    shapes = [_window_shape(selection, first)]
    annotations = _capacity_out_of_view(selection, frame, t)
    if analysis and analysis.is_everyday:
        traces = (
            holiday_traces(selection, frame, t) + traces + _threshold_traces(analysis, frame, t)
        )
        annotations += _strays(selection, frame, t)
    traces += _count_traces(selection, frame, t, joined=bool(analysis and analysis.is_everyday))
    if analysis:
        traces += _scenario_traces(analysis, t)
        shapes += _marks(analysis)
    return _framed(traces, selection, frame, t, shapes=shapes, annotations=annotations)


def comparison_figure(
    selection: Selection, analyses: Sequence[Analysis], frame: Frame, t: Translator
) -> Figure:
    """Several models' fits and forecasts on one window."""
    traces = []
    for analysis in reversed(analyses):
        index = list(MODELS).index(analysis.forecast.model)
        name = t(f"{analysis.forecast.model}.name")
        colour = style.PALETTE[index % len(style.PALETTE)]
        fit = _fit_line(t("chart.fit_of", model=name), analysis, colour)
        traces += [
            fit | {"legendgroup": name, "showlegend": False, "opacity": 0.45, "hoverinfo": "skip"},
            _forecast_line(name, analysis, colour) | {"legendgroup": name},
        ]
    traces += _count_traces(selection, frame, t)
    return _framed(traces, selection, frame, t, shapes=[_window_shape(selection, selection.start)])


def _framed(
    traces: list[Part], selection: Selection, frame: Frame, t: Translator, **layout: object
) -> Figure:
    x = style.date_axis(range=style.dates(selection.panel, [frame.first, frame.last]))
    if selection.is_summed:
        x["hoverformat"] = f"{t('weeks.hover')} %-d %b %Y"
    y = style.level_axis(
        selection.unit,
        type="log" if frame.log else "linear",
        range=frame.y_range,
        tickformat="~s" if frame.top >= 100_000 else ",~r",
    )
    if frame.log:
        y["dtick"] = "D2" if frame.top < 1000 * frame.bottom else 1  # at 1, 2 and 5, or at 1 alone
    # The legend is HTML beside the plot, where wrapping on a phone cannot move the axes.
    layout |= {"margin": MARGIN | {"autoexpand": False}, "showlegend": False}
    return style.figure(traces, x, y, selection.panel, t, **layout)


def _count_traces(
    selection: Selection, frame: Frame, t: Translator, joined: bool = False
) -> list[Part]:
    """With `joined`, a year of counts is a line, in which the season shows."""
    days = np.arange(max(frame.first, 0), min(frame.last + 1, selection.panel.days))
    days = days[np.isfinite(selection.counts.reported[days])]
    skipped = np.isnan(selection.counts.values[days])
    seen = ~skipped & (days <= selection.end)
    settled = days < (selection.provisional.first if selection.provisional else np.inf)
    groups = (
        ("chart.observed", seen & settled, style.INK, "circle"),
        ("releases.mark", seen & ~settled, style.PROVISIONAL, "circle"),
        ("chart.held_out", ~skipped & (days > selection.end), style.INK, "circle-open"),
        ("chart.left_out", skipped, style.MUTED, "x"),
    )
    traces = []
    for code, chosen, colour, symbol in reversed(groups):
        if chosen.any():
            x, y = (
                style.dates(selection.panel, days[chosen]),
                selection.counts.reported[days[chosen]],
            )
            traces.append(style.points(t(code), x, counts(y), colour, symbol))
            traces[-1]["marker"]["size"] = 5 if days.size < MOST_DOTS else 3
            if code == "releases.mark":  # by size too, for those who cannot tell the colour
                traces[-1]["marker"]["size"] = 9
            elif joined and symbol == "circle" and days.size >= MOST_DOTS:
                traces[-1] = _count_line(t(code), selection, days[chosen])
    return traces


def _count_line(name: str, selection: Selection, days: Days) -> Part:
    """Broken where counts stop for over a week."""
    days = np.insert(days, (gaps := np.flatnonzero(np.diff(days) > 7)) + 1, days[gaps] + 1)
    x, y = style.dates(selection.panel, days), counts(selection.counts.values[days])
    return style.line(name, x, y, style.INK) | {"line": {"color": style.INK, "width": 1}}


def _strays(selection: Selection, frame: Frame, t: Translator) -> list[Part]:
    """A count beyond the axis is written at its edge, so that it is not lost from view."""
    days = np.arange(max(frame.first, 0), min(frame.last + 1, selection.panel.days))
    values = selection.counts.reported[days]
    labels, spacing, previous = [], len(frame.days) / (4 * MOST_STRAYS), np.inf
    for day in days[(values > frame.top) | (values < frame.bottom)][::-1]:
        if previous - day >= spacing:
            value, previous = selection.counts.reported[day], day
            is_above = bool(value > frame.top)
            at = {"x": str(selection.panel.date_of(day)), "y": int(is_above), "yref": "paper"}
            words = f"{'↑' if is_above else '↓'} {t.value(exact(value, selection.unit))}"
            labels.append(style.label(words, style.ALERT, bgcolor="#fff", **at))
    return labels[:MOST_STRAYS]


def _suspect_traces(selection: Selection, frame: Frame, t: Translator) -> list[Part]:
    """A ring around each count that looks wrong, and a mark on the axis for each day of a gap."""
    spans = (range(suspect.first, suspect.last + 1) for suspect in selection.findings.marked)
    days = np.array(sorted({day for span in spans for day in span if day in frame.days}), int)
    if selection.in_weeks:  # a week has one mark, on its last day
        is_doubted = (
            np.isfinite(selection.counts.stored[days]) & selection.counts.is_summed_afterwards
        )
        days = np.unique(np.where(is_doubted, days + (selection.end - days) % WEEK, days))
        days = days[days < selection.panel.days]
        days = days[
            np.isfinite(selection.counts.reported[days]) | ((days - selection.end) % WEEK == 0)
        ]
    elif selection.panel.step_days == WEEK:  # no count was due on the days between
        is_due = (days - selection.counts.known_span[1]) % WEEK == 0
        days = days[np.isfinite(selection.counts.reported[days]) | is_due]
    counted = np.isfinite(selection.counts.reported[days])
    traces = []
    if counted.any():
        x, y = style.dates(selection.panel, days[counted]), selection.counts.reported[days[counted]]
        traces.append(style.points(t("chart.doubtful"), x, counts(y), style.ALERT, "circle-open"))
        traces[-1]["marker"] |= {"size": 14, "line": {"width": 1.5}}
    if not counted.all():
        x = style.dates(selection.panel, days[~counted])
        gaps = style.points(t("chart.gap"), x, [frame.bottom] * len(x), style.ALERT, "x")
        traces.append(gaps | {"cliponaxis": False, "hoverinfo": "x+name"})
    return traces


def _forecast_traces(analysis: Analysis, t: Translator) -> list[Part]:
    forecast, panel = analysis.forecast, analysis.selection.panel
    start = _last_week(analysis)
    x = style.dates(panel, [*start, *(analysis.days.start + analysis.shown)])
    assumed = analysis.selection.is_supposed
    colour = style.ASSUMED if assumed else style.ACCENT
    traces = []
    for percent, opacity in BANDS.items():
        name = t("chart.band", share=percent / 100)
        low, high = (
            np.r_[[*start.values()], edge[analysis.shown]] for edge in forecast.band(percent)
        )
        traces += style.band(name, x, low, high, style.tint(opacity, colour), t, analysis.unit)
    for index, overlay in enumerate(forecast.overlays, start=1):
        days, y = style.dates(panel, overlay.x), counts(overlay.y)
        shade = style.PALETTE[index % len(style.PALETTE)]
        traces.append(style.line(t.note(overlay.label), days, y, shade, "dash"))
    traces.append(_fit_line(t("chart.fit"), analysis, style.tint(0.55)))
    if assumed:
        traces.append(_forecast_line(t("chart.baseline"), analysis.baseline, style.ACCENT))
    name = t("chart.what_if" if assumed else "chart.forecast")
    return [*traces, _forecast_line(name, analysis, colour)]


def _last_week(analysis: Analysis) -> dict[int, float]:
    """Weekly bands open from the last figure: else they float a week away, or have no width."""
    latest = analysis.latest if analysis.selection.is_summed else None
    return dict([latest]) if latest and latest[0] == analysis.forecast.end else {}


def _fit_line(name: str, analysis: Analysis, colour: str) -> Part:
    forecast = analysis.forecast
    days = np.arange(forecast.start, forecast.end + 1)
    if analysis.is_weekly:
        days = days[np.isfinite(analysis.selection.counts.values[days])]
        # Since the last long gap, across which a line would pass for figures.
        days = np.split(days, np.flatnonzero(np.diff(days) > LONGEST_BRIDGE) + 1)[-1]
    x, y = style.dates(analysis.selection.panel, days), forecast.fit.fitted[days - forecast.start]
    return style.line(name, x, counts(y), colour) | {"connectgaps": True}


def _forecast_line(name: str, analysis: Analysis, colour: str, dash: str = "solid") -> Part:
    x = style.dates(analysis.selection.panel, analysis.days.start + analysis.shown)
    trace = style.line(name, x, counts(analysis.forecast.central[analysis.shown]), colour, dash)
    trace["line"]["width"] = 1.5 if analysis.is_everyday and is_seasonal(analysis) else 2.75
    if analysis.is_weekly:
        trace |= {
            "mode": "lines+markers",
            "marker": {"color": colour, "size": 7, "symbol": "circle"},
        }
    return trace


def _scenario_traces(analysis: Analysis, t: Translator) -> list[Part]:
    return [
        _forecast_line(t("chart.scenario", name=name), result, style.PALETTE[index], "dot")
        for index, (name, result) in enumerate(analysis.scenarios, start=2)
        if isinstance(result, Analysis)
    ]


def _capacity_traces(selection: Selection, frame: Frame, t: Translator) -> list[Part]:
    capacity = selection.beds.capacity(frame.days)
    if not ((capacity <= frame.top) & (frame.log | (capacity >= frame.bottom))).any():
        return []
    x = style.dates(selection.panel, frame.days)
    trace = style.line(t("chart.capacity"), x, counts(capacity), style.ALERT, "dash")
    trace["line"] |= {"shape": "hv", "width": 1.5}
    return [trace]


def _threshold_traces(analysis: Analysis, frame: Frame, t: Translator) -> list[Part]:
    limit = (analysis.pressure.full_level * analysis.pressure.threshold / 100)[analysis.shown]
    if (
        analysis.pressure.threshold == 100
        or not ((limit >= frame.bottom) & (limit <= frame.top)).any()
    ):
        return []
    x = style.dates(analysis.selection.panel, analysis.days.start + analysis.shown)
    name = t("chart.threshold", threshold=threshold(analysis.pressure.threshold))
    trace = style.line(name, x, counts(limit), style.ALERT, "dot")
    trace["line"] |= {"shape": "hv", "width": 1.25}
    return [trace]


def _capacity_out_of_view(selection: Selection, frame: Frame, t: Translator) -> list[Part]:
    capacity = selection.beds.capacity([frame.last])[0]
    is_above = bool(capacity > frame.top)
    if not (is_above or (capacity < frame.bottom and not frame.log)):
        return []
    words = t("chart.capacity_above" if is_above else "chart.capacity_below", count=capacity)
    corner = {"xref": "paper", "yref": "paper", "x": 1, "y": int(is_above), "bgcolor": "#fff"}
    return [style.label(words, style.ALERT, **corner)]


def _window_shape(selection: Selection, first: int) -> Part:
    return {
        "type": "rect",
        "yref": "paper",
        "x0": str(selection.panel.date_of(first)),
        "x1": str(selection.end_date),
        "y0": 0,
        "y1": 1,
        "fillcolor": style.tint(0.055),
        "line": {"width": 0},
        "layer": "below",
    }


def _marks(analysis: Analysis) -> list[Part]:
    """Kept knots and assumptions are drawn in the figure too, or an image would lose them."""
    selection, query = analysis.selection, analysis.selection.query
    assumed = [item.day for item in query.what_ifs]
    assumed += [day for change in query.changes for day in (change.start, change.end) if day]
    placed = [
        knot.placed for knot in analysis.workings.knots if knot.kept and knot.placed is not None
    ]
    return [
        *(style.rule("x", day, style.INK) for day in style.dates(selection.panel, placed)),
        *(style.rule("x", str(day), style.ASSUMED) for day in assumed),
    ]
