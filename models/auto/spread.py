"""How wrong the forecast may be, from its own past errors, and sample paths that are so wrong."""

import numpy as np
from scipy.linalg import toeplitz
from scipy.special import stdtrit

from models.auto.course import Course
from models.auto.learning import HORIZONS, Lessons
from models.auto.smoothing import WEEK, change, fading_mean, fading_sum
from models.model import Problem
from models.observations import Array
from models.series import known_days

# With this many, each of the forecast's quantile levels falls exactly on one path.
PATHS = 1001
FREEDOM = 5
ERROR_DAYS = 90
LATEST_DAYS = 14
# The variance's parts: usual errors, latest errors, chance in small counts, a wave in motion.
USUAL, LATEST, CHANCE, MOTION = 0.45, 0.18, 0.55, 0.2
# A horizon's errors count for half once it has been tried on this many times its length in days.
TRIALS = 1.0

_LADDER = stdtrit(FREEDOM, np.clip(np.linspace(0, 1, PATHS), 0.5 / PATHS, 1 - 0.5 / PATHS))


def error_scales(course: Course, lessons: Lessons, known: Array) -> Array:
    """The scale of today's error at each horizon, in log(1 + count)."""
    usual, latest, chance, motion = variance_parts(course, lessons, known)[..., -1]
    variance = USUAL * usual + LATEST * latest + CHANCE * chance + MOTION * motion
    return np.sqrt(np.maximum.accumulate(variance))


def variance_parts(course: Course, lessons: Lessons, known: Array) -> Array:
    days = known_days(known)
    spacing = np.zeros(known.size)
    spacing[days[1:]] = np.minimum(np.diff(days), WEEK)
    steps = np.zeros(known.size)
    steps[days[1:]] = np.abs(np.diff(course.logs[days])) / np.sqrt(np.diff(days))
    trials = np.isfinite(lessons.errors) * spacing
    sizes = np.nan_to_num(np.abs(lessons.errors)) * spacing
    totals, counts = fading_sum(np.array([sizes, trials]), ERROR_DAYS)
    guess = fading_sum(steps * spacing, ERROR_DAYS) / (fading_sum(spacing, ERROR_DAYS) + 1e-9)
    usual = np.empty_like(totals)
    for row, (horizon, before) in enumerate(zip(HORIZONS, [1, *HORIZONS], strict=False)):
        guess = guess * (horizon / before) ** 0.8
        usual[row] = guess = (totals[row] + TRIALS * horizon * guess) / (
            counts[row] + TRIALS * horizon
        )
    week = HORIZONS.searchsorted(WEEK)
    total, count = fading_sum(np.array([sizes[week], trials[week]]), LATEST_DAYS)
    lately = (total + usual[week] + 1e-9) / (count + 1) / (usual[week] + 1e-9)
    fortnights = HORIZONS[:, None] / 14
    expected = np.expm1(np.minimum(course.logs + lessons.changes, 50))
    chance = -np.expm1(-2 * fortnights) * (expected + 0.3) / (expected + 1) ** 2
    motion = fading_mean(change(course.level, WEEK) ** 2, 21) * fortnights**2.5
    return np.array([usual**2, (usual * lately) ** 2, chance, motion])


def error_paths(problem: Problem, scales: Array) -> Array:
    """Errors shaped (paths, days), given each day's scale.

    A shock lasts, with the effect k days on that makes the variances add up, as in any linear time
    series. Each day's errors are then set, in their order, to the exact quantiles of Student's t.
    """
    effects = np.sqrt(np.maximum(np.diff(scales**2, prepend=0), 0))
    shocks = problem.random(0).standard_normal((scales.size, PATHS))
    turbulence = np.sqrt(problem.random(1).chisquare(FREEDOM, PATHS))
    order = (np.tril(toeplitz(effects)) @ shocks / turbulence).argsort(axis=1)
    errors = np.empty_like(shocks)
    np.put_along_axis(errors, order, scales[:, None] * _LADDER, axis=1)
    return errors.T
