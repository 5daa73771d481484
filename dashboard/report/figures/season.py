"""This season drawn over the earlier ones, week against week, with where its peak may lie."""

import numpy as np

from dashboard.analysis.season import SeasonOutlook
from dashboard.locales import Translator
from dashboard.report.answer.season import name
from dashboard.report.figures import style
from dashboard.report.figures.chart import Band, Chart, Dash, Line, Remark
from dashboard.report.figures.frame import BAND_REACH, HEADROOM, Frame
from models.planning.seasons import Season

# Newest first. Seasons older than these are alike, in grey.
_EARLIER: tuple[tuple[str, Dash], ...] = (
    ("#d55e00", "solid"),
    ("#00876a", "dash"),
    ("#b8569a", "dot"),
    ("#6b6b6b", "solid"),
)
_OLDER: tuple[str, Dash] = "#aab4be", "solid"


def season_chart(outlook: SeasonOutlook, t: Translator) -> Chart:
    seasons, selection = outlook.seasons, outlook.selection
    lines = [_line(outlook, seasons.current, style.ACCENT, "solid", 3.5)]
    for age, season in enumerate(reversed(seasons.earlier)):
        colour, dash = _EARLIER[age] if age < len(_EARLIER) else _OLDER
        lines.append(_line(outlook, season, colour, dash, 1.5))
    return Chart(
        selection.panel.first_day,
        _frame(outlook),
        selection.unit,
        lines[::-1],
        _likely_peak(outlook, t),
        period="season",
        remarks=[Remark(t("chart.simulated"))] * selection.panel.simulated,
    )


def _frame(outlook: SeasonOutlook) -> Frame:
    """A wide range for the peak never flattens the seasons."""
    season, said = outlook.seasons.current, outlook.statement
    top = max(each.peak for each in (season, *outlook.seasons.earlier))
    top = max(top, 4 / outlook.selection.unit.scale)
    if said and said.heights:
        top = max(top, said.heights[1], min(said.heights[-1], BAND_REACH * top))
    return Frame(season.first, season.day_of(season.length - 1), 0, top * HEADROOM, log=False)


def _line(outlook: SeasonOutlook, season: Season, colour: str, dash: Dash, width: float) -> Line:
    """On this season's dates. A missing week breaks the line."""
    current = outlook.seasons.current
    values = season.values[: current.length]
    days = np.array([current.day_of(week) for week in range(values.size)], int)
    return Line(name(season), days, values, colour, width, dash)


def _likely_peak(outlook: SeasonOutlook, t: Translator) -> list[Band]:
    said, panel = outlook.statement, outlook.selection.panel
    if not (said and said.weeks and said.heights):
        return []
    days = np.array([panel.day_of(outlook.date_of(said.weeks[end])) for end in (0, -1)])
    low, high = (np.full(2, said.heights[end]) for end in (0, -1))
    return [Band(t("season.likely_peak"), days, low, high, style.ACCENT, 0.14)]
