"""The entries of lexicon.toml, by name."""

import re
import tomllib
from functools import cache
from pathlib import Path

from dashboard.reading.values.spelling import plain

_LEXICON = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def says(text: str, *entries: str) -> bool:
    """Whether it holds a word of any of these entries."""
    return any(pattern(entry).search(plain(text)) for entry in entries)


def without(text: str, entry: str) -> str:
    """As plain words."""
    return pattern(entry).sub("", plain(text))


@cache
def pattern(entry: str) -> re.Pattern[str]:
    return re.compile(_expression(entry))


@cache
def harmless(*lists: str) -> frozenset[str]:
    return frozenset(word for name in lists for word in _LEXICON["harmless"][name].split())


def _expression(entry: str) -> str:
    parts = (p[1:] if p[0] == "~" else rf"\b(?:{p})" for p in _LEXICON["patterns"][entry])
    return re.sub(r"<(\w+)>", lambda named: f"(?:{_expression(named[1])})", "|".join(parts))
