"""The reader's corrections, written as the lines of a feed's entry."""

import json
import re
from collections.abc import Mapping

from dashboard.reading.own.choices import OPTIONS, Choices


def as_lines(choices: Choices) -> str:
    tables = {"columns": choices.columns, "where": choices.where}
    lines = [f"{key} = {_table(pairs)}" for key, pairs in tables.items() if pairs]
    lines += [f"{option} = {_text(value)}" for option, value in choices.options.items()]
    lines += [f"sheet = {_text(choices.sheet)}"] if choices.sheet else []
    lines += [f"without = {_text(choices.without)}"] if choices.without else []
    return ", ".join(lines)


def usage(remedy: str) -> str:
    """The line that settles a refusal of the reader's."""
    if remedy in OPTIONS:
        return f"{remedy} = {' | '.join(map(_text, OPTIONS[remedy]))}"
    named = {"sheet": 'sheet = "NAME"', "where": 'where = { COLUMN = "VALUE" }'}
    return named.get(remedy, f'columns = {{ {remedy} = "HEADER" }}')


def _table(pairs: Mapping[str, str]) -> str:
    keys = (key if re.fullmatch(r"[\w-]+", key, re.A) else _text(key) for key in pairs)
    return f"{{ {', '.join(map('{} = {}'.format, keys, map(_text, pairs.values())))} }}"


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
