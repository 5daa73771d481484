"""What a user may settle about a file, and what the reader found in it.

The names here are also the command line's flags and part of a stored upload: never rename one.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date

from models.core.notes import Note, Refusal, info

EVENT_ROLES = ("admissions", "icu_admissions", "discharges", "deaths", "attendances")
RUNNING_ROLES = ("total_admissions", "total_discharges", "total_deaths")
COUNT_ROLES = (
    *("beds", "icu", *EVENT_ROLES, "capacity", "icu_capacity"),
    *(*RUNNING_ROLES, "non_icu", "free", "icu_free"),
    *("non_icu_capacity", "non_icu_free", "percent", "icu_percent", "reporting"),
)
STAY_ROLES = ("admitted", "discharged", "icu_admitted", "icu_discharged")
ROLES = (
    *("date", "place", "ward", *COUNT_ROLES, *STAY_ROLES),
    *("measure", "value", "year", "month", "as_of"),
)
OPTIONS = {
    "date_order": ("dmy", "mdy", "ymd"),
    "cadence": ("daily", "weekly", "weekly-day"),
    "layout": ("long", "wide"),
    "counts": ("beds", "icu", "admissions", "attendances", "percent"),
    "decimal": ("point", "comma"),
    "repeats": ("last", "sum"),
    "flows": ("day", "7-days"),
    "missing": ("zero",),
    "unreadable": ("skip",),
    "swapped": ("mend",),
    "weeks": ("iso", "cdc"),
    "long_stays": ("drop", "keep"),
    "visits": ("drop", "keep"),
    "total": ("largest", "sum"),
    "own_day": ("partial", "whole"),
}


@dataclass(frozen=True)
class Choices:
    """`columns` gives a role its header, or "" for none. Whatever is absent is worked out.

    `where` keeps only the rows that hold a value in a column: header -> value.
    `without` has the headers of columns to leave out, such as one among many places.
    """

    columns: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str] = field(default_factory=dict)
    sheet: str = ""
    where: Mapping[str, str] = field(default_factory=dict)
    without: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in ROLES:
                raise Refusal("own.no_role", role=role[:40], known=list(ROLES))
        for name, value in self.options.items():
            if value not in OPTIONS.get(name, ()):
                raise Refusal("own.no_option", option=name[:40], value=value[:40])


@dataclass(frozen=True)
class Answer:
    """One reading of the file. `changes` selects it, laid over the choices already made."""

    label: Note
    changes: Choices

    @classmethod
    def role(cls, header: str, role: str, instead_of: str = "") -> "Answer":
        label = info("own.answer.role", column=header, role=info(f"own.role.{role}"))
        ruled_out = {instead_of: ""} if instead_of not in ("", role) else {}
        return cls(label, Choices({**ruled_out, role: header}))

    @classmethod
    def option(cls, name: str, value: str) -> "Answer":
        return cls(info(f"own.{name}.{value}"), Choices(options={name: value}))

    @classmethod
    def rows(cls, header: str, value: str) -> "Answer":
        label = info("own.answer.rows", column=header, value=value)
        return cls(label, Choices(where={header: value}))

    @classmethod
    def without(cls, headers: list[str]) -> "Answer":
        label = info("own.answer.without", column=headers[0])
        label = label if len(headers) == 1 else info("own.answer.without_all")
        return cls(label, Choices(without=tuple(headers)))

    def applied(self, choices: Choices) -> Choices:
        return Choices(
            {**choices.columns, **self.changes.columns},
            {**choices.options, **self.changes.options},
            self.changes.sheet or choices.sheet,
            {**choices.where, **self.changes.where},
            (*choices.without, *self.changes.without),
        )


@dataclass(frozen=True)
class Question:
    """Asked when several readings stand and their numbers differ. The file is refused meanwhile."""

    note: Note
    answers: tuple[Answer, ...]


@dataclass(frozen=True)
class ColumnUse:
    """A column has a role, or else a reason for being left out."""

    header: str
    role: str | None
    reason: Note | None = None


@dataclass
class Account:
    """Every column in the file's order, and the places left out with their reasons."""

    columns: list[ColumnUse] = field(default_factory=list)
    places: dict[str, Note] = field(default_factory=dict)


@dataclass
class Log:
    """Filled in as reading goes on, so that a file that was refused can still be corrected."""

    sheets: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)  # the rows above the header; never stored
    headers: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    options: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    account: Account = field(default_factory=Account)
    # The first rows, a cell for each of `account.columns`. Empty for rows about patients.
    sample: list[list[str]] = field(default_factory=list)
    question: Question | None = None
    unfinished_day: date | None = None  # if the rows' own times show it

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def ask(self, note: Note, answers: Iterable[Answer]) -> Refusal:
        """The refusal to raise until one of the answers is chosen."""
        refusal = Refusal.of(note)
        self.question = Question(refusal.note, tuple(answers))
        return refusal
