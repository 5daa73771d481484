"""Forms kept by the month: the days are numbered, and a title or the sheet names the month."""

import re
from calendar import monthrange
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, islice

from dashboard.reading import labels
from dashboard.reading.cells.building import grid_of
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess import months
from dashboard.reading.guess.months import Month, Named
from dashboard.reading.lexicon import says
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import is_date, is_serial
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import quoted
from models.core.notes import Refusal, info

_MOST_CELLS = 200_000
_TITLE_ROWS, _TITLE_CELLS = 4, 3
_DATED_REMARKS = 7
_NEARLY_A_MONTH = 26
_DAYS = {form.format(day): day for day in range(1, 32) for form in ("{}", "{:02}", "{}.", "{:02}.")}

Cells = list[list[str]]


@dataclass(frozen=True)
class _Run:
    """Rising day numbers from `start` on, in one `line`: a row if it `is_across`, or a column."""

    sheet: str
    is_across: bool
    line: int
    start: int
    days: tuple[int, ...]
    heading: str

    @property
    def is_whole(self) -> bool:
        return len(self.days) >= _NEARLY_A_MONTH

    @property
    def row(self) -> int:
        """That of the header."""
        return self.line if self.is_across else max(self.start - 1, 0)


def with_dates(grids: Mapping[str, Grid], recipe: Recipe, log: Log) -> Mapping[str, Grid]:
    """If one form's month can be told, every other's must be, or its counts would be lost."""
    if not all(map(_is_undated, grids.values())):
        return grids
    sheets = {name: [*map(grid.row, range(len(grid)))] for name, grid in grids.items()}
    found = [run for name, cells in sheets.items() for run in _runs(name, cells)]
    # In a few dated rows, a count of 1 is no first day.
    may_be_short = recipe.complete and not any(chain(*map(_dates_in, grids.values())))
    runs = _of_days([run for run in found if _has_counts(run, sheets[run.sheet])], may_be_short)
    blank = {run.sheet for run in found if run.is_whole and not _has_counts(run, sheets[run.sheet])}
    blank -= {run.sheet for run in runs}
    years = {r.sheet: rows for r in runs if (rows := _year_in_a_column(r, runs, sheets, grids))}
    runs = [run for run in runs if run.sheet not in years]
    names = [_named(run, runs, sheets[run.sheet]) for run in runs]
    are_weeks = any(says(text, "week") for run in runs for text in _titles(run, sheets[run.sheet]))
    if are_weeks or not (years or any(name.month for name in names)):
        return grids
    for name in sheets.keys() - {*blank, *years, *(run.sheet for run in runs)}:
        if months.named_in(name).month and any(map(is_number, chain(*sheets[name]))):
            raise Refusal("own.no_day_numbers", sheet=quoted(name))
    by_sheets = all(months.named_in(run.sheet) == n for run, n in zip(runs, names, strict=True))
    for run, month in zip(runs, months.in_turn(names, are_sure=by_sheets), strict=True):
        _write_dates(run, month or _unknown(grids, run.sheet, run.row), sheets[run.sheet])
    log.note(info("own.note.day_numbers"))
    dated = {name: grid_of(rows) for name, rows in years.items()}
    for name in {run.sheet for run in runs}:
        dated[name] = replace(grids[name], columns=[*map(Column.of, _turned(sheets[name]))])
    return {name: dated.get(name, grid) for name, grid in grids.items() if name not in blank}


def _unknown(grids: Mapping[str, Grid], sheet: str, row: int) -> Month:
    spot = grids[sheet].where(row)
    where = info("own.at.sheet", spot=spot, sheet=quoted(sheet)) if sheet else spot
    raise Refusal("own.no_month", where=where)


def _is_undated(grid: Grid) -> bool:
    if len(grid) * len(grid.columns) > _MOST_CELLS:
        return False
    others = (cell for cell in _dates_in(grid) if not months.named_in(cell).month)
    return not [*islice(others, _DATED_REMARKS, _DATED_REMARKS + 1)]


def _dates_in(grid: Grid) -> Iterator[str]:
    cells = (cell for row in range(len(grid)) for cell in grid.row(row))
    return (cell for cell in cells if is_date(cell) and not is_serial(cell))


def _turned(cells: Cells) -> Cells:
    return [*map(list, zip(*cells, strict=True))]


def _runs(sheet: str, cells: Cells) -> Iterator[_Run]:
    """Each that is followed by no other number. Weeks and rows are numbered too."""
    for is_across, lines in ((True, cells), (False, _turned(cells))):
        for at, line in enumerate(lines):
            days = [_DAYS.get(cell, 0) for cell in line]
            for start in (n for n, day in enumerate(days) if day and not (n and days[n - 1])):
                heading = line[0 if is_across else start - 1] if start else ""
                above = " ".join(line[max(start - 2, 0) : start])  # a row of beds may lie between
                if is_number(heading) or not (is_across or not heading or says(above, "date")):
                    continue
                stop = start + 1
                while stop < len(days) and days[stop] > days[stop - 1]:
                    stop += 1
                around = chain(line[:start], line[stop:]) if is_across else line[stop : stop + 1]
                if not any(map(is_number, around)):
                    yield _Run(sheet, is_across, at, start, (*days[start:stop],), heading)


def _of_days(runs: list[_Run], may_be_short: bool) -> list[_Run]:
    """Whole months, and those headed alike. A next file may have only the first days of one."""
    begun = [run for run in runs if run.days[-1] == len(run.days)]
    sure = [run for run in runs if run.is_whole] or begun[:may_be_short]
    if len(lines := {None if run.is_across else run.line for run in sure}) != 1:
        return []  # none, or side by side
    headings = {run.heading for run in sure} - {""}
    unnamed = (run for run in begun if not run.heading or months.named_in(run.heading).month)
    alike = {*sure, *unnamed, *(run for run in runs if run.heading in headings)}
    return [r for r in runs if r in alike and (None if r.is_across else r.line) in lines]


def _has_counts(run: _Run, cells: Cells) -> bool:
    span = slice(run.start, run.start + len(run.days))
    if run.is_across:
        return any(is_number(cell) for row in cells[run.line + 1 :] for cell in row[span])
    return any(is_number(cell) for row in cells[span] for cell in row[run.line + 1 :])


def _titles(run: _Run, cells: Cells) -> list[str]:
    """With the header's first cell. A row of weekdays is no title."""
    above = ([*filter(None, row)] for row in cells[max(run.row - _TITLE_ROWS, 0) : run.row])
    return [cells[run.row][0], *(c for row in above if len(row) <= _TITLE_CELLS for c in row)]


def _named(run: _Run, runs: list[_Run], cells: Cells) -> Named:
    """Sheets are copied with their titles, but no two can have one name."""
    own = [each for each in runs if each.sheet == run.sheet]
    title, sheet = months.agreed(_titles(run, cells)), months.named_in(run.sheet)
    title = months.filled(title, months.agreed(_titles(own[0], cells))._replace(month=0))
    if sheet.year and title.year and abs(sheet.year - title.year) > 1:  # “Dec 20” may be a day
        return Named(month=sheet.month or title.month)
    if sheet.month and len({each.sheet for each in runs if months.named_in(each.sheet).month}) > 1:
        return months.filled(sheet, title)
    if sheet.month and title.month and months.filled(sheet, title) != months.filled(title, sheet):
        return Named(month=sheet.month)  # they disagree
    return months.filled(title, sheet)


def _year_in_a_column(
    run: _Run, runs: list[_Run], sheets: Mapping[str, Cells], grids: Mapping[str, Grid]
) -> Cells:
    """A form with a line for each month. Its title becomes the header of the counts."""
    cells = sheets[run.sheet]
    if sum(each.sheet == run.sheet for each in runs) > 1:
        return []
    lines = cells[run.row :] if run.is_across else _turned(cells[run.row :])[run.line :]
    start, span = (run.start if run.is_across else 1), len(run.days)
    counted = [n for n, line in enumerate(lines) if n and any(map(is_number, line[start:][:span]))]
    of_months = [[months.named_in(lines[n][at]) for n in counted] for at in range(start)]
    sizes = [len({each.month for each in names} - {0}) for names in of_months]
    if max(sizes, default=0) < min(2, max(len(counted), 1)):
        return []
    at, titles = sizes.index(max(sizes)), _titles(run, cells)[1:]
    year = months.filled(months.named_in(run.sheet), months.agreed(titles))._replace(month=0)
    kept, above = {}, [""] * start
    for n in (n for n in counted if not any(map(labels.is_summary, lines[n][:start]))):
        kept[n] = above = [cell or last for cell, last in zip(lines[n], above, strict=False)]
    names = [months.filled(months.named_in(each[at]), year) for each in kept.values()]
    title = re.sub(r"\b20\d\d([-/–]\d+)?", "", " ".join(titles) or run.sheet)
    rows = [["date", *lines[0][:at], *lines[0][at + 1 : start], title]]
    for (n, own), month in zip(kept.items(), months.in_turn(names), strict=True):
        month = month or _unknown(grids, run.sheet, run.row + n * run.is_across)
        days = zip(_dates(run, month), lines[n][start:], strict=False)
        rows += ([day, *own[:at], *own[at + 1 :], count] for day, count in days if day)
    return rows


def _dates(run: _Run, month: Month) -> list[str]:
    """Blank for the 31st of a form's November."""
    last = monthrange(*month)[1]
    return [f"{month[0]}-{month[1]:02}-{day:02}" * (day <= last) for day in run.days]


def _write_dates(run: _Run, month: Month, cells: Cells) -> None:
    for at, text in enumerate(_dates(run, month), run.start):
        if run.is_across:
            cells[run.line][at] = text
        elif text:
            cells[at][run.line] = text
        else:
            cells[at] = [""] * len(cells[at])
