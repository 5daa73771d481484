"""Loads lexicon.toml."""

import re
import tomllib
from functools import cache
from pathlib import Path

_LEXICON = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


@cache
def pattern(name: str) -> re.Pattern[str]:
    return re.compile(_expression(name))


def listed(name: str) -> frozenset[str]:
    return frozenset(_LEXICON["harmless"][name].split())


def _expression(name: str) -> str:
    parts = (p[1:] if p[0] == "~" else rf"\b(?:{p})" for p in _LEXICON["patterns"][name])
    return re.sub(r"<(\w+)>", lambda named: f"(?:{_expression(named[1])})", "|".join(parts))
