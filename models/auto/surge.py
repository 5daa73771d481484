"""A wave that breaks over everyday occupancy.

Years of ordinary ups and downs teach that every rise falls back, so neither other member would
follow it. This one is the wave member on the last weeks alone, with the calendar taken out.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.auto.constants import WaveConstants
from models.auto.everyday import OFFSET, Everyday
from models.auto.learning import Signals
from models.auto.member import Outlook
from models.auto.smoothing import WEEK, YEAR, change, earlier, fading_mean, trailing_mean
from models.auto.wave import Wave
from models.auto.wave.signals import read_signals
from models.core.observations import Array, Observations

SURGE_DAYS, USUAL_COUNTS = 8 * WEEK, 8
# In standard deviations, from a first sign to a certainty: the mean of two weekly rises in a row,
# and the distance from the usual level.
STEEP, FAR = (2.0, 3.5), (3.0, 4.5)


def surge_share(everyday: Everyday) -> float:
    """From 0 to 1, by how steeply the counts have risen or how far they have strayed."""
    # With the season left in, since its fit bends towards a surge.
    level = trailing_mean(everyday.signals.course.adjusted + everyday.past_season, 4)
    rises = change(level, WEEK)
    strayed = level - earlier(fading_mean(level, YEAR / 4), SURGE_DAYS)

    last_two = rises[[-1 - WEEK, -1]]
    steepness = min(last_two.mean(), 2 * last_two.min(), strayed[-1] / 2) / _deviation(rises)
    distance = abs(strayed[-1]) / _deviation(strayed)
    today, calendar = level.size - 1, everyday.calendar
    if strayed[-1] < 0 and calendar and calendar.is_festive(today):
        distance = 0  # a deeper Christmas than expected will still end
    return float(max(np.interp(steepness, STEEP, (0, 1)), np.interp(distance, FAR, (0, 1))))


def _deviation(values: Array) -> float:
    """Their usual size before the last weeks."""
    return float(np.sqrt(np.pi / 2) * fading_mean(np.abs(values[:-SURGE_DAYS]), YEAR)[-1] + 1e-3)


def _confirmed(signals: Signals) -> float:
    """The share of the last move that the count before it had begun, by leaving the usual range.

    The line across a gap passes for days of growth, but a single count is no trend.
    """
    days = np.flatnonzero(signals.known)[-1 - USUAL_COUNTS :]
    if days.size < 3 or days[-1] - days[-2] < WEEK:
        return 1.0
    *earlier_logs, before, last = signals.course.logs[days]
    begun, move = before - np.clip(before, min(earlier_logs), max(earlier_logs)), last - before
    return 1.0 if abs(begun) >= abs(move) else max(float(begun / move), 0)


@dataclass(frozen=True)
class Surge(Wave):
    everyday: Everyday

    @classmethod
    def over(cls, everyday: Everyday, target: str, constants: WaveConstants) -> Self:
        """Every count is as it would have been on a day like the last."""
        logs = everyday.signals.course.logs[-SURGE_DAYS:] + everyday.past[-1]
        history = Observations({target: np.maximum(np.exp(logs) - OFFSET, 0)}, target)
        signals = read_signals(history, constants)
        values = signals.values.copy()
        values[-1, np.array(signals.drivers) == "trend"] *= _confirmed(everyday.signals)
        wave = Wave.taught(replace(signals, values=values), target, constants)
        return cls(wave.signals, wave.lessons, everyday)

    def outlook(self, days: int) -> Outlook:
        plain, effects = super().outlook(days), self.everyday.calendar_changes(days)
        counts = (plain.counts + OFFSET) * np.exp(sum(effects.values())) - OFFSET
        drivers = {name: plain.drivers.get(name, 0) + part for name, part in effects.items()}
        past = self.everyday.signals.course.logs + self.everyday.past
        if past[-WEEK:].mean() < np.median(past):  # a ward that has emptied can only fill again
            counts = np.minimum(counts, np.exp(past.max()) - OFFSET)
        return Outlook(counts, plain.lasting, {**plain.drivers, **drivers})
