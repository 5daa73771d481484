"""Filters along the last axis. Each day's result depends on that day and earlier ones alone."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.core.observations import Array

WEEK = 7
YEAR = 52 * WEEK


def earlier(values: Array, days: int) -> Array:
    """The value so many days before, or the first one."""
    shifted = np.empty_like(values)
    shifted[..., :days] = values[..., :1]
    shifted[..., days:] = values[..., : max(values.shape[-1] - days, 0)]
    return shifted


def change(values: Array, days: int) -> Array:
    return values - earlier(values, days)


def trailing_mean(values: Array, days: int) -> Array:
    padded = np.concatenate([values[:1].repeat(days - 1), values])
    return np.convolve(padded, np.ones(days), "valid") / days


def fading_sum(values: Array, memory: float, step: int = 1) -> Array:
    """s(t) = values(t) + (1 − 1/`memory`)·s(t − `step`), with a memory of more than 1.

    That is kᵗ·Σ k⁻ⁱ·values(i), a cumulative sum, taken in spans short enough not to overflow.
    """
    if step > 1:
        days = values.shape[-1]
        padded = np.concatenate([values, np.zeros((*values.shape[:-1], -days % step))], axis=-1)
        by_phase = padded.reshape(*values.shape[:-1], -1, step).swapaxes(-1, -2)
        return fading_sum(by_phase, memory).swapaxes(-1, -2).reshape(padded.shape)[..., :days]
    keep = 1 - 1 / memory
    sums, span = np.empty(values.shape), int(-400 / np.log(keep))
    for first in range(0, values.shape[-1], span):
        part = sums[..., first : first + span]
        powers = _powers(keep, part.shape[-1])
        np.divide(values[..., first : first + span], powers, out=part)
        if first:
            part[..., 0] += sums[..., first - 1]
        part.cumsum(axis=-1, out=part)
        part *= powers
    return sums


def fading_mean(values: Array, memory: float) -> Array:
    means = fading_sum(values, memory)
    means /= memory * (1 - _powers(1 - 1 / memory, values.shape[-1]))
    return means


def _powers(base: float, count: int) -> Array:
    return np.asarray(np.exp(np.maximum(np.log(base) * np.arange(1, count + 1), -700)))


def between(points: Array, grid: NDArray[Any]) -> Array:
    """The weights that interpolate from a grid to the points: (grid, points)."""
    rows = np.arange(grid.size)
    return np.asarray(np.maximum(1 - np.abs(np.interp(points, grid, rows) - rows[:, None]), 0))


def last_known(values: Array) -> Array:
    """For each day, the latest day that has a value, or minus infinity."""
    return np.maximum.accumulate(np.where(np.isfinite(values), np.arange(values.size), -np.inf))
