"""Where the public sources' places lie on maps of equal tiles. The positions are in tiles.toml."""

import tomllib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

from dashboard.panel.places import Place
from dashboard.sources.public.places import column

_EMPTY = ".."


@dataclass(frozen=True)
class Position:
    """In tiles from the top left. On a crowded map, a `code` stands for the place's name."""

    name: str
    column: float
    row: float
    code: str | None = None


def positions(level: str, places: Sequence[Place]) -> tuple[Position, ...]:
    """The smallest map of that level that holds the most of these places; none if it lacks half."""
    names = {place.name for place in places}

    def held(layout: tuple[Position, ...]) -> int:
        return sum(position.name in names for position in layout)

    suited = (layout for own, layout in layouts().values() if own == level)
    best = max(suited, key=lambda layout: (held(layout), -len(layout)), default=())
    return best if 2 * held(best) > len(names) else ()


@cache
def layouts() -> dict[str, tuple[str, tuple[Position, ...]]]:
    """Each map's level and positions."""
    tables = tomllib.loads((files(__package__) / "tiles.toml").read_text(encoding="utf-8"))
    return {name: (table["level"], tuple(_read(table))) for name, table in tables.items()}


def _read(table: dict[str, Any]) -> Iterator[Position]:
    if "tiles" in table:
        yield from (Position(name, *at) for name, at in table["tiles"].items())
        return
    names = {code: name for name, code in column(*table["codes"]).items()}
    names |= table.get("names", {})
    for row, line in enumerate(table["grid"].splitlines()):
        for at, code in enumerate(line.split()):
            if code != _EMPTY:
                yield Position(names[code], at, row, code)
