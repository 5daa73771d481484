"""This season drawn over the earlier ones, week against week, with where its peak may lie."""

import numpy as np

from dashboard.analysis.season import SeasonOutlook
from dashboard.locales import Translator
from dashboard.report.answer.season import name
from dashboard.report.figures import style
from dashboard.report.figures.frame import BAND_REACH, HEADROOM, Frame
from dashboard.report.figures.style import Figure, Part
from dashboard.report.rounding import counts
from models.planning.seasons import Season

# Newest first. Seasons older than these are alike, in grey.
_EARLIER = (("#d55e00", "solid"), ("#00876a", "dash"), ("#b8569a", "dot"), ("#6b6b6b", "solid"))
_OLDER = "#aab4be", "solid"


def season_frame(outlook: SeasonOutlook) -> Frame:
    """A wide range for the peak never flattens the seasons."""
    season, said = outlook.seasons.current, outlook.statement
    top = max(each.peak for each in (season, *outlook.seasons.earlier))
    top = max(top, 4 / outlook.selection.unit.scale)
    if said and said.heights:
        top = max(top, said.heights[1], min(said.heights[-1], BAND_REACH * top))
    return Frame(season.first, season.day_of(season.length - 1), 0, top * HEADROOM, log=False)


def season_figure(outlook: SeasonOutlook, t: Translator) -> Figure:
    seasons, selection, frame = outlook.seasons, outlook.selection, season_frame(outlook)
    traces = [_line(outlook, seasons.current, style.ACCENT, "solid", 3.5)]
    for age, season in enumerate(reversed(seasons.earlier)):
        colour, dash = _EARLIER[age] if age < len(_EARLIER) else _OLDER
        traces.append(_line(outlook, season, colour, dash, 1.5))
    traces = [*_likely_peak(outlook, t), *reversed(traces)]
    x = style.axis(
        type="date",
        showgrid=False,
        showline=True,
        linecolor="#c5cdd6",
        tickangle=0,
        tickformat="%b",
        hoverformat="%-d %b",
        range=style.dates(selection.panel, (frame.first, frame.last)),
    )
    y = style.level_axis(selection.unit, range=frame.y_range, tickformat=",~r")
    legend = {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "reversed"}
    return style.figure(traces, x, y, selection.panel, t, legend=legend, showlegend=True)


def _line(outlook: SeasonOutlook, season: Season, colour: str, dash: str, width: float) -> Part:
    """On this season's dates. A missing week breaks the line."""
    current = outlook.seasons.current
    values = season.values[: current.length]
    days = style.dates(outlook.selection.panel, map(current.day_of, range(values.size)))
    trace = style.line(name(season), days, counts(values), colour, dash)
    trace["line"]["width"] = width
    return trace | {"connectgaps": False}


def _likely_peak(outlook: SeasonOutlook, t: Translator) -> list[Part]:
    said = outlook.statement
    if not (said and said.weeks and said.heights):
        return []
    days = [str(outlook.date_of(week)) for week in (said.weeks[0], said.weeks[-1])]
    low, high = (np.full(2, height) for height in (said.heights[0], said.heights[-1]))
    return style.band(
        t("season.likely_peak"), days, low, high, style.tint(0.14), t, outlook.selection.unit
    )
