"""The curves ahead as they would be counted.

    log I(t) = log curve(t) + weekly swing(t) + e(t)        e(t) = a·e(t−1) + noise

e starts as the part of the last count that neither the level nor the swing explains. The data's
own curve gets no noise, and is the forecast line.
"""

from collections.abc import Callable

import numpy as np

from models.core.model import Problem, Projection
from models.core.observations import Array
from models.core.series import autoregress
from models.drift.bootstrap import Bootstrap
from models.drift.cases import is_on_cases
from models.drift.outlook import Ahead
from models.uncertainty.bands import chance


def carry_on(
    problem: Problem,
    bootstrap: Bootstrap,
    look_ahead: Callable[[Array], Ahead],
    level: Array,
    most: float,
    transmission: Array,
) -> Projection:
    """Curves start on the last known day, at the log `level`. Arrays are shaped (days, batch)."""
    trend, spreads = bootstrap.trend, bootstrap.spreads
    ratios = trend.ratios
    unknown_days = problem.end - ratios.last
    factors = np.r_[np.ones(unknown_days), transmission]
    days = factors.size
    curves, baseline, notes = look_ahead(factors)

    swing = trend.weekly_level(bootstrap.estimate, ratios.last + np.arange(days + 1))
    if is_on_cases(problem):  # the weekday on which cases are tested says nothing about beds
        swing, left_over = 0 * swing, np.zeros(level.size)
    else:
        left_over = ratios.logs[-1] - swing[0] - level
    noise = np.c_[np.zeros(days), trend.noise(problem.random(2), days, spreads)]
    errors = swing[1:] + autoregress(left_over, bootstrap.true_persistence, noise)
    errors[:, 1:] += chance(problem.random(3), baseline - ratios.offset, spreads)

    counts = np.minimum(curves.T * np.exp(errors) - ratios.offset, most)[unknown_days:].T
    return Projection(central=counts[0], paths=counts[1:], notes=notes, most=most)
