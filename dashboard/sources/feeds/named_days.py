"""Snapshots whose day stands only in their file's name, such as census_2026-12-20.csv."""

import re
from contextlib import suppress
from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.reading.cells.delimited import unpacked
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess.clock import on_own_clock
from dashboard.reading.guess.sheets import open_grids
from dashboard.reading.guess.table import find_table
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.numbers import is_number

HEADER = "date"
# Only with the year first is it certain which is the month. A time may follow.
_DAY = re.compile(r"(?<!\d)(20\d\d)([-_. ]?)(\d\d)\2(\d\d)(?:\d{4}|\d{6})?(?!\d)")


def day_in(name: str) -> date | None:
    """None also for a name with two days, which is of a period."""
    days = set()
    for year, _, month, day in _DAY.findall(name):
        with suppress(ValueError):
            days.add(date(int(year), int(month), int(day)))
    return days.pop() if len(days) == 1 else None


def open_dated(content: bytes, day: date, recipe: Recipe, found: Log) -> Grid:
    """The file's table, as if it had a column of dates."""
    grids = open_grids(content, recipe, found)
    dated = {name: _dated(unpacked(grid), day) for name, grid in grids.items()}
    return on_own_clock(find_table(dated, recipe, found), recipe, found)


def _dated(grid: Grid, day: date) -> Grid:
    """The header is the row above the first count."""
    has_count = np.zeros(len(grid), bool)
    for column in grid.columns:
        has_count |= column.each(is_number)
    if not has_count.any() or has_count[0]:
        return grid
    header = int(has_count.argmax()) - 1
    cells = [str(day) if counted else "" for counted in has_count]
    cells[header] = HEADER
    return replace(grid, columns=[Column.of(cells), *grid.columns], widths=grid.widths + 1)
