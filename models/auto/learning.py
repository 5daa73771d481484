"""Ridge regressions of the coming change on today's signals, shrunk towards the prior weights.

For each horizon h, with signals s, prior weights w₀ and y(t) the change that ended on day t:

    w = w₀ + (Σ p·s·sᵀ + Λ)⁻¹ · Σ p·s·(y − w₀·s),    s = s(t − h)

The sums fade with age, p is Huber's weight, and Λ is the prior's firmness. They are refitted every
four weeks on the outcomes known by then, so the errors that size the bands are real forecasts'.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.auto.signals import Signals, prior_weights
from models.auto.smoothing import WEEK, fading_sum
from models.core.observations import Array
from models.core.series import Days

HORIZONS = np.array([1.0, 2, 4, 7, 14, 21, 28])
REFIT_DAYS = 28
MEMORY_DAYS = 270
# The prior counts for as much as this many days on which a signal's effect equals the error.
FIRMNESS = 50.0
# A weight can move in proportion to its size plus this.
LEEWAY = 0.2
# Errors beyond this many typical ones count in proportion to their size, not to its square.
OUTLIER = 0.5
WARM_UP_DAYS = 14
ERROR_DAYS = 120


@dataclass(frozen=True)
class Lessons:
    """`changes` were forecast on each day and `errors` became known on it: (horizons, days).

    Both are in log(1 + count), without the weekday effect. `weights` are the last day's.
    """

    changes: Array
    errors: Array
    weights: Array


def learn(signals: Signals, known: Array) -> Lessons:
    """`known` is NaN on the days without a count. Arrays are (horizons, days) unless noted."""
    course, days = signals.course, known.size
    ahead, origins = HORIZONS[:, None], origin_days(days)
    outcomes = course.logs - course.logs[origins] - course.weekday_shifts(origins, ahead)
    happened = np.isfinite(known + known[origins]) & (np.arange(days) >= ahead)

    prior, shapes = prior_weights(HORIZONS)  # (horizons, signals)
    surprises = outcomes - _as_forecast(prior @ signals.values.T)
    precision = _precision(surprises, happened & (origins >= WARM_UP_DAYS))
    firmness = FIRMNESS / (np.abs(prior) + LEEWAY * shapes) ** 2
    corrections = _ridge_by_period(signals.values[origins], surprises, precision, firmness)
    weights = prior[:, None] + corrections  # (horizons, periods, signals)

    changes = np.maximum(_replayed(signals.values, prior, weights), -course.logs)
    errors = np.where(happened & (origins >= WEEK), outcomes - _as_forecast(changes), np.nan)
    return Lessons(changes, errors, weights[:, -1])


def _ridge_by_period(inputs: Array, outputs: Array, precision: Array, firmness: Array) -> Array:
    """The coefficients at the end of each period. `inputs` are (horizons, days, signals)."""
    weighted = _in_periods(inputs * precision[..., None]).swapaxes(-1, -2)
    gram = _faded(weighted @ _in_periods(inputs))
    moment = _faded(weighted @ _in_periods(outputs[..., None]))
    penalty = firmness[:, None, :, None] * np.eye(firmness.shape[1])
    return np.asarray(np.linalg.solve(gram + penalty, moment)[..., 0])


def _faded(by_period: Array) -> Array:
    """Running sums over the periods, which are the second axis."""
    periods_last = np.moveaxis(by_period, 1, -1)
    return np.moveaxis(fading_sum(periods_last, MEMORY_DAYS / REFIT_DAYS), -1, 1)


def _replayed(signals: Array, prior: Array, weights: Array) -> Array:
    """Each day's forecast by the weights of the period before, and today's by the newest."""
    in_force = np.concatenate([prior[:, None], weights[:, :-1]], axis=1)
    by_period = _in_periods(signals[None]) @ in_force[..., None]
    changes: Array = by_period.reshape(HORIZONS.size, -1)[:, -len(signals) :]
    changes[:, -1] = weights[:, -1] @ signals[-1]
    return changes


def _as_forecast(changes: Array) -> Array:
    """Forecasts, moved from the day that they were made to the day that they were for."""
    return np.take_along_axis(changes, origin_days(changes.shape[1]), axis=1)


def origin_days(days: int) -> Days:
    """For each horizon and day, the day on which that day was forecast, or else the first."""
    return np.asarray(np.maximum(np.arange(days) - HORIZONS[:, None], 0), np.intp)


def _precision(errors: Array, counted: NDArray[np.bool_]) -> Array:
    """Huber's weights, against the errors typical of the time: noisy spells teach less."""
    sizes = np.abs(errors)
    total, count = fading_sum(np.array([sizes * counted, counted]), ERROR_DAYS)
    typical = total / (count + 1e-9) + 1e-3
    return np.asarray(counted / typical / np.maximum(sizes, OUTLIER * typical))


def _in_periods(values: Array) -> Array:
    """(rows, days, columns) as (rows, periods, days, columns). The last period ends today."""
    rows, days, columns = values.shape
    padded = np.concatenate([np.zeros((rows, -days % REFIT_DAYS, columns)), values], axis=1)
    return padded.reshape(rows, -1, REFIT_DAYS, columns)
