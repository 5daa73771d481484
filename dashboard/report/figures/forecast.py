"""The main chart: counts, fit, bands, and everything that the user has placed on them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.busiest import is_seasonal
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import Days
from dashboard.locales import Translator
from dashboard.report.answer.everyday import threshold
from dashboard.report.figures import style
from dashboard.report.figures.chart import Band, Chart, Dash, Line, Marker, Remark, Stray
from dashboard.report.figures.frame import Frame, frame_of
from dashboard.report.figures.holidays import placed_holidays
from dashboard.report.rounding import exact
from models import MODELS
from models.core.series import WEEK

BANDS = {95: 0.11, 80: 0.15, 50: 0.22}  # percent: opacity, widest first
MOST_DOTS = 200  # beyond this many counts, dots must be small or give way to a line
MOST_STRAYS = 6
LONGEST_BRIDGE = 3 * WEEK


def forecast_chart(selection: Selection, analysis: Analysis | None, t: Translator) -> Chart:
    """Without an analysis, the counts and the window alone."""
    others = [analysis.baseline, *dict(analysis.scenarios).values()] if analysis else []
    frame = frame_of(selection, analysis, [each for each in others if isinstance(each, Analysis)])
    is_everyday = bool(analysis and analysis.is_everyday)
    counted = _count_lines(selection, frame, t, joined=is_everyday)
    doubts, capacity = _suspect_lines(selection, frame, t), _capacity_lines(selection, frame, t)
    first = min(frame.first, selection.start) if selection.is_open else selection.start
    chart = _framed([*doubts, *capacity, *counted], selection, frame, first, t)
    chart = replace(chart, remarks=[*_capacity_out_of_view(selection, frame, t), *chart.remarks])
    if analysis is None:
        return chart
    forecasts, scenarios = _forecast_lines(analysis, t), _scenario_lines(analysis, t)
    limit = _threshold_lines(analysis, frame, t) if is_everyday else []
    lines = [*forecasts, *doubts, *capacity, *limit, *counted, *scenarios]
    chart = replace(chart, lines=lines, bands=_bands(analysis, t), rules=_rules(analysis))
    if not is_everyday:
        return chart
    holidays = placed_holidays(selection, frame, lines, t.language)
    return replace(chart, holidays=holidays, strays=_strays(selection, frame, t))


def comparison_chart(selection: Selection, analyses: Sequence[Analysis], t: Translator) -> Chart:
    """Several models' fits and forecasts on one window."""
    frame, lines = frame_of(selection, None, analyses), []
    for analysis in reversed(analyses):
        index = list(MODELS).index(analysis.forecast.model)
        name = t(f"{analysis.forecast.model}.name")
        colour = style.PALETTE[index % len(style.PALETTE)]
        fit = _fit_line(t("chart.fit_of", model=name), analysis, colour)
        lines += [replace(fit, is_in_legend=False), _forecast_line(name, analysis, colour)]
    lines += _count_lines(selection, frame, t)
    return _framed(lines, selection, frame, selection.start, t)


def _framed(
    lines: list[Line], selection: Selection, frame: Frame, first_fitted: int, t: Translator
) -> Chart:
    return Chart(
        selection.panel.first_day,
        frame,
        selection.unit,
        lines,
        period="week" if selection.is_summed else "day",
        window=(first_fitted, selection.end),
        remarks=[Remark(t("chart.simulated"))] * selection.panel.simulated,
    )


def _days_in_view(selection: Selection, frame: Frame) -> Days:
    return np.arange(max(frame.first, 0), min(frame.last + 1, selection.panel.days))


def _count_lines(
    selection: Selection, frame: Frame, t: Translator, joined: bool = False
) -> list[Line]:
    """With `joined`, a year of counts is a line, in which the season shows."""
    days, reported = _days_in_view(selection, frame), selection.counts.reported
    days = days[np.isfinite(reported[days])]
    skipped = np.isnan(selection.counts.values[days])
    seen = ~skipped & (days <= selection.end)
    settled = days < (selection.provisional.first if selection.provisional else np.inf)
    dot = 5 if days.size < MOST_DOTS else 3

    def dots(code: str, chosen: Days, colour: str, marker: Marker, size: float = dot) -> Line:
        return Line(t(code), chosen, reported[chosen], colour, marker=marker, size=size)

    lines = [
        dots("chart.left_out", days[skipped], style.MUTED, "x"),
        dots("chart.held_out", days[~skipped & (days > selection.end)], style.INK, "circle-open"),
        # By size too, for those who cannot tell the colour.
        dots("releases.mark", days[seen & ~settled], style.PROVISIONAL, "circle", 9),
        _count_line(t("chart.observed"), selection, days[seen & settled])
        if joined and days.size >= MOST_DOTS
        else dots("chart.observed", days[seen & settled], style.INK, "circle"),
    ]
    return [line for line in lines if line.days.size]


def _count_line(name: str, selection: Selection, days: Days) -> Line:
    """Broken where counts stop for over a week."""
    days = np.insert(days, (gaps := np.flatnonzero(np.diff(days) > WEEK)) + 1, days[gaps] + 1)
    return Line(name, days, selection.counts.values[days], style.INK, width=1)


def _strays(selection: Selection, frame: Frame, t: Translator) -> list[Stray]:
    """A count beyond the axis is written at its edge, so that it is not lost from view."""
    days = _days_in_view(selection, frame)
    values = selection.counts.reported[days]
    strays, spacing, previous = [], len(frame.days) / (4 * MOST_STRAYS), np.inf
    for day in days[(values > frame.top) | (values < frame.bottom)][::-1]:
        if previous - day >= spacing:
            value, previous = selection.counts.reported[day], day
            is_above = bool(value > frame.top)
            words = f"{'↑' if is_above else '↓'} {t.value(exact(value, selection.unit))}"
            strays.append(Stray(int(day), words, is_above))
    return strays[:MOST_STRAYS]


def _suspect_lines(selection: Selection, frame: Frame, t: Translator) -> list[Line]:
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
    values = selection.counts.reported[days]
    odd, lacking = days[np.isfinite(values)], days[np.isnan(values)]
    counts, on_axis = selection.counts.reported[odd], np.full(lacking.size, frame.bottom)
    lines = [
        Line(t("chart.doubtful"), odd, counts, style.ALERT, marker="circle-open", size=14),
        Line(t("chart.gap"), lacking, on_axis, style.ALERT, marker="x", marks_days=True),
    ]
    return [line for line in lines if line.days.size]


def _colour(analysis: Analysis) -> str:
    return style.ASSUMED if analysis.selection.is_supposed else style.ACCENT


def _bands(analysis: Analysis, t: Translator) -> list[Band]:
    start = _last_week(analysis)
    days = np.array([*start, *(analysis.days.start + analysis.shown)], int)
    bands = []
    for percent, opacity in BANDS.items():
        edges = analysis.forecast.band(percent)
        low, high = (np.r_[[*start.values()], edge[analysis.shown]] for edge in edges)
        name = t("chart.band", share=percent / 100)
        bands.append(Band(name, days, low, high, _colour(analysis), opacity))
    return bands


def _forecast_lines(analysis: Analysis, t: Translator) -> list[Line]:
    assumed, lines = analysis.selection.is_supposed, []
    for index, overlay in enumerate(analysis.forecast.overlays, start=1):
        days, colour = np.round(overlay.x).astype(int), style.PALETTE[index % len(style.PALETTE)]
        lines.append(Line(t.note(overlay.label), days, overlay.y, colour, 2, "dash"))
    lines.append(_fit_line(t("chart.fit"), analysis, style.ACCENT))
    if assumed:
        lines.append(_forecast_line(t("chart.baseline"), analysis.baseline, style.ACCENT))
    name = t("chart.what_if" if assumed else "chart.forecast")
    return [*lines, _forecast_line(name, analysis, _colour(analysis))]


def _last_week(analysis: Analysis) -> dict[int, float]:
    """Weekly bands open from the last figure: else they float a week away, or have no width."""
    latest = analysis.latest if analysis.selection.is_summed else None
    return dict([latest]) if latest and latest[0] == analysis.forecast.end else {}


def _fit_line(name: str, analysis: Analysis, colour: str) -> Line:
    forecast = analysis.forecast
    days = np.arange(forecast.start, forecast.end + 1)
    if analysis.is_weekly:
        days = days[np.isfinite(analysis.selection.counts.values[days])]
        # Since the last long gap, across which a line would pass for figures.
        days = np.split(days, np.flatnonzero(np.diff(days) > LONGEST_BRIDGE) + 1)[-1]
    fitted = forecast.fit.fitted[days - forecast.start]
    known = np.isfinite(fitted)
    return Line(name, days[known], fitted[known], colour, width=2, opacity=0.5)


def _forecast_line(name: str, analysis: Analysis, colour: str, dash: Dash = "solid") -> Line:
    days, values = analysis.days.start + analysis.shown, analysis.forecast.central[analysis.shown]
    width = 1.5 if analysis.is_everyday and is_seasonal(analysis) else 2.75
    marker: Marker | None = "circle" if analysis.is_weekly else None
    return Line(name, days, values, colour, width, dash, marker, size=7)


def _scenario_lines(analysis: Analysis, t: Translator) -> list[Line]:
    return [
        _forecast_line(t("chart.scenario", name=name), result, style.PALETTE[index], "dot")
        for index, (name, result) in enumerate(analysis.scenarios, start=2)
        if isinstance(result, Analysis)
    ]


def _capacity_lines(selection: Selection, frame: Frame, t: Translator) -> list[Line]:
    capacity = selection.beds.capacity(frame.days)
    if not ((capacity <= frame.top) & (frame.log | (capacity >= frame.bottom))).any():
        return []
    days = np.array(frame.days)
    return [Line(t("chart.capacity"), days, capacity, style.ALERT, 1.5, "dash", is_stepped=True)]


def _threshold_lines(analysis: Analysis, frame: Frame, t: Translator) -> list[Line]:
    pressure = analysis.pressure
    limit = (pressure.full_level * pressure.threshold / 100)[analysis.shown]
    if pressure.threshold == 100 or not ((limit >= frame.bottom) & (limit <= frame.top)).any():
        return []
    name = t("chart.threshold", threshold=threshold(pressure.threshold))
    days = analysis.days.start + analysis.shown
    return [Line(name, days, limit, style.ALERT, 1.25, "dot", is_stepped=True)]


def _capacity_out_of_view(selection: Selection, frame: Frame, t: Translator) -> list[Remark]:
    capacity = selection.beds.capacity([frame.last])[0]
    is_above = bool(capacity > frame.top)
    if not (is_above or (capacity < frame.bottom and not frame.log)):
        return []
    words = t("chart.capacity_above" if is_above else "chart.capacity_below", count=capacity)
    return [Remark(words, is_right=True, is_above=is_above)]


def _rules(analysis: Analysis) -> list[tuple[int, str]]:
    """Kept knots and assumptions are drawn in the chart too, or an image would lose them."""
    panel, query = analysis.selection.panel, analysis.selection.query
    assumed = [item.day for item in query.what_ifs]
    assumed += [day for change in query.changes for day in (change.start, change.end) if day]
    knots = [knot.placed for knot in analysis.workings.knots if knot.kept]
    return [
        *((day, style.INK) for day in knots if day is not None),
        *((panel.day_of(day), style.ASSUMED) for day in assumed),
    ]
