"""Cuts text into cells at a given separator."""

import csv
import io
from collections.abc import Container, Iterator
from itertools import chain

from dashboard.reading.cells.grid import Grid

SEPARATORS = "\t;,|"
_BLOCK_LETTERS = 1 << 18


class BrokenRow(ValueError):
    """The row that starts on this `line`, counting from 1, cannot be cut into cells."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


def split(text: str, separator: str, unused: Container[int] = ()) -> Grid:
    """The columns at `unused` positions may be left blank, which saves time."""
    return Grid.of(_rows(text, separator), unused=unused)


def split_line(line: str, separator: str) -> list[str]:
    """For trying out a separator, so a line that cannot be cut has no cells."""
    try:
        return next(_rows(line, separator), [])
    except BrokenRow:
        return []


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = chain.from_iterable(_blocks(text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            yield row
            start = reader.line_num + 1
    except csv.Error:
        raise BrokenRow(start) from None


def _blocks(text: str) -> Iterator[io.StringIO]:
    """Whole lines, some at a time: a `StringIO` takes four bytes a letter."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _BLOCK_LETTERS) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end
