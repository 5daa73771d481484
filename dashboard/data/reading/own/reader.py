"""A hospital's own file as a `Dataset`: grid, table, roles, tally, series, total."""

from dashboard.data.dataset import Dataset
from dashboard.data.reading.cells.delimited import read_delimited, unpacked
from dashboard.data.reading.cells.grid import Grid
from dashboard.data.reading.cells.text import decode
from dashboard.data.reading.cells.workbook import is_workbook, read_workbook
from dashboard.data.reading.own.census import read_census
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.header import find_table
from dashboard.data.reading.own.mapping import map_columns
from dashboard.data.reading.own.rows import day_of
from dashboard.data.reading.own.series import derive, find_step, trimmed
from dashboard.data.reading.own.stays import read_stays
from dashboard.data.reading.own.totals import with_total
from models.core.notes import Refusal, info


def read_own(content: bytes, choices: Choices, findings: Findings) -> Dataset:
    if is_workbook(content):
        grids = _sheets(content, choices, findings)
    else:
        text, assumed = decode(content)
        if assumed:
            findings.note(info("own.note.encoding"))
        grids = {"": read_delimited(text)}
        del text
    table = find_table({sheet: unpacked(grid) for sheet, grid in grids.items()}, findings)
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
