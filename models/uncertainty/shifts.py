"""Bands as wide as the model's own earlier errors at this place.

The papers' models hold transmission fixed, so on real data their own bands are far too narrow. Each
path therefore also strays smoothly in log(1 + count). At h days from the last count:

    variance = the model's own + (size·(h/14)^`POWER`)²

`size` is the least that would have given the earlier errors a mean square of 1, in units of that
standard deviation. `python -m benchmarks.bands --constants` sets the constants on France and
Germany.
"""

from dataclasses import replace

import numpy as np

from models.core.model import Problem, Projection
from models.core.notes import info
from models.core.observations import Array
from models.core.options import Option
from models.core.series import autoregress, ceiling, known_days
from models.uncertainty.earlier import LOOKBACK_DAYS, Errors

SHIFTS_OPTION = Option("allow_shifts", "switch", True)

POWER = 1.25
# Paths differ in how far they stray, as Student's t does, since calm months end without notice.
FREEDOM = 4
# Its far tail, taken as a log, would fill a country. This cuts it off for one path in 25.
MOST_UNREST = 2.5
# The median size in France and Germany. It stands in until a place has a record of its own.
TYPICAL_SIZE = 0.18
ENOUGH_FORECASTS = 2
SIZE_DAYS = 14
# A wave lasts about this long, and after it a count is no further off than before.
LONGEST_LEAD = 56
# A shift in growth fades with this daily factor. It shapes the paths, and no day's band.
PERSISTENCE = 0.95
SIZES = np.r_[0, np.geomspace(0.002, 2, 40)]
# Keeps an error finite in units of a band that has no width.
LEAST_SPREAD = 1e-3


def widened(problem: Problem, projection: Projection, record: Errors) -> Projection:
    """The line stays. The draws are the same under any what-if, so scenarios remain comparable."""
    paths, (count, days) = projection.paths, projection.paths.shape
    known = known_days(problem.history.values)
    unknown = problem.end - int(known[-1]) if known.size else 0
    trust = min(record.forecasts / ENOUGH_FORECASTS, 1)
    size = np.sqrt(trust * shift_size(record) ** 2 + (1 - trust) * TYPICAL_SIZE**2)
    spreads = size * _reach(unknown + np.arange(1.0, days + 1))
    shifts = spreads * _unit_shifts(problem, unknown + days, count)[unknown:].T
    most = np.maximum(paths, projection.most or ceiling(problem.history))
    return replace(
        projection,
        paths=np.clip(paths + (paths + 1) * np.expm1(shifts), 0, most),
        notes=projection.notes + (info("fit.bands_unchecked"),) * (trust < 1),
    )


def shift_size(record: Errors) -> float:
    """An error weighs less as it ages, so that the band does not jump on the day it drops out."""
    if not record.errors.size:
        return 0.0
    own = (record.spreads + LEAST_SPREAD) ** 2
    variances = own + (SIZES[:, None] * _reach(record.leads)) ** 2  # (sizes, errors)
    weights = 1 - record.ages / LOOKBACK_DAYS
    mean_squares = np.average(record.errors**2 / variances, axis=1, weights=weights)
    return float(np.interp(1, mean_squares[::-1], SIZES[::-1]))


def _reach(leads: Array) -> Array:
    return np.asarray((np.minimum(leads, LONGEST_LEAD) / SIZE_DAYS) ** POWER)


def _unit_shifts(problem: Problem, days: int, paths: int) -> Array:
    """Sums of a wandering growth, shaped (days, paths), that follow Student's t on every day."""
    shocks = problem.random(9).standard_normal((days, paths))
    wandering = autoregress(0.0, PERSISTENCE, shocks).cumsum(axis=0)
    effect_of_a_shock = (PERSISTENCE ** np.arange(days)).cumsum()
    deviations = np.sqrt((effect_of_a_shock**2).cumsum())
    unrest = np.sqrt(FREEDOM / problem.random(10).chisquare(FREEDOM, paths))
    return np.asarray(wandering / deviations[:, None] * np.minimum(unrest, MOST_UNREST))
