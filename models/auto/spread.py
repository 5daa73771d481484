"""How wrong a member may be, from its own past errors. At each horizon,

    scale² = (inflation·usual)²·(1 − latest + latest·lately²) + chance·C + motion·M

where `usual` is its mean absolute error, `lately` the last days' errors over their usual size,
C the variance that small counts have by chance, and M the square of a wave's speed.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from models.auto.constants import MemberConstants
from models.auto.course import Course
from models.auto.learning import Lessons, Signals, origin_days
from models.auto.smoothing import WEEK, change, fading_mean, fading_sum
from models.core.observations import Array

# With this many, each of the forecast's quantile levels falls exactly on one path.
PATHS = 1001
LEVELS = np.clip(np.linspace(0, 1, PATHS), 0.5 / PATHS, 1 - 0.5 / PATHS)
# The prior shape counts for as much as this many of the place's own errors.
SHAPE_ERRORS = 700
# Longer forecasts overlap too much for their errors to show a shape.
SHAPE_HORIZON = 4 * WEEK
# An error of more than this many scales is out of the ordinary.
JOLT = 4.0


@dataclass(frozen=True)
class Spread:
    """An error in log counts is its horizon's scale times any one of `shape`, all as likely.

    `jolt` is how far the last count lay beyond any error that could be expected.
    """

    scales: Array
    shape: Array
    jolt: float


@dataclass(frozen=True)
class VarianceParts:
    """As each day would have judged them: (horizons, days)."""

    usual: Array
    lately: Array
    chance: Array
    motion: Array

    def variance(self, constants: MemberConstants) -> Array:
        usual = np.array(constants.inflation)[:, None] * self.usual
        return np.asarray(
            usual**2 * (1 - constants.latest + constants.latest * self.lately**2)
            + constants.chance * self.chance
            + constants.motion * self.motion
        )


def find_spread(signals: Signals, lessons: Lessons) -> Spread:
    constants, horizons = signals.course.constants, lessons.horizons
    scales = np.sqrt(np.maximum.accumulate(variance_parts(signals, lessons).variance(constants)))
    expected = np.take_along_axis(scales, origin_days(horizons, signals.known.size), axis=1)
    beyond = (np.abs(lessons.errors) - JOLT * expected)[horizons <= WEEK, -1]
    jolt = float(np.max(beyond, initial=0, where=np.isfinite(beyond)))
    shape = _shape((lessons.errors / expected)[horizons <= SHAPE_HORIZON], constants)
    # Such a count is either a slip or a real step, and the bands must allow for both.
    return Spread(np.hypot(scales[:, -1], min(jolt, np.log(2)) / 2), shape, jolt)


def variance_parts(signals: Signals, lessons: Lessons) -> VarianceParts:
    course, horizons = signals.course, lessons.horizons
    constants, days = course.constants, np.flatnonzero(signals.known)
    # A weekly count stands for its week.
    spans, steps = np.zeros((2, signals.known.size))
    spans[days[1:]] = np.minimum(np.diff(days), WEEK)
    steps[days[1:]] = np.abs(np.diff(course.logs[days])) / np.sqrt(np.diff(days))
    tried = np.array([np.fmax(np.abs(lessons.errors), 0), np.isfinite(lessons.errors)]) * spans
    total, count = fading_sum(np.array([steps * spans, spans]), constants.error_days)
    usual = _usual_errors(tried, total / (count + 1e-9) + 1e-9, course, horizons)

    # Errors within a week are the first to show that things have changed.
    short = horizons <= WEEK
    total, count = fading_sum(tried[:, short], constants.latest_days)
    lately = ((total / usual[short]).sum(axis=0) + short.sum()) / (count + 1).sum(axis=0)

    # About a seventh of the patients change each day.
    weeks = horizons[:, None] / WEEK
    with_offset = np.exp(np.minimum(course.logs + lessons.changes, 50))
    patients = np.maximum(with_offset - signals.offset, 0)
    chance = -np.expm1(-weeks) * (patients + 0.3) / (patients + signals.offset) ** 2
    speed = fading_mean(change(course.level, WEEK) ** 2, constants.motion_days) * course.clarity()
    motion = speed * np.minimum(weeks, 4) ** 2
    return VarianceParts(usual, np.broadcast_to(lately, usual.shape), chance, motion)


def student(levels: Array, freedom: float) -> Array:
    """Quantiles of Student's t, without the time that scipy takes to import."""
    sizes = np.interp(np.abs(levels - 0.5), *_student_half(freedom))
    return np.asarray(np.sign(levels - 0.5) * sizes)


def skewed(errors: Array, skew: float) -> Array:
    """With the low tail stretched by up to e^skew, and the high one shrunk as much."""
    return np.asarray(errors * np.exp(-skew * np.tanh(errors / 2)))


@cache
def _student_half(freedom: float) -> tuple[Array, Array]:
    """P(0 < T < t) and t. With t = √ν·tan θ, the density is proportional to cos θ^(ν − 1)."""
    edges = np.linspace(0, np.pi / 2, 4001)[:-1]
    mass = np.r_[0, np.cumsum(np.cos((edges[1:] + edges[:-1]) / 2) ** (freedom - 1))]
    return mass / mass[-1] / 2, np.sqrt(freedom) * np.tan(edges)


def _shape(errors: Array, constants: MemberConstants) -> Array:
    """The prior shape, whose tails give way to those of the place's own errors."""
    # Months of an empty ward, forecast exactly, say nothing of the errors once it fills.
    sizes = np.sort(np.abs(errors[np.abs(errors) > 1e-6]))
    shape = student(LEVELS, constants.freedom)
    if sizes.size:
        own = np.sign(shape) * sizes[(np.abs(2 * LEVELS - 1) * sizes.size).astype(int)]
        shape += sizes.size / (sizes.size + SHAPE_ERRORS) * (own - shape)
    return skewed(shape, constants.skew)


def _usual_errors(tried: Array, daily_step: Array, course: Course, horizons: Array) -> Array:
    """Mean absolute errors. The guess from the horizon before counts as one spell of its length."""
    constants = course.constants
    totals, counts = fading_sum(tried, constants.error_days)
    usual: Array = np.empty_like(totals)
    guess, before, for_waves = daily_step, 1.0, constants.wave_widening * course.clarity()
    for row, horizon in enumerate(horizons):
        guess = guess * (horizon / before) ** (constants.widening[row] + for_waves)
        usual[row] = (totals[row] + horizon * guess) / (counts[row] + horizon)
        guess, before = usual[row], horizon
    return usual
