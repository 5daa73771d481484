"""A place's earlier years, and how far one has repeated another."""

import numpy as np

from models.auto.seasonal.weeks import EXACT_YEAR, YEAR, Weeks
from models.core.observations import Array
from models.core.series import Days

# Each year counts for this much of the one after it.
YEAR_WEIGHT = 0.7


def same_weeks(logs: Array) -> Days:
    """The last week's place in each of up to six earlier years, the latest first."""
    weeks = logs.shape[1] - 1 - np.round(EXACT_YEAR * np.arange(1, 7)).astype(int)
    return np.asarray(weeks[weeks > 0])


def likeness(logs: Array) -> Array:
    """How far one year's monthly changes have repeated the last's, from -1 to 1."""
    level = smoothed(logs)
    monthly = level[:, 4:] - level[:, :-4]
    later, before = monthly[:, YEAR:][:, -2 * YEAR :], monthly[:, :-YEAR][:, -2 * YEAR :]
    alike = 2 * (later * before).sum(axis=1) / ((later**2 + before**2).sum(axis=1) + 1e-9)
    return np.asarray(alike * later.shape[1] / (later.shape[1] + 15))


def outlook(own: Weeks, horizons: Days) -> Array:
    """The log change to those weeks' usual level, and its say: (places, 2, horizons)."""
    weeks = same_weeks(own.logs)
    if not weeks.size:
        return np.zeros((len(own.logs), 2, horizons.size))
    usual = smoothed(own.logs)[:, weeks + horizons[:, None]] @ year_weights(weeks.size)
    say = np.maximum(likeness(own.logs), 0)[:, None]
    return np.stack(np.broadcast_arrays(usual - own.logs[:, -1:], say), axis=1)


def smoothed(logs: Array) -> Array:
    padded = np.hstack([logs[:, :1], logs, logs[:, -1:]])
    return np.asarray((padded[:, :-2] + padded[:, 1:-1] + padded[:, 2:]) / 3)


def year_weights(years: int) -> Array:
    weights = YEAR_WEIGHT ** np.arange(years)
    return np.asarray(weights / weights.sum())
