"""How an export treats the patients who are still in, on which the last weeks depend."""

from dataclasses import replace

import numpy as np

from dashboard.reading.apply.rows import day_of
from dashboard.reading.apply.stays.counting import Frame
from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.values.dates import BLANK
from dashboard.topics import About
from models.core.notes import info, warning

_LONG_DAYS = (28, 56, 90, 180, 365)
_RECENT_DAYS = 14
_MATERIAL = 0.05  # of the patients on the last day


def check_endings(stays: Stays, frame: Frame) -> tuple[Whole, Frame]:
    """The ends that are real, and the days that they cover."""
    end, log = stays.end, stays.table.log
    closing = _closing_day(stays.start, end)
    if closing is None or closing <= frame.first:
        _check_open_are_listed(stays.start, end, frame.last, log)
        return end, frame
    count = int((end == closing).sum())
    log.note(warning("stays.closed", About.FILE_END, count=count, day=day_of(closing)))
    # Those who did leave that day cannot be told from those who stayed.
    return np.where(end == closing, BLANK, end), replace(frame, last=min(frame.last, closing - 1))


def _closing_day(start: Whole, end: Whole) -> int | None:
    """The day of the export, if it was written as the end of every stay that was open."""
    final = int(end.max())
    if final < start.max() or final <= start.min():
        return None
    recent = np.bincount(final - end[end >= final - _RECENT_DAYS], minlength=_RECENT_DAYS + 1)
    closed, usual = recent[0], recent[1:].mean()
    stands_out = closed > max(1.5 * recent[1:].max(), usual + 4 * np.sqrt(usual) + 2)
    return final if stands_out and (end == BLANK).sum() <= closed / 10 else None


def _check_open_are_listed(start: Whole, end: Whole, last: int, log: Log) -> None:
    ended = end > BLANK
    lengths = np.sort(end[ended] - start[ended])
    if not lengths.any():
        return
    since = day_of(max(int(start.min()), last - int(np.quantile(lengths, 0.95))))
    if ended.all():
        # Discharges that go on long after the last admission show that everyone was followed up.
        unseen = np.maximum(lengths - (end.max() - start.max()), 0).sum() / lengths.sum()
        if unseen > 2 * _MATERIAL:
            log.note(warning("doubt.too_low_none_open", About.TOO_LOW, day=since))
        else:
            log.note(warning("own.note.none_open"))
        return
    recent = start > last - _RECENT_DAYS
    ages = max(last, end.max()) - start[recent]
    expected = (1 - np.searchsorted(lengths, ages, "right") / lengths.size).sum()
    still_in = int((recent & ~ended).sum())
    if expected >= 10 and still_in < expected / 3:
        log.note(warning("doubt.too_low_few_open", About.TOO_LOW, count=still_in, day=since))


def never_closed(stays: Stays, end: Whole, frame: Frame) -> Marks:
    """The stays to keep out of the beds: those open implausibly long, if the user chose that."""
    chosen, log = stays.table.options.get("long_stays"), stays.table.log
    limit = _plausible_days(stays.start, end, frame.first, frame.last)
    limit = limit or (_LONG_DAYS[0] if chosen == "drop" else 0)
    stale: Marks = (end == BLANK) & (frame.last - stays.start > limit) & (limit > 0)
    about = {"count": int(stale.sum()), "days": limit}
    notes = {
        "drop": warning("stays.long_dropped", **about),
        "keep": info("stays.long_kept", **about),
        None: warning("doubt.long_stays", About.DOUBT, **about, remedy="long_stays", cure="drop"),
    }
    if stale.any():
        log.note(notes[chosen])
    return stale & (chosen == "drop")


def _plausible_days(start: Whole, end: Whole, first: int, last: int) -> int:
    """The length past which stays pile up instead of ending, judged by the file's own stays.

    Zero if there is none, as on a ward where patients stay for months and do leave.
    """
    is_open = end == BLANK
    lengths = np.where(is_open, last, end) - start
    # An export of the last week lacks those who left before it, so only days since then count.
    unseen = (end[~is_open].min(initial=last) - start).clip(0) * (not is_open.all())
    for limit in _LONG_DAYS:
        long = lengths > limit
        stale = int((long & is_open).sum())
        if stale < max(1, _MATERIAL * is_open.sum()):
            break
        usual = (np.minimum(lengths, limit) - unseen).clip(0).sum() / max(
            (~long & ~is_open).sum(), 1
        )
        ended = long & ~is_open
        days_per_discharge = (lengths - unseen.clip(limit))[long].sum() / (ended.sum() + 2)
        real = np.maximum(end[ended] - np.maximum(start[ended], first) - limit, 0).sum()
        if days_per_discharge > max(45, 4 * usual) and stale * (last - first - limit) > 3 * real:
            return limit
    return 0
