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
from models.auto.smoothing import fading_mean
from models.core.calendar import Calendar
from models.core.observations import Array
from models.core.series import Days, known_days

# Residuals beyond this many standard deviations count in proportion to their size.
OUTLIER = 2.0
# Another place's daily change of this many usual ones is a slip or a step, and is left out.
PEER_OUTLIER = 8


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
    typical, rhythm = prior_mean(calendar, constants), Rhythm.of(logs, calendar)
    common = np.full(logs.size, np.nan)
    if peer_logs is None:
        spread = prior_covariance(typical, rhythm, dated, constants)
        common[days] = 0
        own = regression.posterior(logs[days], typical, (1 + constants.place_spread**2) * spread)
        return Effects(*own, common)

    # A new ward learns from the years before it opened.
    earlier = np.flatnonzero(np.isfinite(peer_logs[:, : days[0]]).any(axis=0))
    longer = Regression.on(design, np.r_[earlier, days], constants) if earlier.size else regression
    common[longer.days] = common_course(np.vstack([logs, peer_logs]).take(longer.days, axis=1))
    spread = prior_covariance(typical, Rhythm.of(common, calendar), dated, constants)
    shared, shared_doubt = longer.posterior(common[longer.days], typical, spread)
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
    """`inputs` are the whitened columns on `days` from the second on, and `gram` their XᵀX.

    Each row is multiplied by the root of its weight, which falls with its age.
    """

    days: Days
    roots: Array
    inputs: Array
    gram: Array
    constants: EverydayConstants

    @classmethod
    def on(cls, design: Array, days: Days, constants: EverydayConstants) -> "Regression":
        roots = np.exp((days[1:] - days[-1]) / constants.calendar_days / 2)
        inputs = whitened(design.take(days, axis=1), days, constants)
        inputs *= roots
        return cls(days, roots, inputs, inputs @ inputs.T, constants)

    def posterior(self, values: Array, mean: Array, covariance: Array) -> tuple[Array, Array]:
        """The mean and covariance of β, from those of its prior and a value for each day.

        The covariance is (Σ⁻¹ + XᵀX/σ²)⁻¹, computed as (I + Σ·XᵀX/σ²)⁻¹·Σ since Σ has no inverse.
        """
        surprises = self.roots * whitened(values, self.days, self.constants) - mean @ self.inputs
        identity = np.eye(mean.size)

        # A first fit, to measure the noise and find the outliers.
        relative = covariance / self._deviation(surprises) ** 2
        first = np.linalg.solve(
            identity + relative @ self.gram, relative @ (self.inputs @ surprises)
        )
        residuals = surprises - first @ self.inputs
        deviation = self._deviation(residuals)

        huber = np.minimum(OUTLIER * deviation * self.roots / (np.abs(residuals) + 1e-12), 1)
        outliers = self.inputs[:, huber < 1]
        gram = self.gram - (outliers * (1 - huber[huber < 1])) @ outliers.T
        doubt = np.linalg.solve(identity + covariance @ gram / deviation**2, covariance)
        return mean + doubt @ (self.inputs @ (huber * surprises)) / deviation**2, doubt

    def _deviation(self, residuals: Array) -> float:
        """σ, from the weighted mean absolute residual."""
        mean = np.abs(residuals) @ self.roots / (self.roots @ self.roots)
        return max(float(np.sqrt(np.pi / 2) * mean), 1e-3)


def whitened(values: Array, days: Days, constants: EverydayConstants) -> Array:
    """z(t) − ρ·z(t − 1) − (1 − ρ)·level(t − 1) along the last axis, with ρ less over a gap."""
    carried = np.exp(-np.diff(days) / constants.stay_days)
    level = fading_mean(values, max(constants.level_days * days.size / (np.ptp(days) + 1), 2))
    foretold = level[..., :-1]
    foretold *= 1 - carried
    surprises = values[..., :-1] * -carried
    surprises += values[..., 1:]
    surprises -= foretold
    return surprises
