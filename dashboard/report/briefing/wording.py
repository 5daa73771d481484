"""Notes as a briefing's text, in which whatever came from a file is harmless and in view."""

import re
from collections.abc import Iterable

from dashboard.locales import Translator
from dashboard.report.briefing.content import Span
from models.core.notes import Note

# XML forbids some of these, and the others would hide or reorder the text around them.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_BREAKS = re.compile("[\t\n\r\u2028\u2029]+")
PLACE_LENGTH = 80


def code_point(character: str) -> str:
    return f"[U+{ord(character):04X}]"


def visible(text: str) -> str:
    return _UNSAFE.sub(lambda found: code_point(found[0]), _BREAKS.sub(" ", text))


def shortened(text: str, most: int) -> str:
    """Cut in the middle, since names that start alike often end differently."""
    if len(text) <= most:
        return text
    tail = most // 3
    return f"{text[: most - tail - 1]}…{text[-tail:]}"


class Words(Translator):
    """Every name reaches a sentence as a value, so this is the one place to make it safe."""

    def __call__(self, code: str, /, **values: object) -> str:
        if isinstance(name := values.get("place"), str):
            values["place"] = shortened(name, PLACE_LENGTH)
        return super().__call__(code, **values)

    def value(self, value: object, spec: str = "") -> str:
        return visible(super().value(value, spec))

    def spans(self, notes: Iterable[Note]) -> list[Span]:
        return [Span(self.note(n), "plain" if n.level == "info" else "warning") for n in notes]
