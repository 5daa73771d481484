"""Events of weekdays that are left blank, and counted with those of the day after."""

import numpy as np

from models.core.observations import Array

_WEEK = 7
_WEEKS_COMPARED = 4
_FEWEST_WEEKS = 2
_LEAST_MEAN = 2  # a day; below this, a double count is chance
_CAUGHT_UP = 0.5  # of an ordinary day, for each blank one


def mean_with_catch_up(events: Array) -> float | None:
    """The daily mean over whole weeks, if the day after the blank ones holds their events too."""
    count = min(_WEEKS_COMPARED, events.size // _WEEK)
    if count < _FEWEST_WEEKS:
        return None
    weeks = events[-count * _WEEK :].reshape(count, _WEEK)
    blank = np.isnan(weeks).all(axis=0)
    after = np.roll(blank, 1) & ~blank
    if not after.any() or (blank | after).all():
        return None
    usual = np.zeros(_WEEK)
    usual[~blank] = np.nanmedian(weeks[:, ~blank], axis=0)
    ordinary = usual[~blank & ~after].mean()
    extra = (usual[after] - ordinary).sum()
    by_chance = 3 * np.sqrt(ordinary / count)
    if ordinary < _LEAST_MEAN or extra < max(_CAUGHT_UP * ordinary * blank.sum(), by_chance):
        return None
    return float(np.nanmean(weeks[:, ~blank], axis=0).sum() / _WEEK)
