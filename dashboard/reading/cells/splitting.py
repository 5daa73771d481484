"""Cuts text into cells at a given separator."""

import csv
import re
from collections.abc import Container, Iterator

from dashboard.reading.cells.grid import Grid

SEPARATORS = "\t;,|"
_MANY_ROWS = 5_000


class BrokenRow(ValueError):
    """The row that starts on this `line`, counting from 1, cannot be cut into cells."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


def split(text: str, separator: str, unused: Container[int] = ()) -> Grid:
    """The columns at `unused` positions may be left blank, where that saves time."""
    if text.count("\n") >= _MANY_ROWS:  # fewer would not win back the import of pandas
        from dashboard.reading.cells.regular import split_regular

        if grid := split_regular(text, separator, unused):
            return grid
    return Grid.of(_rows(text, separator))


def split_line(line: str, separator: str) -> list[str]:
    """For trying out a separator, so a line that cannot be cut has no cells."""
    try:
        return next(_rows(line, separator), [])
    except BrokenRow:
        return []


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            yield row
            start = reader.line_num + 1
    except csv.Error:
        raise BrokenRow(start) from None
