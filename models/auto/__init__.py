"""The default model, which needs no tuning. For x = log(1 + count) and h days ahead:

    x(t + h) = x(t) + weekday effect + Σ weight(h)·signal(t) + scale(h, t)·error

The weights start from a prior and are learned from the place's own past, as are the errors.
"""

import numpy as np

from models.auto.explanation import drivers_table, explain
from models.auto.learning import HORIZONS, learn
from models.auto.signals import read_signals
from models.auto.smoothing import WEEK
from models.auto.spread import error_paths, find_spread
from models.model import Fit, Model, Problem, Projection
from models.observations import Array
from models.series import ceiling, known_days
from models.what_if import respond

# Past the last horizon learned, the trend dies away and the bands settle over about these days.
TREND_DAYS = 14
SETTLING_DAYS = 42
# A change smaller than this many typical errors goes the other way about one time in three.
CLEAR_CHANGE = 0.7


def fit(problem: Problem) -> Fit:
    history = problem.history
    known = known_days(history.values)
    first, last = int(known[0]), int(known[-1])
    counts = history.values[first : last + 1]
    signals = read_signals(history, slice(first, last + 1))
    course, lessons = signals.course, learn(signals, counts)
    spread = find_spread(course, lessons, counts)

    def project(transmission: Array) -> Projection:
        unknown = problem.end - last
        ahead = np.arange(1, unknown + transmission.size + 1, dtype=np.float64)
        logs = course.logs[-1] + _daily_changes(lessons.changes[:, -1], ahead)
        logs += course.weekday_shifts(last - first, ahead)
        logs = logs + error_paths(problem, _daily_scales(spread.scales, ahead), spread.shape)
        paths = np.expm1(np.clip(logs[:, unknown:], 0, np.log1p(ceiling(history))))
        paths = respond(paths, transmission, history)
        return Projection(np.median(paths, axis=0), paths)

    # Each count against the forecast made on the known day before it.
    origins, gaps = known[:-1] - first, np.diff(known).astype(float)
    shares = np.array([np.interp(gaps, HORIZONS, row) for row in np.eye(HORIZONS.size)])
    expected = np.full(history.values.size, np.nan)
    expected[known[1:]] = np.maximum(
        course.logs[origins]
        + (shares * lessons.changes[:, origins]).sum(axis=0)
        + course.weekday_shifts(origins, gaps),
        0,
    )

    # The first day is left out, as it mostly takes back the last count's own noise.
    week = HORIZONS.searchsorted(WEEK)
    daily = (lessons.changes[week] - lessons.changes[0]) / (WEEK - 1)
    growth = np.r_[np.full(first, np.nan), daily, np.full(problem.end - last, daily[-1])]
    if abs(WEEK * daily[-1]) < CLEAR_CHANGE * spread.typical_errors()[week]:
        growth[last:] = np.nan

    shown = slice(problem.start, None)
    return Fit(
        fitted=np.expm1(np.minimum(expected[shown], np.log1p(ceiling(history)))),
        residuals=(np.log1p(history.values) - expected)[shown],
        growth=growth[shown],
        parameters={
            "history_days": float(known.size),
            "typical_error": float(spread.typical_errors()[HORIZONS.searchsorted(2 * WEEK)]),
        },
        project=project,
        notes=explain(signals, lessons, counts, float(growth[-1])),
        exhibits=lambda horizon: (drivers_table(signals, lessons),),
    )


def _daily_changes(changes: Array, ahead: Array) -> Array:
    slope = (changes[-1] - changes[-2]) / (HORIZONS[-1] - HORIZONS[-2])
    further = -TREND_DAYS * np.expm1(-np.maximum(ahead - HORIZONS[-1], 0) / TREND_DAYS)
    return np.asarray(np.interp(ahead, HORIZONS, changes) + slope * further)


def _daily_scales(scales: Array, ahead: Array) -> Array:
    """They tend to twice the last one learned."""
    further = -np.expm1(-np.maximum(ahead - HORIZONS[-1], 0) / SETTLING_DAYS)
    return np.asarray(np.interp(ahead, HORIZONS, scales) * np.sqrt(1 + 3 * further))


MODEL = Model("auto", fit, min_days=10, uses_all_history=True)
