"""The busiest and quietest days, weeks and months of a forecast. Days count from its first."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np

from dashboard.analysis.analysis import LIKELY, Analysis
from dashboard.analysis.tightness import Days, is_over, runs
from models.core.findings import Kind

SEASON_DAYS = 57  # from this horizon, people plan by the week
WEEK = 7
# Days are as busy as the busiest within this share of its likely range, and of the forecast's span.
CLOSE_IN_BAND = 0.1
CLOSE_IN_SPAN = 0.2


@dataclass(frozen=True)
class Stretch:
    """Days from `first` to `last`. `day` is the one whose figures stand for them."""

    first: int
    last: int
    day: int


def is_seasonal(analysis: Analysis) -> bool:
    return len(analysis.days) >= SEASON_DAYS


def is_level(analysis: Analysis) -> bool:
    """Whether the days differ by too little to name one."""
    central = analysis.forecast.central[analysis.shown]
    if analysis.selection.findings.has_lately(Kind.BATCHES) and not is_seasonal(analysis):
        return True
    return bool(
        np.ptp(central)
        < max(0.5 / analysis.unit.scale, CLOSE_IN_BAND * _width(analysis, analysis.shown))
    )


def busiest_days(analysis: Analysis) -> list[Stretch]:
    """The stretch that holds the highest day, then those that come close, in order of date."""
    shown, central = analysis.shown, analysis.forecast.central
    top = highest(analysis, shown)
    margin = min(
        CLOSE_IN_BAND * _width(analysis, np.array([top])), CLOSE_IN_SPAN * np.ptp(central[shown])
    )
    close = runs(shown[central[shown] >= central[top] - margin])
    found = [Stretch(a, b, highest(analysis, np.arange(a, b + 1))) for a, b in close]
    return sorted(found, key=lambda stretch: stretch.day != top)


def weeks_by_load(analysis: Analysis) -> list[Stretch]:
    """Whole weeks from Monday, the busiest on average first."""
    shown, central = analysis.shown, analysis.forecast.central
    mondays = range(-analysis.dates[0].weekday() % WEEK, len(analysis.days) - WEEK + 1, WEEK)
    weeks = {first: shown[(shown >= first) & (shown < first + WEEK)] for first in mondays}
    order = sorted(weeks, key=lambda first: -central[weeks[first]].mean())
    return [Stretch(first, first + WEEK - 1, highest(analysis, weeks[first])) for first in order]


def busiest(analysis: Analysis) -> list[Stretch]:
    """Days or weeks, as suits the horizon. Empty if no day has figures."""
    if not analysis.shown.size:
        return []
    return weeks_by_load(analysis) if is_seasonal(analysis) else busiest_days(analysis)


def months(analysis: Analysis) -> list[Days]:
    by_month = groupby(analysis.shown, key=lambda day: analysis.dates[day].month)
    return [np.array(list(days)) for _, days in by_month]


def highest(analysis: Analysis, days: Days) -> int:
    """Among days that are all full, that of the highest demand."""
    order = np.lexsort(
        (-analysis.pressure.rungs[:, days].mean(axis=0), -analysis.forecast.central[days])
    )
    return int(days[order[0]])


def average(analysis: Analysis, days: Days) -> tuple[float, float, float]:
    """The forecast's mean over these days, with the likely range of the paths' own means."""
    low, high = np.quantile(analysis.forecast.paths[:, days].mean(axis=1), [0.1, 0.9])
    return float(analysis.forecast.central[days].mean()), float(low), float(high)


def peak(analysis: Analysis, days: Days) -> tuple[float, float, float]:
    """The highest of these days in each path, since it falls on another day in each."""
    middle, low, high = np.quantile(analysis.forecast.paths[:, days].max(axis=1), [0.5, 0.1, 0.9])
    return float(middle), float(low), float(high)


def tight_day_count(analysis: Analysis, days: Days) -> tuple[int, int, int]:
    """How many of these days pass the threshold: the median of the paths, and the likely range."""
    demand, full = analysis.forecast.demand[:, days], analysis.pressure.full_level[days]
    counts = is_over(demand, full, analysis.pressure.threshold, analysis.unit).sum(axis=1)
    middle, low, high = np.quantile(counts, [0.5, 0.1, 0.9], method="nearest")
    return int(middle), int(low), int(high)


def _width(analysis: Analysis, days: Days) -> float:
    low, high = analysis.forecast.band(LIKELY)
    return float((high - low)[days].mean())
