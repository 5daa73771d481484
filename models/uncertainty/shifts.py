"""An allowance in the bands for changes in transmission that no model can foresee.

The papers' models hold transmission fixed, and their bands are then far too narrow on real data.
Here daily growth also wanders, by as much as it has lately departed from a smooth wave.
"""

import numpy as np

from models.core.model import Problem
from models.core.observations import Array
from models.core.options import Option
from models.core.series import autoregress, filled, known_days

SHIFTS_OPTION = Option("allow_shifts", "switch", True)
RECENT_DAYS = 180
MIN_DAYS = 35
PERSISTENCE = 0.95
# The variance of the second and third differences of weekly means, for a unit daily variance of:
FROM_COUNTING = np.array([6 / 7, 20 / 7])
FROM_LEVEL = np.array([7, 19])
FROM_GROWTH = np.array([160, 229])
# Real shifts are gradual, so third differences understate them by up to about this factor.
GRADUAL = 3
# Larger sizes come from the first weeks of an epidemic, which do not happen twice.
MAX_SIZE = 0.01


def shift_size(counts: Array) -> float:
    """The daily spread of changes in growth, net of noise.

    Second differences measure it, but take a Gaussian wave for a shift. Third differences do not.
    """
    known = known_days(counts)
    if known.size < 2 or known[-1] - known[0] < MIN_DAYS:
        return 0.0
    logs = np.log1p(filled(counts)[known[0] : known[-1] + 1][-RECENT_DAYS:])
    means = np.convolve(logs, np.full(7, 1 / 7), "valid")
    second = means[14:] - 2 * means[7:-7] + means[:-14]
    variances = np.array([np.mean(second**2), np.mean((second[7:] - second[:-7]) ** 2)])
    steps = np.diff(logs)
    steps = steps[7:] - steps[:-7]
    steps -= np.median(steps)
    usual = 4 * np.median(np.abs(steps))  # a wave's onset or a holiday is not everyday noise
    steps = np.clip(steps, -usual, usual) if usual else steps
    counting = max(-float(np.mean(steps[1:] * steps[:-1])) / 2, 0)
    level = max(float(np.mean(steps**2)) / 2 - 2 * counting, 0)
    unexplained = np.maximum(variances - FROM_COUNTING * counting - FROM_LEVEL * level, 0)
    by_second, by_third = np.sqrt(unexplained / FROM_GROWTH)
    return float(min(by_second, GRADUAL * by_third, MAX_SIZE))


def shifts(problem: Problem, days: int, paths: int) -> Array:
    """What they add to each path's log count, shaped (days, paths)."""
    size = shift_size(problem.history.values) if problem.options["allow_shifts"] else 0.0
    changes = size * problem.random(9).standard_normal((days, paths))
    return autoregress(0.0, PERSISTENCE, changes).cumsum(axis=0)
