"""Rows of cells as a grid, read in batches so that a large file is never held as rows."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from itertools import chain, count, islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.reading.cells.grid import Column, Grid, merged
from dashboard.reading.limits import MAX_COLUMNS, check_cells
from dashboard.reading.values.spelling import trim

_BATCH_ROWS = 1000
_MOST_RECENT = 20_000


def grid_of(
    rows: Iterable[Sequence[Any]],
    as_text: Callable[[Any], str] = trim,
    unused: Container[int] = (),
) -> Grid:
    """Blank rows are dropped. The columns at `unused` positions may be left blank."""
    builders: list[_Builder] = []
    widths: list[int] = []
    for cells, sizes in _batches(rows):
        width = max(sizes)
        check_cells(len(widths) + len(sizes), max(len(builders), width))
        builders += (_Builder(len(widths)) for _ in range(len(builders), width))
        # A row must not look blank for having its only cells in unused columns.
        is_filled = False
        for at, builder in enumerate(builders):
            if at >= width or (at in unused and is_filled):
                builder.add_blanks(len(sizes))
                continue
            builder.add(own := cells[at::width])
            is_filled = is_filled or bool(unused and all(map(as_text, set(own))))
        widths += sizes
    columns = [builders.pop(0).column(as_text) for _ in range(len(builders))]
    filled = np.zeros(len(widths), bool)
    for column in columns:
        if not filled.all():
            filled |= column.each(bool)
    return Grid(columns, np.arange(len(widths)) + 1, np.array(widths, np.int64)).take(filled)


def _batches(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[list[Any], list[int]]]:
    """The cells of some rows end to end, padded to one width, and how many each row had.

    Rows that were kept as lists would keep the garbage collector busy for half the time.
    """
    remaining = iter(rows)
    while True:
        cells: list[Any] = []
        sizes = []
        for row in islice(remaining, _BATCH_ROWS):
            cells += row
            sizes.append(len(row))
        if not sizes:
            return
        if min(sizes) < (width := max(sizes)) <= MAX_COLUMNS:
            given = iter(cells)
            cells = [c for size in sizes for c in (*islice(given, size), *[""] * (width - size))]
        yield cells, sizes


class _Builder:
    """Only recent cells are looked up, since a dictionary of all ids would double the memory."""

    def __init__(self, blanks: int) -> None:
        self._codes: list[NDArray[np.int32]] = [np.zeros(blanks, np.int32)]
        self._cells: list[Any] = []
        self._recent: defaultdict[Any, int] = defaultdict(count(1).__next__, {"": 0})

    def add_blanks(self, rows: int) -> None:
        self._codes.append(np.zeros(rows, np.int32))

    def add(self, cells: Sequence[Any]) -> None:
        self._codes.append(np.fromiter(map(self._recent.__getitem__, cells), np.int32, len(cells)))
        if len(self._recent) > _MOST_RECENT:
            self._cells += self._recent
            self._recent.clear()

    def column(self, as_text: Callable[[Any], str]) -> Column:
        texts = list(map(as_text, chain(self._cells, self._recent)))
        return merged(np.concatenate(self._codes), texts)
