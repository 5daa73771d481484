"""One series taken apart into level, weekday pattern and noise, as each day could have seen it."""

from dataclasses import dataclass

import numpy as np

from models.auto.constants import MemberConstants
from models.auto.smoothing import WEEK, change, earlier, fading_mean, fading_sum, trailing_mean
from models.core.observations import Array
from models.core.series import Days, filled

# Chance alone gives a second difference of the logs about this variance, divided by the count.
CHANCE = 0.5
# A weekday's effect is known once the three days after it are in, which is four days before use.
PATTERN_NOTICE = 4


@dataclass(frozen=True)
class Course:
    """Everything is in log(1 + count), one value a day, with gaps bridged.

    `weekday` runs `PATTERN_NOTICE` days past the last. `noise` is the variance of day-to-day
    jitter, and `swing` the mean square of the level's changes over a fortnight.
    """

    constants: MemberConstants
    counts: Array
    logs: Array
    level: Array
    weekday: Array
    adjusted: Array
    noise: Array
    swing: Array

    @classmethod
    def of(cls, values: Array, constants: MemberConstants) -> "Course":
        counts = filled(values)
        logs, level = np.log1p(counts), np.log1p(trailing_mean(counts, WEEK))
        weekday = _weekday_effects(logs, constants.pattern_weeks)
        adjusted = logs - weekday[: logs.size]
        chance = CHANCE * np.exp(-level)
        # A bridged gap is smoother than the days that it hides.
        seen = np.isfinite(change(change(values, 1), 1))
        jitter = np.where(seen, change(change(adjusted, 1), 1) ** 2, chance)
        noise = fading_mean(jitter, constants.noise_days) + chance / 5
        swing = fading_mean(change(level, 2 * WEEK) ** 2, constants.swing_days)
        return cls(constants, counts, logs, level, weekday, adjusted, noise, swing)

    def clarity(self, doubt: float | None = None) -> Array:
        """From 0, if the series has only ever jittered, to 1 if its waves dwarf its noise."""
        return self.swing / (self.swing + (doubt or self.constants.doubt) * self.noise)

    def weekday_shifts(self, origins: Days | int, ahead: Array) -> Array:
        """What the weekday pattern, as known on each origin, adds so many days later."""
        nearest = (ahead + WEEK - 1 - PATTERN_NOTICE) % WEEK - (WEEK - 1 - PATTERN_NOTICE)
        days = np.maximum(origins + nearest, 0).astype(int)
        return np.asarray(self.weekday[days] - self.weekday[origins])


def _weekday_effects(logs: Array, memory: float) -> Array:
    """Each weekday's usual distance from its week's mean, shrunk by the share that is chance."""
    distances = earlier(logs, WEEK // 2) - trailing_mean(logs, WEEK)
    whole_weeks = np.arange(logs.size) >= WEEK - 1
    rows = np.array([np.ones(logs.size), distances, distances**2]) * whole_weeks
    weeks, total, squares = fading_sum(rows, memory, step=WEEK)
    effects, squares = np.array([total, squares]) / np.maximum(weeks, 1)
    strength = trailing_mean(effects**2, WEEK)
    scatter = np.maximum(trailing_mean(squares, WEEK) - strength, 0)
    by_chance = scatter / np.maximum(trailing_mean(weeks, WEEK) - 1, 1e-9)
    trusted = np.clip(1 - by_chance / (strength + 1e-12), 0, 1) * (earlier(weeks, WEEK - 1) > 1)
    return np.concatenate([np.zeros(PATTERN_NOTICE), effects * trusted])
