"""Regression of a series' daily log-ratios on a polynomial or piecewise polynomial of time.

    log y(t) − log y(t−1) = (a − 1)·log y(t−1) + f(t) + weekly cosine + noise

A ratio is dated by its later day. Across a gap, the equations of the missing days are summed.
"""

from dataclasses import dataclass

import numpy as np

from models.core.lazy import cached_property
from models.core.observations import Array
from models.core.options import Option
from models.core.series import Days, autoregress, filled, known_days, weekly_pair
from models.fitting.knots import KNOT_PARAMETERS, Knots, akaike

DEGREES = {"constant": 0, "linear": 1, "quadratic": 2, "cubic": 3}
SHAPE_OPTION = Option("shape", "choice", "best", choices=("best", *DEGREES))
# A curve through fewer ratios than this for each degree bends with the weekly pattern.
RATIOS_PER_DEGREE = 14
# Series that come this low are shifted by 1, as they may touch 0.
LOW_COUNT = 10
MIN_DAILY_RATIOS = 12
# The correlations of one ratio's noise with the next that a knot's verdict allows for.
STREAKS = np.array([0.2, 0.4, 0.6, 0.8])
# A knot and a lower a together pass off a wandering count as a bent line. A knot pays for that as
# for one more parameter.
PULL_COST = 2.0


@dataclass(frozen=True)
class Ratios:
    """`logs` has log(count + offset) for each day from the first known one to the last."""

    known: Days
    logs: Array
    offset: float

    @classmethod
    def of(cls, counts: Array, start: int) -> "Ratios":
        known = known_days(counts)
        offset = float(np.nanmin(counts) < LOW_COUNT)
        logs = filled(np.log(counts + offset))[known[0] : known[-1] + 1]
        return cls(start + known, logs, offset)

    @property
    def first(self) -> int:
        return int(self.known[0])

    @property
    def last(self) -> int:
        return int(self.known[-1])

    @cached_property
    def days(self) -> Days:
        """The days that have a ratio."""
        return np.arange(self.first + 1, self.last + 1)

    @cached_property
    def gaps(self) -> Days:
        return np.diff(self.known)

    @cached_property
    def is_daily(self) -> bool:
        """Dense enough to show a weekly pattern, and how one day follows from the last."""
        return self.gaps.size >= MIN_DAILY_RATIOS and bool((self.gaps == 1).mean() >= 0.7)

    def pooled(self, daily: Array) -> Array:
        """One row for each known ratio, all with the same noise, from one row for each day."""
        if self.gaps.size == self.days.size:
            return daily
        sums = np.add.reduceat(daily, self.known[:-1] - self.first)
        return np.asarray((sums.T / np.sqrt(self.gaps)).T)

    def degrees(self, shape: str, pieces: int = 1) -> list[int]:
        """The degrees to try. Joined constants would be one constant."""
        lowest = int(pieces > 1)
        if shape in DEGREES:
            return [max(DEGREES[shape], lowest)]
        highest = max(self.gaps.size // (RATIOS_PER_DEGREE * pieces), 1)
        return [degree for degree in DEGREES.values() if lowest <= degree <= highest]


@dataclass(frozen=True)
class Estimate:
    """One column for each series fitted. `drift` and `weekly` are coefficients."""

    persistence: Array
    drift: Array
    weekly: Array
    residuals: Array


@dataclass(frozen=True)
class Trend:
    """One form of f. `persistence` is the a to assume, or None to estimate it between 0 and 1.

    Its knots are `steps` in one polynomial, or else join several. Of several series that share
    their knots, only one `dates_knots`, and pays for that in AIC.
    """

    ratios: Ratios
    degree: int
    knots: Knots
    persistence: float | None = 1.0
    dates_knots: bool = True
    steps: bool = False

    def basis(self, days: Days) -> Array:
        """Powers of time, then a step at each knot or the powers of the time since it.

        With a = 1, f is the growth, whose pieces meet on the knot's day. With a below 1 a bend in
        f is a step in the growth, so like any step it shows first in the knot's own count.
        """
        span = self.ratios.days.size
        powers = np.arange(self.degree + 1)
        since = [days[:, None] - knot + (self.persistence != 1) for knot in self.knots]
        pieces = [t >= 0 if self.steps else (np.maximum(t, 0) / span) ** powers[1:] for t in since]
        return np.hstack([((days - self.ratios.last)[:, None] / span) ** powers, *pieces])

    def weekly(self, days: Days) -> Array:
        return weekly_pair(days) if self.ratios.is_daily else np.zeros((days.size, 2))

    @cached_property
    def design(self) -> Array:
        days = self.ratios.days
        return self.ratios.pooled(np.hstack([self.basis(days), self.weekly(days)]))

    @cached_property
    def _solver(self) -> Array:
        return np.asarray(np.linalg.pinv(self.design))

    def estimate(self, logs: Array, persistence: Array | None = None) -> Estimate:
        """Least squares for many series, shaped (days, series), or for one at many values of a."""
        change, lag = self.ratios.pooled(np.diff(logs, axis=0)), self.ratios.pooled(logs[:-1])
        if persistence is not None:
            pull = persistence - 1
        elif self.persistence is None:
            own = lag - self.design @ (self._solver @ lag)
            pull = np.clip((own * change).sum(axis=0) / ((own**2).sum(axis=0) + 1e-12), -1, 0)
        else:
            pull = np.full(logs.shape[1], self.persistence - 1)
        change = change - pull * lag
        coefficients = self._solver @ change
        residuals = change - self.design @ coefficients
        return Estimate(1 + pull, coefficients[:-2], coefficients[-2:], residuals)

    @cached_property
    def fitted(self) -> Estimate:
        return self.estimate(self.ratios.logs[:, None])

    @property
    def size(self) -> int:
        drift = 1 + self.degree + len(self.knots) * (1 if self.steps else self.degree)
        return drift + 2 * self.ratios.is_daily + (self.persistence is None)

    @cached_property
    def regressors(self) -> Array:
        """What the fit could use to explain each known ratio."""
        lag = self.ratios.pooled(self.ratios.logs[:-1])
        return self.design if self.persistence is not None else np.c_[self.design, lag]

    def effects(self, start: int, end: int) -> Array:
        """The design, for each day. Yesterday's count is no part of it, being made of the noise."""
        return np.array([self.on_known_days(each, start, end) for each in self.design.T]).T

    @cached_property
    def aic(self) -> float:
        return self._akaike(float((self.fitted.residuals**2).sum()))

    @cached_property
    def streaky_aic(self) -> float:
        """AIC at the likeliest of `STREAKS`, by the Prais-Winsten transform and a second fit."""
        rows, streak = np.c_[self.regressors, self.fitted.residuals], STREAKS[:, None, None]
        white = np.hstack([np.sqrt(1 - streak**2) * rows[:1], rows[1:] - streak * rows[:-1]])
        design, residuals = white[..., :-1], white[..., -1]
        left = residuals - np.matvec(design, np.matvec(np.linalg.pinv(design), residuals))
        scores = [self._akaike(squares) for squares in (left**2).sum(axis=1)]
        return min(self.aic, float((scores - np.log(1 - STREAKS**2)).min()))

    def _akaike(self, squares: float) -> float:
        dates = (KNOT_PARAMETERS - 1) * len(self.knots) * self.dates_knots
        pull = PULL_COST * len(self.knots) * (self.persistence is None)
        return akaike(squares, self.ratios.gaps.size, self.size + dates) + pull

    def noise(self, random: np.random.Generator, days: int, spreads: Array) -> Array:
        """Future or alternative daily noise, as streaky as the residuals, shaped (days, paths)."""
        residuals = self.fitted.residuals[:, 0]
        adjacent = residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-18)
        # Fitting the trend takes about this much out of the residuals' correlation.
        adjacent += self.size / residuals.size
        streak = float(np.clip(adjacent, -0.4, 0.8)) if self.ratios.is_daily else 0.0
        shocks = random.standard_normal((days + 1, spreads.size))
        return spreads * autoregress(shocks[0], streak, np.sqrt(1 - streak**2) * shocks[1:])

    def spreads(self, random: np.random.Generator, paths: int, fit: Estimate) -> Array:
        """Draws of the noise's standard deviation."""
        freedom = max(self.ratios.gaps.size - self.size, 3)
        squares = (fit.residuals**2).sum(axis=0)
        return np.asarray(np.sqrt(squares / random.chisquare(freedom, paths)))

    def weekly_level(self, estimate: Estimate, days: Days) -> Array:
        """The weekly swing in log y that the cosine sustains."""
        turn = np.exp(2j * np.pi / 7)
        swing = (estimate.weekly[0] - 1j * estimate.weekly[1]) / (1 - estimate.persistence / turn)
        pair = self.weekly(days)
        return np.asarray(pair[:, :1] * swing.real - pair[:, 1:] * swing.imag)

    def on_known_days(self, values: Array, start: int, end: int) -> Array:
        """One value for each known ratio, as one for each day from `start` to `end`."""
        result = np.full(end - start + 1, np.nan)
        result[self.ratios.known[1:] - start] = values
        return result
