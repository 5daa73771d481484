"""A hospital that is often full counts its beds, not its demand."""

import numpy as np

from models.auto.smoothing import WEEK
from models.core.observations import Array
from models.core.series import known_days

RECENT_DAYS, LATEST_DAYS = 26 * WEEK, 6 * WEEK
# Free to vary, a census seldom returns to its highest count. A ceiling holds at least this share
# of the days, in this many separate spells, and about as many days as the counts just under it.
LEAST_SHARE = 0.07
LEAST_DAYS = 10
LEAST_SPELLS = 4
LEAST_PILE = 0.7
LEAST_BEDS = 5
# A corridor bed now and then does not undo a ceiling.
ABOVE_SHARE = 0.02
# Within this share of the ceiling counts as full, as large hospitals never fill every bed.
NEARLY = 0.005


def find_ceiling(counts: Array) -> float | None:
    """The count at which the last half year's piled up, unless beds have opened or closed since."""
    top = _pile(counts[-RECENT_DAYS:])
    last_week = counts[known_days(counts)[-WEEK:]]
    if top is None or last_week.max() > top + max(1, 2 * NEARLY * top):
        return None
    lately = _pile(counts[-LATEST_DAYS:])
    return lately if lately and lately < top - max(1, 2 * NEARLY * top) else top


def _pile(counts: Array) -> float | None:
    days = known_days(counts)
    recent = counts[days]
    if days.size < 4 * WEEK:
        return None
    top = float(np.sort(recent)[int(np.ceil((1 - ABOVE_SHARE) * (days.size - 1)))])
    width = 1 + np.floor(NEARLY * top)
    full = (recent > top - width) & (recent <= top)
    # The two steps below the ceiling, and what lies above it.
    under = ((recent > top - 3 * width) & (recent <= top - width)).sum() / 2
    above = (recent > top).sum()
    spells = np.count_nonzero(np.diff(full.astype(int), prepend=0) == 1)
    is_ceiling = (
        top >= LEAST_BEDS
        and full.sum() >= max(LEAST_SHARE * days.size, LEAST_PILE * under, 6 * above, LEAST_DAYS)
        and spells >= LEAST_SPELLS
        and np.unique(days[full] % WEEK).size >= 3  # not a rota that repeats each week
        and np.ptp(recent) >= 3 * width
    )
    return top if is_ceiling else None


def demand(counts: Array, ceiling: float) -> Array:
    """The counts, with an estimate of those turned away on each full day.

    A random walk that is known to be above a line stands about s·√(8d/π) above it at d days from
    crossing it, or √(ab/(a + b)) for √d between two crossings. A census cannot stray for ever,
    so this stops at the spread of the counts.
    """
    days = known_days(counts)
    values = counts[days]
    full = (values > ceiling - 1 - np.floor(NEARLY * ceiling)) & (values <= ceiling)
    free = days[~full]
    daily = np.sqrt(np.mean(np.diff(values)[~full[1:] | ~full[:-1]] ** 2))
    later = np.searchsorted(free, days[full])
    since = days[full] - np.r_[-np.inf, free][later] - 0.5
    until = np.r_[free, np.inf][later] - days[full] - 0.5
    depth = daily * np.sqrt(8 / np.pi / (1 / since + 1 / until))
    spread = np.sqrt(np.mean((ceiling - values[~full][-RECENT_DAYS:]) ** 2))
    result = counts.copy()
    result[days[full]] = ceiling - 0.5 + np.minimum(depth, spread)
    return result
