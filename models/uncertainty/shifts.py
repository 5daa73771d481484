"""Bands that allow for changes in transmission, as large as this place has seen.

The papers' models hold transmission fixed, so on real data their own bands are far too narrow. Each
path therefore also strays smoothly in log(1 + count). At h days from the last count:

    variance = the model's own + ((`SHARE`·swing)² + (`PACE_SHARE`·pace)²)·(h/14)^(2·`POWER`)

The swing is the usual change of the weekly mean in 14 days. It has a long memory, since a few calm
months say little about the next. The pace is the change in 14 days at the fitted growth, which may
not last. `python -m benchmarks.bands --constants` sets the constants on France and Germany.
"""

from dataclasses import replace

import numpy as np

from models.core.model import Problem, Projection
from models.core.notes import info
from models.core.observations import Array
from models.core.options import Option
from models.core.series import WEEK, autoregress, ceiling, filled, known_days

SHIFTS_OPTION = Option("allow_shifts", "switch", True)

SHARE = 0.5
PACE_SHARE = 0.4
# A few counts can suggest any pace, and would open the band without end.
MOST_PACE = 1.0
POWER = 1.25
# A change weighs 1/e as much after this many days.
MEMORY_DAYS = 365
# Paths differ in how far they stray, as Student's t does, since calm months end without notice.
FREEDOM = 4
# Its far tail, taken as a log, would fill a country. This cuts it off for one path in 25.
MOST_UNREST = 2.5
# The median in France and Germany. It stands in until a place has enough days of its own.
TYPICAL_SWING = 0.29
ENOUGH_DAYS = 28
SWING_DAYS = 14
# A wave lasts about this long, and after it a count is no further off than before.
LONGEST_LEAD = 56
# A shift in growth fades with this daily factor. It shapes the paths, and no day's band.
PERSISTENCE = 0.95


def widened(problem: Problem, projection: Projection, growth: float) -> Projection:
    """The line stays. The draws are the same under any what-if, so scenarios remain comparable."""
    paths, (count, days) = projection.paths, projection.paths.shape
    known = known_days(problem.history.values)
    unknown = problem.end - int(known[-1]) if known.size else 0
    swing, trust = usual_swing(problem.history.values)
    leads = np.minimum(unknown + np.arange(1.0, days + 1), LONGEST_LEAD)
    pace = min(abs(np.nan_to_num(growth)) * SWING_DAYS, MOST_PACE)
    spreads = np.hypot(SHARE * swing, PACE_SHARE * pace) * (leads / SWING_DAYS) ** POWER
    shifts = spreads * _unit_shifts(problem, unknown + days, count)[unknown:].T
    most = np.maximum(paths, projection.most or ceiling(problem.history))
    return replace(
        projection,
        paths=np.clip(paths + (paths + 1) * np.expm1(shifts), 0, most),
        notes=projection.notes + (info("fit.bands_unchecked"),) * (trust < 1),
    )


def usual_swing(counts: Array) -> tuple[float, float]:
    """The mean size of a change in logs, and how far it is the place's own, from 0 to 1."""
    known = known_days(counts)
    # A change ends on a count, and its first week starts no earlier than the first count.
    ends = known[known >= known.min(initial=counts.size) + SWING_DAYS + WEEK - 1]
    if not ends.size:
        return TYPICAL_SWING, 0.0
    levels = np.log1p(np.convolve(filled(counts), np.ones(WEEK) / WEEK))
    changes = np.abs(levels[ends] - levels[ends - SWING_DAYS])
    own = np.average(changes, weights=np.exp((ends - ends[-1]) / MEMORY_DAYS))
    trust = min((ends[-1] - ends[0] + 1) / ENOUGH_DAYS, 1)
    return float(trust * own + (1 - trust) * TYPICAL_SWING), float(trust)


def _unit_shifts(problem: Problem, days: int, paths: int) -> Array:
    """Sums of a wandering growth, shaped (days, paths), that follow Student's t on every day."""
    shocks = problem.random(9).standard_normal((days, paths))
    wandering = autoregress(0.0, PERSISTENCE, shocks).cumsum(axis=0)
    effect_of_a_shock = (PERSISTENCE ** np.arange(days)).cumsum()
    deviations = np.sqrt((effect_of_a_shock**2).cumsum())
    unrest = np.sqrt(FREEDOM / problem.random(10).chisquare(FREEDOM, paths))
    return np.asarray(wandering / deviations[:, None] * np.minimum(unrest, MOST_UNREST))
