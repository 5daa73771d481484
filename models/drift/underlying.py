"""The growth and the level that lie beneath the noise and the weekly pattern.

With x = log I, and c the weekly swing in x:

    noiseless path      m(t) = a·m(t−1) + f(t)        m(0) = x(0) − c(0)
    shrunk series       x̃(t) = m(t) + w·(x(t) − m(t))
    growth              g(t) = (a − 1)·x̃(t−1) + f(t)
    level               ℓ(t) = x̃(t) − w·c(t)

On a smooth series the trust w is 1, and g is (a − 1)·log I(t−1) + f(t) as it stands. On a noisy
one that would mostly undo yesterday's noise, so w falls towards 0.
"""

import math
from typing import NamedTuple

import numpy as np

from models.core.observations import Array
from models.core.series import autoregress
from models.drift.bootstrap import Bootstrap

# Noise that moves g by less than this a day is let through. It is a judgement: a growth of 1% a day
# takes ten weeks to double a count.
STEADY_JITTER = 0.01


class Underlying(NamedTuple):
    growth: Array  # g, (days − 1, batch), from the second day
    levels: Array  # ℓ, (days, batch)


def growth_and_levels(bootstrap: Bootstrap) -> Underlying:
    trend, estimate, logs = bootstrap.trend, bootstrap.estimate, bootstrap.logs
    ratios, a = trend.ratios, estimate.persistence
    drift = trend.basis(ratios.days) @ estimate.drift
    swing = trend.weekly_level(estimate, np.arange(ratios.first, ratios.last + 1))

    start = logs[0] - swing[0]
    noiseless = np.vstack([start, autoregress(start, a, drift)])
    trust = _trust(ratios.logs, a[0])
    shrunk = noiseless + trust * (logs - noiseless)
    growth = (a - 1) * shrunk[:-1] + drift
    levels = shrunk - trust * swing

    # ℓ = (1 − w)·m + w·(x − c). Today's second term is observed, so it must not vary.
    observed_today = trust * (logs[-1] - swing[-1])
    levels[:, 1:] -= observed_today[1:]
    return Underlying(_centred_on_data(growth), _centred_on_data(levels))


def _trust(logs: Array, a: float) -> float:
    """w = min(1, (`STEADY_JITTER`/jitter)²). The jitter is the noise that x passes on to g."""
    noise = np.diff(logs).std() / math.sqrt(2)  # a difference holds two days' noise
    jitter = (1 - a) * noise
    return float((STEADY_JITTER / max(jitter, STEADY_JITTER)) ** 2)


def _centred_on_data(batch: Array) -> Array:
    """The replicates give each day's spread, and the data its centre."""
    data, replicates = batch[:, :1], batch[:, 1:]
    bias = replicates.mean(axis=1, keepdims=True) - data
    return np.hstack([data, replicates - bias])
