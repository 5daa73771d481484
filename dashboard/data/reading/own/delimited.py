"""A text file, or cells pasted from a spreadsheet, as a grid."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from dashboard.data.reading.cells import trim
from dashboard.data.reading.own.dates import is_date
from dashboard.data.reading.own.grid import Grid
from dashboard.data.reading.own.limits import check_cells
from models.core.notes import Refusal, info

_SEPARATORS = "\t;,|"
_HEAD_LINES = 100
_HEAD_LETTERS = 200_000
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")


def read_delimited(text: str) -> Grid:
    _refuse_other_kinds(text)
    check_cells(text.count("\n"), 1)
    head = [line for line in text[:_HEAD_LETTERS].split("\n") if line.strip()][:_HEAD_LINES]
    separator = max(_SEPARATORS, key=lambda mark: _fitness(head, mark))
    if not _fitness(head, separator)[1]:
        aligned = any("  " in line.strip() for line in head)
        if aligned or not any(is_date(trim(line)) for line in head):
            text, separator = re.sub(r"(?<=\S)  +" if aligned else r"(?<=\S) ", "\t", text), "\t"
    grid = Grid.of(_rows(text, separator))
    for column in grid.columns:
        swallowed = column.each(lambda cell: "\n" in cell and _holds_rows(cell, separator))
        if swallowed.any():
            raise Refusal("own.broken", where=grid.where(swallowed.argmax()))
    return grid


def _refuse_other_kinds(text: str) -> None:
    start = text[:2000].lstrip()
    if re.match(r"<(!doctype|\?xml|!--|html|head|body|table|meta|div|h1|p)\b", start, re.I):
        raise Refusal("own.web_page")
    if re.match(r'%PDF|\{\\rtf|\[\s*[{\[]|\{\s*"', start) or len(_CONTROL.findall(start)) > 5:
        raise Refusal("own.not_a_table")


def _fitness(lines: list[str], separator: str) -> tuple[int, int, int]:
    """The right separator sets dates apart, and gives most lines the same number of cells."""
    rows: list[list[str]] = []
    for line in lines:
        with suppress(csv.Error):
            rows += csv.reader([line], delimiter=separator, skipinitialspace=True)
    rows = [row for row in rows if len(row) > 1]
    if not rows:
        return 0, 0, 0
    width, agreeing = Counter(map(len, rows)).most_common(1)[0]
    return sum(any(is_date(trim(cell)) for cell in row[:30]) for row in rows), agreeing, width


def _rows(text: str, separator: str) -> Iterator[list[str]]:
    lines = (line[0] for line in re.finditer(".*\n|.+", text))
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            yield row
            start = reader.line_num + 1
    except csv.Error:
        raise Refusal("own.broken", where=info("own.at.row", row=start)) from None


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a quotation mark that was never closed took the next rows into this cell."""
    lines = [line.split(separator) for line in cell.split("\n", 4)[1:4]]
    return any(len(parts) > 1 and any(map(is_date, map(trim, parts[:30]))) for parts in lines)
