"""Rows that continue one patient's stay: the patient counts once, and is not admitted again."""

import numpy as np

from dashboard.reading.apply.rows import day_of
from dashboard.reading.apply.stays.counting import Continuing
from dashboard.reading.apply.stays.usable import SPANS, Stays
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.values.dates import BLANK
from dashboard.reading.values.spelling import is_blank
from dashboard.topics import About
from models.core.notes import info, warning

_OPEN = 1 << 22  # beyond any ordinal
_MOST_ROWS = 60  # of one patient; more is a stand-in for an unknown id
_LONGEST_LEG = 28


def join_transfers(stays: Stays, is_stay: bool) -> Continuing:
    """The id is a stay's, or else a patient's.

    Moves ends in `stays.days`, and adds the day on which each row's patient was "gone" for good.
    """
    key, days, log = stays.table["stay_id"], stays.days, stays.table.log
    uses = np.bincount(key.codes)[key.codes]
    shared = (uses > 1) & (uses <= _MOST_ROWS)
    shared &= ~key.among(shared, is_blank)
    continuing = {}
    for entry, leaving in SPANS:
        if entry not in days or not (leaving in days or is_stay):
            continue
        start, end = days[entry], days.get(leaving, days[entry] * 0)
        rows = np.flatnonzero(shared & (start > BLANK))
        ends = np.where(end[rows] > BLANK, end[rows], _OPEN)
        order = np.lexsort((ends, start[rows], key.codes[rows]))
        rows = rows[order]
        who, ends = key.codes[rows].astype(np.int64), ends[order]
        if not is_stay:
            ends = _end_abandoned(who, start[rows], ends, (end - start)[end > BLANK])
        chained = _chain(who, start[rows], ends, is_stay)
        if chained is None:
            log.note(warning("doubt.overlapping_stays", About.DOUBT, column=key.header))
            break
        continuing[entry], continuing[leaving] = np.zeros((2, len(shared)), bool)
        continuing[leaving][rows], end[rows] = chained
        continuing[entry][rows] = np.roll(chained[0], 1)
        if entry == "admitted":
            lasts, days["gone"] = np.flatnonzero(~chained[0]), end.copy()
            days["gone"][rows] = chained[1][lasts[np.searchsorted(lasts, np.arange(rows.size))]]
    if "admitted" in continuing and (count := int(continuing["admitted"].sum())):
        log.note(info("stays.transfers", count=count, column=key.header))
    return continuing


def _end_abandoned(who: Whole, start: Whole, end: Whole, lengths: Whole) -> Whole:
    """An open stay whose patient is admitted again weeks later took the usual time, not those."""
    waits = np.where(np.diff(who, append=-1) == 0, np.diff(start, append=0), 0)
    usual = round(float(lengths.mean())) if lengths.size else _LONGEST_LEG
    abandoned = (end == _OPEN) & (waits > _LONGEST_LEG)
    return np.where(abandoned, start + np.minimum(usual, waits - 1), end)


def _chain(who: Whole, start: Whole, end: Whole, is_stay: bool) -> tuple[Marks, Whole] | None:
    """Which of the sorted rows go on in the next, and ends with which none overlap.

    None if the rows cross so often that an id must stand for several patients.
    """
    if not who.size:
        return np.zeros(0, bool), end
    followed = np.append(who[1:] == who[:-1], False)
    next_start = np.roll(start, -1)
    unclosed = followed & (end == _OPEN)
    crossing = followed & (start < next_start) & (next_start < end - 1) & (end < np.roll(end, -1))
    end = np.where(unclosed, next_start, end)
    reach = np.maximum.accumulate(who * 2 * _OPEN + end) - who * 2 * _OPEN
    # Within one stay, a ward left before midnight may be followed by one entered after it.
    goes_on = followed & (next_start <= reach + is_stay)
    # Billing cuts a stay at each month's end, and starts it again on the first.
    next_day = followed & (next_start == reach + 1)
    is_cut = next_day.copy()
    is_cut[next_day] = [day_of(day).day == 1 for day in next_start[next_day]]
    if is_cut.sum() > max(1, next_day.sum() / 2):
        goes_on |= is_cut
    if crossing.sum() > max(2, goes_on.sum() / 5):
        return None
    end = np.where(goes_on, next_start, reach)
    return goes_on, np.where(end == _OPEN, BLANK, end)
