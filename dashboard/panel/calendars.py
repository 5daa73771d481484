"""Public holidays by ISO 3166 code, from the `holidays` package, which is imported on first use."""

import re
from collections.abc import Mapping
from datetime import date, timedelta
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import TYPE_CHECKING

from dashboard.locales import LANGUAGES, locale_of
from models.core.calendar import Calendar
from models.core.dates import MAX_HORIZON
from models.core.notes import Note, Refusal, info

if TYPE_CHECKING:
    from holidays import HolidayBase

NONE = "none"  # in place of a code: no day is a holiday
_REGION = re.compile("[A-Z0-9]{1,3}")  # the package also lists cities and school zones
# A year's forecast, and the days on either side that a holiday still affects.
_BEFORE, _AFTER = timedelta(days=31), timedelta(days=MAX_HORIZON + 31)

# The package's default is the law's list. Hospitals also close on these categories of days…
_ALSO_CLOSED = {"CA": "government", "CH": "de_facto", "IE": "optional", "SE": "de_facto"}
# …and work as usual on these.
_OPEN = {"NL": ("Good Friday",), "US": ("Columbus Day", "Indigenous Peoples' Day", "Veterans Day")}
# The package has only the days that all of these countries keep, so the largest part stands in.
_USUAL_REGION = {"CH": "ZH", "GB": "ENG"}
# A state's own holidays close its offices, and not its hospitals.
_FEDERAL, _TERRITORIES = ("US",), ("US-AS", "US-GU", "US-MP", "US-PR", "US-VI")
# Where most people live south of the equator.
_SOUTHERN = (
    "AO AQ AR AS AU BI BO BR BV BW CC CD CG CK CL CX EC FJ FK GS HM ID IO KE KM LS MG MU MW MZ NA "
    "NC NF NR NU NZ PE PF PG PN PY RE RW SB SC SH SZ TF TK TL TO TV TZ UY VU WF WS YT ZA ZM ZW "
    "FR-974 FR-976 FR-NC FR-PF FR-TF FR-WF US-AS"
)


def parse_calendar(text: str) -> str:
    """COUNTRY[-SUBDIVISION] in capitals, or `NONE`."""
    code = text.strip().upper()
    if code == NONE.upper():
        return NONE
    country, dash, region = code.partition("-")
    if country not in countries():
        near = _near_countries(country)
        if near:
            raise Refusal("calendar.unknown_near", value=text[:40], near=near)
        raise Refusal("calendar.unknown", value=text[:40])
    if dash and code not in regions(country):
        near = [*_near_regions(country, region), country]
        raise Refusal("calendar.unknown_region", value=text[:40], near=near)
    return code


@cache
def countries() -> frozenset[str]:
    from holidays.registry import EntityLoader

    return frozenset(EntityLoader.get_country_codes(include_aliases=False))


@cache
def regions(country: str) -> Mapping[str, str]:
    """The names of a country's subdivisions, by code."""
    listed = _listed(country)
    names = {code: name for name, code in reversed(listed.subdivisions_aliases.items()) if name[3:]}
    codes = filter(_REGION.fullmatch, listed.subdivisions)
    return {f"{country}-{code}": names.get(code, code) for code in codes}


def calendar_name(code: str, language: str) -> str:
    """The subdivision as it names itself, if there is one, and the country in this language."""
    country = code[:2]
    name = str(locale_of(language).territories.get(country, country))
    return name if code == country else f"{regions(country)[code]} ({name})"


def region_wanted(code: str | None) -> list[Note]:
    region = _USUAL_REGION.get(code or "")
    return [info("calendar.which_region", region=f"{code}-{region}")] if region else []


def calendar_of(code: str | None, first: date, last: date) -> Calendar:
    """For data of these days. With no code, it has the dates alone."""
    if not code:
        return Calendar(first)
    southern = not {code, code[:2]}.isdisjoint(_SOUTHERN.split())
    return Calendar(first, holidays_of(code, first, last), _weekend(code, last.year), southern)


def holidays_of(code: str, first: date, last: date, language: str = "en") -> Mapping[date, str]:
    """For data of these days, and any forecast. Names are English where `language` has none."""
    return _closed_days(code, range((first - _BEFORE).year, (last + _AFTER).year + 1), language)


@lru_cache(maxsize=512)
def _closed_days(code: str, years: range, language: str) -> Mapping[date, str]:
    english = _listed(code, years)
    named = english if language == "en" else _listed(code, years, language)
    return {
        day: named[day]
        for day, name in sorted(english.items())
        if not name.startswith(_OPEN.get(code[:2], ()))
    }


@lru_cache(maxsize=512)
def _weekend(code: str, year: int) -> frozenset[int]:
    return frozenset(_listed(code, range(year, year + 1)).weekend)  # some countries moved theirs


def _listed(code: str, years: range = range(0), language: str = "en") -> "HolidayBase":
    """Substitute days are included: when Christmas is a Sunday, it is Monday that empties beds."""
    from holidays import country_holidays

    country, _, region = code.partition("-")
    if years:
        region = (
            ""
            if country in _FEDERAL and code not in _TERRITORIES
            else region or _USUAL_REGION.get(country, "")
        )
    plain = country_holidays(country)
    spoken = (
        tag for want in (language, "en") for tag in plain.supported_languages if tag[:2] == want
    )
    categories = [plain.default_category]
    if country in _ALSO_CLOSED:
        categories.append(_ALSO_CLOSED[country])
    return country_holidays(
        country, region or None, years, language=next(spoken, None), categories=categories
    )


def _near_countries(text: str) -> list[str]:
    from holidays.registry import COUNTRIES

    known = {alias.upper(): names[1] for names in COUNTRIES.values() for alias in names}
    for language in LANGUAGES:
        names = locale_of(language).territories
        known |= {names[code].upper(): code for code in countries() if code in names}
    known |= {name.upper(): code for code, name in regions("GB").items()}
    return _nearest(text, known)


def _near_regions(country: str, text: str) -> list[str]:
    named = regions(country).items()
    return _nearest(text, {key.upper(): code for code, name in named for key in (code[3:], name)})


def _nearest(text: str, known: Mapping[str, str]) -> list[str]:
    if text in known:
        return [known[text]]
    return list(dict.fromkeys(known[match] for match in get_close_matches(text[:40], known, 4)))
