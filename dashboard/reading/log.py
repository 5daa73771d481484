"""What a reading found, and the question that it ended on."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

import numpy as np

from dashboard.reading.recipe import Recipe
from dashboard.reading.values.spelling import quoted
from dashboard.topics import About
from models.core.notes import Note, Refusal, info
from models.core.observations import Array

NAMES_SHOWN = 8  # of a list in a message
_ROWS_OFFERED = 12


def role_name(role: str) -> Note:
    return info(f"own.role.{role}")


@dataclass(frozen=True)
class Answer:
    """One reading of the file. `changes` selects it, laid over the recipe already made."""

    label: Note
    changes: Recipe
    is_afresh: bool = False  # it sets the saved recipe aside

    @classmethod
    def role(cls, header: str, role: str, instead_of: str = "") -> "Answer":
        label = info("own.answer.role", column=header, role=role_name(role))
        ruled_out = {instead_of: ""} if instead_of not in ("", role) else {}
        return cls(label, Recipe({**ruled_out, role: header}))

    @classmethod
    def option(cls, name: str, value: str) -> "Answer":
        label = info("own.hour.at", hour=value) if name == "hour" else info(f"own.{name}.{value}")
        return cls(label, Recipe(options={name: value}))

    @classmethod
    def rows(cls, header: str, value: str) -> "Answer":
        label = info("own.answer.rows", column=header, value=value)
        return cls(label, Recipe(where={header: value}))

    @classmethod
    def without(cls, headers: list[str]) -> "Answer":
        label = info("own.answer.without", column=headers[0])
        label = label if len(headers) == 1 else info("own.answer.without_all")
        return cls(label, Recipe(without=tuple(headers)))

    def applied(self, recipe: Recipe) -> Recipe:
        if self.is_afresh:
            return self.changes
        changed = recipe.overridden(self.changes)
        return recipe.reopened() if changed == recipe else changed  # or it would be asked again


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
    # These may be about patients: a sheet's first rows by number, and each column's few values.
    top_sheet: str = ""
    top: dict[int, list[str]] = field(default_factory=dict, repr=False)
    values: dict[str, list[str]] = field(default_factory=dict, repr=False)
    question: Question | None = None
    # The rest of what was guessed, by the recipe's own names.
    settled: dict[str, Any] = field(default_factory=dict)
    file_name: str = ""
    unfinished_day: date | None = None  # if the rows' own times show it

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def recipe_after(self, given: Recipe) -> Recipe:
        """The complete one, once the file is read."""
        if given.complete:
            return replace(given, **self.settled, exported="")
        where = {**given.where, **self.settled.get("where", {})}
        options = {**self.options, **given.options}
        fields: dict[str, Any] = self.settled | {
            "columns": self.columns,
            "options": options,
            "where": where,
        }
        return replace(given, **fields, complete=True, exported="")

    def ask(self, note: Note, answers: Iterable[Answer]) -> Refusal:
        """The refusal to raise until one of the answers is chosen."""
        refusal = Refusal.of(note)
        self.question = Question(refusal.note, tuple(answers))
        return refusal

    def ask_about(
        self, name: str, header: str, values: Array, answers: Iterable[Answer], **more: Any
    ) -> Refusal:
        """One of the `own.ask` questions, which show a column's last values."""
        topic = About.WHAT_IS_COUNTED if name in ("counts", "hospitalisations") else None
        note = info(f"own.ask.{name}", topic, column=header, values=last_values(values), **more)
        return self.ask(note, answers)

    def ask_rows(self, header: str, values: Sequence[str], *first: Answer) -> Refusal:
        """Which of a day's rows to read. The `first` answers read them all."""
        values = [*filter(None, values)][:_ROWS_OFFERED]
        note = info("own.ask.rows", column=header, values=[*map(quoted, values)])
        return self.ask(note, [*first, *(Answer.rows(header, value) for value in values)])


def last_values(values: Array) -> list[str]:
    return [f"{value:.10g}" for value in values[~np.isnan(values)][-3:]]
