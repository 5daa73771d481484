"""A `Query` as the query string of a link, and back. People keep links: never rename a key."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any
from urllib.parse import parse_qsl, urlencode

from dashboard.analysis.query import (
    MAX_CAPACITIES,
    MAX_LISTS,
    MAX_NAME_LENGTH,
    MAX_OTHER_PLACES,
    MAX_OVERTAKEN,
    MAX_SCENARIOS,
    MAX_SKIPPED_RANGES,
    MAX_STAYS,
    MAX_WHAT_IFS,
    Capacity,
    CapacityStep,
    DatedChange,
    DatedKnot,
    DatedWhatIf,
    DateRange,
    FixedList,
    GivenStay,
    Query,
    Scenario,
    parse_assumption,
    parse_date,
    parse_horizon,
    parse_notice,
    parse_stay,
    parse_threshold,
)
from dashboard.locales import LANGUAGES
from dashboard.panel.calendars import parse_calendar
from dashboard.panel.measures import CAPACITY_SERIES, DISEASES, FORECAST_SERIES, PERIODS
from dashboard.sources.public import SOURCES
from dashboard.topics import About
from models import MODELS
from models.core.notes import Note, Refusal, warning
from models.forecasting import MAX_KNOTS
from models.planning.levers import MAX_CHANGES

VIEWS = ("today", "forecast", "workbench", "compare", "record", "places", "data", "briefing")
LEVELS = ("country", "region", "state", "province", "department")
COLOURS = ("change", "latest", "risk")
OPTION_PREFIX = "set."
CAPACITY_PREFIX = "capacity."
LIST_PREFIX = "list."
MAX_LENGTH = 8000
MAX_OPTIONS = 30
MAX_PROBLEMS_SHOWN = 5
MAX_VALUE_LENGTH = 400
_PLACED = re.compile(r"(?P<key>knot|what_if|change|overtaken|set\.[^.]+)\.(?P<place>.+)")
_UNKNOWN_BUT_HARMLESS = re.compile(r"utm_.*|fbclid|gclid")  # added by mail and social sites


def _one_of(known: Collection[str]) -> Callable[[str], str]:
    def parse(text: str) -> str:
        if text not in known:
            raise Refusal("query.choice", value=text, known=list(known))
        return text

    return parse


def _switch(text: str) -> bool:
    return _one_of(("0", "1"))(text) == "1"


def _scenario(text: str) -> Scenario:
    """?LINK~NAME, or else START~END~KNOT,…~WHAT_IF,…~NAME. The name may hold anything."""
    is_whole = text.startswith("?")
    *parts, name = text.split("~", 1 if is_whole else 4)
    if len(parts) != (1 if is_whole else 4):
        raise Refusal("query.scenario", value=text[:MAX_VALUE_LENGTH])
    pairs = parse_qsl(parts[0][1:]) if is_whole else _short_scenario(*parts)
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key == "scenario":
            raise Refusal("query.scenario", value=text[:MAX_VALUE_LENGTH])
        _read(fields, key, value, ())
    printable = "".join(character for character in name if character.isprintable())
    name = re.sub(" +", " ", printable)[:MAX_NAME_LENGTH].strip() or "?"
    return Scenario(name, _query(fields), is_whole)


def _short_scenario(start: str, end: str, knots: str, assumed: str) -> list[tuple[str, str]]:
    return [
        ("start", start),
        ("end", end),
        *(("knot", knot) for knot in knots.split(",") if knot),
        *(("change" if "=" in item else "what_if", item) for item in assumed.split(",") if item),
    ]


def scenario_text(saved: Scenario) -> str:
    """A page makes every scenario whole, so the short form is only read."""
    return f"{to_link(saved.query).replace('~', '%7E')}~{saved.name}"


def _named_apart(scenarios: Iterable[Scenario]) -> tuple[Scenario, ...]:
    named: dict[str, Scenario] = {}
    for saved in scenarios:
        name, number = saved.name, 1
        while name in named:
            number += 1
            name = f"{saved.name[: MAX_NAME_LENGTH - 4].strip()} ({number})"
        named[name] = replace(saved, name=name)
    return tuple(named.values())


@dataclass(frozen=True)
class _Key:
    field: str
    parse: Callable[[str], object]
    most: int | None = None  # for keys that repeat
    write: Callable[[Any], str] = str


_KEYS = {
    "source": _Key("source", _one_of(SOURCES)),
    "upload": _Key("upload", str),
    "disease": _Key("disease", _one_of(DISEASES)),
    "calendar": _Key("calendar", parse_calendar),
    "place": _Key("place", str),
    "series": _Key("series", _one_of(FORECAST_SERIES)),
    "model": _Key("model", _one_of(MODELS)),
    "start": _Key("start", parse_date),
    "end": _Key("end", parse_date),
    "horizon": _Key("horizon", parse_horizon),
    "by": _Key("by", _one_of(PERIODS)),
    "knot": _Key("knots", DatedKnot.parse, MAX_KNOTS),
    "what_if": _Key("what_ifs", DatedWhatIf.parse, MAX_WHAT_IFS),
    "change": _Key("changes", DatedChange.parse, MAX_CHANGES),
    "overtaken": _Key("overtaken", parse_assumption, MAX_OVERTAKEN),
    "skip": _Key("skipped", DateRange.parse, MAX_SKIPPED_RANGES),
    "scenario": _Key("scenarios", _scenario, MAX_SCENARIOS, scenario_text),
    "view": _Key("view", _one_of(VIEWS)),
    "threshold": _Key("threshold", parse_threshold),
    "notice": _Key("notice", parse_notice),
    "level": _Key("level", _one_of(LEVELS)),
    "colour": _Key("colour", _one_of(COLOURS)),
    "compare": _Key("compared", _one_of(MODELS), len(MODELS)),
    "zoom": _Key("zoom", DateRange.parse),
    "log": _Key("log_scale", _switch),
    "present": _Key("presenting", _switch),
    "lang": _Key("language", _one_of(LANGUAGES)),
}


def from_link(search: str, feeds: Collection[str] = ()) -> tuple[Query, list[Note]]:
    """Read what can be read, and say what was left out."""
    if len(search) > MAX_LENGTH:
        return Query(), [warning("query.too_long")]
    fields: dict[str, Any] = {}
    problems = []
    for key, text in parse_qsl(search.removeprefix("?")):
        try:
            _read(fields, key, text, feeds)
        except Refusal as refusal:
            problems.append(left_out(key, refusal))
    return _query(fields), problems[:MAX_PROBLEMS_SHOWN]


def left_out(key: str, refusal: Refusal) -> Note:
    return warning("query.left_out", About.FALLBACK, key=key[:40], reason=refusal.note)


def _query(fields: dict[str, Any]) -> Query:
    elsewhere = (Query(place=name, **own) for name, own in fields.pop("elsewhere", {}).items())
    scenarios = _named_apart(fields.pop("scenarios", ()))
    return Query(**fields, elsewhere=tuple(elsewhere), scenarios=scenarios)


def _read(fields: dict[str, Any], key: str, text: str, feeds: Collection[str]) -> None:
    def append(field: str, item: object, most: int) -> None:
        items = fields.get(field, ())
        if item not in items or isinstance(item, DatedChange):  # two like changes add up
            if len(items) >= most:
                raise Refusal("query.too_many", most=most)
            fields[field] = (*items, item)

    if key != "scenario" and not key.startswith(LIST_PREFIX):
        text = text[:MAX_VALUE_LENGTH]
    if placed := _PLACED.fullmatch(key):
        places = fields.setdefault("elsewhere", {})
        if placed["place"] not in places and len(places) >= MAX_OTHER_PLACES:
            raise Refusal("query.too_many", most=MAX_OTHER_PLACES)
        own = places.get(placed["place"], {})
        _read(own, placed["key"], text, feeds)
        places[placed["place"]] = own
    elif key.startswith(OPTION_PREFIX):
        append("options", (key.removeprefix(OPTION_PREFIX), text), MAX_OPTIONS)
    elif key.startswith(CAPACITY_PREFIX):
        series, _, place = key.removeprefix(CAPACITY_PREFIX).partition(".")
        capacity = Capacity(
            _one_of(CAPACITY_SERIES)(series), CapacityStep.parse(text), place or None
        )
        append("capacities", capacity, MAX_CAPACITIES)
    elif key.startswith(LIST_PREFIX):
        for each in text.split(","):
            append("lists", FixedList.parse(key.removeprefix(LIST_PREFIX), each), MAX_LISTS)
    elif key.partition(".")[0] == "stay":
        series, _, place = key.removeprefix("stay").removeprefix(".").partition(".")
        named = None if key == "stay" else _one_of(FORECAST_SERIES)(series)
        append("stays", GivenStay(parse_stay(text), named, place or None), MAX_STAYS)
    elif key == "source" and feeds:
        fields["source"] = _one_of([*feeds, *SOURCES])(text)
    elif known := _KEYS.get(key):
        if known.most:
            append(known.field, known.parse(text), known.most)
        else:
            fields[known.field] = known.parse(text)
    elif not _UNKNOWN_BUT_HARMLESS.fullmatch(key):
        raise Refusal("query.unknown_key")


def capacity_key(series: str, place: str | None) -> str:
    return CAPACITY_PREFIX + (f"{series}.{place}" if place else series)


def stay_key(series: str | None, place: str | None) -> str:
    return ".".join(filter(None, ("stay", series, place)))


def list_keys(lists: Iterable[FixedList]) -> dict[str, str]:
    """One for each place. A day that is set twice keeps its last size."""
    newest = sorted({(each.place, each.day): each for each in lists}.values())
    by_place = groupby(newest, lambda each: each.place)
    return {LIST_PREFIX + place: ",".join(map(str, days)) for place, days in by_place}


def to_link(query: Query) -> str:
    """The query string, with its `?`. Defaults are left out."""
    return "?" + urlencode([(name, str(value)) for name, value in _pairs(query)], safe=":,")


def _pairs(query: Query) -> list[tuple[str, object]]:
    pairs: list[tuple[str, object]] = []
    for name, key in _KEYS.items():
        value = getattr(query, key.field)
        if value != getattr(Query, key.field):
            items = value if key.most else [1 if value is True else value]
            pairs += [(name, key.write(item)) for item in items]
    pairs += [(OPTION_PREFIX + name, text) for name, text in query.options]
    pairs += [(capacity_key(each.series, each.place), each.step) for each in query.capacities]
    pairs += [(stay_key(each.series, each.place), f"{each.days:.10g}") for each in query.stays]
    pairs += list_keys(query.lists).items()
    for other in query.elsewhere:
        pairs += [(f"{name}.{other.place}", v) for name, v in _pairs(replace(other, place=None))]
    return pairs
