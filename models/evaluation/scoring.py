"""Errors of a forecast, as plain functions of observed and predicted. Unknown days are skipped."""

import numpy as np

from models.core.observations import Array
from models.core.result import QUANTILE_LEVELS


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


def bias(observed: Array, predicted: Array) -> float | None:
    """By how many percent forecasts ran high, as a geometric mean of (1 + count) ratios."""
    ratios = np.log1p(predicted) - np.log1p(observed)
    ratios = ratios[np.isfinite(ratios)]
    return float(100 * np.expm1(ratios.mean())) if ratios.size else None


def wis(observed: Array, quantiles: Array) -> Array:
    """Each forecast's weighted interval score on log(1 + count). Lower is better.

    `quantiles` are shaped (forecasts, levels), at `QUANTILE_LEVELS`.
    """
    excess = np.log1p(observed)[:, None] - np.log1p(quantiles)
    levels = np.array(QUANTILE_LEVELS)
    pinball = np.maximum(levels * excess, (levels - 1) * excess)
    return np.asarray(2 * pinball.mean(axis=1), float)
