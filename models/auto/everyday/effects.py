"""The calendar's effects β, by Bayesian regression in two steps:

    the file's common course  = X·β₀ + remainder,    β₀ ~ N(typical effects, Σ)
    the place − that course   = X·δ  + remainder,    δ  ~ N(0, place_spread²·Σ),    β = β₀ + δ

A remainder lasts for days and its level wanders, so both sides are first whitened: each day is
replaced by what the days before it did not foretell. Old days and outliers count for less.
"""

from dataclasses import dataclass

import numpy as np

from models.auto.constants import EverydayConstants
from models.auto.everyday.prior import Rhythm, prior_covariance, prior_mean
from models.auto.smoothing import WEEK, fading_mean
from models.core.calendar import Calendar
from models.core.observations import Array
from models.core.series import Days, known_days

# Residuals beyond this many mean absolute ones (two standard deviations) are outliers.
OUTLIER = 2.5
# Another place's daily change of this many usual ones is a slip or a step, and is left out.
PEER_OUTLIER = 8
MEAN_TO_DEVIATION = np.sqrt(np.pi / 2)


@dataclass(frozen=True)
class Effects:
    """`common` is what the calendar leaves of the file's common course, NaN on unknown days."""

    mean: Array
    covariance: Array
    common: Array


def find_effects(
    logs: Array,
    peer_logs: Array | None,
    design: Array,
    calendar: Calendar | None,
    constants: EverydayConstants,
) -> Effects:
    """`design` is shaped (columns, days), and `peer_logs` (places, days)."""
    days, dated = known_days(logs), calendar is not None
    regression = Regression.on(design, days, constants)
    typical, rhythm = prior_mean(calendar, constants), Rhythm.of(logs)
    common = np.full(logs.size, np.nan)
    if peer_logs is None:
        spread = prior_covariance(typical, rhythm, dated, constants)
        common[days] = 0
        own = regression.posterior(logs[days], typical, (1 + constants.place_spread**2) * spread)
        return Effects(*own, common)

    common[days] = common_course(np.vstack([logs[days], peer_logs[:, days]]))
    spread = prior_covariance(typical, Rhythm.of(common), dated, constants)
    shared, shared_doubt = regression.posterior(common[days], typical, spread)
    spread = constants.place_spread**2 * prior_covariance(shared, rhythm, dated, constants)
    apart, apart_doubt = regression.posterior((logs - common)[days], 0 * typical, spread)
    return Effects(shared + apart, shared_doubt + apart_doubt, common - shared @ design)


def common_course(logs: Array) -> Array:
    """The places' mean daily change, summed up again. Steady places count for more."""
    changes = np.diff(logs)
    known = np.isfinite(changes)
    changes = np.where(known, changes, 0)
    counted = np.maximum(known.sum(axis=1, keepdims=True), 1)
    usual = np.abs(changes).sum(axis=1, keepdims=True) / counted
    known &= np.abs(changes) <= PEER_OUTLIER * usual
    # A place that never changes is not steady: it is empty, or copies its last count.
    weights = known * (usual > 0) / (usual + 0.01)
    mean = (weights * changes).sum(axis=0) / (weights.sum(axis=0) + 1e-12)
    return np.concatenate([[0], mean.cumsum()])


@dataclass(frozen=True)
class Regression:
    """`inputs` are the whitened columns on `days`, from the second day on."""

    days: Days
    inputs: Array
    constants: EverydayConstants

    @classmethod
    def on(cls, design: Array, days: Days, constants: EverydayConstants) -> "Regression":
        return cls(days, _whitened(design.take(days, axis=1), days, constants), constants)

    def posterior(self, values: Array, mean: Array, covariance: Array) -> tuple[Array, Array]:
        """The mean and covariance of β, from those of its prior and a value for each day."""
        surprises = _whitened(values, self.days, self.constants) - mean @ self.inputs
        recency = np.exp((self.days[1:] - self.days[-1]) / self.constants.calendar_days)
        # Until the weekly pattern is fitted, the same day a week before stands in for it.
        residuals = surprises
        if surprises.size > 2 * WEEK:
            residuals = (surprises - np.roll(surprises, WEEK)) / np.sqrt(2)
        for tolerance in (2 * OUTLIER, OUTLIER):
            usual = max(np.average(np.abs(residuals), weights=recency), 1e-3)
            trust = np.minimum(tolerance * usual / (np.abs(residuals) + 1e-12), 1)
            roots = np.sqrt(recency) * trust / (MEAN_TO_DEVIATION * usual)
            inputs = self.inputs * roots
            # (Σ⁻¹ + XᵀWX)⁻¹, in a form that needs no inverse of Σ.
            doubt = np.linalg.solve(
                np.eye(mean.size) + covariance @ (inputs @ inputs.T), covariance
            )
            correction = doubt @ (inputs @ (roots * surprises))
            residuals = surprises - correction @ self.inputs
        return mean + correction, doubt


def _whitened(values: Array, days: Days, constants: EverydayConstants) -> Array:
    """z(t) − ρ·z(t − 1) − (1 − ρ)·level(t − 1) along the last axis, with ρ less over a gap."""
    carried = np.exp(-np.diff(days) / constants.stay_days)
    level = fading_mean(values, max(constants.level_days * days.size / (np.ptp(days) + 1), 2))
    foretold = level[..., :-1]
    foretold += carried * (values[..., :-1] - foretold)
    return values[..., 1:] - foretold
