"""What a model has to say, as codes with values. The wording belongs to whoever shows it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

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
    """The input cannot give an honest answer; `note` names the cause."""

    def __init__(self, code: str, /, **values: object) -> None:
        details = ", ".join(f"{name}={value!r}" for name, value in values.items())
        super().__init__(f"{code} ({details})" if details else code)
        self.note = Note(code, values, "error")

    @classmethod
    def of(cls, note: Note) -> "Refusal":
        return cls(note.code, **note.values)
