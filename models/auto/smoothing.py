"""Filters along the last axis. Each day's result depends on that day and earlier ones alone."""

import numpy as np
from scipy.signal import lfilter

from models.core.observations import Array

WEEK = 7
YEAR = 52 * WEEK


def earlier(values: Array, days: int) -> Array:
    """The value so many days before, or the first one."""
    return values[..., np.maximum(np.arange(values.shape[-1]) - days, 0)]


def change(values: Array, days: int) -> Array:
    return values - earlier(values, days)


def trailing_mean(values: Array, days: int) -> Array:
    padded = np.concatenate([np.full(days - 1, values[0]), values])
    return np.convolve(padded, np.ones(days), "valid") / days


def fading_sum(values: Array, memory: float, step: int = 1) -> Array:
    """The sum of every `step`-th value back, each weighing 1/`memory` less than the next."""
    feedback = np.zeros(step + 1)
    feedback[0], feedback[step] = 1, 1 / memory - 1
    return np.asarray(lfilter([1.0], feedback, values))


def fading_mean(values: Array, memory: float) -> Array:
    weights = memory * (1 - (1 - 1 / memory) ** np.arange(1, values.shape[-1] + 1))
    return np.asarray(fading_sum(values, memory) / weights)


def last_known(values: Array) -> Array:
    """For each day, the latest day that has a value, or minus infinity."""
    return np.maximum.accumulate(np.where(np.isfinite(values), np.arange(values.size), -np.inf))
