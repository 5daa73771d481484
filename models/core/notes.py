"""What a model has to say, as codes with values. The wording belongs to whoever shows it."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from enum import StrEnum, auto
from typing import Any, Literal

from models.core.calendar import Calendar
from models.core.sentences import SENTENCES

Level = Literal["info", "warning", "error"]


class Day(int):
    """An index into the observations, marked so that a reader can be shown a date."""


class Count(float):
    """A level of the series, marked so that it follows a change of unit."""


class Topic(StrEnum):
    """What a model's note is about, where that matters to more than its reader."""

    FINDING = auto()
    DRIVER = auto()
    HOLIDAY = auto()
    WEEKDAYS = auto()
    KNOT = auto()
    JOLT = auto()
    STEP = auto()
    FULL = auto()
    CLOSED = auto()
    LEVER = auto()
    MOVED_WAVE = auto()


@dataclass(frozen=True)
class Note:
    """Only wording reads the `code`. What a program must tell apart has a `topic`."""

    code: str
    values: Mapping[str, object] = field(default_factory=dict)
    level: Level = "info"
    topic: str | None = field(default=None, compare=False)

    def is_like(self, other: "Note") -> bool:
        """Whether they are the same message, whatever their figures."""
        return self.code == other.code

    def converted(self, convert: Callable[[str, object], object]) -> "Note":
        """`convert` gets each value with its name, also from within lists and other notes."""
        return replace(self, values=_converted(self.values, convert))

    def with_counts(self, convert: Callable[[float], object]) -> "Note":
        return replace(self, values=with_counts(self.values, convert))


def with_counts(
    values: Mapping[str, object], convert: Callable[[float], object]
) -> dict[str, object]:
    return _converted(values, lambda _, each: convert(each) if isinstance(each, Count) else each)


def _converted(
    values: Mapping[str, object], convert: Callable[[str, object], object]
) -> dict[str, object]:
    def converted(name: str, value: object) -> object:
        if isinstance(value, list | tuple):
            return [converted(name, each) for each in value]
        return value.converted(convert) if isinstance(value, Note) else convert(name, value)

    return {name: converted(name, each) for name, each in values.items()}


def info(code: str, topic: str | None = None, /, **values: object) -> Note:
    return Note(code, values, "info", topic)


def warning(code: str, topic: str | None = None, /, **values: object) -> Note:
    return Note(code, values, "warning", topic)


class Refusal(ValueError):
    """The input cannot give an honest answer; `note` names the cause.

    It prints as a sentence that names the argument, then the note's code and values.
    """

    _calendar: Calendar | None = None

    def __init__(self, code: str, topic: str | None = None, /, **values: object) -> None:
        details = ", ".join(f"{name}={value!r}" for name, value in values.items())
        super().__init__(f"{code} ({details})" if details else code)
        self.note = Note(code, values, "error", topic)

    @classmethod
    def of(cls, note: Note) -> "Refusal":
        return cls(note.code, note.topic, **note.values)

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
