"""A user's bytes as grids, with the cells restored that the format leaves unsaid."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime, timedelta

import numpy as np

from dashboard.reading import words
from dashboard.reading.cells.delimited import read_delimited
from dashboard.reading.cells.grid import Column, Grid, letter, merged
from dashboard.reading.cells.sheet import Sheet
from dashboard.reading.cells.text import decode
from dashboard.reading.cells.web_tables import is_web_page, read_web_tables
from dashboard.reading.cells.workbook import is_workbook, read_workbook
from dashboard.reading.lexicon import says
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import is_date, is_serial, latest_allowed
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import quoted
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_HEAD_ROWS = 100
_UNIX_TIME = re.compile(r"1\d{9}(\d{3})?")
_EPOCH_1904 = datetime(1904, 1, 1)


def open_grids(content: bytes, recipe: Recipe, log: Log) -> dict[str, Grid]:
    if is_workbook(content):
        log.sheets, sheets = read_workbook(content, recipe.sheet)
    else:
        text = _text(content, recipe, log)
        if not is_web_page(text):
            grid = read_delimited(text)
            return {"": replace(grid, columns=[*map(_from_1970, grid.columns)])}
        tables = read_web_tables(text)
        log.sheets = list(tables)
        log.note(info("formats.web_page"))
        sheets = {name: sheet for name, sheet in tables.items() if recipe.sheet in ("", name)}
    if recipe.sheet and not sheets:
        raise Refusal(
            "own.no_sheet", About.NOT_IN_FILE, sheet=recipe.sheet[:100], known=log.sheets[:20]
        )
    grids = {}
    for name, sheet in sheets.items():
        grid = _without_uncomputed(sheet, name, len(sheets) == 1, recipe, log)
        if sheet.from_1904:
            grid = replace(grid, columns=[_from_1904(column, log) for column in grid.columns])
        grids[name] = _with_merged_capacity(replace(sheet, grid=grid), recipe, log)
    return grids


def _text(content: bytes, recipe: Recipe, log: Log) -> str:
    """A guess is never saved: the next file may be plain ASCII, or have the first accent."""
    text, assumed = decode(content, recipe.encoding)
    if assumed == "cp1252":
        log.note(info("own.note.encoding"))
    elif assumed:
        log.note(warning("formats.code_page", name=assumed))
    return text


def _label(cells: list[str]) -> str:
    """The nearest of these cells, from the end, that holds words."""
    worded = (cell for cell in reversed(cells) if cell and not (is_number(cell) or is_date(cell)))
    return next(worded, "")


def _header(grid: Grid, row: int, at: int) -> str:
    return _label([grid.columns[at][above] for above in range(min(row, _HEAD_ROWS))])


def _role(header: str, recipe: Recipe) -> str:
    chosen = (role for role, name in recipe.columns.items() if name and name == header)
    return next(chosen, "") or words.role_of(header)


def _rewritten(grid: Grid, cells: Mapping[int, Mapping[int, str]]) -> Grid:
    """`cells` has the new texts by column, then by row."""
    columns = list(grid.columns)
    for at, texts in cells.items():
        codes = columns[at].codes.astype(np.int32)
        codes[list(texts)] = len(columns[at].texts) + np.arange(len(texts))
        columns[at] = merged(codes, [*columns[at].texts, *texts.values()]).take(slice(None))
    return replace(grid, columns=columns)


def _without_uncomputed(sheet: Sheet, name: str, is_only: bool, recipe: Recipe, log: Log) -> Grid:
    """Formulas with no result are unknown. A table that rests on them is refused."""
    grid = sheet.grid
    if not sheet.uncomputed:
        return grid
    rows = {number - 1: row for row, number in enumerate(grid.numbers.tolist())}
    blanks: dict[int, dict[int, str]] = {}
    for number, at in sheet.uncomputed:
        if number in rows and at < len(grid.columns):
            blanks.setdefault(at, {})[rows[number]] = ""
    grid = _rewritten(grid, blanks)
    number, at = sheet.uncomputed[0]
    about = {"count": len(sheet.uncomputed), "cell": f"{letter(at)}{number + 1}"}
    about["sheet"] = quoted(name)
    whole = [
        _header(grid, min(c), at) for at, c in blanks.items() if len(c) > max(len(rows) / 2, 2)
    ]
    needed = any(
        _role(header, recipe) in ("beds", "date") or re.fullmatch("dat(e|um)", header, re.I)
        for header in whole
    )
    filled = sum(any(is_number(t) or is_date(t) for t in c.texts) for c in grid.columns)
    if (needed or (is_only and filled < 2)) and "unreadable" not in recipe.options:
        raise Refusal("formats.uncomputed", **about)
    log.note(warning("formats.uncomputed_unknown", **about))
    return grid


def _from_1904(column: Column, log: Log) -> Column:
    numbers = [text for text in column.texts if is_number(text)]
    if len(numbers) < 2 or not all(map(is_serial, numbers)):
        return column
    moments = {n: _EPOCH_1904 + timedelta(days=float(n.replace(",", "."))) for n in numbers}
    if max(moments.values()).toordinal() > latest_allowed():  # pasted from another workbook
        return column
    log.note(info("formats.epoch"))
    texts = [moments[t].isoformat(timespec="seconds") if t in moments else t for t in column.texts]
    return merged(column.codes, [text.removesuffix("T00:00:00") for text in texts])


def _from_1970(column: Column) -> Column:
    """Seconds or milliseconds, as map servers export them. Only its header tells them from ids."""
    if not (column.codes.size and _UNIX_TIME.fullmatch(column[-1]) and says(column[0], "date")):
        return column
    times = {t: int(t[:10]) for t in column.texts if _UNIX_TIME.fullmatch(t)}
    stamps = {t: datetime.fromtimestamp(time, UTC).isoformat() for t, time in times.items()}
    return merged(column.codes, [stamps.get(text, text) for text in column.texts])


def _with_merged_capacity(sheet: Sheet, recipe: Recipe, log: Log) -> Grid:
    """A capacity merged over several days holds on each. A merged count could be their sum."""
    grid = sheet.grid
    if not sheet.merges:
        return grid
    dated = [c for c in grid.columns if sum(map(is_date, c.sample())) > len(c.sample()) / 2]
    cells: dict[int, dict[int, str]] = {}
    for (top, left), (bottom, right) in sheet.merges:
        first, end = np.searchsorted(grid.numbers, [top + 1, bottom + 2]).tolist()
        if first == end or left >= len(grid.columns):
            continue
        if not is_number(value := grid.columns[left][first]):
            continue
        if end - first > 1:
            label, spots = _header(grid, first, left), [(r, left) for r in range(first + 1, end)]
            # Merged over the wards of one day, it is theirs together.
            if dated and all(np.unique(c.codes[first:end]).size < end - first for c in dated):
                continue
            if dated and not any(all(c[row] for row in range(first, end)) for c in dated):
                continue
        elif dated:
            continue
        else:  # dates run across the page
            label = _label([column[first] for column in grid.columns[: min(left, 5)]])
            spots = [(first, at) for at in range(left + 1, min(right + 1, len(grid.columns)))]
        if _role(label, recipe).endswith("capacity"):
            log.note(info("formats.merged", column=quoted(label)))
            for row, at in spots:
                cells.setdefault(at, {})[row] = value
    return _rewritten(grid, cells)
