"""Everything needed to read a file the same way again.

The names here are also the command line's flags and part of stored recipes: never rename one.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path
from typing import Any

import tomli_w

from models.core.notes import Refusal

EVENT_ROLES = (
    *("admissions", "icu_admissions", "discharges", "deaths", "attendances"),
    "planned_admissions",
)
RUNNING_ROLES = ("total_admissions", "total_discharges", "total_deaths")
COUNT_ROLES = (
    *("beds", "icu", *EVENT_ROLES, "capacity", "icu_capacity"),
    *(*RUNNING_ROLES, "non_icu", "free", "icu_free"),
    *("non_icu_capacity", "non_icu_free", "percent", "icu_percent", "reporting"),
)
STAY_ROLES = ("admitted", "discharged", "icu_admitted", "icu_discharged")
DATE_ROLES = ("date", *STAY_ROLES, "died", "booked_on", "as_of")
ROLES = (
    *("date", "place", "ward", *COUNT_ROLES, *STAY_ROLES),
    *("stay_id", "nights", "died", "kind", "booked_on"),
    *("measure", "value", "year", "month", "as_of"),
)
RESTARTS = ("month-to-date", "week-to-date", "week-to-date-from-sunday")
ACCUMULATED = (*RESTARTS, "running-total")
# How a series is written, where that is not as the day's own figure.
FORMS = ("7-days", "turns-weekly", "week-sum", "share", *ACCUMULATED)
OPTIONS = {
    "date_order": ("dmy", "mdy", "ymd"),
    "cadence": ("daily", "weekly", "weekly-day"),
    "layout": ("long", "wide"),
    "counts": (  # the likeliest first
        *("beds", "admissions", "icu", "attendances", "percent"),
        *("icu_admissions", "discharges", "total_admissions"),
    ),
    "decimal": ("point", "comma"),
    "repeats": ("last", "sum", "mean"),
    "hour": tuple(map(str, range(24))),
    "dates": ("down", "across"),
    "flows": ("day", "7-days", *ACCUMULATED),
    "missing": ("zero",),
    "unreadable": ("skip",),
    "swapped": ("mend",),
    "weeks": ("iso", "cdc"),
    "long_stays": ("drop", "keep"),
    "visits": ("drop", "keep"),
    "total": ("largest", "sum"),
    "own_day": ("partial", "whole"),
}
_TEXTS = ("encoding", "sheet", "header", "capacity_row", "timezone", "whole")
_UNSAVED = ("exported", "calendar")
_LISTS = ("without", "subtotals", "ask_where")
_TABLES = ("columns", "options", "where", "measures", "forms")
_ROWS = re.compile(r"\d{1,7}(:\d{1,7})?|")


@dataclass(frozen=True)
class Recipe:
    """Unless it is `complete`, whatever it leaves out is guessed.

    `header` is a row or FIRST:LAST, from 1, and 0 for none. `columns` gives a role its header, or
    "" for none. `where` keeps the rows that hold a value in a column, and `without` drops columns.
    `across` gives each column of a wide table its place and role, and `measures` each label of the
    `measure` column its role: among stays, the kinds that are attendances.
    `whole` is the file's own total, and `subtotals` are in no total.
    A filter on rows about patients is saved as `ask_where`, its columns alone, and asked for again.
    `exported` is of one file, and `calendar` tells which zones to ask about. Neither is saved.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    sheet: str = ""
    where: Mapping[str, str] = field(default_factory=dict)
    without: tuple[str, ...] = ()
    encoding: str = ""
    header: str = ""
    capacity_row: str = ""
    timezone: str = ""
    across: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    measures: Mapping[str, str] = field(default_factory=dict)
    forms: Mapping[str, str] = field(default_factory=dict)
    whole: str = ""
    subtotals: tuple[str, ...] = ()
    ask_where: tuple[str, ...] = ()
    complete: bool = False
    exported: str = ""
    calendar: str = field(default="", compare=False)

    def __post_init__(self) -> None:
        counted = (
            *self.measures.values(),
            *self.forms,
            *(role for _, role in self.across.values()),
        )
        for roles, known in ((self.columns, ROLES), (counted, COUNT_ROLES)):
            if unknown := [role for role in roles if role not in known]:
                raise Refusal("own.no_role", role=unknown[0][:40], known=list(known))
        wrong = [pair for pair in self.options.items() if pair[1] not in OPTIONS.get(pair[0], ())]
        wrong += [pair for pair in self.forms.items() if pair[1] not in FORMS]
        wrong += [
            (n, rows)
            for n in ("header", "capacity_row")
            if not _ROWS.fullmatch(rows := getattr(self, n))
        ]
        for name, value in wrong:
            raise Refusal("own.no_option", option=name[:40], value=value[:40])

    @property
    def export_moment(self) -> datetime | None:
        """A bare date means the end of that day."""
        if not self.exported:
            return None
        written = self.exported if ":" in self.exported else f"{self.exported}T23:59"
        try:
            return datetime.strptime(written.replace(" ", "T"), "%Y-%m-%dT%H:%M")
        except ValueError:
            raise Refusal("stays.bad_export", value=self.exported[:40]) from None

    def overridden(self, by: "Recipe") -> "Recipe":
        """A column has one role. Another table, layout or meaning leaves the rest to be guessed."""
        taken = {*by.columns.values(), *by.without} - {""}
        columns = {role: name for role, name in self.columns.items() if name not in taken}
        changed = {name for name, value in by.options.items() if value != self.options.get(name)}
        is_reshaped = bool(changed & {"layout", "counts", "dates"})
        is_reshaped |= "value" in by.columns and by.columns["value"] != self.columns.get("value")
        base = self
        if is_reshaped:
            base = replace(self.reopened(), across={}, forms={})
        elif changed & {"flows", "cadence"}:
            base = replace(self.reopened(), forms={})
        elif "total" in changed:
            base = self.reopened()
        if is_reshaped and self.complete:
            columns = {role: name for role, name in columns.items() if role not in COUNT_ROLES}
        return replace(
            base,
            columns={**columns, **by.columns},
            options={**self.options, **by.options},
            where={**self.where, **by.where},
            without=(*dict.fromkeys((*self.without, *by.without)),),
            across={name: meant for name, meant in base.across.items() if name not in taken},
            **{name: value for name in (*_TEXTS, *_UNSAVED) if (value := getattr(by, name))},
        )

    def reopened(self) -> "Recipe":
        """To be guessed and checked again. `forms` stay, since a few days cannot show them."""
        return replace(self, measures={}, whole="", subtotals=(), ask_where=(), complete=False)

    def plain(self) -> dict[str, Any]:
        """Without what is empty, and with the tables last, as TOML has them."""
        names = "complete", *_TEXTS, *_LISTS, *_TABLES, "across"
        return {name: value for name in names if (value := getattr(self, name))}

    @classmethod
    def of_plain(cls, given: Mapping[str, Any]) -> "Recipe":
        """A row, an hour or a capacity may be written as a number, and a list of one bare."""
        import msgspec  # only now, since most files come with no recipe

        fields: dict[str, Any] = {}
        for name, value in given.items():
            is_bare = name in _LISTS and not isinstance(value, list | tuple)
            try:
                written = _with_numbers_as_text([value] if is_bare else value)
                fields[name] = msgspec.convert(written, cls.__annotations__[name])
            except (KeyError, msgspec.ValidationError, RecursionError):
                raise Refusal("recipe.bad_key", key=name[:40]) from None
        return cls(**fields)

    def as_toml(self) -> str:
        return tomli_w.dumps(self.plain())

    @classmethod
    def of_toml(cls, text: str) -> "Recipe":
        try:
            return cls.of_plain(tomllib.loads(text))
        except tomllib.TOMLDecodeError as error:
            raise Refusal("recipe.not_toml", cause=str(error)) from None


def _with_numbers_as_text(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _with_numbers_as_text(each) for key, each in value.items()}
    if isinstance(value, list | tuple):
        return [*map(_with_numbers_as_text, value)]
    return str(value) if type(value) is int else value


def read_recipe(path: Path) -> Recipe:
    try:
        return Recipe.of_toml(path.read_text("utf-8-sig"))
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", "UTF-8")
        raise Refusal("recipe.unreadable", path=str(path), cause=cause) from None
