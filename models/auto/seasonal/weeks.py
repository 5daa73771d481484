"""Weekly series on a scale that counts, rates and shares have in common."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.core.calendar import Flags
from models.core.lazy import cached_property
from models.core.noise import grain_of
from models.core.observations import Array, Observations
from models.core.series import WEEK, filled, known_days, weekly_phase

YEAR = 52
EXACT_YEAR = 365.25 / WEEK
LEAST_WEEKS = 6
# Older weeks are not looked at.
HISTORY = 6 * YEAR + 4
# Errors multiply values well above this share of the highest, and add to smaller ones.
FLOOR = 0.003
# A place's growth departs from the others' by about this variance, beyond chance.
OWN_WAY = 0.05


@dataclass(frozen=True)
class Weeks:
    """Arrays are shaped (places, weeks), with gaps bridged.

    `grain` is what one patient adds to a place's value, judged from its noise. It makes the same
    epidemic look the same in any unit.
    """

    values: Array
    known: Flags
    grain: Array
    offset: Array

    @classmethod
    def of(cls, values: Array) -> Self:
        """Every row needs a value."""
        values = values[:, -HISTORY:]
        known, bridged, grain = np.isfinite(values), values.copy(), grain_of(values)
        for row in np.flatnonzero(~known.all(axis=1)):
            bridged[row] = filled(values[row])
        highest = bridged[:, -3 * YEAR :].max(axis=1, keepdims=True)
        return cls(bridged, known, grain, grain + FLOOR * highest)

    @cached_property
    def logs(self) -> Array:
        return np.log(self.values + self.offset)

    @cached_property
    def chance(self) -> Array:
        """The variance that chance alone gives the logs."""
        return np.asarray(self.grain / (self.values + self.offset))


@dataclass(frozen=True)
class Whole:
    """The course that a file's places share, as one row of logs with no level of its own.

    It is a mean of growth and not a sum, so it serves for rates too, and no large place, wrong
    count or missing report can steer it. `scatter` is how far the places lately departed from it,
    and `precision` how much is known of its last week.
    """

    logs: Array
    scatter: float
    precision: float

    @classmethod
    def of(cls, places: Weeks) -> Self:
        growth, seen = np.diff(places.logs), places.known[:, 1:] & places.known[:, :-1]
        precision = seen / (places.chance[:, 1:] + places.chance[:, :-1] + OWN_WAY) + 1e-9
        mean = np.average(growth, axis=0, weights=precision)
        scatter = np.average(np.abs(growth - mean), axis=0, weights=precision)
        tamed = np.clip(growth, mean - 2 * scatter, mean + 2 * scatter)
        logs = np.r_[0, np.average(tamed, axis=0, weights=precision).cumsum()]
        return cls(logs[None], float(scatter[-3:].mean()), float(precision[:, -1].sum()))


def has_enough_weeks(history: Observations) -> bool:
    weekly = weeks_of(history, history.values[None])
    return bool(np.isfinite(weekly).sum() >= LEAST_WEEKS and (weekly > 0).any())


def weeks_of(history: Observations, days: Array) -> Array:
    """Rows of days as rows of weeks, to its last count. Daily counts are read on that weekday."""
    last = int(known_days(history.values)[-1])
    if weekly_phase(history.values) is None:
        return days[:, last % WEEK : last + 1 : WEEK][:, -HISTORY:]
    return _by_week(days, last)


def _by_week(days: Array, last: int) -> Array:
    """The mean of what is known near `last` and each week before."""
    weeks = min(last // WEEK + 1, HISTORY)
    first = last - (weeks - 1) * WEEK - WEEK // 2
    near = np.full((len(days), weeks * WEEK), np.nan)
    near[:, max(-first, 0) : last + 1 - first] = days[:, max(first, 0) : last + 1]
    grouped, ones = near.reshape(len(days), weeks, WEEK), np.ones(WEEK)
    counted = np.isfinite(grouped) @ ones
    return np.asarray(np.fmax(grouped, 0) @ ones / np.where(counted, counted, np.nan))
