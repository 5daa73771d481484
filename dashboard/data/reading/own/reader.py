"""A user's file as a `Dataset`: bytes, grid, table, roles, tally, series, total."""

from dashboard.data.dataset import Dataset
from dashboard.data.reading.own.census import read_census
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.delimited import read_delimited
from dashboard.data.reading.own.grid import Grid
from dashboard.data.reading.own.header import find_table
from dashboard.data.reading.own.mapping import map_columns
from dashboard.data.reading.own.rows import day_of
from dashboard.data.reading.own.series import derive, find_step, trimmed
from dashboard.data.reading.own.stays import read_stays
from dashboard.data.reading.own.totals import with_total
from dashboard.data.reading.own.workbook import is_workbook, read_workbook
from dashboard.data.reading.text import decode
from dashboard.data.sources.published import read_published
from models.core.notes import Refusal, info


def read_file(
    content: bytes, choices: Choices | None = None, findings: Findings | None = None, name: str = ""
) -> Dataset:
    """`findings` is filled in even if the file is refused. A published file leaves it empty.

    A refusal's `remedy`, where it has one, names the role or option that would settle it.
    """
    choices, findings = choices or Choices(), findings or Findings()
    if is_workbook(content):
        grids = _sheets(content, choices, findings)
    elif not choices.columns and (published := read_published(content, name)):
        return published
    else:
        text, assumed = decode(content)
        if assumed:
            findings.note(info("own.note.encoding"))
        grids = {"": read_delimited(text)}
        del text
    table = find_table({sheet: _unpacked(grid) for sheet, grid in grids.items()}, findings)
    del grids
    roles = map_columns(table, choices, findings)
    read = read_stays if roles.is_stays else read_census
    tally = trimmed(read(table, roles, choices, findings))
    step = find_step(tally, choices, findings)
    tally = derive(tally, step, choices, findings)
    places, series = with_total(tally, findings)
    title, credit = info("own.title"), info("own.credit")
    return Dataset(
        title, credit, day_of(tally.first), places, series, tuple(findings.notes), step_days=step
    )


def _sheets(content: bytes, choices: Choices, findings: Findings) -> dict[str, Grid]:
    findings.sheets, grids = read_workbook(content, choices.sheet)
    if choices.sheet and not grids:
        raise Refusal("own.no_sheet", sheet=choices.sheet[:100], known=findings.sheets[:20])
    return grids


def _unpacked(grid: Grid) -> Grid:
    """A spreadsheet that expects another separator leaves each whole line in its first cell."""
    filled = [column for column in grid.columns if any(column.texts)]
    if len(filled) != 1 or not any(mark in filled[0][len(grid) // 2] for mark in ",;\t"):
        return grid
    lines = [""] * int(grid.numbers[-1])
    for row, number in enumerate(grid.numbers.tolist()):
        lines[number - 1] = filled[0][row]
    return read_delimited("\n".join(lines))
