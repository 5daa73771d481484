"""A finished forecast, and what can be read from it."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from models.core.exhibits import Line
from models.core.model import Fit
from models.core.notes import Note, Refusal
from models.core.observations import Array

QUANTILE_LEVELS = (0.01, 0.025, *(step / 20 for step in range(1, 20)), 0.975, 0.99)
BAND_PERCENTS = (10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98)
WAVE_SHARE = 0.5


def band_index(percent: int) -> int:
    """The position among the levels of a central band's lower edge."""
    if percent not in BAND_PERCENTS:
        raise Refusal("input.option_choice", option="percent", value=percent, known=BAND_PERCENTS)
    return QUANTILE_LEVELS.index((100 - percent) / 200)


@dataclass(frozen=True)
class Growth:
    """Daily log growth on the window's last day; None where the data cannot tell."""

    daily: float | None = None
    reproduction_number: float | None = None

    @property
    def doubling_days(self) -> float | None:
        return math.log(2) / self.daily if self.daily and self.daily > 0 else None

    @property
    def halving_days(self) -> float | None:
        return -math.log(2) / self.daily if self.daily and self.daily < 0 else None


@dataclass(frozen=True)
class Forecast:
    """`central` and the columns of `paths` run from day `end + 1`.

    `fitted_to` holds the window's counts that the model used, which may be of another series.
    """

    model: str
    start: int
    end: int
    fit: Fit
    fitted_to: Array
    central: Array
    paths: Array
    growth: Growth
    overlays: tuple[Line, ...]
    notes: tuple[Note, ...]

    @property
    def is_wave(self) -> bool:
        """Whether a wave drives the series in any real part, and not only the calendar."""
        return self.fit.wave_share >= WAVE_SHARE

    @property
    def demand(self) -> Array:
        """Paths of the beds needed, which only a full hospital's counts fall short of."""
        return self.paths

    @cached_property
    def quantiles(self) -> Array:
        """Shaped (levels, days), at `QUANTILE_LEVELS`."""
        levels = np.quantile(self.paths, QUANTILE_LEVELS, axis=0)
        return np.maximum.accumulate(levels, axis=0)  # interpolation can misorder the last bit

    def band(self, percent: int) -> tuple[Array, Array]:
        """The lower and upper edges of a central band, such as 50, 80 or 95."""
        index = band_index(percent)
        return self.quantiles[index], self.quantiles[-1 - index]
