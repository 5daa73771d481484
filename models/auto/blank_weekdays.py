"""Weekdays on which events were never reported, and the day after, which often holds them.

A member would take that day's height for a weekend's, and forecast it for Sundays and holidays.
"""

import numpy as np

from models.auto.smoothing import WEEK
from models.core.observations import Array
from models.core.series import known_days

_FEWEST_REPORTED = 4  # weekdays: with fewer, no day is an ordinary one
_FEWEST_WEEKS = 3
_LEAST_MEAN = 2  # a day; below this, a double count is chance
_CAUGHT_UP = 0.5  # of an ordinary day, for each blank one


def days_held(events: Array) -> Array:
    """How many ordinary days' events a count holds, by its day modulo 7."""
    days, held = known_days(events), np.ones(WEEK)
    seen = np.bincount(days % WEEK, minlength=WEEK)
    blank = seen == 0
    if not blank.any() or (seen >= _FEWEST_WEEKS).sum() < max(_FEWEST_REPORTED, (~blank).sum()):
        return held
    means = np.bincount(days % WEEK, events[days], WEEK) / np.maximum(seen, 1)
    after = np.roll(blank, 1) & ~blank
    ordinary = means[~blank & ~after].mean()
    for day in np.flatnonzero(after):
        skipped = int(np.roll(blank, -day)[::-1].argmin())
        if ordinary >= _LEAST_MEAN and means[day] > (1 + _CAUGHT_UP * skipped) * ordinary:
            held[day] = means[day] / ordinary
    return held
