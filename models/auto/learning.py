"""Ridge regressions of the coming change on today's signals, shrunk towards the prior weights.

For each horizon h, with signals s, prior weights w₀ and y(t) the change that ended on day t:

    w = w₀ + (Σ p·s·sᵀ + Λ)⁻¹ · Σ p·s·(y − w₀·s),    s = s(t − h)

The sums fade with age, p is Huber's weight, and Λ is the prior's precision. They are refitted every
four weeks on the outcomes known by then, so the errors that size the bands are real forecasts'.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.auto.constants import MemberConstants
from models.auto.course import Course
from models.auto.smoothing import WEEK, fading_sum
from models.core.calendar import Flags
from models.core.observations import Array
from models.core.series import Days

REFIT_DAYS = 4 * WEEK
WARM_UP_DAYS = 2 * WEEK


@dataclass(frozen=True)
class Signals:
    """`values` is shaped (days, signals), and `known` marks the days with a count.

    `drivers` names what each signal is explained under, and `sources` the series behind a driver.
    The course's logs are of the counts plus `offset`.
    """

    course: Course
    known: Flags
    values: Array
    drivers: tuple[str, ...]
    sources: Mapping[str, str] = field(default_factory=dict)
    offset: float = 1.0

    def outcomes(self, horizons: Array) -> Array:
        """The log change that ended on each day, without the weekday effect, or else NaN."""
        course, ahead = self.course, horizons[:, None]
        origins = origin_days(horizons, self.known.size)
        changes = course.logs - course.logs[origins] - course.weekday_shifts(origins, ahead)
        happened = self.known & self.known[origins] & (np.arange(self.known.size) >= ahead)
        return np.where(happened, changes, np.nan)


@dataclass(frozen=True)
class Lessons:
    """`changes` were forecast on each day and `errors` became known on it: (horizons, days).

    Both are in log counts, without the weekday effect. `weights` are the last day's.
    """

    horizons: Array
    changes: Array
    errors: Array
    weights: Array


def learn(signals: Signals, horizons: Array, prior: Array) -> Lessons:
    """`prior` is shaped (horizons, signals). Other arrays are (horizons, days) unless noted."""
    constants = signals.course.constants
    origins, outcomes = origin_days(horizons, signals.known.size), signals.outcomes(horizons)

    surprises = outcomes - np.take_along_axis(prior @ signals.values.T, origins, axis=1)
    precision = huber_precision(np.where(origins >= WARM_UP_DAYS, surprises, np.nan), constants)
    # The regressions' rows, shaped (horizons, periods, days, signals).
    inputs = signals.values.take(_in_periods(origins), axis=0)
    weighted = (inputs * _in_periods(precision)[..., None]).swapaxes(-1, -2)
    gram = _faded(weighted @ inputs, constants)
    moment = _faded(weighted @ _in_periods(np.nan_to_num(surprises))[..., None], constants)
    penalty = np.linalg.inv(_prior_covariance(prior, horizons, constants))[:, None]
    # Shaped (horizons, periods, signals).
    weights = prior[:, None] + np.linalg.solve(gram + penalty, moment)[..., 0]

    changes = np.maximum(_replayed(signals.values, prior, weights), -signals.course.logs)
    errors = outcomes - np.take_along_axis(changes, origins, axis=1)
    return Lessons(horizons, changes, np.where(origins >= WEEK, errors, np.nan), weights[:, -1])


def origin_days(horizons: Array, days: int) -> Days:
    """For each horizon and day, the day on which that day was forecast, or else the first."""
    return np.asarray(np.maximum(np.arange(days) - horizons[:, None], 0), np.intp)


def huber_precision(errors: Array, constants: MemberConstants) -> Array:
    """Huber's weights, against the errors typical of the time: noisy spells teach less."""
    sizes, counted = np.fmax(np.abs(errors), 0), np.isfinite(errors)
    total, count = fading_sum(np.array([sizes, counted]), constants.error_days)
    typical = total / (count + 1e-9) + 1e-3
    return np.asarray(counted / typical / np.maximum(sizes, constants.outlier * typical))


def _prior_covariance(prior: Array, horizons: Array, constants: MemberConstants) -> Array:
    """Firmer at long horizons, where one day's error repeats much of the day before's."""
    sizes = np.abs(prior) + constants.leeway * np.abs(prior).mean(axis=1, keepdims=True)
    apart = sizes[..., None] ** 2 * np.eye(prior.shape[1])
    in_step = constants.together * prior[:, :, None] * prior[:, None, :]
    return np.asarray((apart + in_step) / (constants.firmness * horizons[:, None, None]))


def _faded(by_period: Array, constants: MemberConstants) -> Array:
    """Running sums over the periods, which are the second axis."""
    periods_last = np.moveaxis(by_period, 1, -1)
    return np.moveaxis(fading_sum(periods_last, constants.learning_days / REFIT_DAYS), -1, 1)


def _replayed(signals: Array, prior: Array, weights: Array) -> Array:
    """Each day's forecast by the weights of the period before, and today's by the newest."""
    in_force = np.concatenate([prior[:, None], weights[:, :-1]], axis=1)
    by_period = np.moveaxis(_in_periods(signals.T), 0, -1) @ in_force[..., None]
    changes: Array = by_period.reshape(len(prior), -1)[:, -len(signals) :]
    changes[:, -1] = weights[:, -1] @ signals[-1]
    return changes


def _in_periods(values: NDArray[Any]) -> NDArray[Any]:
    """(rows, days) as (rows, periods, days), with zeros before the first. The last ends today."""
    rows, days = values.shape
    padded = np.hstack([np.zeros((rows, -days % REFIT_DAYS), values.dtype), values])
    return padded.reshape(rows, -1, REFIT_DAYS)
