"""The feeds that a TOML file names. No refusal from here quotes a value that could be a URL."""

import hashlib
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any

import msgspec

from dashboard.panel.calendars import parse_calendar
from dashboard.passwords import without_passwords
from dashboard.reading.cells.text import decode
from dashboard.reading.limits import MAX_ROWS
from dashboard.reading.recipe import OPTIONS, Recipe, read_recipe
from dashboard.reading.values.zones import zone_named
from dashboard.sources.feeds.entries import TEXT_KEYS
from dashboard.sources.public import SOURCES
from models.core.notes import Refusal, info

_NAME = re.compile(r"\w[\w-]{0,39}")
_RESERVED = ("belgium-now",)  # an entry of the Data menu
_WAYS = ("path", "database", "database_env")
_TEXTS = ("title", *_WAYS, "query", "calendar", "timezone", "sheet", "encoding", "recipe")
_RANGES = {
    "refresh_minutes": (0.01, 10_080),
    "timeout_seconds": (0.1, 3600),
    "max_rows": (1, MAX_ROWS - 1),
    "late_days": (0, 36_500),
}
_ONLY_FOR_A_QUERY = ("query", "timeout_seconds", "max_rows")
_KEYS = (*_TEXTS, *_RANGES, "columns", "where", "without", "header", "capacity_row", *OPTIONS)
_LONGEST_TITLE = 100
_Text = Annotated[str, msgspec.Meta(pattern=r"\A\s*[^\s\0][^\0]*\Z")]


@dataclass(frozen=True, eq=False)
class Feed:
    """Relative paths start from `folder`. With no `late_days`, they follow from the counts."""

    name: str
    title: str
    folder: Path
    path: str = ""
    database: str = field(default="", repr=False)
    database_env: str = ""
    query: str = ""
    calendar: str | None = None
    recipe: Recipe = field(default_factory=Recipe)
    refresh_minutes: float = 15
    timeout_seconds: float = 60
    max_rows: float = 1_000_000
    late_days: float | None = None

    @property
    def url(self) -> str:
        return self.database or os.environ.get(self.database_env, "").strip()

    @property
    def identity(self) -> str:
        """Changes with what is read or how, but not with a new title or password."""
        about = self.folder, self.path, without_passwords(self.url), self.query, self.recipe
        return hashlib.sha256(repr(about).encode()).hexdigest()[:16]


def read_feeds(path: Path | None) -> dict[str, Feed]:
    """By name, in the file's order."""
    if path is None:
        return {}
    try:
        entries = tomllib.loads(decode(path.read_bytes()).text)
    except OSError as error:
        raise Refusal("feeds.unreadable", path=str(path), cause=error.strerror) from None
    except tomllib.TOMLDecodeError as error:  # its message may quote part of a password
        line = re.search(r"at line (\d+), column \d+\)$", str(error))
        where = info("feeds.line", line=int(line[1])) if line else info("feeds.last_line")
        raise Refusal("feeds.not_toml", path=str(path), where=where) from None
    if not entries:
        raise Refusal("feeds.none", path=str(path))
    feeds = {}
    for name, entry in entries.items():
        try:
            feeds[name] = _feed(name, entry, path.absolute().parent)
        except Refusal as refusal:
            about = {"name": _shown(name), "path": str(path), "cause": refusal.note}
            raise Refusal("feeds.bad_entry", **about) from None
    return feeds


def _feed(name: str, entry: object, folder: Path) -> Feed:
    if not isinstance(entry, dict):
        raise Refusal("feeds.not_a_table")
    if not _NAME.fullmatch(name):
        raise Refusal("feeds.bad_name")
    if name.lower() in (*SOURCES, *_RESERVED):
        raise Refusal("feeds.name_taken")
    for key, value in entry.items():
        _check_value(key, value)
    _check_origin(entry)
    as_written = *_WAYS, "query", *_RANGES
    given = {key: entry[key] for key in as_written if key in entry}
    title = " ".join(entry.get("title", name).split())[:_LONGEST_TITLE]
    calendar = parse_calendar(entry["calendar"]) if "calendar" in entry else None
    return Feed(
        name,
        title,
        Path(os.path.normpath(folder)),
        **given,
        calendar=calendar,
        recipe=_recipe(entry, folder),
    )


def _check_value(key: str, value: object) -> None:
    if key not in _KEYS:
        if close := get_close_matches(key.lower(), _KEYS, n=1):
            raise Refusal("feeds.misspelt_key", key=_shown(key), meant=close[0])
        raise Refusal("feeds.unknown_key", key=_shown(key), known=list(_KEYS))
    if key in _TEXTS and not _fits(value, _Text):
        raise Refusal("feeds.not_text", key=key)
    if key in OPTIONS and str(value) not in OPTIONS[key]:
        raise Refusal("feeds.not_a_choice", key=key, known=[f'"{each}"' for each in OPTIONS[key]])
    if key in _RANGES:
        least, most = _RANGES[key]
        if not _fits(value, Annotated[float, msgspec.Meta(ge=least, le=most)]):
            raise Refusal("feeds.not_a_number", key=key, least=str(least), most=str(most))
    if key in ("columns", "where") and not _fits(value, dict[str, str | int]):
        raise Refusal("feeds.not_pairs", key=key)
    if key == "without" and not _fits(value, str | list[str]):
        raise Refusal("feeds.not_a_list")


def _fits(value: object, kind: Any) -> bool:
    """The library's own message is in English only, and may quote the value."""
    try:
        msgspec.convert(value, kind)
    except msgspec.ValidationError:
        return False
    return True


def _check_origin(entry: Mapping[str, Any]) -> None:
    ways = [key for key in _WAYS if key in entry]
    if len(ways) > 1:
        raise Refusal("feeds.two_origins", keys=ways)
    if not ways:
        raise Refusal("feeds.no_origin")
    if "path" in entry:
        if misplaced := [key for key in _ONLY_FOR_A_QUERY if key in entry]:
            raise Refusal("feeds.only_for_a_query", key=misplaced[0])
        if "://" in entry["path"]:
            raise Refusal("feeds.path_is_url")
    elif "query" not in entry:
        raise Refusal("feeds.no_query")
    if not re.fullmatch(r"[A-Za-z_]\w*", entry.get("database_env", "_")):
        raise Refusal("feeds.bad_variable")
    if "timezone" in entry:
        zone_named(entry["timezone"])


def _recipe(entry: Mapping[str, Any], folder: Path) -> Recipe:
    given = {key: entry[key] for key in (*TEXT_KEYS, "where", "without") if key in entry}
    columns = {role.lower(): header for role, header in entry.get("columns", {}).items()}
    options = {key: entry[key] for key in OPTIONS if key in entry}
    corrections = Recipe.of_plain({**given, "columns": columns, "options": options})
    return (
        read_recipe(folder / entry["recipe"]).overridden(corrections)
        if "recipe" in entry
        else corrections
    )


def _shown(key: str) -> str:
    return without_passwords(key)[:40]
