"""Dates however they are spelled. Day and month are told apart from the whole column."""

import re
from collections.abc import Sequence
from datetime import date, timedelta
from functools import cache, lru_cache

import numpy as np
from babel.dates import get_day_names, get_month_names

from dashboard.data.reading.cells import quoted
from dashboard.data.reading.own.choices import OPTIONS, Choices, Findings
from dashboard.data.reading.own.grid import Column, Grid, Whole
from dashboard.data.reading.own.numbers import is_blank
from dashboard.data.reading.own.words import plain
from models.core.notes import Refusal, info, warning

BLANK, BAD = 0, -1  # in place of an ordinal
EARLIEST = date(1990, 1, 1).toordinal()
_ORDERS = OPTIONS["date_order"]
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_LONGEST = 60
_TIME = re.compile(
    r"(?:T|,? +(?:(?:at|à|om|um|-) +)?|(?<=\d{4})[:_])(\d\d?)[:hu](\d\d)(?::\d\d(?:[.,]\d+)?)?"
    r" *([ap]\.?m\.?|uhr)? *(?:Z|UTC|GMT|CES?T)? *(?:[+-]\d\d(?::?\d\d)?)?$",
    re.I,
)
_PLAIN_STAMP = re.compile(r"[-/.0-9]{10}[T ]\d\d:\d\d(?::\d\d)?")
_LATE_UTC = re.compile(r"[T ]2[23]:[\d:.]{2,15}(Z|\+00:?00)$")
_SERIAL = re.compile(r"([345]\d{4})(?:[.,]\d+)?")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)([01]\d)(\d\d)(?:t?\d{4}|t?\d{6}z?| 0+)?")
_WEEK_WORD = r"(?:w|wk|week|s|sem|semaine|kw|woche)"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}}) ?{_WEEK_WORD} ?(?P<week>\d\d?)(?: (?P<day>[1-7]))?"),
    re.compile(rf"{_WEEK_WORD} ?(?P<week>\d\d?) (?P<year>\d{{4}})(?P<day>)"),
)
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "le", "den", "the", "week", "ending", "du"}


@cache
def _names() -> tuple[dict[str, int], frozenset[str]]:
    months, weekdays = {"sept": 9, "mrz": 3, "maerz": 3, "fev": 2, "jan": 1}, set()
    for language in ("en", "fr", "nl", "de", "de_AT"):
        for number, name in get_month_names("wide", locale=language).items():
            if language == "fr" and number not in (6, 7):  # "jui" could be either
                months[plain(name)[:3]] = number
            months[plain(name)] = number
        for number, name in get_month_names("abbreviated", locale=language).items():
            months[plain(name)] = number
        for width in ("wide", "abbreviated"):
            weekdays |= set(map(plain, get_day_names(width, locale=language).values()))
    return months, frozenset(weekdays)


def without_time(text: str) -> str:
    if _PLAIN_STAMP.fullmatch(text):  # far quicker, for a million stays
        return text[:10]
    return _TIME.sub("", text) if 10 < len(text) < _LONGEST else text


def minute_of(text: str) -> int:
    if len(text) >= _LONGEST or not (time := _TIME.search(text)):
        return (
            round(float("0." + re.split("[.,]", text + ".0")[1]) * 1440) if is_serial(text) else 0
        )
    hour, half = int(time[1]), (time[3] or "u")[0].lower()
    return (hour if half == "u" else hour % 12 + 12 * (half == "p")) * 60 + int(time[2])


def is_serial(text: str) -> bool:
    return _SERIAL.fullmatch(text) is not None


def is_date(text: str) -> bool:
    return max(_readings(without_time(text))) > BLANK


def is_week(text: str) -> bool:
    return any((week := p.fullmatch(plain(text))) and not week["day"] for p in _WEEKS)


def latest_allowed() -> int:
    return (date.today() + timedelta(days=366)).toordinal()


@lru_cache(maxsize=1 << 14)
def _readings(text: str) -> tuple[int, ...]:
    """The ordinal under each order of day, month and year."""
    if is_blank(text):
        return (BLANK,) * len(_ORDERS)
    if serial := _SERIAL.fullmatch(text):
        return (_SPREADSHEET_EPOCH + int(serial[1]),) * len(_ORDERS)
    if not 5 < len(text) < _LONGEST:
        return (BAD,) * len(_ORDERS)
    return tuple(_ordinal(plain(text), order) for order in _ORDERS)


def _ordinal(words: str, order: str) -> int:
    try:
        for pattern in _WEEKS:
            if week := pattern.fullmatch(words):
                numbers = int(week["year"]), int(week["week"]), int(week["day"] or 7)
                return date.fromisocalendar(*numbers).toordinal()
        year, month, day = _parts(words, order)
        if len(year) not in (2, 4):
            return BAD
        return date(int(year) + 2000 * (len(year) == 2), int(month), int(day)).toordinal()
    except (ValueError, OverflowError):
        return BAD


def _parts(words: str, order: str) -> tuple[str, str, str]:
    if compact := _COMPACT.fullmatch(words):
        return compact[1], compact[2], compact[3]
    if len(words) == 8 and words.isdecimal():
        words = f"{words[:2]} {words[2:4]} {words[4:]}"
    months, weekdays = _names()
    tokens = [token for token in re.findall(r"\d+|[^\d ]+", words) if token not in _FILLERS]
    if len(tokens) == 4:  # "mar" is a Tuesday in French as well as March
        tokens = tokens[1:] if tokens[0] in weekdays else tokens[: 3 + (tokens[3] not in weekdays)]
    first, second, third = tokens
    if first in months:
        return third, str(months[first]), second
    month = str(months.get(second, second))
    if len(first) == 4 or (order == "ymd" and len(third) < 4 and second not in months):
        return first, month, third
    if order == "mdy" and second not in months:
        return third, first, second
    if order == "ymd" and second not in months:
        raise ValueError(order)
    return third, month, first


def read_dates(
    grid: Grid, columns: Sequence[Column], choices: Choices, findings: Findings
) -> list[Whole]:
    """Each column's ordinals, all under one order, with `BLANK` and `BAD` where there are none."""
    tables = []
    for column in columns:
        bare = Column.of([without_time(text) for text in column.texts])
        table = np.array([_readings(text) for text in bare.texts], np.int64)
        tables.append((table.reshape(-1, len(_ORDERS)), bare.codes[column.codes]))
        if all(map(_LATE_UTC.search, column.sample() or [""])):
            findings.note(warning("own.note.utc"))
        if any(map(is_week, bare.texts[:5])):
            findings.note(info("own.note.weeks"))
    readings = np.concatenate([table for table, _ in tables])
    readings = readings[readings.max(axis=1) > BLANK]
    order = 0
    if (readings != readings[:, :1]).any():
        if chosen := choices.options.get("date_order"):
            order = _ORDERS.index(chosen)
        elif (settled := _settle(readings, findings)) is not None:
            order = settled
        else:
            (table, codes), column = next(
                pair
                for pair in zip(tables, columns, strict=True)
                if np.ptp(pair[0][0], axis=1).any()
            )
            differs = (table[:, 0] != table[:, 1])[codes]
            raise Refusal("own.doubtful_date", **grid.cell(column, differs), remedy="date_order")
        findings.options["date_order"] = _ORDERS[order]
        findings.note(info("own.note.order", order=info(f"own.date_order.{_ORDERS[order]}")))
    days = [table[codes, order] for table, codes in tables]
    if "date_order" not in choices.options:
        _refuse_half_swapped(grid, columns[0], days[0])
    return days


def _settle(readings: Whole, findings: Findings) -> int | None:
    """The order that fits most cells. Of several, the only one that gives a steady run of days."""
    usable = (readings >= EARLIEST) & (readings <= latest_allowed())
    fitting = np.flatnonzero(usable.sum(axis=0) == usable.sum(axis=0).max()).tolist()
    runs = {order: np.unique(readings[usable[:, order], order]) for order in fitting}
    steady = [order for order in fitting if _is_steady(runs[order])]
    left = steady or [order for order in fitting if _ORDERS[order] != "ymd"] or fitting
    if any((readings[:, order] != readings[:, left[0]]).any() for order in left):
        return None
    if {0, 1} <= set(fitting) and (readings[:, 0] != readings[:, 1]).any():
        findings.note(warning("own.note.order_by_continuity"))
    return int(left[0])


def _is_steady(days: Whole) -> bool:
    gaps = np.diff(days)
    return gaps.size > 0 and bool(np.median(gaps) <= 7 and gaps.mean() <= 2 * np.median(gaps))


def _refuse_half_swapped(grid: Grid, column: Column, days: Whole) -> None:
    """A spreadsheet set to another country swaps day and month wherever both are 12 or less."""
    written = np.unique(days[days >= EARLIEST])
    if written.size < 14 or np.diff(written).max() < 15:
        return
    dates = map(date.fromordinal, written.tolist())
    swapped = np.array(
        [(d if d.day > 12 else date(d.year, d.day, d.month)).toordinal() for d in dates]
    )
    if np.diff(np.sort(swapped)).max() <= 7:
        stray = written[(written < swapped.min()) | (written > swapped.max())]
        if stray.size:
            row = int(np.isin(days, stray).argmax())
            raise Refusal("own.swapped_dates", where=grid.where(row), cell=quoted(column[row]))
