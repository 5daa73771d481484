"""A count that the file gives in parts becomes a column of its own, named “A + B”."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.numbers import read_numbers
from models.core.notes import info

PLUS = " + "
MOST_PARTS = 6


def with_added_columns(grid: Grid, wanted: Iterable[str], recipe: Recipe, log: Log) -> Grid:
    """A number in place of a capacity's header becomes a column too."""
    columns = {name: c for name, c in grid.by_header.items() if name not in recipe.without}
    given = {recipe.columns.get(role, "") for role in ("capacity", "icu_capacity")}
    added = [
        Column(np.zeros(len(grid), np.int32), [text], text)
        for text in sorted(given - {*grid.by_header})
        if text.isdecimal()
    ]
    columns |= {column.header: column for column in added}
    for names in (name.split(PLUS) for name in dict.fromkeys(wanted) if name not in columns):
        if 1 < len(names) <= MOST_PARTS and all(name in columns for name in names):
            added.append(_sum([columns[name] for name in names], recipe))
            log.note(info("own.note.columns_added", columns=names))
    return replace(grid, columns=[*grid.columns, *added]) if added else grid


def _sum(parts: list[Column], recipe: Recipe) -> Column:
    """Where a part is no plain count its text is kept, to be reported as any such cell is."""
    total = np.zeros(len(parts[0].codes))
    kept: dict[int, str] = {}
    for part in parts:
        read = read_numbers(part.texts, recipe.options.get("decimal"))
        unclear = ~(read.values >= 0) | (read.doubtful & (not read.mark))
        total += np.where(unclear, 0, read.values)[part.codes]
        for row in np.flatnonzero(unclear[part.codes]).tolist():
            kept[row] = kept.get(row) or part[row]
    mark = "," if recipe.options.get("decimal") == "comma" else "."
    texts = (
        f"{n:.0f}" if n.is_integer() else f"{n:.6f}".replace(".", mark) for n in total.tolist()
    )
    column = Column.of([kept.get(row, text) for row, text in enumerate(texts)])
    return replace(column, header=PLUS.join(part.header for part in parts))
