"""How a model's own earlier forecasts fared at this place, as far as the window's last day shows.

They start on a fixed grid of days, with the default window and no knots. So a dragged window meets
the same ones again, and each is remembered under a digest of all that it could see.
"""

import hashlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from models.core.memo import Memo
from models.core.model import Model, Problem, Projection
from models.core.notes import Refusal
from models.core.observations import Array, Observations
from models.core.series import default_start, known_days

# Gives the model's projection over so many days, as its equations have it, or a `Refusal`.
Attempt = Callable[[Problem, int], Projection]

GRID_DAYS = 14
LOOKBACK_DAYS = 8 * GRID_DAYS
CHECKED_DAYS = 28
# The distance between a normal distribution's 10% and 90% points, in standard deviations.
NORMAL_80 = 2.563


class Errors(NamedTuple):
    """One value for each earlier forecast and day ahead that has a count, in log(1 + count)."""

    errors: Array  # the count less the paths' median
    spreads: Array  # the standard deviation that the paths claimed
    leads: Array  # days since the last count that the forecast saw
    ages: Array  # days from the forecast's origin to the window's end
    forecasts: float  # how many were checked; one that is still running counts in part


class _Claim(NamedTuple):
    median: Array
    spread: Array


# About a kilobyte each, and False where the model gave no forecast.
_remembered: Memo[_Claim | Literal[False]] = Memo("earlier", most=4096)


def earlier_errors(model: Model, problem: Problem, attempt: Attempt) -> Errors:
    history, end = problem.history, problem.end
    options = {
        option.name: option.default if option.explores else problem.options[option.name]
        for option in model.options
    }
    setting = (model.fit, history.target, history.population, *history.series, *options.items())
    known = known_days(history.values)
    columns, forecasts = [np.empty((4, 0))], 0.0
    for origin, digest in _origins(history):
        happened = np.log1p(history.values[origin + 1 :][:CHECKED_DAYS])
        ahead, seen = known_days(happened), known[known <= origin]
        if not (ahead.size and seen.size):
            continue
        key = (setting, digest)
        if (claim := _remembered.get(key)) is None:
            past = replace(history, peers={}, calendar=None).until(origin)
            start = default_start(past.values, origin, model)
            claim = _claim(attempt, Problem(past, start, (), options, seed=0))
            _remembered.put(key, claim)
        if claim:
            errors = happened[ahead] - claim.median[ahead]
            leads, ages = origin + 1 + ahead - seen[-1], np.full(ahead.size, end - origin)
            columns.append(np.array([errors, claim.spread[ahead], leads, ages]))
            forecasts += (ahead[-1] + 1) / CHECKED_DAYS
    errors, spreads, leads, ages = np.hstack(columns)
    return Errors(errors, spreads, leads, ages, float(forecasts))


def _origins(history: Observations) -> Iterator[tuple[int, bytes]]:
    """Each recent day of the grid, with a digest of every series up to it."""
    rows, end = np.column_stack(list(history.series.values())), history.values.size - 1
    digest, done = hashlib.sha256(), 0
    for origin in range(GRID_DAYS - 1, end, GRID_DAYS):
        if end - origin < LOOKBACK_DAYS:
            digest.update(rows[done : origin + 1].tobytes())
            done = origin + 1
            yield origin, digest.digest()


def _claim(attempt: Attempt, problem: Problem) -> _Claim | Literal[False]:
    try:
        paths = attempt(problem, CHECKED_DAYS).paths
    except Refusal:
        return False
    low, median, high = np.log1p(np.quantile(paths, [0.1, 0.5, 0.9], axis=0))
    return _Claim(median.copy(), (high - low) / NORMAL_80)
