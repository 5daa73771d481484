"""Counts and dates as spreadsheets spell them. Each function reads a column's distinct cells."""

import math
import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta

BLANKS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-"})

_MOST_DIGITS = 10
_WHOLE = re.compile(r"([+-]?[0-9]+)(?:[.,](?:0{1,2}|0{4,}))?")
_GROUPED = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,'’\s])[0-9]{3}(?:\1[0-9]{3})*")
_THREE_ZEROS = re.compile(r"[+-]?[0-9]{1,3}[.,]000")

_EARLIEST = date(2019, 1, 1)
_SPREADSHEET_EPOCH = date(1899, 12, 30)
_TIME = re.compile(r"[T ]\s*\d{1,2}:\d\d(:\d\d(\.\d+)?)?\s*([AP]M|Z|UTC|[+-]\d\d:?\d\d)?$", re.I)
_YEAR_FIRST = re.compile(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)|(\d{4})(\d\d)(\d\d)")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)")
_SERIAL = re.compile(r"(\d{5})([.,]0+)?")
_NAMED_MONTH = ("%d %b %y", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%A %B %d %Y")


class BadCell(ValueError):
    """The cell at `position` cannot be read, for the reason that `code` names."""

    def __init__(self, code: str, position: int) -> None:
        super().__init__(code)
        self.code, self.position = code, position


def trim(cell: str) -> str:
    """Without padding, or the marks with which spreadsheets keep a cell as text."""
    cell = cell.replace("\u200b", "").strip()
    return cell.removeprefix("'").removeprefix('="').strip('"').strip()


def quoted(cell: str) -> str:
    """Short and on one line, for a message."""
    return "".join(letter if letter.isprintable() else " " for letter in cell[:40])


def read_counts(cells: Sequence[str]) -> list[float]:
    """Whole numbers, with NaN for blanks."""
    if all(map(str.isdecimal, cells)) and max(map(len, cells), default=0) < _MOST_DIGITS:
        return list(map(float, cells))
    counts = []
    doubtful: dict[str, int] = {}
    grouping: set[str] = set()
    for position, cell in enumerate(cells):
        if cell.isdecimal():
            count = float(cell)
        elif (cell := trim(cell)).lower() in BLANKS:
            count = math.nan
        elif whole := _WHOLE.fullmatch(cell):
            count = float(whole[1])
        elif grouped := _GROUPED.fullmatch(cell):
            count = float(cell.replace(grouped[1], ""))
            if _THREE_ZEROS.fullmatch(cell):
                doubtful.setdefault(grouped[1], position)
            else:
                grouping.add(grouped[1])
        else:
            raise BadCell("table.not_count", position)
        if abs(count) >= 10**_MOST_DIGITS:
            raise BadCell("table.not_count", position)
        counts.append(count)
    # 2.000 is two thousand only where other cells show that the mark groups thousands.
    for mark, position in doubtful.items():
        if mark not in grouping:
            raise BadCell("table.doubtful_count", position)
    return counts


def read_dates(cells: Sequence[str]) -> list[date | None]:
    """The dates of a daily file, with None for blanks.

    One order of day and month must fit every cell. If both do, only one may give unbroken days.
    """
    texts = [_TIME.sub("", trim(cell)) for cell in cells]
    readings, failures = [], []
    for day_first in (True, False) if any(map(_YEAR_LAST.fullmatch, texts)) else (True,):
        try:
            readings.append([_read_date(text, day_first, at) for at, text in enumerate(texts)])
        except BadCell as failure:
            failures.append(failure)
    if not readings:
        raise max(failures, key=lambda failure: failure.position)
    if readings[0] == readings[-1]:
        return readings[0]
    unbroken = [days for days in readings if _is_unbroken({day for day in days if day})]
    if len(unbroken) == 1:
        return unbroken[0]
    differs = [one != other for one, other in zip(*readings, strict=True)]
    raise BadCell("table.doubtful_date", differs.index(True))


def _is_unbroken(days: set[date]) -> bool:
    return (max(days) - min(days)).days + 1 == len(days)


def _read_date(text: str, day_first: bool, position: int) -> date | None:
    if text.lower() in BLANKS:
        return None
    try:
        day = _parse_date(text, day_first)
    except ValueError:
        raise BadCell("table.not_date", position) from None
    if not _EARLIEST <= day <= date.today() + timedelta(days=366):
        raise BadCell("table.far_date", position)
    return day


def _parse_date(text: str, day_first: bool) -> date:
    if match := _YEAR_FIRST.fullmatch(text):
        return date(*(int(part) for part in match.groups() if part))
    if match := _YEAR_LAST.fullmatch(text):
        first, second, year = map(int, match.groups())
        day, month = (first, second) if day_first else (second, first)
        return date(year if year > 99 else 2000 + year, month, day)
    if match := _SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + timedelta(days=int(match[1]))
    words = re.sub(r"[-/.,\s]+", " ", text)
    for pattern in _NAMED_MONTH:
        try:
            return datetime.strptime(words, pattern).date()
        except ValueError:
            continue
    raise ValueError(text)
