"""Which month a title or a sheet's name means. What is in any doubt has none."""

import re
from collections.abc import Iterable, Sequence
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
_SURELY_FIRST_YEAR, _SURELY_SECOND_YEAR = range(10, 13), range(1, 4)  # of any financial year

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
        return Named(2000 + int(alone[2]) if alone[2] else 0, _month(alone[1]))
    text = FULL_DATE.sub(lambda found: found[0] * (not is_date(found[0])), text)
    if (span := _FISCAL.search(text)) and int(span[2]) == (int(span[1]) + 1) % 100:
        return Named(int(span[1]), runs_on=True)
    pairs = re.findall(rf"{_WORD}[ ,'/_-]*(?:del? )?(20\d\d)\b", text)
    found = {(int(year), _month(word)) for word, year in pairs if _month(word)}
    found |= {(int(b or c), int(a or d)) for a, b, c, d in _IN_NUMBERS.findall(text)}
    found = {(year, month) for year, month in found if 1 <= month <= 12}
    if len(found) == 1 >= sum(bool(_month(word)) for word in re.findall(_WORD, text)):
        return Named(*found.pop())
    years = {*re.findall(r"(?<!\d)20\d\d(?!\d)", text)}
    return Named(int(years.pop())) if len(years) == 1 else Named()


def _month(word: str) -> int:
    return month_of(plain(word)) or 0


def agreed(texts: Iterable[str]) -> Named:
    """A month with its year outranks a year alone, such as that of a form's design."""
    said = {*map(named_in, filter(None, texts))}
    months = {each.month for each in said} - {0}
    whole = {each for each in said if each.year and each.month}
    years = whole or {each for each in said if each.year}
    year = years.pop() if len(years) == 1 else Named()
    return year._replace(month=months.pop() if len(months) == 1 else 0)


def filled(first: Named, other: Named) -> Named:
    return (first if first.year else other)._replace(month=first.month or other.month)


def in_turn(names: Sequence[Named]) -> list[Month | None]:
    """A January beside a December of the same year has a title that was not brought up to date."""
    numbers = {each.month for each in names} - {0}
    start = names[0].month if numbers & {*_SURELY_FIRST_YEAR} else _SURELY_SECOND_YEAR.stop
    is_clear = numbers & {*_SURELY_FIRST_YEAR} or numbers <= {*_SURELY_SECOND_YEAR}
    months = [
        (year + (runs_on and month < start), month)
        if year and month and (is_clear or not runs_on)
        else None
        for year, month, runs_on in names
    ]
    for at, (one, other) in enumerate(pairwise([*months]), 1):
        if one and other and one[0] == other[0] and {one[1], other[1]} == {1, 12}:
            months[at] = None
    return months
