"""What the dates and times show: the days that an export covers, and transfers with no id."""

import re

import numpy as np

from dashboard.reading.apply.rows import STRAY_DAYS, day_of
from dashboard.reading.apply.stays.counting import Continuing
from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.values.dates import BLANK
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.series import WEEK

_CLOCK = re.compile(r"\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)?")
_DISTINCT = 0.7  # of the rows: with fewer different moments, a moment names no patient
_BEYOND_CHANCE = 5  # times the matches with the same minute a week later
_FEW = 5
_FEW_STAYS = 3
_RECENT_DAYS, _DAYS_COMPARED, _YEAR = 14, 28, 365
_EXPECTED_ADMISSIONS = 4
_STILL_TO_COME = 1 / 24  # of a day's admissions


def first_day(stays: Stays) -> int:
    """A few very long stays, or mistyped years, must not add months of empty beds."""
    earliest = np.sort(stays.start)[: max(stays.start.size // 100, _FEW_STAYS) + 1]
    gaps = np.flatnonzero(np.diff(earliest) > STRAY_DAYS)
    if not gaps.size or stays.start.size < 10 * _FEW_STAYS:
        return int(earliest[0])
    early = int(gaps[-1]) + 1
    stays.table.log.note(warning("own.note.early_stays", count=early, day=day_of(earliest[early])))
    return int(earliest[early])


def last_day(stays: Stays, booked: Whole) -> int:
    """The last date in the file, unless admissions stop too abruptly before it to be complete.

    A pause is no stop if the year had one as long, or if patients are `booked` for later days.
    """
    newest, last = int(stays.start.max()), max(int(days.max()) for days in stays.days.values())
    if moment := stays.table.recipe.export_moment:
        last = moment.toordinal()
    rate = (stays.start > newest - _RECENT_DAYS).sum() / _RECENT_DAYS
    pause = np.diff(np.unique(stays.start[stays.start > newest - _YEAR])).max(initial=1) - 1
    resume = booked.size and booked.min() >= last
    if (last - newest) * rate < _EXPECTED_ADMISSIONS or last - newest <= pause or resume:
        return last
    stays.table.log.note(info("own.note.stays_end", About.FILE_END, day=day_of(newest)))
    return newest


def stops_early(stays: Stays, last: int) -> bool:
    """Whether the last day's rows stop at an hour after which others still had many admissions."""
    start = stays.start
    earlier = stays.minutes("admitted", (start < last) & (start >= last - _DAYS_COMPARED))
    if not earlier.any():
        # With no times: under half as many came and left as on the week's quietest day.
        ages = last - np.append(start, stays.end)
        today, *before = np.bincount(ages[(ages >= 0) & (ages <= WEEK)], minlength=WEEK + 1)
        return bool(2 * today + _FEW < min(before))
    # Discharges may be entered ahead, so only those who came tell the time.
    later = int((earlier > stays.minutes("admitted", start == last).max(initial=0)).sum())
    due = later / min(_DAYS_COMPARED, last - start.min())
    return bool(due >= _FEW and later > _STILL_TO_COME * earlier.size)


def moved(stays: Stays, places: Whole) -> Continuing:
    """The rows that start the minute another ward's row ends, and those others."""
    table = stays.table
    if not np.ptp(places):
        return {}
    if "discharged" in table and len(table["admitted"].texts) >= _DISTINCT * len(table):
        clocks: dict[str, int] = {}
        starts, ends = (_moments(stays, role, clocks) for role in ("admitted", "discharged"))
        known, rows = np.unique(ends, return_index=True)

        def following(days_later: int) -> Marks:
            at = np.minimum(np.searchsorted(known, starts + days_later), known.size - 1)
            meets = (starts >= 0) & (known[at] == starts + days_later)
            return np.asarray(meets & (places[rows[at]] != places))

        came, left = following(0), np.zeros(len(table), bool)
        left[rows[np.searchsorted(known, starts[came])]] = True
        if came.sum() > _FEW + _BEYOND_CHANCE * following(WEEK).sum():
            table.log.note(warning("stays.moved", count=int(came.sum())))
            return {"admitted": came, "discharged": left}
    table.log.note(warning("stays.no_id"))
    return {}


def _moments(stays: Stays, role: str, clocks: dict[str, int]) -> Whole:
    """Equal for rows with one day and time, down to the second; a day later is one more."""
    column, days = stays.table[role], stays.days[role]
    found = map(_CLOCK.search, column.texts)
    codes = [clocks.setdefault(each[0], len(clocks)) if each else -1 for each in found]
    clock = np.array(codes, np.int64)[column.codes]
    return np.where((clock >= 0) & (days > BLANK), (clock << 22) + days, -1)
