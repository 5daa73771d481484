"""Weekly counts of an epidemic, such as a winter's flu.

A network that has seen many seasons, a regression pooled over this file's places and the place's
earlier years each forecast the coming weeks. `benchmarks.weekly.fit` sets the constants.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from models.auto import blend
from models.auto.constants import WaveConstants
from models.auto.seasonal import explanation
from models.auto.seasonal.network import shipped as shipped
from models.auto.seasonal.occupancy import with_wave
from models.auto.seasonal.outlook import Season
from models.auto.seasonal.weeks import YEAR, Weeks, by_week
from models.auto.steps import Levelled
from models.core.model import Fit, Problem, Projection
from models.core.observations import Array, Observations
from models.core.series import EVENTS, WEEK, ceiling, known_days, weekly_phase
from models.planning.what_if import respond

# What a knot does to paths, given their log changes and the last count's day.
Turned = Callable[[Array, Array, int], Array]

LEAST_WEEKS = 6
# Over six weeks, admissions of every cause drift by well under this, in logs. An epidemic's do not.
SWING_WEEKS, EVERYDAY_DRIFT = 6, 0.15


def is_weekly_epidemic(history: Observations) -> bool:
    if weekly_phase(history.values) is None:
        return False
    weekly = by_week(history.values[None], int(known_days(history.values)[-1]))
    if np.isfinite(weekly).sum() < LEAST_WEEKS or not (weekly > 0).any():
        return False
    if history.target not in EVENTS:  # long stays make a small ward drift, and wards merge
        counts = Levelled.of(history).counts
        counts = counts[known_days(counts)[0] : known_days(counts)[-1] + 1]
        return bool(blend.swings(counts, history.calendar, 2 * YEAR * WEEK) >= blend.CALM)
    weeks = Weeks.of(weekly[:, known_days(weekly[0])[0] :])
    logs = weeks.logs[weeks.known][-2 * YEAR :]  # the line across a long gap would pass for calm
    if logs.size < LEAST_WEEKS:
        return False
    lag = min(SWING_WEEKS, logs.size // 2)
    far, near = (np.mean((logs[apart:] - logs[:-apart]) ** 2) for apart in (lag, 1))
    return bool(far - 1.5 * near > EVERYDAY_DRIFT**2 * lag / SWING_WEEKS)


def fit(problem: Problem, of_wave: WaveConstants, turned: Turned) -> Fit:
    season = Season.of(problem.history, shipped())
    if problem.history.target not in EVENTS:
        season = with_wave(season, problem.history, of_wave)
    fitted, growth = np.full((2, problem.end + 1), np.nan)
    days = season.last - WEEK * np.arange(season.own.logs.size)[::-1]
    fitted[days] = np.minimum(season.fitted(), ceiling(problem.history))
    growth[days] = season.by_regression[:, 0] / WEEK
    growth[season.last :] = season.growth() / WEEK
    return Fit(
        fitted=fitted[problem.start :],
        residuals=_residuals(season, problem.history.values, fitted)[problem.start :],
        growth=growth[problem.start :],
        parameters={
            "history_days": float(known_days(problem.history.values).size),
            "typical_error": season.typical_error(weeks=2),
            "wave_share": 1.0,
        },
        project=partial(_project, problem, season, turned),
        notes=explanation.notes(season),
        exhibits=lambda horizon: (explanation.drivers_table(season),),
    )


def _residuals(season: Season, counts: Array, fitted: Array) -> Array:
    offset = season.own.offset.item()
    return np.asarray(np.log(counts + offset) - np.log(fitted + offset))


def _project(problem: Problem, season: Season, turned: Turned, transmission: Array) -> Projection:
    """A flow's value on any day is that of the week that ends on it."""

    def paths_of(believed: Season) -> Array:
        ahead = problem.end - believed.last + np.arange(1, transmission.size + 1)
        return believed.paths(ahead / WEEK, problem.random(0))

    history, paths = problem.history, paths_of(season)
    if season.is_jolt:  # it may as well be wrong as right
        earlier = Season.of(history.until(season.last - WEEK // 2 - 1), season.constants)
        paths = _either(paths, paths_of(earlier))
    changes = np.log(np.median(paths, axis=0) + season.own.offset[0]) - season.own.logs[0, -1]
    paths = turned(paths, changes, season.last)
    paths = respond(np.minimum(paths, ceiling(history)), transmission, history)
    notes = explanation.of_range(transmission.size)
    return Projection(np.median(paths, axis=0), paths, notes=notes)


def _either(first: Array, second: Array) -> Array:
    """Each day's quantiles of the two together, in the order of the first's paths."""
    both = np.sort(np.vstack([first, second]), axis=0)
    paths = np.empty_like(first)
    np.put_along_axis(paths, first.argsort(axis=0), (both[::2] + both[1::2]) / 2, axis=0)
    return paths
