"""What the times of day show: transfers in an export with no id, and when it was taken."""

import re

import numpy as np

from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.values.dates import BLANK, minute_of

_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?")
_DISTINCT = 0.7  # of the rows: with fewer different moments, a moment names no patient
_BEYOND_CHANCE = 5  # times the matches with the same minute a week later
_FEW = 5
_WEEK = 7
_DAYS_COMPARED = 28
_STILL_TO_COME = 1 / 24  # of a day's admissions


def moved(
    entry: Column, leaving: Column, start: Whole, end: Whole, places: Whole
) -> dict[str, Marks]:
    """The rows that start the minute another ward's row ends, and those others, by role."""
    if len(entry.texts) < _DISTINCT * len(start):
        return {}
    clocks: dict[str, int] = {}

    def moments(column: Column, days: Whole) -> Whole:
        found = map(_CLOCK.search, column.texts)
        codes = [clocks.setdefault(each[0], len(clocks)) if each else -1 for each in found]
        clock = np.array(codes, np.int64)[column.codes]
        return np.where((clock >= 0) & (days > BLANK), (clock << 22) + days, -1)

    starts, ends = moments(entry, start), moments(leaving, end)
    known, rows = np.unique(ends, return_index=True)

    def following(days_later: int) -> Marks:
        at = np.minimum(np.searchsorted(known, starts + days_later), known.size - 1)
        meets: Marks = (starts >= 0) & (known[at] == starts + days_later)
        elsewhere: Marks = places[rows[at]] != places
        return meets & elsewhere

    came, left = following(0), np.zeros(len(start), bool)
    left[rows[np.searchsorted(known, starts[came])]] = True
    is_shown = came.sum() > _FEW + _BEYOND_CHANCE * following(_WEEK).sum()
    return {"admitted": came, "discharged": left} if is_shown else {}


def stops_early(grid: Grid, roles: Roles, days: dict[str, Whole], last: int) -> bool:
    """Whether the last day's rows stop at an hour after which others still had many admissions."""

    def minutes(role: str, rows: Marks) -> Whole:
        return grid.columns[roles.columns[role]].take(rows).each(minute_of, np.int64)

    start = days["admitted"]
    earlier = minutes("admitted", (start < last) & (start >= last - _DAYS_COMPARED))
    if not earlier.any():
        return _is_far_quieter(days, last)
    # Discharges may be entered ahead, so only those who came tell the time.
    later = int((earlier > minutes("admitted", start == last).max(initial=0)).sum())
    due = later / min(_DAYS_COMPARED, last - start.min())
    return bool(due >= _FEW and later > _STILL_TO_COME * earlier.size)


def _is_far_quieter(days: dict[str, Whole], last: int) -> bool:
    """With no times: under half as many came and left as on the quietest day of the week before."""
    ages = last - np.append(days["admitted"], days.get("discharged", np.empty(0, int)))
    today, *before = np.bincount(ages[(ages >= 0) & (ages <= _WEEK)], minlength=_WEEK + 1)
    return bool(2 * today + _FEW < min(before))
