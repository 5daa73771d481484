"""Text whose separator is not known, such as cells pasted from a spreadsheet, as a grid."""

import re
from collections import Counter

from dashboard.reading.cells.grid import Grid
from dashboard.reading.cells.splitting import SEPARATORS, BrokenRow, split, split_line
from dashboard.reading.limits import check_cells
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.spelling import trim
from models.core.notes import Refusal, info

_HEAD_LINES = 100
_HEAD_LETTERS = 200_000
_CONTROL = re.compile("[\0-\x08\x0e-\x1f]")


def read_delimited(text: str) -> Grid:
    _refuse_other_kinds(text)
    check_cells(text.count("\n"), 1)
    head = [line for line in text[:_HEAD_LETTERS].split("\n") if line.strip()][:_HEAD_LINES]
    separator = max(SEPARATORS, key=lambda mark: _fitness(head, mark))
    if not _fitness(head, separator)[1]:
        aligned = any("  " in line.strip() for line in head)
        if aligned or not any(is_date(trim(line)) for line in head):
            text, separator = re.sub(r"(?<=\S)  +" if aligned else r"(?<=\S) ", "\t", text), "\t"
    try:
        grid = split(text, separator)
    except BrokenRow as broken:
        raise Refusal("own.broken", where=info("own.at.row", row=broken.line)) from None
    for column in grid.columns if '"' in text else ():
        swallowed = column.each(lambda cell: "\n" in cell and _holds_rows(cell, separator))
        if swallowed.any():
            raise Refusal("own.broken", where=grid.where(swallowed.argmax()))
    return grid


def unpacked(grid: Grid) -> Grid:
    """A spreadsheet that expects another separator leaves each whole line in its first cell."""
    filled = [column for column in grid.columns if any(column.texts)]
    if len(filled) != 1 or not any(mark in filled[0][len(grid) // 2] for mark in ",;\t"):
        return grid
    lines = [""] * int(grid.numbers[-1])
    for row, number in enumerate(grid.numbers.tolist()):
        lines[number - 1] = filled[0][row]
    return read_delimited("\n".join(lines))


def _refuse_other_kinds(text: str) -> None:
    start = text[:2000].lstrip()
    if re.match(r"<(!doctype|\?xml|!--|html|head|body|table|meta|div|h1|p)\b", start, re.I):
        raise Refusal("own.web_page")
    if re.match(r'%PDF|\{\\rtf|\[\s*[{\[]|\{\s*"', start) or len(_CONTROL.findall(start)) > 5:
        raise Refusal("own.not_a_table")


def _fitness(lines: list[str], separator: str) -> tuple[int, int, int]:
    """The right separator sets dates apart, and gives most lines the same number of cells."""
    rows = [row for line in lines if len(row := split_line(line, separator)) > 1]
    if not rows:
        return 0, 0, 0
    width, agreeing = Counter(map(len, rows)).most_common(1)[0]
    return sum(any(is_date(trim(cell)) for cell in row[:30]) for row in rows), agreeing, width


def _holds_rows(cell: str, separator: str) -> bool:
    """Whether a quotation mark that was never closed took the next rows into this cell."""
    lines = [line.split(separator) for line in cell.split("\n", 4)[1:4]]
    return any(len(parts) > 1 and any(map(is_date, map(trim, parts[:30]))) for parts in lines)
