"""What a model has to say, as codes with values. The wording belongs to whoever shows it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, Literal

from models.core.calendar import Calendar
from models.core.sentences import SENTENCES

Level = Literal["info", "warning", "error"]


class Day(int):
    """An index into the observations, marked so that a reader can be shown a date."""


@dataclass(frozen=True)
class Note:
    code: str
    values: Mapping[str, object] = field(default_factory=dict)
    level: Level = "info"


def info(code: str, /, **values: object) -> Note:
    return Note(code, values, "info")


def warning(code: str, /, **values: object) -> Note:
    return Note(code, values, "warning")


class Refusal(ValueError):
    """The input cannot give an honest answer; `note` names the cause.

    It prints as a sentence that names the argument, then the note's code and values.
    """

    _calendar: Calendar | None = None

    def __init__(self, code: str, /, **values: object) -> None:
        details = ", ".join(f"{name}={value!r}" for name, value in values.items())
        super().__init__(f"{code} ({details})" if details else code)
        self.note = Note(code, values, "error")

    @classmethod
    def of(cls, note: Note) -> "Refusal":
        return cls(note.code, **note.values)

    def __str__(self) -> str:
        values = {name: self._shown(value) for name, value in self.note.values.items()}
        try:
            return f"{SENTENCES[self.note.code].format_map(values)} [{super().__str__()}]"
        except KeyError:
            return super().__str__()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self).of, (self.note,), self.__dict__

    def _shown(self, value: object) -> object:
        if isinstance(value, Day) and self._calendar:
            with suppress(OverflowError):
                return self._calendar.date_of(value)
        return value


@contextmanager
def dated_refusals(calendar: Calendar | None) -> Iterator[None]:
    """A refusal raised inside prints its days as dates."""
    try:
        yield
    except Refusal as refusal:
        refusal._calendar = calendar
        raise
