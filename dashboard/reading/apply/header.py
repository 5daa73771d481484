"""A grid's table: the rows under its header, whichever way its dates run."""

import unicodedata
from collections import Counter
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import accumulate, pairwise

import numpy as np

from dashboard.reading.cells.grid import Column, Grid, letter, merged, stacked
from dashboard.reading.limits import MAX_NAME_LENGTH, check_cells
from dashboard.reading.log import Log
from dashboard.reading.values.dates import is_date, is_serial
from dashboard.reading.values.numbers import is_number
from dashboard.topics import About
from models.core.notes import Refusal, warning

SHEET_HEADER, TITLE_HEADER = "[sheet]", "[title]"
ITS_BEDS = " (capacity)"  # after another column's header
_ROWS_CHECKED, _MOST_BLOCK_ROWS = 100, 20_000


@dataclass(frozen=True, eq=False)
class Found:
    """`body` has the rows below the header."""

    body: Grid
    titles: list[str]
    width: int
    header: str = ""


def tidy_name(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[: 2 * MAX_NAME_LENGTH])
    printable = unicodedata.normalize("NFC", printable)
    return " ".join(printable.split())[:MAX_NAME_LENGTH].strip()


def _in_two_rows(upper: list[str], names: list[str]) -> list[str]:
    """A merged cell above tells equal names apart."""
    repeated = {name for name, times in Counter(names).items() if times > 1}
    joined, group = [], ""
    for name, above in zip(names, upper, strict=True):
        group = above or group
        joined.append(above if not name else f"{group} {name}" if name in repeated else name)
    return joined


def header_rows(grid: Grid, header: str) -> range:
    """`header` has the rows' numbers in the file."""
    first, _, last = header.partition(":")
    top, end = np.searchsorted(grid.numbers, [int(first), int(last or first) + 1]).tolist()
    if int(first) and not top < end < len(grid):
        raise Refusal("recipe.no_header", About.NOT_IN_FILE, rows=header)
    return range(top, end)


def table_under(grid: Grid, header: str) -> Found:
    rows = header_rows(grid, header)
    texts = [cell for cell in grid.row(rows[-1]) if cell and not is_number(cell)] if rows else []
    if len(texts) > 1 and any(map(is_date, texts)):
        # It may be a patient's row, and headers are saved.
        raise Refusal("recipe.no_header", About.NOT_IN_FILE, rows=header)
    names = reduce(_in_two_rows, map(grid.row, rows)) if rows else []
    if not names or sum(map(bool, names)) == 1 < sum(map(bool, grid.row(rows.stop))) - 1:
        names = [""] * len(grid.columns)  # only a title
    found = _headed(grid, rows.stop - 1, names)
    if len(rows) == 1 and (tops := _other_headers(grid, rows[0])):
        spans = pairwise([rows[0], *tops, len(grid)])
        blocks = [_headed(grid.take(slice(*span)), 0, grid.row(span[0])).body for span in spans]
        found = Found(_by_header(blocks), [], 0)
    return replace(found, header=header, titles=_titles(grid, rows.stop - 1))


def _other_headers(grid: Grid, at: int) -> list[int]:
    """The rows that begin as the header does, if one of them has its names in other columns."""
    names = grid.row(at)
    if len(grid) > _MOST_BLOCK_ROWS or not names[0]:
        return []
    again = np.flatnonzero(grid.columns[0].each(names[0].__eq__)[at + 1 :]) + at + 1
    tops = [n for n in again[:_ROWS_CHECKED].tolist() if not any(map(is_number, grid.row(n)[1:2]))]
    moved = (a for n in tops for a, b in zip(grid.row(n), names, strict=True) if a != b)
    return tops if {*moved} & {*names} - {""} else []


def table_across(grid: Grid, header: str, asides: Container[int], beds: int | None) -> Found:
    """Dates across the header become dates down a column, with the rows' labels as headers.

    The columns of `asides`, such as a ward's code or its `beds`, are no part of a label.
    Further rows of dates go on below. Where a day comes again, a column says what each counts.
    """
    at = header_rows(grid, header).stop - 1
    if not (dated := days_across(grid.row(at))):
        raise Refusal("recipe.no_header", About.NOT_IN_FILE, rows=header)
    check_cells(len(grid.columns), len(grid) - at)
    rows = [*map(grid.row, range(len(grid)))]
    below = (n for n in range(at + 1, len(rows)) if _is_of_dates(rows[n], rows[at][: dated[0]]))
    days: list[tuple[int, str, str]] = []
    counts: dict[tuple[str, int], list[str]] = {}
    for top, end in pairwise([at, *below, len(rows)]):
        own, seen = _days_of_block(rows, top), Counter[str]()
        labels = [""] * own[0][0]
        for row in (row for row in rows[top + 1 : end] if any(is_number(row[n]) for n, *_ in own)):
            # A label left blank continues the merged cell above, unless it is the innermost.
            labels = [cell or above for cell, above in zip(row, [*labels[:-1], ""], strict=False)]
            name = " ".join(c for n, c in enumerate(labels) if n not in asides)
            seen[name] += 1
            found = {name: [row[n] for n, *_ in own]}
            if beds is not None and is_number(row[beds]):
                found[name + ITS_BEDS] = [row[beds] * bool(count) for count in found[name]]
            for label, values in found.items():
                cells = counts.setdefault((label, seen[name]), [])
                cells += [""] * (len(days) - len(cells)) + values
        days += own
        check_cells(len(days), len(counts))
    positions, dates, measures = zip(*days, strict=True)
    texts = [["date", *dates], *[["measure", *measures]] * _come_again(dates, measures)]
    texts += [
        [name, *cells, *[""] * (len(days) - len(cells))] for (name, _), cells in counts.items()
    ]
    numbers = np.array([0, *positions]) + 1
    turned = Grid([*map(Column.of, texts)], numbers, numbers * 0, turned=True)
    return replace(_headed(turned, 0, turned.row(0)), header=header, titles=_titles(grid, at))


def _is_of_dates(row: list[str], corner: list[str]) -> bool:
    """The last block may have a single day, and then begins as the first does."""
    dated = days_across([cell * (not is_number(cell)) for cell in row])
    return len(dated) > 2 or (dated[:1] == [len(corner)] and row[: len(corner)] == corner)


def _come_again(dates: Sequence[str], headings: Sequence[str]) -> bool:
    """Whether most days under some heading are also under another."""
    pairs = {*zip(dates, headings, strict=True)}
    times, days = (Counter(each) for each in zip(*pairs, strict=True))
    again = Counter(heading for date, heading in pairs if times[date] > 1)
    return any(2 * again[heading] > days[heading] for heading in again)


def _days_of_block(rows: list[list[str]], top: int) -> list[tuple[int, str, str]]:
    """Each column's position, date and heading. A merged date holds for the headings under it."""
    dates, filled, under = rows[top], _filled(rows[top]), rows[min(top + 1, len(rows) - 1)]
    headed = [n for n in days_across(filled) if under[n] and not is_number(under[n])]
    if len(headed) > 1.5 * len({filled[n] for n in days_across(filled)}):
        return [(n, filled[n], under[n]) for n in headed]
    above = rows[top - 1] if top and not any(map(is_number, rows[top - 1])) else dates[:1]
    headings = _filled(above + [""] * len(dates))  # a title, or merged cells
    return [(n, dates[n], headings[n]) for n in days_across(dates)]


def _filled(cells: list[str]) -> list[str]:
    return list(accumulate(cells, lambda last, cell: cell or last, initial=""))[1:]


def days_across(cells: list[str]) -> list[int]:
    return [at for at, cell in enumerate(cells) if is_date(cell) and not is_serial(cell)]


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
        Column(np.zeros(len(rest), np.int32), [cell], column.header + ITS_BEDS)
        for column, cell in zip(body.columns, cells, strict=True)
        if is_number(cell)
    ]
    return replace(rest, columns=[*rest.columns, *added])


def with_titles(body: Grid, above: list[str]) -> Grid:
    """A last column has the title that each row is under, if tables are stacked with one each."""
    first = body.columns[0]
    alone = first.each(bool) & (sum(column.each(bool) for column in body.columns) == 1)
    if not (rows := first.among(alone, lambda t: not (is_date(t) or is_number(t)))).any():
        return body
    names = [*(above[-1:] or [""]), *(first[row] for row in np.flatnonzero(rows).tolist())]
    titles = replace(merged(np.cumsum(rows), names).take(slice(None)), header=TITLE_HEADER)
    return replace(body, columns=[*body.columns, titles])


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


def joined(bodies: Mapping[str, Grid]) -> Grid:
    """A last column has the name of each row's sheet."""
    table = _by_header([*bodies.values()])
    codes = np.repeat(np.arange(len(bodies)), [*map(len, bodies.values())])
    sheets = Column(codes, list(bodies), SHEET_HEADER)
    return replace(table, columns=[*table.columns, sheets], sheets=sheets)


def _by_header(grids: list[Grid]) -> Grid:
    """One below the other."""
    named = [{column.header.casefold(): column for column in grid.columns} for grid in grids]
    headers = {key: column.header for own in named for key, column in own.items()}
    check_cells(sum(map(len, grids)), len(headers))
    blanks = [Column.blank(len(grid)) for grid in grids]
    columns = [
        replace(
            stacked([own.get(key, blank) for own, blank in zip(named, blanks, strict=True)]),
            header=header,
        )
        for key, header in headers.items()
    ]
    numbers = np.concatenate([grid.numbers for grid in grids])
    return Grid(columns, numbers, numbers * 0, turned=grids[0].turned)
