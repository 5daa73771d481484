"""What the calendar is expected to do before a place's counts are seen: β ~ N(mean, covariance).

A place's effects are the typical ones, made larger or smaller, a little earlier or later, plus a
smooth departure of its own.
"""

from dataclasses import dataclass

import numpy as np

from models.auto.constants import EverydayConstants
from models.auto.everyday.days import BLOCKS, CHRISTMASES, COLUMNS, HARMONICS, LAGS
from models.auto.smoothing import WEEK, YEAR, trailing_mean
from models.core.calendar import Calendar
from models.core.observations import Array
from models.core.series import filled, known_days

# The standard deviations, in log counts, of a general hospital's weekly and yearly cycles.
USUAL_WEEK, USUAL_SEASON = 0.03, 0.035
# And the depth of its Christmas week.
USUAL_CHRISTMAS = 0.12
_WEEKLY = ("closed", "weekday", "holiday", "christmas_closed")


@dataclass(frozen=True)
class Rhythm:
    """How many times a general hospital's a series' cycles are, as for surgery or children."""

    week: float = 1.0
    season: float = 1.0
    christmas: float = 1.0

    @classmethod
    def of(cls, logs: Array, calendar: Calendar | None) -> "Rhythm":
        """Each cycle's variance is the covariance between one turn of it and the next."""
        first = int(known_days(logs)[0])
        logs = filled(logs[first:])
        level = trailing_mean(logs, WEEK)
        about_week = (logs[: -(WEEK // 2)] - level[WEEK // 2 :])[WEEK // 2 :]
        season = 0.0
        if logs.size > 1.5 * YEAR:
            days = np.arange(logs.size) - (logs.size - 1) / 2
            trend = level.mean() + days * (days @ level) / (days @ days)
            season = _repeating(level - trend, YEAR)
        week = _repeating(about_week, WEEK)
        christmas = _christmas_depth(level, calendar, first) if calendar else 0
        sizes = np.array([week / USUAL_WEEK, season / USUAL_SEASON, christmas / USUAL_CHRISTMAS])
        return cls(*np.maximum(sizes, 1).tolist())


def prior_mean(calendar: Calendar | None, constants: EverydayConstants) -> Array:
    effects: Array = np.array(constants.effects) * (calendar is not None)
    if calendar and not calendar.keeps_christmas:
        effects[BLOCKS["christmas"]] = effects[BLOCKS["christmas_closed"]] = 0
    if calendar and calendar.weekend != {5, 6}:
        effects[BLOCKS["weekday"]] = 0
    return effects


def prior_covariance(
    mean: Array, rhythm: Rhythm, dated: bool, constants: EverydayConstants
) -> Array:
    covariance = np.zeros((COLUMNS, COLUMNS))
    for name, departure in _departures(dated, constants).items():
        covariance[BLOCKS[name], BLOCKS[name]] = departure
    for names in (_WEEKLY, ("christmas",), ("season",), tuple(BLOCKS)):
        pattern = constants.size_spread * _within(mean, names)
        covariance += np.outer(pattern, pattern)
    # Where planned care stops over Christmas, closed days make no difference then.
    undone = np.zeros(COLUMNS)
    undone[BLOCKS["christmas_closed"]] = constants.size_spread * mean[BLOCKS["closed"]]
    covariance += np.outer(undone, undone)
    shifted = constants.timing_spread * _within(np.gradient(mean), ("closed", "christmas"))
    covariance += np.outer(shifted, shifted)

    stretch = np.full(COLUMNS, rhythm.week)
    stretch[BLOCKS["season"]] = rhythm.season
    stretch[BLOCKS["christmas"]] = max(rhythm.week, rhythm.christmas)
    stretch[BLOCKS["depth"]] = 1  # or a deep dip that recurs would pass for chance
    return np.asarray(covariance * np.outer(stretch, stretch))


def _departures(dated: bool, constants: EverydayConstants) -> dict[str, Array]:
    """Neighbouring days depart together, and most where the effect itself is largest."""

    def smooth(name: str, spread: Array | float, days: float) -> Array:
        lags = np.array(LAGS[name])
        spreads = np.broadcast_to(spread, lags.shape)
        return np.asarray(np.outer(spreads, spreads) * np.exp(-np.abs(lags - lags[:, None]) / days))

    near_closure = np.exp(-np.abs(np.array(LAGS["closed"]) - 0.5) / 3)
    near_christmas = 0.4 + np.exp(-(((np.array(LAGS["christmas"]) - 2) / 8) ** 2))
    harmonics = np.repeat(np.arange(1.0, HARMONICS + 1), 2)
    # With no dates there are no weekends to lean on.
    weekday = constants.weekday_spread if dated else USUAL_WEEK
    others = ("holiday", "christmas_closed")
    return {name: smooth(name, constants.holiday_spread, 2) for name in others} | {
        "closed": smooth("closed", constants.closed_spread * near_closure, 2),
        "christmas": smooth("christmas", constants.christmas_spread * near_christmas, 4),
        "depth": constants.depth_spread**2 * np.eye(CHRISTMASES),
        "weekday": weekday**2 * np.eye(WEEK),
        "season": np.diag(constants.season_spread**2 / harmonics**1.5),
    }


def _within(values: Array, names: tuple[str, ...]) -> Array:
    kept = np.zeros(COLUMNS)
    for name in names:
        kept[BLOCKS[name]] = values[BLOCKS[name]]
    return kept


def _christmas_depth(weekly_means: Array, calendar: Calendar, first: int) -> float:
    """How far the week to New Year's Eve has lain under those three weeks to either side."""
    days = np.arange(3 * WEEK, weekly_means.size - 3 * WEEK)
    eves = days[calendar.since_christmas(first + days) == 6]
    around = np.minimum(weekly_means[eves - 3 * WEEK], weekly_means[eves + 3 * WEEK])
    return float(np.mean(around - weekly_means[eves])) if eves.size else 0.0


def _repeating(values: Array, period: int) -> float:
    products = values[period:] * values[:-period]
    return float(np.sqrt(max(products.mean(), 0))) if products.size else 0.0
