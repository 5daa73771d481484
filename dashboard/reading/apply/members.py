"""Which places a total holds on each day, as they start, stop and merge."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from dashboard.reading.apply.rows import Tally, day_of
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.log import NAMES_SHOWN, Log
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

CLOSED_AFTER_DAYS = 28
_SAME_SIZE = 0.2
_FEWEST_ABSORBED = 10  # patients
_LEAP = 4  # times a place's usual change from one count to the next
_SMALL = 0.05  # of the total
_SILENT_DAYS, _SILENT_COUNTS = 7, 3
_NEVER = date.max.toordinal()


def last_known(values: Array) -> np.ndarray:
    """For each place and day, the latest day with a value; negative before the first."""
    return np.maximum.accumulate(np.where(np.isnan(values), -1, np.arange(values.shape[1])), axis=1)


def open_days(tally: Tally, series: str, parts: list[int]) -> Marks:
    """A place counts from its first value until it is replaced, or silent for four weeks.

    One whose first counts were withheld was there since that day, with unknown numbers.
    """
    values, since = tally.series[series][parts], _since(tally, parts)
    last, days = last_known(values), np.arange(values.shape[1])
    is_open = (last >= 0) & (days - last <= CLOSED_AFTER_DAYS)
    is_open |= (last < 0) & (days >= since[:, None]) & (last[:, -1:] >= 0)
    for day, gone, _ in _handovers(values):
        is_open[gone, day:] &= last[gone, day:] >= day
    small = _small_and_gone(values)
    if small.any():
        small &= _small_and_gone(tally.main[parts])
        is_open[small] &= days <= last[small, -1:]
    return np.asarray(is_open)


def _small_and_gone(values: Array) -> Marks:
    """Places that are silent to the file's end, and too small to keep the total unknown for.

    Those that stop within four weeks of each other must be small together.
    """
    known = ~np.isnan(values)
    reported = np.flatnonzero(known.any(axis=0))
    ends = values.shape[1] - 1 - known[:, ::-1].argmax(axis=1)
    missed = reported.size - np.searchsorted(reported, ends, side="right")
    gone: Marks = (missed >= _SILENT_COUNTS) & (reported.max(initial=0) - ends >= _SILENT_DAYS)
    stopped = np.flatnonzero(gone)
    weeks = [values[at, max(ends[at] - _SILENT_DAYS + 1, 0) : ends[at] + 1] for at in stopped]
    sizes = np.array([np.nanmean(week) for week in weeks])
    for at in stopped:
        together = sizes[np.abs(ends[stopped] - ends[at]) <= CLOSED_AFTER_DAYS].sum()
        gone[at] = together < _SMALL * np.nansum(values[:, ends[at]])
    return gone


def _handovers(values: Array) -> Iterator[tuple[int, Whole, Whole]]:
    """Days on which places fall silent as new ones of their joint size start: a merger or split."""
    known = ~np.isnan(values)
    firsts, reported = known.argmax(axis=1), np.flatnonzero(known.any(axis=0))
    for day in np.unique(firsts[firsts > reported[:1].sum()]).tolist():
        before = reported[np.searchsorted(reported, day) - 1]
        gone, new = np.flatnonzero(known[:, before] & ~known[:, day]), np.flatnonzero(firsts == day)
        old_size, new_size = values[gone, before].sum(), values[new, day].sum()
        if gone.size and abs(new_size - old_size) <= _SAME_SIZE * old_size:
            yield day, gone, new
            # A name that was wrong for a while gives way to the right one again.
            for later in reported[reported > day].tolist():
                if known[gone, later].any() and known[new, later].any():
                    break
                if known[gone, later].all():
                    gone, new = new, gone
                    yield later, gone, new
    yield from _takeovers(values, reported, firsts)


def _takeovers(values: Array, reported: Whole, firsts: Whole) -> Iterator[tuple[int, Whole, Whole]]:
    """Days on which a place or two fall silent, and another leaps by as many patients."""
    silent = np.isnan(values)[:, reported]
    stops = silent[:, 1:] & ~silent[:, :-1]
    for at in (np.flatnonzero(np.isin(stops.sum(axis=0), (1, 2))) + 1).tolist():
        day, gone = int(reported[at]), np.flatnonzero(stops[:, at - 1])
        size = values[gone, reported[at - 1]].sum()
        if at < 7 or size < _FEWEST_ABSORBED or (firsts == day).any():
            continue
        steps = np.diff(values[:, reported[max(at - CLOSED_AFTER_DAYS, 0) : at + 1]])
        leaps, seen = steps[:, -1], np.isfinite(steps[:, :-1]).sum(axis=1)
        usual = np.sqrt(np.nansum(steps[:, :-1] ** 2, axis=1) / np.maximum(seen, 1))
        leapt = np.flatnonzero((seen > 5) & (leaps > _LEAP * usual) & (leaps > size / 2))
        if leapt.size == 1 and (abs(leaps - size) <= _SAME_SIZE * size + 2 * usual)[leapt[0]]:
            yield day, gone, leapt


def sum_open(values: Array, is_open: Marks) -> Array:
    total: Array = np.where(is_open, values, 0).sum(axis=0)
    total[~is_open.any(axis=0)] = np.nan
    return total.round(6)


def _since(tally: Tally, parts: list[int]) -> Whole:
    return np.array([tally.withheld.get(tally.places[at], _NEVER) - tally.first for at in parts])


def report_members(tally: Tally, parts: list[int], log: Log) -> None:
    """Says when the total's places change, which it holds at its end, and if that comes early."""
    main = next(iter(tally.series))
    values = tally.series[main][parts]
    # No place leaves or joins while the whole file is silent.
    latest = last_known(np.fmax.reduce(values, axis=0, keepdims=True))[0]
    is_open = open_days(tally, main, parts)[:, np.maximum(latest, 0)]

    def named(places: Whole) -> list[str]:
        return [tally.places[parts[at]] for at in places[:NAMES_SHOWN]]

    changes = np.diff(is_open.astype(np.int8), axis=1)
    for count, (day, gone, new) in enumerate(_handovers(values)):
        changes[gone, day - 1] = changes[new, day - 1] = 0
        if count < NAMES_SHOWN:
            when = day_of(tally.first + day)
            log.note(
                warning("own.note.replaced", About.TOTAL, old=named(gone), new=named(new), day=when)
            )
    small = _small_and_gone(values) & (changes < 0).any(axis=1)
    for count, at in enumerate(np.flatnonzero(small)):
        day = int(np.flatnonzero(changes[at] < 0)[-1])
        changes[at, day] = 0
        if count < NAMES_SHOWN:
            when, place = day_of(tally.first + day + 1), tally.places[parts[at]]
            log.note(warning("own.note.small_leaves", About.TOTAL, place=place, day=when))
    for code, change in (("own.note.joins", 1), ("own.note.leaves", -1)):
        days, places = np.nonzero(np.equal(changes.T, change))
        if days.size:
            when, count = day_of(tally.first + days[0] + 1), len(set(places))
            log.note(warning(code, About.TOTAL, place=named(places)[0], day=when, count=count))
    totalled = np.flatnonzero(~np.isnan(sum_open(values, is_open)))
    if not totalled.size:
        return
    end, last = totalled[-1], np.flatnonzero(~np.isnan(values).all(axis=0))[-1]
    when, held = day_of(tally.first + end), np.flatnonzero(is_open[:, end])
    if end < last:
        silent = named(np.flatnonzero(is_open[:, last] & np.isnan(values[:, last])))
        log.note(
            warning(
                "own.note.total_ends", About.TOTAL, day=when, days=int(last - end), places=silent
            )
        )
    if held.size < len(parts):
        about = {"count": int(held.size), "of": len(parts), "places": named(held)}
        log.note(warning("own.note.total_holds", About.TOTAL, day=when, **about))
    for at in np.flatnonzero(~is_open[:, end]):
        log.account.places[tally.places[parts[at]]] = info("own.left_out.stopped")
