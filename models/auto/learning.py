"""Ridge regressions of the coming change on today's signals, shrunk towards the prior weights.

They are refitted every four weeks of the history on the outcomes known by then, so the errors that
size the bands are those of real forecasts.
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
    """`known` is NaN on the days without a count."""
    course, days = signals.course, known.size
    ahead = HORIZONS[:, None]
    origins = origin_days(days)
    outcomes = course.logs - course.logs[origins] - course.weekday_shifts(origins, ahead)
    happened = np.isfinite(known + known[origins]) & (np.arange(days) >= ahead)
    prior, shapes = prior_weights(HORIZONS)
    surprises = outcomes - np.take_along_axis(prior @ signals.values.T, origins, axis=1)

    precision = _precision(surprises, happened & (origins >= WARM_UP_DAYS))
    inputs = _in_periods(signals.values[origins])
    weighted = (inputs * _in_periods(precision[..., None])).swapaxes(-1, -2)
    moments = np.concatenate([weighted @ inputs, weighted @ _in_periods(surprises[..., None])], -1)
    moments = np.moveaxis(fading_sum(np.moveaxis(moments, 1, -1), MEMORY_DAYS / REFIT_DAYS), -1, 1)
    penalty = FIRMNESS / (np.abs(prior) + LEEWAY * shapes) ** 2
    ridge = penalty[:, None, :, None] * np.eye(prior.shape[1])
    weights = prior[:, None] + np.linalg.solve(moments[..., :-1] + ridge, moments[..., -1:])[..., 0]

    # A period's days use the weights from the end of the period before.
    in_force = np.concatenate([prior[:, None], weights[:, :-1]], axis=1)
    changes = (_in_periods(signals.values[None]) @ in_force[..., None]).reshape(HORIZONS.size, -1)
    changes = changes[:, -days:]
    changes[:, -1] = weights[:, -1] @ signals.values[-1]
    changes = np.maximum(changes, -course.logs)
    errors = outcomes - np.take_along_axis(changes, origins, axis=1)
    return Lessons(changes, np.where(happened & (origins >= WEEK), errors, np.nan), weights[:, -1])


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
