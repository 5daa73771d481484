"""Discharges that were never entered, estimated from the lengths of the stays that have one."""

import numpy as np

from dashboard.reading.apply.stays.counting import Frame
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.values.dates import BLANK
from dashboard.topics import About
from models.core.notes import warning
from models.core.observations import Array

_COMPARED_DAYS = 56
_MATERIAL = 0.05  # of the patients on the last day
_FEWEST_ENDED = 20
_MOSTLY_GONE = 0.2  # the share still in, below which open stays tell how many lack their end


def estimate_departures(
    start: Whole, end: Whole, stale: Marks, frame: Frame, log: Log
) -> Array | None:
    """By place and day, how many of the open stays admitted since the first have left by then.

    Leaving out the `stale` ones alone would keep every newer stay that lacks its end, which looks
    like a rise in the last weeks. None if too few stays have ended to tell.
    """
    first, last, places = frame.first, frame.last, frame.places
    ages, is_open = last - start, end == BLANK
    limit = int(ages[stale].min())
    ended = ~is_open & (ages >= min(limit, int(np.median(ages))))
    if ended.sum() < _FEWEST_ENDED:
        return None
    lengths = np.bincount(np.minimum((end - start)[ended], limit)) / ended.sum()
    still_in = np.append(1 - np.cumsum(lengths)[:-1], 0)[np.clip(ages, 0, lengths.size - 1)]
    older = (ages >= limit) & (ages < limit + _COMPARED_DAYS)
    newer = (ages < limit) & (still_in < _MOSTLY_GONE)
    # The newer stays must bear the share out: the habit may have ended.
    excess = (is_open - still_in)[newer].sum() / max((1 - still_in)[newer].sum(), 1)
    share = max(min(float(is_open[older].mean()), float(excess)), 0)
    lacks_end = np.where(stale, 1, share / np.maximum(share + (1 - share) * still_in, 1e-9))
    rows = is_open & (start >= first) & (start <= last)
    entered = np.zeros((len(frame.names), last - first + 1))
    np.add.at(entered, (places[rows], start[rows] - first), lacks_end[rows])
    leaving = np.array([np.convolve(row, lengths)[: row.size] for row in entered])
    gone = np.cumsum(leaving, axis=1)
    # Rounding the running sum over places keeps the total right, however small the wards.
    whole: Array = np.diff(np.floor(np.cumsum(gone, axis=0) + 0.5), axis=0, prepend=0)
    hidden = int(whole[:, -1].sum() - (stale & rows).sum())
    if hidden > max(1, _MATERIAL * (is_open & ~stale).sum()):
        log.note(warning("doubt.estimated_beds", About.DOUBT, count=hidden))
    return whole
