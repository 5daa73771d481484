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
from models.auto.steps import LARGEST_STEP
from models.auto.wave import Wave
from models.auto.wave.signals import read_signals
from models.core.observations import Array, Observations

SURGE_DAYS = 8 * WEEK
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


def _ends_in_one_leap(signals: Signals) -> bool:
    """The line across a gap passes for days of growth, but a single count is no trend."""
    days = np.flatnonzero(signals.known)[-3:]
    if days.size < 3 or days[-1] - days[-2] < WEEK:
        return False
    before, last = np.diff(signals.course.logs[days])
    return bool(last > max(np.log(LARGEST_STEP), 2 * before))


@dataclass(frozen=True)
class Surge(Wave):
    everyday: Everyday

    @classmethod
    def over(cls, everyday: Everyday, target: str, constants: WaveConstants) -> Self:
        """Every count is as it would have been on a day like the last."""
        logs = everyday.signals.course.logs[-SURGE_DAYS:] + everyday.past[-1]
        history = Observations({target: np.maximum(np.exp(logs) - OFFSET, 0)}, target)
        signals = read_signals(history, constants)
        if _ends_in_one_leap(everyday.signals):
            values = signals.values.copy()
            values[-1, np.array(signals.drivers) == "trend"] = 0
            signals = replace(signals, values=values)
        wave = Wave.taught(signals, target, constants)
        return cls(wave.signals, wave.lessons, everyday)

    def outlook(self, days: int) -> Outlook:
        plain, effects = super().outlook(days), self.everyday.calendar_changes(days)
        counts = (plain.counts + OFFSET) * np.exp(sum(effects.values())) - OFFSET
        drivers = {name: plain.drivers.get(name, 0) + part for name, part in effects.items()}
        past = self.everyday.signals.course.logs + self.everyday.past
        if past[-WEEK:].mean() < np.median(past):  # a ward that has emptied can only fill again
            counts = np.minimum(counts, np.exp(past.max()) - OFFSET)
        return Outlook(counts, plain.lasting, {**plain.drivers, **drivers})
