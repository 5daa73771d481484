"""How many of a series' last counts are not yet real ones. Each test gives 0 if all are."""

from collections.abc import Iterator

import numpy as np

from models.core.observations import Array
from models.core.series import WEEK

_HISTORY = 8 * WEEK
_RARE_REPEAT = 1e-4  # the chance of such a run, from which it is no coincidence
_RARE_EARLIER = 1e-5  # earlier runs had many more days on which to happen
_WEEKS_COMPARED = 3
_SHORT = 0.9  # of the expected count: such a day may be incomplete
# And the last day must be below these. A census drifts, so it must have fallen further.
_LAST_SHORT, _LAST_SHORT_CENSUS = 0.8, 0.7
_STEEP = 0.8  # of the census two days before: a wave ebbs more slowly
_BEYOND_CHANCE = 4.0  # standard deviations, for the days together
_EACH_BEYOND = 1.5  # and for each of the last two


def _run_length(counts: Array) -> int:
    """Of the last value."""
    others = np.flatnonzero(counts != counts[-1])
    return int(counts.size - 1 - others[-1]) if others.size else counts.size


def carried_runs(counts: Array) -> Iterator[tuple[int, int]]:
    """The first and last position of each run that was carried forward, wherever it lies."""
    ends = np.append(np.flatnonzero(np.diff(counts)), counts.size - 1)
    repeats = np.diff(ends, prepend=-1) - 1
    for end, length in zip(ends[repeats > 1].tolist(), repeats[repeats > 1].tolist(), strict=True):
        rare = _RARE_REPEAT if end == counts.size - 1 else _RARE_EARLIER
        if carried_forward(counts[max(end - length - _HISTORY, 0) : end + 1], rare):
            yield end - length + 1, end


def carried_forward(counts: Array, rare: float = _RARE_REPEAT) -> int:
    """Repeats of one count, in a series that hardly ever stands still. `counts` has no unknowns."""
    repeats = _run_length(counts) - 1
    before = counts[: counts.size - repeats][-_HISTORY:]
    if repeats < 2 or counts[-1] == 0 or before.size < WEEK:
        return 0
    if counts[-1] == before.max() and (before == counts[-1]).sum() > 2:
        return 0  # a full ward stays at its ceiling
    steps = np.abs(np.diff(before))
    # Whole numbers that move by s a day on average tie about once in 3 s days.
    chance = max((steps == 0).mean(), 1 / (1 + 3 * steps.mean()), 1 / _HISTORY)
    return repeats if chance**repeats < rare else 0


def still_filling(values: Array, is_census: bool) -> int:
    """Days that fall ever shorter of their weekday's usual count, as late reports leave them."""
    recent = values[-_HISTORY:]
    if recent.size < 3 * WEEK:
        return 0
    usual = _usual(recent)
    # The week before the last five days says how far the level has moved since.
    base = slice(-WEEK - 5, -5)
    known = np.isfinite(recent[base] + usual[base])
    if not usual[base][known].sum():
        return 0
    moved = recent[base][known].sum() / usual[base][known].sum()
    # A rise that slows is no shortfall.
    expected = np.minimum(moved * usual[-WEEK:], np.fmax(usual[-WEEK:], recent[-14:-WEEK]))
    week = recent[-WEEK:]
    if not week[-1] < (_LAST_SHORT_CENSUS if is_census else _LAST_SHORT) * expected[-1]:
        return 0
    if is_census and not week[-1] < _STEEP * week[-3]:
        return 0
    # Square roots give counts of any size the same noise: 1/2, if they are Poisson.
    earlier = (np.sqrt(recent) - np.sqrt(usual))[:-5]
    noise = max(float(np.nanstd(earlier)), 0.5)
    days = _run_length((week < _SHORT * expected).astype(float))
    shortfalls = ((np.sqrt(expected) - np.sqrt(week)) / noise)[::-1][:days]
    if not 2 <= days < WEEK or shortfalls[:2].min() < _EACH_BEYOND:
        return 0
    together = np.cumsum(shortfalls) / np.sqrt(np.arange(1, days + 1))
    deepens = shortfalls[0] > shortfalls.max() - 1
    return days if deepens and together.max() > _BEYOND_CHANCE else 0


def _usual(values: Array) -> Array:
    """Each day's mean on that weekday in the weeks before; NaN where there is none."""
    padded = np.concatenate([np.full(_WEEKS_COMPARED * WEEK, np.nan), values])
    weeks = np.array([padded[at * WEEK :][: values.size] for at in range(_WEEKS_COMPARED)])
    known = np.isfinite(weeks).sum(axis=0)
    return np.where(known, np.nansum(weeks, axis=0) / np.maximum(known, 1), np.nan)
