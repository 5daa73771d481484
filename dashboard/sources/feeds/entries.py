"""The reader's corrections, written as the lines of a feed's entry."""

import json
import re
from collections.abc import Mapping

from dashboard.reading.recipe import OPTIONS, Recipe

TEXT_KEYS = ("sheet", "header", "capacity_row", "encoding", "timezone")


def as_lines(recipe: Recipe) -> str:
    tables = {"columns": recipe.columns, "where": recipe.where}
    lines = [f"{key} = {_table(pairs)}" for key, pairs in tables.items() if pairs]
    lines += [f"{option} = {_text(value)}" for option, value in recipe.options.items()]
    lines += [f"{name} = {_text(text)}" for name in TEXT_KEYS if (text := getattr(recipe, name))]
    lines += [f"without = {_text(recipe.without)}"] if recipe.without else []
    return ", ".join(lines)


def usage(remedy: str) -> str:
    """The line that settles a refusal of the reader's."""
    if remedy in OPTIONS:
        return f"{remedy} = {' | '.join(map(_text, OPTIONS[remedy]))}"
    named = {"sheet": 'sheet = "NAME"', "where": 'where = { COLUMN = "VALUE" }'}
    named["timezone"] = 'timezone = "ZONE"'
    return named.get(remedy, f'columns = {{ {remedy} = "HEADER" }}')


def _table(pairs: Mapping[str, str]) -> str:
    keys = (key if re.fullmatch(r"[\w-]+", key, re.A) else _text(key) for key in pairs)
    return f"{{ {', '.join(map('{} = {}'.format, keys, map(_text, pairs.values())))} }}"


def _text(value: object) -> str:
    return json.dumps(value, ensure_ascii=False)
