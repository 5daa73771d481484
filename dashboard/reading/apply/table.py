"""A grid's table: the rows under its header, whichever way its dates run."""

import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from dashboard.reading import words
from dashboard.reading.cells.grid import Column, Grid, letter, stacked
from dashboard.reading.limits import MAX_NAME_LENGTH, check_cells
from dashboard.reading.log import Log
from dashboard.reading.values.dates import is_date, is_serial
from dashboard.reading.values.numbers import is_number
from dashboard.topics import About
from models.core.notes import Refusal, warning

SHEET_HEADER = "[sheet]"
_ROWS_CHECKED = 100


@dataclass(frozen=True, eq=False)
class Found:
    """`body` has the rows below the header."""

    body: Grid
    titles: list[str]
    width: int
    header: str = ""
    beside: tuple[str, ...] = ()  # the headers of figures that stand beside dates running across


def tidy_name(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[: 2 * MAX_NAME_LENGTH])
    printable = unicodedata.normalize("NFC", printable)
    return " ".join(printable.split())[:MAX_NAME_LENGTH].strip()


def _with_upper_row(names: list[str], upper: list[str]) -> list[str]:
    """A header in two rows, where a merged cell above tells equal names apart."""
    repeated = {name for name, times in Counter(names).items() if times > 1}
    joined, group = [], ""
    for name, above in zip(names, upper, strict=True):
        group = above or group
        joined.append(above if not name else f"{group} {name}" if name in repeated else name)
    return joined


def table_under(grid: Grid, header: str, across: bool) -> Found:
    """`header` has the rows' numbers in the file. With dates `across`, they stand in its last."""
    first, _, last = header.partition(":")
    top, end = np.searchsorted(grid.numbers, [int(first), int(last or first) + 1]).tolist()
    if int(first) and not top < end < len(grid):
        raise Refusal("recipe.no_header", About.NOT_IN_FILE, rows=header)
    if across:
        if not any(is_date(cell) and not is_serial(cell) for cell in grid.row(end - 1)):
            raise Refusal("recipe.no_header", About.NOT_IN_FILE, rows=header)
        turned = _turned(grid, end - 1)
        found = _headed(turned, 0, turned.row(0))
        return replace(
            found, header=header, titles=_titles(grid, end - 1), beside=_beside(grid, end - 1)
        )
    texts = [cell for cell in grid.row(end - 1) if cell and not is_number(cell)] if end else []
    if top < end and len(texts) > 1 and any(map(is_date, texts)):
        # It may be a patient's row, and headers are saved.
        raise Refusal("recipe.no_header", About.NOT_IN_FILE, rows=header)
    names = (
        reduce(lambda upper, row: _with_upper_row(row, upper), map(grid.row, range(top, end)))
        if top < end
        else []
    )
    if not names or sum(map(bool, names)) == 1 < sum(map(bool, grid.row(end))) - 1:  # only a title
        names = [""] * len(grid.columns)
    return replace(
        _headed(grid, end - 1, names), header=header, titles=_titles(grid, max(end - 1, 0))
    )


def _headed(grid: Grid, at: int, names: list[str]) -> Found:
    body = grid.take(slice(at + 1, None))
    names = [tidy_name(name) for name in names]
    times = Counter(map(str.casefold, names))
    columns = []
    for position, (column, name) in enumerate(zip(body.columns, names, strict=True)):
        if name or any(column.texts):
            unique = name and times[name.casefold()] == 1
            header = name if unique else f"{name} [{letter(position)}]".strip()
            columns.append(replace(column, header=header))
    width = int(grid.widths[at]) if any(names) else 0
    beyond = np.zeros(len(body), bool)
    for column in body.columns[width:] if width else ():
        beyond |= column.each(bool)
    widths = np.where(beyond, body.widths, np.minimum(body.widths, width))
    return Found(replace(body, columns=columns, widths=widths), [], width)


def with_capacities(body: Grid, row: str) -> Grid:
    """Each number in that row of the file becomes a column of capacities, named after its own."""
    is_it = body.numbers == int(row)
    cells = body.row(int(is_it.argmax())) if is_it.any() else []
    if not cells or any(is_date(cell) and not is_number(cell) for cell in cells):  # a day's counts
        raise Refusal("recipe.no_capacity_row", About.NOT_IN_FILE, row=row)
    rest = body.take(~is_it)
    added = [
        Column(np.zeros(len(rest), np.int32), [cell], f"{column.header} (capacity)")
        for column, cell in zip(body.columns, cells, strict=True)
        if is_number(cell)
    ]
    return replace(rest, columns=[*rest.columns, *added])


def _titles(grid: Grid, header: int) -> list[str]:
    return [" ".join(filter(None, grid.row(at))) for at in range(header)]


def check_widths(found: Found, log: Log) -> None:
    """In a text file, a stray or missing separator puts counts under the wrong header."""
    body = found.body
    uneven = np.flatnonzero(body.widths != found.width)
    rows = [row for row in uneven[:_ROWS_CHECKED] if any(map(is_date, body.row(row)))]
    for row in rows:
        if body.widths[row] > found.width:
            cells = int(body.widths[row])
            raise Refusal("own.width", where=body.where(row), found=cells, width=found.width)
    if rows := [row for row in rows if body.widths[row] > 1]:
        log.note(warning("own.note.short_rows", where=body.where(rows[0])))


def _turned(grid: Grid, at: int) -> Grid:
    """Dates across a row become dates down a column, with the rows' labels as headers."""
    check_cells(len(grid.columns), len(grid) - at)
    top = grid.row(at)
    if any(words.says(words.PERSONAL, cell) for cell in top):
        raise Refusal("own.row_per_patient")
    dated = [position for position, cell in enumerate(top) if is_date(cell) and not is_serial(cell)]
    columns = [Column.of(["date", *(top[position] for position in dated)])]
    labels = [""] * dated[0]
    # A ward's beds or its average may stand before the days, and are no part of its name.
    figures = list(map(_names_a_figure, top[1:]))
    for row in map(grid.row, range(at + 1, len(grid))):
        if any(is_number(row[position]) for position in dated):
            # A label left blank continues the merged cell above, unless it is the innermost.
            labels = [cell or above for cell, above in zip(row, [*labels[:-1], ""], strict=False)]
            named = zip(labels, [False, *figures], strict=False)
            name = " ".join(cell for cell, figure in named if not (figure and is_number(cell)))
            columns.append(Column.of([name, *(row[position] for position in dated)]))
    numbers = np.array([0, *dated]) + 1
    return Grid(columns, numbers, numbers * 0, turned=True)


def _names_a_figure(cell: str) -> bool:
    return bool(words.count_role(cell)) or words.says(words.SUMMARY, cell)


def _beside(grid: Grid, at: int) -> tuple[str, ...]:
    top = grid.row(at)
    first = next(n for n, cell in enumerate(top) if is_date(cell) and not is_serial(cell))
    return tuple(
        tidy_name(cell)
        for n, cell in enumerate(top)
        if n and cell and not is_date(cell) and (n > first or _names_a_figure(cell))
        if any(map(is_number, grid.columns[n].texts))
    )


def joined(bodies: Mapping[str, Grid]) -> Grid:
    """One below the other, by header. A last column has the name of each row's sheet."""
    grids = list(bodies.values())
    codes = np.repeat(np.arange(len(grids)), list(map(len, grids)))
    sheets = Column(codes, list(bodies), SHEET_HEADER)
    named = [{column.header.casefold(): column for column in grid.columns} for grid in grids]
    headers = {key: column.header for own in named for key, column in own.items()}
    check_cells(len(codes), len(headers))
    blanks = [Column.blank(len(grid)) for grid in grids]
    columns = [
        replace(
            stacked([own.get(key, blank) for own, blank in zip(named, blanks, strict=True)]),
            header=header,
        )
        for key, header in headers.items()
    ]
    numbers = np.concatenate([grid.numbers for grid in grids])
    return Grid([*columns, sheets], numbers, numbers * 0, sheets, grids[0].turned)
