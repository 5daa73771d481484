"""The default model, which needs no tuning. For x = log(1 + count) and h days ahead:

    x(t + h) = x(t) + weekday effect + Σ weight(h)·signal(t) + scale(h, t)·error

The weights start from a prior and are learned from the place's own past, as are the errors.
"""

from functools import partial

import numpy as np

from models.auto.course import Course
from models.auto.explanation import cautions, drivers_table, explain
from models.auto.learning import HORIZONS, Lessons, learn
from models.auto.projection import project
from models.auto.signals import read_signals
from models.auto.smoothing import WEEK
from models.auto.spread import Spread, find_spread
from models.core.model import Fit, Model, Problem
from models.core.notes import Day
from models.core.observations import Array
from models.core.series import ceiling, known_days

# A change smaller than this many typical errors goes the other way about one time in three.
CLEAR_CHANGE = 0.7
_WEEK, _FORTNIGHT = HORIZONS.searchsorted([WEEK, 2 * WEEK])


def fit(problem: Problem) -> Fit:
    history = problem.history
    known = known_days(history.values)
    first, last = int(known[0]), int(known[-1])
    counts, unknown = history.values[first : last + 1], problem.end - last

    signals = read_signals(history, slice(first, last + 1))
    course = signals.course
    lessons = learn(signals, counts)
    spread = find_spread(course, lessons, counts)

    def over_window(values: Array, after: float) -> Array:
        return np.pad(values, (first, unknown), constant_values=(np.nan, after))[problem.start :]

    expected = np.clip(_next_counts(course, lessons, counts), 0, np.log1p(ceiling(history)))
    growth = _growth(course, lessons, spread)
    return Fit(
        fitted=over_window(np.expm1(expected), np.nan),
        residuals=over_window(course.logs - expected, np.nan),
        growth=over_window(growth, growth[-1]),
        parameters={
            "history_days": float(known.size),
            "typical_error": float(spread.typical_errors()[_FORTNIGHT]),
        },
        project=partial(project, problem, unknown, course, lessons.changes[:, -1], spread),
        notes=(
            *explain(signals, lessons, counts, growth[-1]),
            *cautions(counts.size, Day(last), spread),
        ),
        exhibits=lambda horizon: (drivers_table(signals, lessons),),
    )


def _next_counts(course: Course, lessons: Lessons, counts: Array) -> Array:
    """Each log count as it was forecast on the known day before it."""
    known = known_days(counts)
    origins, gaps = known[:-1], np.diff(known).astype(float)
    shares = np.array([np.interp(gaps, HORIZONS, row) for row in np.eye(HORIZONS.size)])
    changes = (shares * lessons.changes[:, origins]).sum(axis=0)
    expected = np.full(counts.size, np.nan)
    expected[known[1:]] = course.logs[origins] + changes + course.weekday_shifts(origins, gaps)
    return expected


def _growth(course: Course, lessons: Lessons, spread: Spread) -> Array:
    """Over each forecast's first week, less the first day, which mostly takes back noise."""
    growth: Array = (lessons.changes[_WEEK] - lessons.changes[0]) / (WEEK - 1)
    # Coming back from a stray count to the week's mean is no trend.
    from_mean = course.adjusted[-1] + lessons.changes[_WEEK, -1] - course.level[-1]
    moves = np.sign(growth[-1]) * np.array([WEEK * growth[-1], from_mean])
    if moves.min() < CLEAR_CHANGE * spread.typical_errors()[_WEEK]:
        growth[-1] = np.nan
    return growth


MODEL = Model("auto", fit, min_days=10, uses_all_history=True)
