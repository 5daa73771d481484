"""How wrong the forecast may be, from its own past errors, and sample paths that are so wrong."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from models.auto.course import Course
from models.auto.learning import ERROR_DAYS, HORIZONS, Lessons, origin_days
from models.auto.smoothing import WEEK, change, fading_mean, fading_sum
from models.core.model import Problem
from models.core.observations import Array
from models.core.series import known_days

# With this many, each of the forecast's quantile levels falls exactly on one path.
PATHS = 1001
# The variance's parts: usual errors, latest errors, chance in small counts, a wave in motion.
USUAL, LATEST, CHANCE, MOTION = 0.3, 0.8, 0.45, 0.1
LATEST_DAYS = 12
MOTION_DAYS = 21
# Until a horizon has been tried, its errors are a shorter one's times their ratio to a power:
# the first for a series that only jitters, the second for clear waves.
WIDENING = (0.5, 1.1)
# Errors follow Student's t, which counts for as much as this many days of the place's own.
FREEDOM = 8
SHAPE_DAYS = 100
# An error of more than this many scales is out of the ordinary.
JOLT = 4.0

_LEVELS = np.clip(np.linspace(0, 1, PATHS), 0.5 / PATHS, 1 - 0.5 / PATHS)


@dataclass(frozen=True)
class Spread:
    """An error in log(1 + count) is its horizon's scale times any one of `shape`, all as likely.

    `jolt` is how far the last count lay beyond any error that could be expected.
    """

    scales: Array
    shape: Array
    jolt: float

    def typical_errors(self) -> Array:
        """At each horizon, the size that half of the errors stay under."""
        return self.scales * float(np.median(np.abs(self.shape)))


def find_spread(course: Course, lessons: Lessons, counts: Array) -> Spread:
    scales = np.sqrt(np.maximum.accumulate(_variances(course, lessons, counts)))
    expected = np.take_along_axis(scales, origin_days(counts.size), axis=1)
    misses = np.abs(lessons.errors)
    beyond = (misses - JOLT * expected)[HORIZONS <= WEEK, -1]
    jolt = float(np.max(beyond, initial=0, where=np.isfinite(beyond)))
    # Such a count is either a slip or a real step, and the bands must allow for both.
    return Spread(np.hypot(scales[:, -1], jolt / 2), _shape(misses / expected), jolt)


def error_paths(problem: Problem, scales: Array, shape: Array) -> Array:
    """Errors shaped (paths, days), given each day's scale.

    A shock lasts, with the effect k days on that makes the variances add up, as in any linear time
    series. Each day's errors are then set, in their order, to the exact quantiles in `shape`.
    """
    effects = np.sqrt(np.maximum(np.diff(scales**2, prepend=0), 0))
    shocks = problem.random(0).standard_normal((scales.size, PATHS))
    calm = np.sqrt(problem.random(1).chisquare(FREEDOM, PATHS))
    days_since = np.subtract.outer(np.arange(scales.size), np.arange(scales.size))
    order = (np.tril(effects[days_since]) @ shocks / calm).argsort(axis=1)
    errors = np.empty_like(shocks)
    np.put_along_axis(errors, order, scales[:, None] * shape, axis=1)
    return errors.T


@cache
def _student() -> Array:
    from scipy.special import stdtrit  # slow to import

    return np.asarray(stdtrit(FREEDOM, _LEVELS))


def _shape(sizes: Array) -> Array:
    # Months of an empty ward, forecast exactly, say nothing of the errors once it fills.
    sizes = np.sort(sizes[sizes > 1e-6])
    if not sizes.size:
        return _student()
    own = np.sign(_student()) * sizes[(np.abs(2 * _LEVELS - 1) * sizes.size).astype(int)]
    trust = sizes.size / (sizes.size + SHAPE_DAYS * HORIZONS.size)
    return np.asarray(trust * own + (1 - trust) * _student())


def _variances(course: Course, lessons: Lessons, counts: Array) -> Array:
    """As each day would have judged them: (horizons, days)."""
    days = known_days(counts)
    # A weekly count stands for its week.
    spans, steps = np.zeros((2, counts.size))
    spans[days[1:]] = np.minimum(np.diff(days), WEEK)
    steps[days[1:]] = np.abs(np.diff(course.logs[days])) / np.sqrt(np.diff(days))
    tried = np.array([np.nan_to_num(np.abs(lessons.errors)), np.isfinite(lessons.errors)]) * spans
    clarity = course.clarity()
    usual = _usual_errors(tried, fading_mean(steps * spans, ERROR_DAYS) + 1e-9, clarity)

    # Errors within a week are the first to show that things have changed.
    short = HORIZONS <= WEEK
    total, count = fading_sum(tried[:, short], LATEST_DAYS)
    lately = ((total / usual[short]).sum(axis=0) + short.sum()) / (count + 1).sum(axis=0)

    fortnights = HORIZONS[:, None] / 14
    expected = np.expm1(np.minimum(course.logs + lessons.changes, 50))
    chance = -np.expm1(-2 * fortnights) * (expected + 0.3) / (expected + 1) ** 2
    motion = fading_mean(change(course.level, WEEK) ** 2, MOTION_DAYS) * clarity * fortnights**2.5
    return np.asarray((USUAL + LATEST * lately**2) * usual**2 + CHANCE * chance + MOTION * motion)


def _usual_errors(tried: Array, daily_step: Array, clarity: Array) -> Array:
    """Mean absolute errors. The guess from the horizon before counts as one spell of its length."""
    totals, counts = fading_sum(tried, ERROR_DAYS)
    usual: Array = np.empty_like(totals)
    guess, before = daily_step, 1.0
    for row, horizon in enumerate(HORIZONS):
        guess = guess * (horizon / before) ** np.interp(clarity, (0, 1), WIDENING)
        usual[row] = (totals[row] + horizon * guess) / (counts[row] + horizon)
        guess, before = usual[row], horizon
    return usual
