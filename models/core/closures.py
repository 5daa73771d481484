"""Days on which a ward was shut, as its capacity and its counts show."""

import numpy as np

from models.core.calendar import Flags
from models.core.observations import Array, Observations
from models.core.series import WEEK, known_days, runs

_CAPACITY = {"icu": "icu_capacity", "icu_admissions": "icu_capacity"}
# One or two days with neither beds nor patients may be a report that is missing.
SETTLED_DAYS = 3
# Wards up to this size may close for the weekend.
FIVE_DAY_BEDS = 40


def closed(history: Observations) -> Flags:
    """Spells with no beds and nobody, which are longer than its weekends."""
    shut = np.zeros(history.values.size, bool)
    capacity = history.series.get(_CAPACITY.get(history.target, "capacity"))
    if capacity is None or not (capacity == 0).any():
        return shut
    days = known_days(history.values)
    weekend = SETTLED_DAYS - 1
    for start, stop in runs((capacity[days] == 0) & (history.values[days] == 0)):
        length = days[stop] - days[start] + 1
        if length >= WEEK or (stop == days.size - 1 and length > weekend):
            shut[days[start] : days[stop] + 1] = True
        elif days[stop] > days[-1] - 8 * WEEK:
            weekend = max(weekend, length)
    return shut


def weekly_zeros(census: Array) -> Flags:
    """A small ward's zeros that also fall on the same weekday in two of the four nearest weeks."""
    is_zero = census == 0
    if not is_zero.any():
        return np.asarray(is_zero)
    padded = np.pad(is_zero, 2 * WEEK)
    recurs = np.sum([padded[at * WEEK :][: census.size] for at in (0, 1, 3, 4)], axis=0) >= 2
    for start, stop in runs(is_zero):
        beside = np.nan_to_num(census[max(start - 1, 0) : stop + 2])
        is_routine = stop - start < WEEK - 1 and recurs[start : stop + 1].any()
        is_zero[start : stop + 1] = is_routine and beside.max() <= FIVE_DAY_BEDS
    return np.asarray(is_zero)
