"""Dates however they are spelled. Day and month are told apart from the whole column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dashboard.reading.values.spelling import is_blank, plain

DAY_MINUTES = 24 * 60
BLANK, BAD = 0, -1  # in place of an ordinal
EARLIEST = date(1990, 1, 1).toordinal()
ORDERS = ("dmy", "mdy", "ymd")
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_LONGEST = 60
_TIME = re.compile(
    r"(?:T|,? +(?:(?:at|à|om|um|a las?|alle|ore|às|-) +)?|(?<=\d{4})[:_])"
    r"(\d\d?)(?:[:hu]|\.(?=\d\d\.\d\d(?!\d))|(?<=[-/.]\d{4} \d\d)|(?<=\d{4}-\d\d-\d\d \d\d))"
    r"(\d\d)(?:[:.]\d\d(?:[.,]\d+)?)?"
    r" *([ap]\.?m\.?|uhr)? *(?:Z|UTC|GMT|CES?T)? *(?:[+-]\d\d(?::?\d\d)?)?"
    r"(?: ?\[?(?:Etc/)?UTC\]?)?$",
    re.I,
)
_YEAR_FIRST = re.compile(r"\d{4}-\d\d-\d\d")
_PLAIN_STAMP = re.compile(r"[-/.0-9]{10}[T ]\d\d:\d\d(?::\d\d)?")
_SERIAL = re.compile(r"([345]\d{4})(?:[.,]\d+)?")
_COMPACT = re.compile(r"((?:19|20|99)\d\d)m?([01]\d)d?(\d\d)(?:t?\d{4}|t?\d{6}z?| 0+)?")
_UNTIL = re.compile(" (?:[-–]|to|au|t/m|bis|al?) ")
_WEEK_WORD = r"(?:w|wk|week|s|sem|semaine|semana|settimana|kw|woche)"
_WEEKS = (
    re.compile(rf"(?P<year>\d{{4}}) ?{_WEEK_WORD} ?(?P<week>\d\d?)(?: (?P<day>[1-7]))?"),
    re.compile(rf"{_WEEK_WORD} ?(?P<week>\d\d?) (?P<year>\d{{4}})(?P<day>)"),
)
_FILLERS = {"st", "nd", "rd", "th", "er", "of", "le", "den", "the", "week", "ending", "du"}
_FILLERS |= {"de", "del", "o", "feira"}  # 1º de março, segunda-feira
_FILLERS |= {*plain("年 月 日 년 월 일").split()}


class Order(NamedTuple):
    """`position` is in `ORDERS`. `by_continuity` is set if day and month would fit either way."""

    position: int
    by_continuity: bool


@cache
def _names() -> tuple[dict[str, int], frozenset[str]]:
    from babel.dates import get_day_names, get_month_names  # slow, and most files need no names

    months = {"sept": 9, "mrz": 3, "maerz": 3, "fev": 2, "jan": 1, "setiembre": 9}
    weekdays = set()
    for language in ("en", "fr", "nl", "de", "de_AT", "es", "it", "pt"):
        for number, name in get_month_names("wide", locale=language).items():
            if language == "fr" and number not in (6, 7):  # "jui" could be either
                months[plain(name)[:3]] = number
            months[plain(name)] = number
        for number, name in get_month_names("abbreviated", locale=language).items():
            months[plain(name)] = number
        for width in ("wide", "abbreviated"):
            names = get_day_names(width, locale=language).values()
            weekdays |= {plain(name).removesuffix(" feira") for name in names}
    return months, frozenset(weekdays)


def month_of(word: str) -> int | None:
    """The number of a `plain` name."""
    return _names()[0].get(word)


def without_time(text: str) -> str:
    if _PLAIN_STAMP.fullmatch(text):  # far quicker, for a million stays
        return text[:10]
    return _TIME.sub("", text) if 10 < len(text) < _LONGEST else text


def minute_of(text: str) -> int:
    if len(text) >= _LONGEST or not (time := _TIME.search(text)):
        fraction = re.split("[.,]", text + ".0")[1] if is_serial(text) else "0"
        return round(float(f"0.{fraction}") * DAY_MINUTES)
    hour, half = int(time[1]), (time[3] or "u")[0].lower()
    return (hour if half == "u" else hour % 12 + 12 * (half == "p")) * 60 + int(time[2])


def is_serial(text: str) -> bool:
    return _SERIAL.fullmatch(text) is not None


def is_date(text: str) -> bool:
    return max(_readings(without_time(text))) > BLANK


def week_of(text: str) -> tuple[int, int] | None:
    """The year and the number of a week that is given without a day."""
    for pattern in _WEEKS:
        if (week := pattern.fullmatch(plain(text))) and not week["day"]:
            return int(week["year"]), int(week["week"])
    return None


def latest_allowed() -> int:
    return (date.today() + timedelta(days=366)).toordinal()


def are_plausible(days: NDArray[np.int64]) -> NDArray[np.bool_]:
    return (days >= EARLIEST) & (days <= latest_allowed())


@lru_cache(maxsize=1 << 14)
def _readings(text: str) -> tuple[int, ...]:
    """The ordinal under each order of day, month and year."""
    if is_blank(text):
        return (BLANK,) * len(ORDERS)
    if serial := _SERIAL.fullmatch(text):
        return (_SPREADSHEET_EPOCH + int(serial[1]),) * len(ORDERS)
    if not 5 < len(text) < _LONGEST:
        return (BAD,) * len(ORDERS)
    if _YEAR_FIRST.fullmatch(text):
        with suppress(ValueError):
            return (date.fromisoformat(text).toordinal(),) * len(ORDERS)
    if len(ends := _UNTIL.split(text)) == 2 and all(map(is_date, ends)):  # a week, by its last day
        return tuple(b if b - a == 6 else BAD for a, b in zip(*map(_readings, ends), strict=True))
    return tuple(_ordinal(plain(text), order) for order in ORDERS)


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
    tokens = [token for token in re.findall(r"\d+|[^\d ]+", words) if token not in _FILLERS]
    numbers = sum(map(str.isdecimal, tokens))
    if numbers < 2 or len(tokens) not in (3, 4):
        raise ValueError(words)
    months, weekdays = _names() if numbers < len(tokens) else ({}, frozenset[str]())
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


def readings_of(texts: Sequence[str]) -> NDArray[np.int64]:
    """The ordinals of texts that are `without_time`, shaped (texts, `ORDERS`)."""
    return np.array([_readings(text) for text in texts], np.int64).reshape(-1, len(ORDERS))


def depends_on_order(readings: NDArray[np.int64]) -> NDArray[np.bool_]:
    return np.asarray(np.ptp(readings, axis=1) > 0)


def settle_order(readings: NDArray[np.int64], *, daily: bool = False) -> Order | None:
    """The order that fits most cells. Of several, the only one that gives a steady run of days.

    The first days of January could be the firsts of months, unless the dates are surely `daily`.
    """
    usable = are_plausible(readings)
    fitting = np.flatnonzero(usable.sum(axis=0) == usable.sum(axis=0).max()).tolist()
    runs = {order: np.unique(readings[usable[:, order], order]) for order in fitting}
    steady = [order for order in fitting if _is_steady(runs[order])]
    if steady and not daily and any(_is_monthly(runs[o]) for o in fitting if o not in steady):
        return None
    left = steady or [order for order in fitting if ORDERS[order] != "ymd"] or fitting
    if any((readings[:, order] != readings[:, left[0]]).any() for order in left):
        return None
    either_way = {0, 1} <= set(fitting) and bool((readings[:, 0] != readings[:, 1]).any())
    return Order(int(left[0]), either_way)


def _is_steady(days: NDArray[np.int64]) -> bool:
    gaps = np.diff(days)
    return gaps.size > 0 and bool(np.median(gaps) <= 7 and gaps.mean() <= 2 * np.median(gaps))


def _is_monthly(days: NDArray[np.int64]) -> bool:
    return days.size > 1 and all(date.fromordinal(day).day == 1 for day in days.tolist())


def swapped(days: NDArray[np.int64]) -> NDArray[np.int64]:
    """With day and month exchanged wherever both are 12 or less."""
    written, codes = np.unique(days, return_inverse=True)
    for at in np.flatnonzero(written > BLANK).tolist():
        if (day := date.fromordinal(written[at])).day <= 12:
            written[at] = date(day.year, day.day, day.month).toordinal()
    return written[codes]


def half_swapped(days: NDArray[np.int64]) -> NDArray[np.bool_]:
    """A spreadsheet set to another country swaps day and month wherever both are 12 or less.

    Marks the days that would lie outside the run if that were undone.
    """
    none = np.zeros(days.size, bool)
    written = np.unique(days[days >= EARLIEST])
    if written.size < 14 or np.diff(written).max() < 15:
        return none
    undone = swapped(written)
    if np.diff(np.sort(undone)).max() > 7:
        return none
    return np.isin(days, written[(written < undone.min()) | (written > undone.max())])
