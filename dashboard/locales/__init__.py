"""The catalogue of all wording: one folder per language, one TOML file per area.

A template's `{name}` is written according to its value's type: dates and numbers as the language
writes them, a `Day` as a date, a `Note` as its own text, a list joined with "and". After a colon:

    {share:percent}  12%        {ratio:2}  two decimals      {names:or}   a, b or c
    {day:short}      3 Nov      {row:plain}  no grouping     {n:day/days}  1 day, 3 days
"""

import math
import string
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

from babel import Locale
from babel.dates import format_date, get_month_names
from babel.lists import format_list
from babel.numbers import format_decimal, format_percent, format_scientific

from models.core.notes import Day, Note

LANGUAGES = {"en": "English", "fr": "Français", "nl": "Nederlands"}
_LOCALES = {"en": "en_GB", "fr": "fr_FR", "nl": "nl_BE"}
UNKNOWN = "–"


class Percentage(float):
    """A level that is written with its sign, so that 87.5 reads 87.5%."""


@cache
def catalogue(language: str) -> dict[str, str]:
    """Every template of a language, by dotted code."""
    templates: dict[str, str] = {}
    for path in sorted((Path(__file__).parent / language).glob("*.toml")):
        templates.update(_flatten(tomllib.loads(path.read_text(encoding="utf-8"))))
    return templates


def worded(code: str, is_weekly: bool = True) -> str:
    """The code of the same message told in weeks, if it has one."""
    instead = f"weeks.instead.{code}"
    return instead if is_weekly and instead in catalogue("en") else code


def in_weeks(note: Note) -> Note:
    return replace(note, code=worded(note.code))


def on_paper(note: Note) -> Note:
    """The same message for a reader who can enter or open nothing, if it has one."""
    instead = f"briefing.instead.{note.code}"
    return replace(note, code=instead) if instead in catalogue("en") else note


def _flatten(table: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in table.items():
        if isinstance(value, str):
            yield prefix + key, value
        else:
            yield from _flatten(value, f"{prefix}{key}.")


@cache
def _template(code: str, language: str) -> list[tuple[str, str | None, str]]:
    """Each literal text, with the name and format of the value after it."""
    template = catalogue(language).get(code) or catalogue("en")[code]
    return [(text, name, spec or "") for text, name, spec, _ in string.Formatter().parse(template)]


def _ends_in_abbreviation(text: str, language: str) -> bool:
    return text.endswith(".") and text.endswith(_abbreviations(language))


@cache
def _abbreviations(language: str) -> tuple[str, ...]:
    """Those of months and weekdays, as dates and the catalogue write them."""
    own = (v for k, v in catalogue(language).items() if k.startswith(("month.", "weekday.short.")))
    return (*own, *get_month_names("abbreviated", locale=locale_of(language)).values())


@cache
def locale_of(language: str) -> Locale:
    return Locale.parse(_LOCALES[language])


@lru_cache(maxsize=4096)
def _format_date(day: date, pattern: str, language: str) -> str:
    return format_date(day, pattern, locale_of(language))


@dataclass(frozen=True)
class Translator:
    """Writes messages in one language. `first_day` is the date of a model's day 0.

    The command line sets `iso_dates`, so that a date in a message can be pasted into a flag.
    """

    language: str = "en"
    first_day: date | None = None
    iso_dates: bool = False

    def __call__(self, code: str, /, **values: object) -> str:
        text = ""
        for literal, name, spec in _template(code, self.language):
            if literal.startswith(".") and _ends_in_abbreviation(text, self.language):
                literal = literal[1:]  # its own full stop ends the sentence too
            text += literal if name is None else literal + self.value(values[name], spec)
        return text

    def note(self, note: Note) -> str:
        return self(note.code, **note.values)

    def first_of(self, *codes: str) -> str:
        """The text of the first code that exists, or nothing."""
        return next((self(code) for code in codes if code in catalogue("en")), "")

    def value(self, value: object, spec: str = "") -> str:
        if value is None:
            return UNKNOWN
        if isinstance(value, Note):
            return self.note(value)
        if isinstance(value, Day) and self.first_day:
            value = self.first_day + timedelta(days=value)
        if isinstance(value, date):
            pattern = "d MMM" if spec == "short" else "d MMM y"
            return str(value) if self.iso_dates else _format_date(value, pattern, self.language)
        if isinstance(value, list | tuple):
            items = [self.value(item, "" if spec == "or" else spec) for item in value]
            return format_list(
                items, "or" if spec == "or" else "standard", locale_of(self.language)
            )
        if isinstance(value, Percentage) and math.isfinite(value):
            return self("everyday.percent", value=float(value))
        if isinstance(value, Real):
            return _format_number(float(value), spec, self.language)
        return str(value)


@lru_cache(maxsize=4096)  # a drag writes the same few numbers at every step
def _format_number(number: float, spec: str, language: str) -> str:
    locale = locale_of(language)
    if not math.isfinite(number):
        return UNKNOWN
    if "/" in spec:
        one, other = spec.split("/")
        word = one if locale.plural_form(number) == "one" else other
        return f"{_format_number(number, '', language)} {word}"
    if spec == "plain":
        return f"{number:.0f}"
    if spec == "percent":
        return format_percent(round(number, 2) + 0.0, locale=locale)  # adding 0.0 undoes −0
    if spec.isdigit():
        return format_decimal(round(number, int(spec)) + 0.0, "#,##0." + "0" * int(spec), locale)
    if number and not 1e-4 <= abs(number) < 1e12:
        return format_scientific(number, "0.###E0", locale).replace("E", "e")
    rounded = round(number) if abs(number) >= 1000 else float(f"{number:.4g}")
    return format_decimal(rounded + 0, locale=locale, decimal_quantization=False)
