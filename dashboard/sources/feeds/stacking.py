"""Several files with the same columns as one table, in which the newest has the last word.

Rows are joined before they are read, since one day alone does not show the reader which way its
dates run, whether a count is a running total, or whether a ward is the sum of two others.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from dashboard.panel.places import fold
from dashboard.reading.apply.header import joined
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole, stacked
from dashboard.reading.reader import days_in, roles_of
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK

_SAMPLE_FILES = 30
_SAMPLE_ROWS = 20_000
_DATING = ("date", "month", "year")
_LABELLING = ("place", "ward", "measure")
KEY_ROLES = (*_DATING, *_LABELLING)
_SAME_START_DAYS = 7


@dataclass(frozen=True, eq=False)
class Stack:
    """`is_cut_short` if the newest file starts as the one before it did, and lacks its end."""

    table: Grid
    is_cut_short: bool = False


def roles_in(tables: Mapping[str, Grid], recipe: Recipe) -> dict[str, str]:
    """Headers by role, from the newest files, even if their counts are in doubt."""
    sample = {}
    for name, table in list(tables.items())[:_SAMPLE_FILES]:
        sample[name] = table
        if sum(map(len, sample.values())) > _SAMPLE_ROWS:
            break
    return roles_of(_as_one(sample), recipe)


def stack(tables: Mapping[str, Grid], recipe: Recipe) -> Stack:
    """`tables` are by their file's name, newest first."""
    headers = roles_in(tables, recipe) if len(tables) > 1 else {}
    if "date" not in headers:  # the reader will say what is wrong
        return Stack(_as_one(dict([next(iter(tables.items()))])))
    grids = list(tables.values())
    ends = np.cumsum([len(grid) for grid in grids])[:-1]
    labels = _labels(grids, [headers[role] for role in _LABELLING if role in headers])
    days = np.split(_days(tables, headers, recipe), ends)
    width = int(labels.max()) + 1
    cells = [day * width + label for day, label in zip(days, np.split(labels, ends), strict=True)]
    kept: dict[str, Grid] = {}
    newer = np.empty(0, np.int64)
    for name, own, day in zip(tables, cells, days, strict=True):
        stands = ~_overtaken(own, newer, width)
        newer = np.union1d(newer, own[stands & (day > BLANK)])
        if (stands & (day > BLANK)).any() or not kept:
            kept[name] = tables[name].take(stands)
    return Stack(_as_one(dict(reversed(kept.items()))), _is_cut_short(cells[0], cells[1], width))


def _overtaken(cells: Whole, newer: Whole, width: int) -> Marks:
    """A day whose newer rows name other places too is replaced whole: a ward may have a new name.

    Rows that share no place with it are another site's. Those with only some are a correction.
    """
    repeated = np.isin(cells, newer)
    days_with_others = np.setdiff1d(newer, cells) // width
    replaced = np.intersect1d(cells[repeated] // width, days_with_others)
    return repeated | np.isin(cells // width, replaced)


def _is_cut_short(newest: Whole, before: Whole, width: int) -> bool:
    newest, before = (np.unique(cells[cells // width > BLANK]) for cells in (newest, before))
    if np.unique(newest // width).size < 2 or not np.isin(newest, before).any():
        return False
    starts_alike = abs(newest[0] // width - before[0] // width) <= _SAME_START_DAYS
    now, earlier = ((cells // width == before[-1] // width).sum() for cells in (newest, before))
    return bool(starts_alike and now < earlier)


def _days(tables: Mapping[str, Grid], headers: Mapping[str, str], recipe: Recipe) -> Whole:
    """Of all rows, under one order of day and month."""
    dating = {role: headers[role] for role in _DATING if role in headers}
    grids = list(tables.values())
    numbers = np.concatenate([grid.numbers for grid in grids])
    files = Column(np.repeat(np.arange(len(grids)), [*map(len, grids)]), list(tables))
    grid = Grid([_column(grids, header) for header in dating.values()], numbers, numbers * 0, files)
    days = days_in(grid, replace(recipe, columns=dating, without=(), across={}))
    # A date that is written once stands for the rows below it, in its own file.
    is_written = grid.columns[0].each(bool) | (np.diff(files.codes, prepend=-1) > 0)
    return days[np.maximum.accumulate(np.where(is_written, np.arange(days.size), 0))]


def _labels(grids: list[Grid], headers: list[str]) -> Whole:
    """Equal for the rows of one place and measure."""
    labels = np.zeros(sum(map(len, grids)), np.int64)
    for column in (_column(grids, header) for header in headers):
        folded = Column.of([fold(text) for text in column.texts])
        pairs = labels * len(folded.texts) + folded.codes[column.codes]
        labels = np.unique(pairs, return_inverse=True)[1]
    return labels


def _column(grids: list[Grid], header: str) -> Column:
    def own(grid: Grid) -> Column:
        named = (each for each in grid.columns if each.header.casefold() == header.casefold())
        return next(named, None) or Column.blank(len(grid))

    return replace(stacked([*map(own, grids)]), header=header)


def _as_one(tables: Mapping[str, Grid]) -> Grid:
    """The files' names stay for messages, but are no column."""
    table = joined(tables)
    return replace(table, columns=table.columns[:-1])
