"""Filters along the last axis. Each day's result depends on that day and earlier ones alone."""

import numpy as np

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
    """s(t) = values(t) + (1 − 1/`memory`)·s(t − `step`), with a memory of more than 1.

    That is kᵗ·Σ k⁻ⁱ·values(i), a cumulative sum, taken in spans short enough not to overflow.
    """
    keep, days = 1 - 1 / memory, values.shape[-1]
    sums = np.empty(values.shape)
    span = int(-300 / np.log(keep))
    for phase in range(step):
        inputs, outputs = values[..., phase:days:step], sums[..., phase:days:step]
        carried: Array | float = 0.0
        for first in range(0, inputs.shape[-1], span):
            part = inputs[..., first : first + span]
            powers = keep ** np.arange(1, part.shape[-1] + 1)
            result = powers * (carried + (part / powers).cumsum(axis=-1))
            outputs[..., first : first + span], carried = result, result[..., -1:]
    return sums


def fading_mean(values: Array, memory: float) -> Array:
    weights = memory * (1 - (1 - 1 / memory) ** np.arange(1, values.shape[-1] + 1))
    return np.asarray(fading_sum(values, memory) / weights)


def last_known(values: Array) -> Array:
    """For each day, the latest day that has a value, or minus infinity."""
    return np.maximum.accumulate(np.where(np.isfinite(values), np.arange(values.size), -np.inf))
