"""Sheets kept by the month: the days are numbered, and a title or the sheet names the month."""

import re
from calendar import monthrange
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice, takewhile
from typing import NamedTuple

from dashboard.reading.cells.building import grid_of
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.log import Log
from dashboard.reading.values.dates import is_date, month_of
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import plain
from models.core.notes import info

_MOST_CELLS = 200_000
_TITLE_ROWS, _DATED_TITLES = 4, 2
_WHOLE_MONTH = range(28, 32)

Cells = list[list[str]]


class _Run(NamedTuple):
    """Cells that count 1, 2, 3 and so on."""

    row: int
    column: int
    days: int
    is_across: bool


def with_dates(grids: Mapping[str, Grid], log: Log) -> Mapping[str, Grid]:
    """A month that has just begun counts only beside a whole one, since hours are numbered too."""
    sheets = {name: _cells(grid) for name, grid in grids.items() if _is_undated(grid)}
    runs = {name: [*_runs(cells)] for name, cells in sheets.items()}
    ways = {run.is_across for each in runs.values() for run in each if run.days in _WHOLE_MONTH}
    dated = {}
    for name, cells in sheets.items() if len(ways) == 1 else ():
        own = [run for run in runs[name] if run.is_across in ways]
        months = [_month(run, cells, name if len(own) == 1 else "") for run in own]
        if len(own) == 1 and (year := _as_one_column(own[0], cells, name)):
            dated[name] = grid_of(year)
        elif own and all(months):
            for run, month in zip(own, filter(None, months), strict=True):
                _write_dates(run, *month, cells)
            dated[name] = replace(grids[name], columns=[*map(Column.of, zip(*cells, strict=True))])
    if dated:
        log.note(info("own.note.day_numbers"))
    return {**grids, **dated}


def _is_undated(grid: Grid) -> bool:
    if len(grid) * len(grid.columns) > _MOST_CELLS:
        return False
    dates = (t for column in grid.columns for t in column.texts if is_date(t) and not is_number(t))
    return not [*islice(dates, _DATED_TITLES, _DATED_TITLES + 1)]


def _cells(grid: Grid) -> Cells:
    return [*map(grid.row, range(len(grid)))]


def _runs(cells: Cells) -> Iterator[_Run]:
    """Only labels and a ward's beds come before the days."""
    lines = {True: cells, False: [*map(list, zip(*cells, strict=True))][:2]}
    for is_across, each in lines.items():
        for at, line in enumerate(each):
            for start in (n for n, cell in enumerate(line) if cell in ("1", "01")):
                numbered = enumerate(line[start : start + _WHOLE_MONTH.stop], 1)
                days = len([*takewhile(lambda pair: pair[1].lstrip("0") == str(pair[0]), numbered)])
                is_first = not any(map(is_number, line[:start] if is_across else line[:start][-1:]))
                is_all = not any(map(is_number, line[start + days :][:1]))
                if is_first and is_all and 1 < days < _WHOLE_MONTH.stop:
                    yield _Run(*((at, start) if is_across else (start, at)), days, is_across)


def _month(run: _Run, cells: Cells, sheet: str) -> tuple[int, int] | None:
    """The year and the month, each from the nearest text that has one. Two leave it in doubt."""
    above = cells[max(run.row - _TITLE_ROWS, 0) : run.row + run.is_across]
    texts = [plain(" ".join(row)) for row in reversed(above)] + [plain(sheet)]
    years = [*map(_years, texts)]
    months = [{*filter(None, map(month_of, text.split()))} for text in texts]
    if numbers := re.fullmatch(r"(?:20\d\d (\d\d?)|(\d\d?) 20\d\d)", texts[-1]):
        months[-1] = {int(numbers[1] or numbers[2])} & {*range(1, 13)}
    year, month = (next(filter(None, each), set[int]()) for each in (years, months))
    return (year.pop(), month.pop()) if len(year) == len(month) == 1 else None


def _years(text: str) -> set[int]:
    return {*map(int, re.findall(r"\b20\d\d\b", text))}


def _as_one_column(run: _Run, cells: Cells, sheet: str) -> Cells:
    """A whole year's form, with a line for each month. Its title becomes the counts' header."""
    top = run.row if run.is_across else max(run.row - 1, 0)
    title = " ".join(cell for row in cells[:top] for cell in row if cell) or sheet
    lines = cells[top:] if run.is_across else [*map(list, zip(*cells[top:], strict=True))]
    start = run.column if run.is_across else 1
    year, months = min(_years(plain(f"{title} {sheet}")), default=0), [0]
    rows = [["date", re.sub(r"\b20\d\d([-/–]\d+)?", "", title)]]
    for line in lines:
        label = plain(" ".join(line[:start]))
        if (month := month_of(re.sub(r" 20\d\d$", "", label))) is None:
            continue
        if not (year := min(_years(label), default=year and year + (month < months[-1]))):
            return []
        months.append(month)
        counts = line[start:][: min(run.days, monthrange(year, month)[1])]
        rows += ([f"{year}-{month:02}-{day:02}", count] for day, count in enumerate(counts, 1))
    return rows if len({*months}) > 2 else []


def _write_dates(run: _Run, year: int, month: int, cells: Cells) -> None:
    """A form has 31 days in every month."""
    for day in range(run.days):
        text = f"{year}-{month:02}-{day + 1:02}" * (day < monthrange(year, month)[1])
        if run.is_across:
            cells[run.row][run.column + day] = text
        elif text:
            cells[run.row + day][run.column] = text
        else:
            cells[run.row + day] = [""] * len(cells[0])
