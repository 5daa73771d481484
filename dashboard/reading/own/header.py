"""Finds the table in a grid: its header, under any titles, whichever way its dates run."""

import re
import unicodedata
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from dashboard.reading.cells.grid import Column, Grid, letter, stacked
from dashboard.reading.limits import MAX_NAME_LENGTH, check_cells
from dashboard.reading.own import words
from dashboard.reading.own.choices import Log
from dashboard.reading.values.dates import is_date, is_serial
from dashboard.reading.values.numbers import is_number
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

SHEET_HEADER = "[sheet]"
_HEAD_ROWS = 100
_DATED_TITLES = 4
_NAMES_SHOWN = 8


@dataclass(frozen=True, eq=False)
class Found:
    """`body` has the rows below the header. `known` counts the headers that mean something."""

    body: Grid
    known: int
    titles: list[str]
    width: int
    beside: tuple[str, ...] = ()  # the headers of figures that stand beside dates running across

    @property
    def kind(self) -> set[str]:
        """Equal for sheets that hold the same table, whatever remarks each has beside it."""
        headers = {column.header.casefold() for column in self.body.columns}
        return set(filter(words.is_known, headers)) if self.known > 1 else headers


def tidy_name(text: str) -> str:
    printable = "".join(c if c.isprintable() else " " for c in text[: 2 * MAX_NAME_LENGTH])
    printable = unicodedata.normalize("NFC", printable)
    return " ".join(printable.split())[:MAX_NAME_LENGTH].strip()


def find_table(grids: Mapping[str, Grid], log: Log) -> Grid:
    """The best sheet's table, joined by those of other sheets with the same headers."""
    tables = {name: found for name, grid in grids.items() if (found := _find(grid))}
    if not tables:
        has_rows = any(len(grid) > 1 for grid in grids.values())
        raise Refusal("own.no_dates", About.NO_DATES) if has_rows else Refusal("own.empty")
    best = max(tables.values(), key=lambda found: (min(found.known, 2), len(found.body)))
    alike = {name: found for name, found in tables.items() if found.kind == best.kind}
    if len(log.sheets) > 1:
        log.note(info("own.note.sheets", sheets=list(map(tidy_name, alike))))
    if others := [tidy_name(n) for n, f in tables.items() if n not in alike and _has_dates(f.body)]:
        log.note(warning("own.note.other_sheets", sheets=others))
    log.titles = best.titles
    if best.titles:
        log.note(info("own.note.titles", count=len(best.titles)))
    if best.body.turned:
        log.note(info("own.note.turned"))
    if best.beside:
        log.account.places |= dict.fromkeys(best.beside, info("own.left_out.undated"))
        log.note(warning("own.note.beside", columns=list(best.beside[:_NAMES_SHOWN])))
    _check_widths(best, log)
    return best.body if len(alike) == 1 else joined({n: f.body for n, f in alike.items()})


def _has_dates(body: Grid) -> bool:
    return any(any(map(is_date, body.row(at))) for at in range(min(len(body), _HEAD_ROWS)))


def _find(grid: Grid) -> Found | None:
    head = [grid.row(at) for at in range(min(len(grid), _HEAD_ROWS))]
    dates = [sum(is_date(cell) and not is_number(cell) for cell in row) for row in head]
    if dates and max(dates) >= 5 and sum(count >= 3 for count in dates) <= 2 < max(dates):
        found = _find_below(_turned(grid, at := dates.index(max(dates))))
        return found and replace(found, titles=_titles(grid, at), beside=_beside(grid, at))
    return _find_below(grid)


def _find_below(grid: Grid) -> Found | None:
    head = [grid.row(at) for at in range(min(len(grid), _HEAD_ROWS))]
    dated = [any(map(is_date, row)) for row in head]
    scores = {}
    for at, row in enumerate(head[:-1]):
        if sum(dated[:at]) > _DATED_TITLES:
            break
        names = [cell for cell in row if cell and not re.fullmatch("sep=.?", cell)]
        known = sum(map(words.is_known, names))
        numeric = sum(map(is_number, names)) > len(names) / 2 and not known
        if names and not dated[at] and not numeric and (any(dated[at + 1 : at + 4]) or known > 1):
            scores[at] = (known if len(names) > 1 else 0, len(names), dated[at + 1])
    if not scores:
        return _headed(grid, -1, [""] * len(grid.columns), 0) if any(dated) else None
    at = max(scores, key=lambda at: scores[at])
    names = head[at]
    if sum(map(bool, names)) == 1 < sum(map(bool, head[at + 1])) - 1:  # a title, and no header
        names = [""] * len(names)
    elif at and not dated[at - 1] and sum(map(bool, head[at - 1])) > 1:
        names = _with_upper_row(names, head[at - 1])
    if at + 2 < len(head) and not dated[at + 1] and not any(map(is_number, head[at + 1])):
        lower = head[at + 1]
        if any(cell and not name for name, cell in zip(names, lower, strict=True)):
            at, names = at + 1, _with_upper_row(lower, names)
    return _headed(grid, at, names, sum(map(words.is_known, names)))


def _with_upper_row(names: list[str], upper: list[str]) -> list[str]:
    """A header in two rows, where a merged cell above tells equal names apart."""
    repeated = {name for name, times in Counter(names).items() if times > 1}
    joined, group = [], ""
    for name, above in zip(names, upper, strict=True):
        group = above or group
        joined.append(above if not name else f"{group} {name}" if name in repeated else name)
    return joined


def _headed(grid: Grid, at: int, names: list[str], known: int) -> Found:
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
    return Found(replace(body, columns=columns, widths=widths), known, _titles(grid, at), width)


def _titles(grid: Grid, header: int) -> list[str]:
    return [" ".join(filter(None, grid.row(at))) for at in range(header)]


def _check_widths(found: Found, log: Log) -> None:
    """In a text file, a stray or missing separator puts counts under the wrong header."""
    body = found.body
    uneven = np.flatnonzero(body.widths != found.width)
    rows = [row for row in uneven[:_HEAD_ROWS] if any(map(is_date, body.row(row)))]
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
