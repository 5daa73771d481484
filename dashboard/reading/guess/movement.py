"""How a count moves from day to day: a census remembers yesterday, and a flow does not."""

import numpy as np

from models.core.observations import Array
from models.core.series import WEEK

_MOST_DAYS = 1000
_FEWEST_BENDS = 4
_FOUR_WEEKS = 28
_RISES_PER_FALL = 20
_CALM = 0.7  # of Poisson noise; a census with stays of five days has about 0.15
_CENSUS_SHARE = 0.07
_FORGETFUL = -0.3  # the changes of independent days correlate by -1/2, and a census's hardly


def is_persistent(daily: Array) -> bool:
    """Calmer than chance arrivals could be, or with changes that are not undone the next day.

    A few days of arrivals can look so by luck, so the limits are stricter for a short series.
    """
    daily = daily[-_MOST_DAYS:]
    noise, rebound = _noise_and_rebound(daily)
    root = np.sqrt(max(np.isfinite(daily).sum(), 1))
    return bool(noise < min(0.06 * root, _CALM) or rebound > max(2.3 / root - 0.5, _FORGETFUL))


def is_flow(daily: Array) -> bool:
    """As noisy as chance arrivals, with no memory. A short series may be neither."""
    return _noise_and_rebound(daily[-_MOST_DAYS:])[0] > _CALM / 2 and not is_persistent(daily)


def comes_and_goes(daily: Array) -> bool:
    """Its usual change is more than a census makes: a small one by chance, a large one at all."""
    level, change = (daily[1:] + daily[:-1]) / 2, np.abs(np.diff(daily))
    if (level > 0).sum() < 2 * _FOUR_WEEKS:
        return False
    busy = level >= np.median(level[level > 0])
    census_moves = np.maximum(_CALM * np.sqrt(level[busy]), _CENSUS_SHARE * level[busy])
    return bool((change[busy] > census_moves).mean() > 0.5)


def are_the_same(one: Array, other: Array) -> bool:
    """Closer than counts of different patients would be, as a day's first and last count are."""
    both = ~np.isnan(one + other)
    is_close = ((one - other)[both] ** 2).sum() < (one + other)[both].sum() / 2
    return bool(is_close and both.sum() >= WEEK)


def change_together(one: Array, other: Array) -> float:
    """The correlation of two series' changes; NaN if there are too few to tell."""
    return _correlation(np.diff(one), np.diff(other), fewest=9)


def _noise_and_rebound(daily: Array) -> tuple[float, float]:
    changes = _without_weekdays(np.diff(daily))
    bends, levels = np.diff(changes), daily[1:-1]
    known = ~np.isnan(bends)
    if known.sum() < _FEWEST_BENDS or not levels[known].sum():
        return np.nan, np.nan
    noise = float((bends[known] ** 2).sum() / (6 * levels[known].sum()))
    if (seen := np.isfinite(changes).sum()) >= _FOUR_WEEKS:
        noise *= seen / (seen - 7)  # the weekdays' means took some of it
    # Less their drift, so that a wave's steady climb is not taken for memory.
    drift = np.convolve(np.nan_to_num(changes), np.ones(15) / 15)[7:-7]
    changes = changes - drift
    return noise, _correlation(changes[1:], changes[:-1], fewest=_FOUR_WEEKS)


def _without_weekdays(changes: Array) -> Array:
    known = ~np.isnan(changes)
    if known.sum() < _FOUR_WEEKS:
        return changes
    weekdays = np.arange(changes.size) % 7
    seen = np.maximum(np.bincount(weekdays[known], minlength=7), 1)
    usual = np.bincount(weekdays[known], changes[known], minlength=7) / seen
    return np.asarray(changes - usual[weekdays])


def _correlation(one: Array, other: Array, fewest: int) -> float:
    both = ~np.isnan(one + other)
    if both.sum() < fewest or not (np.ptp(one[both]) and np.ptp(other[both])):
        return np.nan
    return float(np.corrcoef(one[both], other[both])[0, 1])


def steps_of(values: Array) -> Array:
    """The changes from each known value to the next, within each place."""
    places, days = np.nonzero(~np.isnan(values))
    return np.asarray(np.diff(values[places, days])[np.diff(places) == 0])


def only_rises(values: Array) -> bool:
    rises, falls = rises_and_falls(values)
    return rises > _RISES_PER_FALL * falls


def rises_and_falls(values: Array) -> tuple[int, int]:
    steps = steps_of(np.atleast_2d(values))
    return int((steps > 0).sum()), int((steps < 0).sum())
