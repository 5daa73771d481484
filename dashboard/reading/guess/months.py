"""Which month a title or a sheet's name means. What is in any doubt has none."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from dashboard.reading.values.dates import is_date, month_of, readings_of, without_time
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import plain

_WORD = r"(?<![^\W\d_])(?<![^\W\d_]-)([^\W\d_]{3,})\.?"  # but not the end of “Sint-Jan”
FULL_DATE = re.compile(
    r"\b\d\d?(?:\.|st|nd|rd|th|er)? (?:de )?\w+ (?:de )?20\d\d|\w+ \d\d?,? 20\d\d"
    r"|\b\d+[-/.]\d+[-/.]\d+"
)
_FISCAL = re.compile(r"\b(20\d\d) ?[-/–] ?(?:20)?(\d\d)\b")
_IN_NUMBERS = re.compile(r"\b(?:(\d\d?)[-/. ](20\d\d)|(20\d\d)[-/._ ](\d\d?))\b")
_EARLIEST_SHORT_YEAR = 2015
_APRIL, _OCTOBER = 4, 10  # financial years begin in these, or between

Month = tuple[int, int]


class Named(NamedTuple):
    """With 0 for what is not said. A year that `runs_on` into the next is a financial one."""

    year: int = 0
    month: int = 0
    runs_on: bool = False


def named_in(text: str) -> Named:
    """A month counts if it stands alone or just before its year. A day of printing does not."""
    if is_date(text) and not is_number(text) and re.search(r"\d{4}", text):
        day = date.fromordinal(int(readings_of([without_time(text)]).max()))
        return Named(day.year, day.month) if day.day == 1 else Named()
    if (alone := re.fullmatch(rf"{_WORD}[ '_-]*(\d\d)?(?: \(.*\))?", text)) and _month(alone[1]):
        year = 2000 + int(alone[2] or 0)  # or the day, as in “Sep 01”
        return Named(
            year * (_EARLIEST_SHORT_YEAR <= year <= date.today().year + 1), _month(alone[1])
        )
    text = _without_days(text)
    if (span := _FISCAL.search(text)) and int(span[2]) == (int(span[1]) + 1) % 100:
        return Named(int(span[1]), runs_on=True)
    pairs = re.findall(rf"{_WORD}[ ,'/_-]*(?:del? )?(20\d\d)\b", text)
    found = {(int(year), _month(word)) for word, year in pairs if _month(word)}
    found |= {(int(b or c), int(a or d)) for a, b, c, d in _IN_NUMBERS.findall(text)}
    found = {(year, month) for year, month in found if 1 <= month <= 12}
    if len(found) == 1 >= len(_spelled_in(text)):
        return Named(*found.pop())
    years = {*re.findall(r"(?<!\d)20\d\d(?!\d)", text)}
    return Named(int(years.pop())) if len(years) == 1 else Named()


def _month(word: str) -> int:
    return month_of(plain(word)) or 0


def _without_days(text: str) -> str:
    return FULL_DATE.sub(lambda found: found[0] * (not is_date(found[0])), text)


def _spelled_in(text: str) -> set[int]:
    return {*map(_month, re.findall(_WORD, _without_days(text)))} - {0}


def agreed(texts: Sequence[str]) -> Named:
    """A month with its year outranks an earlier year alone, such as that of a form's design."""
    said = {*map(named_in, filter(None, texts))}
    months = {each.month for each in said} - {0}
    whole = {each for each in said if each.year and each.month}
    since = max((each.year for each in whole), default=0)
    years = whole | {each for each in said if each.year > since}
    year = years.pop() if len(years) == 1 else Named()
    is_alone = len(months) == 1 and all(_spelled_in(text) <= months for text in texts)
    return year._replace(month=months.pop() if is_alone else 0)


def filled(first: Named, other: Named) -> Named:
    return (first if first.year else other)._replace(month=first.month or other.month)


def in_turn(names: Sequence[Named], are_sure: bool = False) -> list[Month | None]:
    """A January beside a December of the same year has a title that was not brought up to date."""
    start = _first_of_year([each.month for each in names])
    months = [
        (year + (runs_on and month < start), month)
        if year and month and (start or not runs_on)
        else None
        for year, month, runs_on in names
    ]
    for at, (one, other) in enumerate(pairwise([*months]), 1):
        if one and other and one[0] == other[0] and {one[1], other[1]} == {1, 12} and not are_sure:
            months[at] = None
    return months


def _first_of_year(months: list[int]) -> int:
    """The month from which a financial year's lie in its first calendar year; 0 if unclear."""
    starts = {month for month in months if (month - 2) % 12 + 1 not in months} or {*months[:1]}
    if len(starts) != 1:
        return 0
    if max(months) < _APRIL:
        return _APRIL
    return starts.pop() if max(months) >= _OCTOBER and min(starts) >= _APRIL else 0
