"""A wave that breaks over everyday occupancy.

Years of ordinary ups and downs teach that every rise falls back, so neither other member would
follow it. This one is the wave member on the last weeks alone, with the calendar taken out.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.constants import WaveConstants
from models.auto.everyday import OFFSET, Everyday
from models.auto.member import Outlook
from models.auto.smoothing import WEEK, YEAR, change, fading_mean, trailing_mean
from models.auto.wave import Wave
from models.core.observations import Array, Observations

SURGE_DAYS = 8 * WEEK
# The mean of two weekly rises in a row, in standard deviations of one.
FIRST_SIGN, CERTAIN = 2.0, 3.5


def surge_share(everyday: Everyday) -> float:
    """From 0 to 1, by how steeply the counts have risen for two weeks, to above the usual level."""
    # With the season left in, since its fit bends towards a surge.
    level = trailing_mean(everyday.signals.course.adjusted + everyday.past_season, 4)
    rises = change(level, WEEK)
    before = -3 * WEEK
    deviation = np.sqrt(np.pi / 2) * fading_mean(np.abs(rises[:before]), YEAR)[-1] + 1e-3
    above_usual = level[-1] - fading_mean(level[:before], SURGE_DAYS)[-1]
    last_two = rises[[-1 - WEEK, -1]]
    steepness = min(last_two.mean(), 2 * last_two.min(), above_usual / 2) / deviation
    return float(np.interp(steepness, (FIRST_SIGN, CERTAIN), (0, 1)))


@dataclass(frozen=True)
class Surge(Wave):
    everyday: Everyday

    @classmethod
    def over(cls, everyday: Everyday, target: str, constants: WaveConstants) -> Self:
        """Every count is as it would have been on a day like the last."""
        logs = everyday.signals.course.logs[-SURGE_DAYS:] + everyday.past[-1]
        wave = Wave.of(
            Observations({target: np.maximum(np.exp(logs) - OFFSET, 0)}, target), constants
        )
        return cls(wave.signals, wave.lessons, everyday)

    def outlook(self, days: int) -> Outlook:
        plain, effects = super().outlook(days), self.everyday.calendar_changes(days)
        counts = (plain.counts + OFFSET) * np.exp(sum(effects.values())) - OFFSET
        drivers = {name: plain.drivers.get(name, 0) + part for name, part in effects.items()}
        return Outlook(counts, plain.lasting, {**plain.drivers, **drivers})

    def fitted(self) -> Array:
        past = self.everyday.past[-SURGE_DAYS:]
        return np.asarray((super().fitted() + OFFSET) * np.exp(past - past[-1]) - OFFSET)
