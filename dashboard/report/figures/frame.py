"""Which days and counts the main chart shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.busiest import SEASON_DAYS
from dashboard.analysis.selection import Selection
from models.core.observations import Array

MIN_DAYS = 14
MARGIN_DAYS = 400  # the most that is shown either side of the data
# How far above the highest count the axis goes, for the forecast and for its band or a capacity.
FORECAST_REACH = 6.0
BAND_REACH = 1.7
HEADROOM = 1.12
WEEKLY_DAYS = 185  # half a year of weeks, since a window has too few to show a season
YEAR_DAYS = 372  # far enough back to show the same season a year before
# For everyday counts, in units of the span of the usual ones: how far out a count is a slip, and
# how far a band or a capacity may stretch the axis.
SLIP_REACH = 1.5
CLOSE_BAND_REACH = 1.0
CLOSE_CAPACITY_REACH = 2.0
CAPACITY_ROOM = 0.15  # above it, or its label would hide “Simulated data”
FOOTROOM = 0.2  # for the names of holidays


@dataclass(frozen=True)
class Frame:
    first: int
    last: int
    bottom: float
    top: float
    log: bool

    @property
    def days(self) -> range:
        return range(self.first, self.last + 1)

    def across(self, days: ArrayLike) -> Array:
        """How far along the axis each day lies, from 0 to 1."""
        return np.asarray(np.subtract(days, self.first) / (self.last - self.first))

    def up(self, counts: ArrayLike) -> Array:
        """How far up the axis each count lies, from 0 to 1."""
        bottom, top = self.y_range
        levels = np.log10(np.maximum(counts, 1e-9)) if self.log else np.asarray(counts, float)
        return np.asarray((levels - bottom) / (top - bottom))

    def at_height(self, share: float) -> float:
        """The count that lies this share of the way up the axis."""
        bottom, top = self.y_range
        value = bottom + share * (top - bottom)
        return 10**value if self.log else value

    @property
    def y_range(self) -> list[float]:
        """As plotly wants it: in powers of ten on a log axis."""
        return [math.log10(v) if self.log else v for v in (self.bottom, self.top)]


def frame_of(selection: Selection, main: Analysis | None, others: Sequence[Analysis] = ()) -> Frame:
    """The data set the scale. Forecasts may stretch it, but a wild one never flattens them.

    The `main` forecast is drawn with its bands, the `others` as lines alone.
    """
    drawn = [main, *others] if main else list(others)
    is_everyday = any(each.is_everyday for each in ([main] if main else others))
    first, last = _span(selection, is_everyday)
    seen = selection.counts.values[max(first, 0) : max(last + 1, 0)]
    if is_everyday and not selection.query.log_scale and np.isfinite(seen).any():
        bottom, top = _close_range(selection, range(first, last + 1), seen, drawn, main)
        return Frame(first, last, bottom, top, log=False)
    highest = max(float(np.nanmax(seen, initial=0)), 4 / selection.unit.scale)
    log = selection.query.log_scale

    def highest_in_view(analysis: Analysis, line: Array) -> float:
        return float(line[: max(last - analysis.forecast.end, 0)].max(initial=0))

    top, extras = highest, [highest_in_view(other, other.forecast.central) for other in others]
    if main:
        central = highest_in_view(main, main.forecast.central)
        top = max(top, min(central, highest * FORECAST_REACH ** (3 if log else 1)))
        extras.append(highest_in_view(main, main.forecast.band(95)[1]))
    reach = max(top * 1.3, highest * BAND_REACH ** (3 if log else 1))
    top = max(top, min(max(extras, default=0), reach))
    capacity = float(np.nanmax(selection.beds.capacity(range(first, last + 1)), initial=0))
    if capacity <= max(reach, top * 2):
        top = max(top, capacity)
    if not log:
        return Frame(first, last, 0, top * HEADROOM, log)
    lows = np.concatenate([seen, *(each.forecast.central for each in drawn)])
    bottom = max(float(lows[lows > 0].min(initial=highest)) / 1.5, 0.7 / selection.unit.scale)
    return Frame(first, last, bottom, top * 1.5, log)


def _close_range(
    selection: Selection, days: range, seen: Array, drawn: list[Analysis], main: Analysis | None
) -> tuple[float, float]:
    """Everyday counts vary by little of their size, so the axis starts near them and not at 0."""
    counted = seen[np.isfinite(seen)]
    low, high = np.percentile(counted, [10, 90])
    span = max(high - low, 0.1 * high, 4 / selection.unit.scale)
    usual = counted[(counted >= low - SLIP_REACH * span) & (counted <= high + SLIP_REACH * span)]
    low, high = usual.min(initial=high), usual.max(initial=low)

    def reaching(lines: list[Array], reach: float) -> tuple[float, float]:
        values = np.clip(np.concatenate([[low, high], *lines]), low - reach, high + reach)
        return float(values.min()), float(values.max())

    def in_view(analysis: Analysis, line: Array) -> Array:
        return line[analysis.shown[analysis.shown < days.stop - analysis.days.start]]

    lines = [in_view(each, each.forecast.central) for each in drawn]
    low, high = reaching(lines, FORECAST_REACH * span)
    span = max(high - low, span)
    if main:
        # The baseline's band too, so that the axis holds still when a change is tried.
        bands = (each.forecast.band(95) for each in {main, main.baseline})
        edges = [in_view(main, edge) for band in bands for edge in band]
        low, high = reaching(edges, CLOSE_BAND_REACH * span)
    beds = selection.beds.full_level(days[-(selection.query.horizon + 3) :])
    reach = CLOSE_CAPACITY_REACH * span
    beds = beds[(beds >= low - reach) & (beds <= high + reach)]
    low, high = reaching([beds, beds + CAPACITY_ROOM * (high - low)], reach + span)
    span = max(high - low, span)
    return max(low - FOOTROOM * span, 0), high + (HEADROOM - 1) / 2 * span


def _span(selection: Selection, is_everyday: bool) -> tuple[int, int]:
    """The user's zoom, or else the window and forecast with room to drag."""
    panel, query = selection.panel, selection.query
    known_first, known_last = selection.counts.known_span
    if query.zoom:
        first = max(panel.day_of(query.zoom.first), -MARGIN_DAYS)
        last = min(panel.day_of(query.zoom.last), panel.days + MARGIN_DAYS)
        if last - first >= MIN_DAYS:
            return first, last
    start, end = sorted(min(max(day, 0), known_last) for day in (selection.start, selection.end))
    room = max(round((end - start + query.horizon) * 0.3), 7)
    wanted = start - room
    if is_everyday and query.horizon >= SEASON_DAYS:
        wanted = min(wanted, end - YEAR_DAYS)
    if selection.in_weeks:
        wanted = min(wanted, _season_start(selection.counts.values, start, end))
    first = max(wanted, min(known_first, start) - 3)
    last = end + query.horizon + (2 if end >= known_last else room // 3)
    return first, max(last, first + MIN_DAYS)


def _season_start(values: Array, start: int, end: int) -> int:
    """Half a year back, but short of a past wave so high that it would flatten the present."""
    present = np.nanmax(values[start : end + 1], initial=0)
    towering = np.flatnonzero(values[:start] > FORECAST_REACH * present)
    return int(towering.max(initial=end - WEEKLY_DAYS - 1)) + 1
