"""The member for waves, which carries trends on. For x = log(1 + count) and h days ahead:

x(t + h) = x(t) + weekday effect + Σ weight(h)·signal(t) + scale(h, t)·error
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.constants import WaveConstants
from models.auto.learning import Signals, learn
from models.auto.member import Member, Outlook, days_ahead
from models.auto.smoothing import WEEK, YEAR, fading_mean
from models.auto.wave.signals import read_signals
from models.core.observations import Array, Observations
from models.core.series import EVENTS

# Past the last horizon learned, the trend dies away and the usual level and range take over.
TREND_DAYS = 14
SETTLING_DAYS = 60
# Errors multiply counts well above this, but add to smaller ones.
FEW = 3
# A change smaller than this many typical errors goes the other way about one time in three.
CLEAR_CHANGE = 0.7


@dataclass(frozen=True)
class Wave(Member):
    HORIZONS = np.array([1.0, 2, 4, 7, 14, 21, 28])

    @classmethod
    def of(cls, history: Observations, constants: WaveConstants) -> Self:
        return cls.taught(read_signals(history, constants), history.target, constants)

    @classmethod
    def taught(cls, signals: Signals, target: str, constants: WaveConstants) -> Self:
        prior = constants.event_weights if target in EVENTS else constants.weights
        return cls(signals, learn(signals, cls.HORIZONS, np.array(prior)))

    def outlook(self, days: int) -> Outlook:
        course, ahead = self.signals.course, days_ahead(days)
        drivers = self.learned_drivers(ahead)
        beyond = np.maximum(ahead - self.HORIZONS[-1], 0)
        slope = np.diff(self.lessons.changes[-2:, -1]) / np.diff(self.HORIZONS[-2:])
        drivers["trend"] -= slope * TREND_DAYS * np.expm1(-beyond / TREND_DAYS)

        moments = np.array([course.level, course.level**2])
        usual, square = fading_mean(moments, course.constants.usual_days)[:, -1]
        unsettled = course.logs[-1] + sum(drivers.values())
        gap = usual - (unsettled - course.weekday[course.logs.size - 1] - drivers["weekday"])
        settled = -np.expm1(-beyond / SETTLING_DAYS)
        # A few months say little of what is usual.
        settling = settled * min(course.logs.size / YEAR, 1) ** 2 * gap
        drivers["level"] += settling

        scales = np.sqrt(self._scales(ahead) ** 2 + settled * max(square - usual**2, 0))
        medians = np.expm1(np.clip(unsettled + settling, 0, 50))
        errors = self.spread.shape[:, None] * scales * (medians + 1) / (medians + FEW)
        return Outlook(
            medians + (medians + FEW) * np.expm1(np.minimum(errors, 50)), scales, drivers
        )

    def fitted(self) -> Array:
        return np.expm1(self._next_logs())

    def growth(self) -> Array:
        """Over each forecast's first week, less the first day, which mostly takes back noise."""
        course, changes, week = self.signals.course, self.lessons.changes, self.row(WEEK)
        growth: Array = (changes[week] - changes[0]) / (WEEK - 1)
        # Coming back from a stray count to the week's mean is no trend.
        from_mean = course.adjusted[-1] + changes[week, -1] - course.level[-1]
        moves = np.sign(growth[-1]) * np.array([WEEK * growth[-1], from_mean])
        if moves.min() < CLEAR_CHANGE * self.typical_error(WEEK):
            growth[-1] = np.nan
        return growth
