"""What a member of `auto` is: a regression on signals of its own, and the days that it foresees."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from models.auto.learning import Lessons, Signals
from models.auto.smoothing import WEEK, between
from models.auto.spread import PATHS, Spread, find_spread
from models.core.lazy import cached_property
from models.core.model import Problem
from models.core.observations import Array
from models.core.series import median


@dataclass(frozen=True)
class Outlook:
    """The days after the last count.

    `counts` is shaped (paths, days), with each day's in rising order. `lasting` is the scale of the
    errors that carry over from day to day. `drivers` holds each one's part in the log change.
    """

    counts: Array
    lasting: Array
    drivers: Mapping[str, Array]


@dataclass(frozen=True)
class Member(ABC):
    signals: Signals
    lessons: Lessons

    HORIZONS: ClassVar[Array]

    @abstractmethod
    def outlook(self, days: int) -> Outlook: ...

    @abstractmethod
    def fitted(self) -> Array:
        """Each count as it was forecast on the known day before it."""

    def record(self) -> Array:
        """The errors at one and two weeks, in log(1 + count), as each day came: (2, days)."""
        return self.lessons.errors[[self.row(WEEK), self.row(2 * WEEK)]]

    @cached_property
    def spread(self) -> Spread:
        return find_spread(self.signals, self.lessons)

    def ranking(self, problem: Problem, lasting: Array) -> Array:
        """A process whose order the sample paths take: (days, paths).

        A shock lasts, with the effect k days on that makes the variances of `lasting` add up, as
        in any linear time series.
        """
        effects = np.sqrt(np.maximum(np.diff(lasting**2, prepend=0), 0))
        shocks = problem.random(0).standard_normal((lasting.size, PATHS))
        # Heavy tails come from rough spells, so a path that is wild on one day is wild on all.
        shocks /= np.sqrt(problem.random(1).chisquare(self.signals.course.constants.freedom, PATHS))
        days_since = np.subtract.outer(np.arange(lasting.size), np.arange(lasting.size))
        return np.asarray(np.tril(effects[days_since]) @ shocks)

    def typical_error(self, days: int) -> float:
        """The size, in logs, that half of the errors stay under."""
        return float(self.spread.scales[self.row(days)]) * median(np.abs(self.spread.shape))

    def row(self, horizon: int) -> int:
        return int(self.HORIZONS.searchsorted(horizon))

    def _next_logs(self) -> Array:
        course, known = self.signals.course, np.flatnonzero(self.signals.known)
        origins, gaps = known[:-1], np.diff(known).astype(float)
        changes = (between(gaps, self.HORIZONS) * self.lessons.changes[:, origins]).sum(axis=0)
        expected = np.full(course.logs.size, np.nan)
        expected[known[1:]] = course.logs[origins] + changes + course.weekday_shifts(origins, gaps)
        return np.asarray(np.minimum(expected, 50))

    def learned_drivers(self, ahead: Array) -> dict[str, Array]:
        """Each driver's part in the coming log change, interpolated between the horizons."""
        parts = self.lessons.weights * self.signals.values[-1]
        drivers = np.array(self.signals.drivers)
        course = self.signals.course
        return {
            driver: np.interp(ahead, self.HORIZONS, parts[:, drivers == driver].sum(axis=1))
            for driver in dict.fromkeys(self.signals.drivers)
        } | {"weekday": course.weekday_shifts(course.logs.size - 1, ahead)}

    def _scales(self, ahead: Array) -> Array:
        """Between the horizons, variance grows evenly."""
        return np.sqrt(np.interp(ahead, self.HORIZONS, self.spread.scales**2))


def days_ahead(days: int) -> Array:
    return np.arange(1, days + 1, dtype=np.float64)
