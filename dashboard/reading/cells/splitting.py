"""Cuts text into cells at a given separator."""

import csv
import io
from collections.abc import Container, Iterator
from contextlib import suppress
from itertools import chain
from typing import TYPE_CHECKING

from dashboard.reading.cells.building import grid_of
from dashboard.reading.cells.grid import Grid

if TYPE_CHECKING:
    from _csv import Reader

SEPARATORS = "\t;,|"
_BLOCK_LETTERS = 1 << 18


class BrokenRow(ValueError):
    """The row that starts on this `line`, counting from 1, cannot be cut into cells."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


def split(text: str, separator: str, unused: Container[int] = ()) -> Grid:
    """The columns at `unused` positions may be left blank, which saves time."""
    try:
        return grid_of(_reader(text, separator), unused=unused)
    except csv.Error:
        reader, start = _reader(text, separator), 1
        with suppress(csv.Error):
            for _ in reader:
                start = reader.line_num + 1
        raise BrokenRow(start) from None


def split_line(line: str, separator: str) -> list[str]:
    """For trying out a separator, so a line that cannot be cut has no cells."""
    try:
        return next(_reader(line, separator), [])
    except csv.Error:
        return []


def _reader(text: str, separator: str) -> "Reader":
    return csv.reader(
        chain.from_iterable(_blocks(text)), delimiter=separator, skipinitialspace=True
    )


def _blocks(text: str) -> Iterator[io.StringIO]:
    """Whole lines, some at a time: a `StringIO` takes four bytes a letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_LETTERS) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end
