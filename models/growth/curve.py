"""The growth model's joint fit to the log-ratios and to the removed series.

It minimises (1 − λ)·Σ(ratio residual)² + λ·Σ(removed residual)², each scaled to unit spread.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.core.flows import MIN_FLOW_DAYS, daily, find_flows, recoveries
from models.core.model import Problem
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import Days, known_days
from models.fitting.trend import Ratios, Trend

GAMMA_RANGE = (1e-4, 1.0)
MAX_STEPS = 30


@dataclass(frozen=True)
class Curve:
    """A trend with coefficients for its P."""

    trend: Trend
    drift: Array

    def growth(self, days: Days) -> Array:
        return self.trend.basis(days) @ self.drift

    def logs(self, growth: Array) -> Array:
        """Growth summed from the first day, at the level that suits the data best."""
        ratios = self.trend.ratios
        shape = np.concatenate([[0], growth.cumsum()])
        known = ratios.known - ratios.first
        return np.asarray(np.minimum(shape + (ratios.logs[known] - shape[known]).mean(), 100))

    def counts(self, last: int) -> Array:
        """From the first known day to `last`, without the weekly pattern."""
        ratios = self.trend.ratios
        logs = self.logs(self.growth(np.arange(ratios.first + 1, last + 1)))
        return np.maximum(np.exp(logs) - ratios.offset, 0)

    def residuals(self) -> Array:
        own = self.trend.fitted
        return own.residuals[:, 0] + self.trend.design[:, :-2] @ (own.drift[:, 0] - self.drift)


@dataclass(frozen=True)
class JointFit:
    curves: list[Curve]
    gamma: float
    notes: tuple[Note, ...] = ()


def find_parts(problem: Problem) -> list[Array]:
    """Ward and intensive care if both are known whenever their sum is, or else the series."""
    history, window = problem.history, problem.window
    if problem.options["split_icu"] and history.target == "beds" and "icu" in history.series:
        icu = np.minimum(history.series["icu"][problem.start :], window)
        if (np.isfinite(icu) == np.isfinite(window)).all() and (icu > 0).any():
            return [window - icu, icu]
    return [window]


def find_removed(problem: Problem, ratios: Ratios) -> tuple[Array | None, tuple[Note, ...]]:
    """Those removed on each day that has a ratio, if the data tell."""
    history, notes = problem.history, []
    days = slice(ratios.first + 1, ratios.last + 1)
    if problem.options["removed"] == "all_deaths":
        alive, dead = recoveries(history), daily(history, "all_deaths")
        if alive is not None and dead is not None:
            removed = (alive + dead)[days]
            if known_days(removed).size >= MIN_FLOW_DAYS:
                return removed, ()
        notes.append(warning("growth.no_all_deaths"))
    if flows := find_flows(history, ratios.first):
        return flows.exits[days], tuple(notes)
    return None, (*notes, info("fit.no_flows", days=problem.options["stay_days"]))


def fit_jointly(problem: Problem, trends: list[Trend], removed: Array | None) -> JointFit:
    from scipy.optimize import least_squares  # slow to import

    alone = [Curve(trend, trend.fitted.drift[:, 0]) for trend in trends]
    if removed is None:
        return JointFit(alone, 1 / problem.options["stay_days"])
    known = known_days(removed)
    bases = [trend.basis(trend.ratios.days) for trend in trends]

    def curves(drifts: Array) -> list[Curve]:
        rows = drifts.reshape(len(trends), -1)
        return [Curve(trend, drift) for trend, drift in zip(trends, rows, strict=True)]

    def removal(parts: list[Curve]) -> tuple[float, Array]:
        """γ, which has a closed form given the curves, and the removed residuals."""
        present = np.zeros(known.size)
        for curve, basis in zip(parts, bases, strict=True):
            present += np.exp(curve.logs(basis @ curve.drift)[known]) - curve.trend.ratios.offset
        gamma = float(present @ removed[known] / (present @ present + 1e-12))
        gamma = min(max(gamma, GAMMA_RANGE[0]), GAMMA_RANGE[1])
        return gamma, removed[known] - gamma * present

    weight = problem.options["removed_weight"]
    scales = [math.sqrt((1 - weight) / len(trends)) / _spread(part.residuals()) for part in alone]
    removed_scale = math.sqrt(weight) / _spread(removal(alone)[1])

    def errors(drifts: Array) -> Array:
        parts = curves(drifts)
        ratios = [scale * part.residuals() for scale, part in zip(scales, parts, strict=True)]
        return np.concatenate([*ratios, removed_scale * removal(parts)[1]])

    start = np.concatenate([curve.drift for curve in alone])
    result = least_squares(errors, start, ftol=1e-6, max_nfev=MAX_STEPS)
    gamma = removal(curves(result.x))[0]
    notes = [] if result.success else [warning("fit.not_converged")]
    if gamma in GAMMA_RANGE:
        notes.append(warning("fit.on_bound", parameters=[Note("common.parameter.gamma")]))
    return JointFit(curves(result.x), gamma, tuple(notes))


def _spread(residuals: Array) -> float:
    return max(float(np.sqrt(np.mean(residuals**2))), 1e-6)
