"""An allowance in the bands for changes in transmission that no model can foresee.

The papers' models hold transmission fixed, and their bands are then far too narrow on real data.
Here daily growth also wanders, by as much as it has lately departed from a smooth wave.
"""

import numpy as np

from models.model import Problem
from models.observations import Array
from models.options import Option
from models.series import autoregress, filled, known_days

SHIFTS_OPTION = Option("allow_shifts", "switch", True)
RECENT_DAYS = 180
MIN_DAYS = 35
PERSISTENCE = 0.95
# The variance of the third difference of weekly means, for a unit daily variance of:
FROM_COUNTING, FROM_LEVEL, FROM_GROWTH = 20 / 7, 19, 229


def shift_size(counts: Array) -> float:
    """The daily spread of changes in growth. A Gaussian wave, with any noise on it, gives 0."""
    known = known_days(counts)
    if known.size < 2 or known[-1] - known[0] < MIN_DAYS:
        return 0.0
    logs = np.log1p(filled(counts)[known[0] : known[-1] + 1][-RECENT_DAYS:])
    means = np.convolve(logs, np.full(7, 1 / 7), "valid")
    third = means[21:] - 3 * means[14:-7] + 3 * means[7:-14] - means[:-21]
    steps = np.diff(logs)
    steps = steps[7:] - steps[:-7]
    steps -= steps.mean()
    counting = max(-float(np.mean(steps[1:] * steps[:-1])) / 2, 0)
    level = max(float(np.mean(steps**2)) / 2 - 2 * counting, 0)
    unexplained = float(np.mean(third**2)) - FROM_COUNTING * counting - FROM_LEVEL * level
    return float(np.sqrt(max(unexplained, 0) / FROM_GROWTH))


def shifts(problem: Problem, days: int, paths: int) -> Array:
    """What they add to each path's log count, shaped (days, paths)."""
    size = shift_size(problem.history.values) if problem.options["allow_shifts"] else 0.0
    changes = size * problem.random(9).standard_normal((days, paths))
    return autoregress(0.0, PERSISTENCE, changes).cumsum(axis=0)
