"""Errors of a forecast, as plain functions of observed and predicted. Unknown days are skipped."""

import numpy as np

from models.observations import Array


def mape(observed: Array, predicted: Array) -> float | None:
    """Mean absolute error in percent, without the days observed as 0."""
    usable = (observed > 0) & np.isfinite(predicted)
    if not usable.any():
        return None
    return float(100 * np.mean(np.abs(predicted[usable] / observed[usable] - 1)))


def rmse(observed: Array, predicted: Array) -> float | None:
    errors = predicted - observed
    errors = errors[np.isfinite(errors)]
    return float(np.sqrt(np.mean(errors**2))) if errors.size else None


def coverage(observed: Array, low: Array, high: Array) -> float | None:
    """The percentage of known days inside the band."""
    known = np.isfinite(observed)
    if not known.any():
        return None
    return float(100 * np.mean(((low <= observed) & (observed <= high))[known]))
