"""Weekly series on a scale that counts, rates and shares have in common."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.core.calendar import Flags
from models.core.lazy import cached_property
from models.core.observations import Array
from models.core.series import WEEK, filled

YEAR = 52
EXACT_YEAR = 365.25 / WEEK
# Older weeks are not looked at.
HISTORY = 6 * YEAR + 4
# Errors multiply values well above this share of the highest, and add to smaller ones.
FLOOR = 0.003
# For Poisson counts, the mean size of a second difference of the square roots.
CHANCE_BEND = np.sqrt(3 / np.pi)
# A place's growth departs from the others' by about this variance, beyond chance.
OWN_WAY = 0.05
# A zero beside a week of this many patients is a missing report.
MANY = 20
SILENT_WEEKS = 4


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
        values = np.where(_no_report(values, _grain(values)), np.nan, values)
        known, bridged, grain = np.isfinite(values), values.copy(), _grain(values)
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


def by_week(days: Array, last: int) -> Array:
    """Rows of days as rows of weeks: the mean of what is known near `last` and each week before."""
    weeks = min(last // WEEK + 1, HISTORY)
    first = last - (weeks - 1) * WEEK - WEEK // 2
    near = np.full((len(days), weeks * WEEK), np.nan)
    near[:, max(-first, 0) : last + 1 - first] = days[:, max(first, 0) : last + 1]
    grouped = near.reshape(len(days), weeks, WEEK)
    counted = np.isfinite(grouped).sum(axis=2)
    return np.asarray(np.nansum(grouped, axis=2) / np.where(counted, counted, np.nan))


def _grain(values: Array) -> Array:
    recent = values[:, -2 * YEAR :]
    bends = np.abs(np.diff(np.sqrt(recent), 2))
    seen = np.maximum(np.isfinite(bends).sum(axis=1), 1)
    bends = np.nan_to_num(bends)
    # A sharp peak or a wrong week is no noise.
    bends = np.minimum(bends, (3 * bends.sum(axis=1) / seen)[:, None])
    by_noise = (bends.sum(axis=1) / seen / CHANCE_BEND) ** 2
    # Weeks with nobody hide the noise, but then the least value is about one patient.
    least = np.min(values, axis=1, initial=np.inf, where=values > 0)
    by_zeros = np.where(least < np.inf, least, 1 / WEEK) * (recent == 0).mean(axis=1)
    smooth = 1e-4 * np.max(values, axis=1, initial=1e-6, where=values > 0)
    return np.asarray(np.max([by_noise, by_zeros, smooth], axis=0)[:, None])


def _no_report(values: Array, grain: Array) -> Flags:
    """Runs of zeros that start or end beside a busy week, unless they have lasted to this day."""
    weeks, counted = np.arange(values.shape[1]), values > 0
    before = np.maximum.accumulate(np.where(counted, weeks, 0), axis=1)
    after = np.minimum.accumulate(np.where(counted, weeks, weeks[-1])[:, ::-1], axis=1)[:, ::-1]
    beside = np.fmax(*(np.take_along_axis(values, at, axis=1) for at in (before, after)))
    has_lasted = (before == before[:, -1:]) & (before[:, -1:] <= weeks[-1] - SILENT_WEEKS)
    return np.asarray((values == 0) & (beside > MANY * grain) & ~has_lasted)
