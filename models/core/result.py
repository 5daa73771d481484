"""A finished forecast, and what can be read from it."""

import math
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from models.core.calendar import Calendar
from models.core.exhibits import Line
from models.core.findings import Finding
from models.core.lazy import cached_property
from models.core.model import Change, Fit, Projection
from models.core.notes import Count, Note, Refusal
from models.core.observations import Array, Observations
from models.core.series import WEEK, Days, quantiles_by_day, weekly_phase
from models.core.stay import Stay, length_of_stay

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
    `history` is all that it could see, and `unchanged` its projection before any `changes`. Where
    the fit has a `full_at`, `central` and `paths` stop there, and `demand` does not. `findings`
    say which counts were left out or spread before any of it.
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
    history: Observations = field(repr=False)
    unchanged: Projection = field(repr=False)
    findings: tuple[Finding, ...] = ()
    changes: tuple[Change, ...] = ()
    given_stay: float | None = field(default=None, repr=False)
    uncapped: Array | None = field(default=None, repr=False)
    opened: Array | float = field(default=0.0, repr=False)  # beds beyond `fit.full_at`, by day
    relisted: Array | float = field(default=0.0, repr=False)  # admissions put on a list by hand

    @property
    def ceiling(self) -> Array:
        """The most patients that can be counted on each day."""
        return np.zeros(self.central.size) + (self.fit.full_at or np.inf) + self.opened

    @property
    def most(self) -> float | None:
        return None if self.fit.full_at is None else float(self.ceiling.max())

    @property
    def calendar(self) -> Calendar | None:
        return self.history.calendar

    @property
    def days(self) -> range:
        return range(self.end + 1, self.end + 1 + self.central.size)

    @cached_property
    def dates(self) -> tuple[date, ...] | None:
        """One for each of `days`, if the observations have dates."""
        return tuple(map(self.calendar.date_of, self.days)) if self.calendar else None

    @cached_property
    def counted(self) -> Days:
        """The positions in `days` that the counts speak for: one weekday's, if they are weekly."""
        phase = weekly_phase(self.history.values)
        first, step = (0, 1) if phase is None else ((phase - self.days.start) % WEEK, WEEK)
        return np.arange(first, len(self.days), step)

    @cached_property
    def stay(self) -> Stay:
        """The length of stay through which changes act on occupancy."""
        return length_of_stay(self.history, self.is_wave, self.given_stay)

    @property
    def is_wave(self) -> bool:
        """Whether a wave drives the series in any real part, and not only the calendar."""
        return self.fit.wave_share >= WAVE_SHARE

    @property
    def demand(self) -> Array:
        """Paths of the beds needed, which only a full hospital's counts fall short of."""
        return self.paths if self.uncapped is None else self.uncapped

    @cached_property
    def quantiles(self) -> Array:
        """Shaped (levels, days), at `QUANTILE_LEVELS`."""
        levels = quantiles_by_day(self.paths, QUANTILE_LEVELS)
        return np.maximum.accumulate(levels, axis=0)  # interpolation can misorder the last bit

    def band(self, percent: int) -> tuple[Array, Array]:
        """The lower and upper edges of a central band, such as 50, 80 or 95."""
        index = band_index(percent)
        return self.quantiles[index], self.quantiles[-1 - index]

    def scaled(self, factor: float, history: Observations) -> "Forecast":
        """In the unit of that history, whose counts are `factor` times these."""
        fit, plain = self.fit, self.unchanged
        overlays = tuple(replace(line, y=factor * line.y) for line in self.overlays)
        return replace(
            self,
            fit=replace(
                fit, fitted=factor * fit.fitted, full_at=fit.full_at and factor * fit.full_at
            ),
            fitted_to=factor * self.fitted_to,
            central=factor * self.central,
            paths=factor * self.paths,
            uncapped=None if self.uncapped is None else factor * self.uncapped,
            unchanged=Projection(factor * plain.central, factor * plain.paths, overlays),
            overlays=overlays,
            notes=tuple(
                note.with_counts(lambda n: Count(round(factor * n, 6))) for note in self.notes
            ),
            history=history,
        )

    def columns(self) -> dict[str, np.typing.NDArray[Any]]:
        """For `pd.DataFrame`: `date` if known, `day`, `value`, and `q0.01` to `q0.99`."""
        table: dict[str, np.typing.NDArray[Any]] = {}
        if self.dates:
            table["date"] = np.array(self.dates, "datetime64[D]")
        table |= {"day": np.array(self.days), "value": self.central}
        for level, values in zip(QUANTILE_LEVELS, self.quantiles, strict=True):
            table[f"q{level:g}"] = values
        return {name: values[self.counted] for name, values in table.items()}
