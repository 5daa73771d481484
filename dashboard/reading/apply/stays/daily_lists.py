"""A list of the patients present on each day, whose date would pass for the end of a stay."""

import numpy as np

from dashboard.reading.apply.rows import Tally
from dashboard.reading.cells.grid import Whole
from dashboard.reading.values.dates import BLANK

_FEWEST_STEPS = 30
_STRAY_RISES = 0.02


def is_daily_list(start: Whole, listed: Whole) -> bool:
    """The patients admitted on one day can only get fewer from one list to the next.

    Their discharges would come in any order: none on one day, and two on the next.
    """
    if (listed <= BLANK).any():
        return False
    days, turns = np.unique(listed, return_inverse=True)
    cells, sizes = np.unique(start.astype(np.int64) * days.size + turns, return_counts=True)
    admitted, turn = np.divmod(cells, days.size)
    before = np.where(np.diff(cells, prepend=-2) == 1, np.roll(sizes, 1), 0)
    were_in = (turn > 0) & (days[turn - 1] > admitted)
    return bool(were_in.sum() >= _FEWEST_STEPS and (sizes > before)[were_in].mean() <= _STRAY_RISES)


def count_listed(listed: Whole, places: Whole, names: list[str]) -> Tally:
    """A day with no list is unknown."""
    first, span = int(listed.min()), int(np.ptp(listed)) + 1
    rows = np.bincount(places * span + listed - first, minlength=len(names) * span)
    beds = rows.reshape(len(names), span).astype(float)
    beds[:, ~beds.any(axis=0)] = np.nan
    return Tally(first, names, {"beds": beds})
