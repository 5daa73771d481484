"""From the few horizons that are learned to sample paths for every day."""

import numpy as np

from models.auto.course import USUAL_DAYS, Course
from models.auto.learning import HORIZONS
from models.auto.smoothing import YEAR, fading_mean
from models.auto.spread import Spread, error_paths
from models.core.model import Problem, Projection
from models.core.notes import info
from models.core.observations import Array
from models.core.series import ceiling
from models.planning.what_if import respond

# Past the last horizon learned, the trend dies away and the usual level and range take over.
TREND_DAYS = 14
SETTLING_DAYS = 60
FEW = 3


def project(
    problem: Problem,
    unknown: int,
    course: Course,
    changes: Array,
    spread: Spread,
    transmission: Array,
) -> Projection:
    """`changes` run from the last count, which is `unknown` days before the window's end."""
    ahead = np.arange(1, unknown + transmission.size + 1, dtype=np.float64)
    beyond = np.maximum(ahead - HORIZONS[-1], 0)
    settled = -np.expm1(-beyond / SETTLING_DAYS)
    usual, square = fading_mean(np.array([course.level, course.level**2]), USUAL_DAYS)[:, -1]

    slope = (changes[-1] - changes[-2]) / (HORIZONS[-1] - HORIZONS[-2])
    logs = course.adjusted[-1] + np.interp(ahead, HORIZONS, changes)
    logs -= slope * TREND_DAYS * np.expm1(-beyond / TREND_DAYS)
    # A few months say little of what is usual.
    logs += settled * min(course.logs.size / YEAR, 1) ** 2 * (usual - logs)
    today = course.logs.size - 1
    logs += course.weekday[today] + course.weekday_shifts(today, ahead)

    scales = np.interp(ahead, HORIZONS, spread.scales)
    scales = np.sqrt(scales**2 + settled * max(square - usual**2, 0))
    counts = _apply(error_paths(problem, scales, spread.shape), np.expm1(np.clip(logs, 0, 50)))
    paths = np.clip(counts[:, unknown:], 0, ceiling(problem.history))
    paths = respond(paths, transmission, problem.history)
    is_long = transmission.size > HORIZONS[-1]
    notes = (info("auto.long_range", days=int(HORIZONS[-1])),) if is_long else ()
    return Projection(np.median(paths, axis=0), paths, notes=notes)


def _apply(errors: Array, counts: Array) -> Array:
    """Errors multiply large counts but add to small ones: two patients do not become twenty."""
    growth = np.minimum(errors * (counts + 1) / (counts + FEW), 50)
    return np.asarray(counts + (counts + FEW) * np.expm1(growth))
