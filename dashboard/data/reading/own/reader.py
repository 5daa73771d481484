"""A hospital's own file as a `Dataset`: grid, table, roles, tally, series, total."""

from dashboard.data.dataset import Dataset
from dashboard.data.reading.cells.delimited import unpacked
from dashboard.data.reading.cells.grid import Grid
from dashboard.data.reading.own.account import account_for_columns, account_for_places
from dashboard.data.reading.own.added_columns import with_added_columns
from dashboard.data.reading.own.as_of import read_releases
from dashboard.data.reading.own.breakdowns import chosen_rows, without_breakdowns
from dashboard.data.reading.own.census import read_census
from dashboard.data.reading.own.checks import check_reading
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.flows import per_day
from dashboard.data.reading.own.header import find_table
from dashboard.data.reading.own.mapping import map_columns
from dashboard.data.reading.own.opening import open_grids
from dashboard.data.reading.own.percentages import as_beds, with_given_capacities, with_places
from dashboard.data.reading.own.restarts import without_restarts
from dashboard.data.reading.own.roles import Roles
from dashboard.data.reading.own.rows import day_of
from dashboard.data.reading.own.series import derive, find_step, trimmed
from dashboard.data.reading.own.stays import read_stays
from dashboard.data.reading.own.strangers import check_places
from dashboard.data.reading.own.trust import check_counts, check_stays
from models.core.notes import info


def read_own(content: bytes, choices: Choices, findings: Findings) -> Dataset:
    return read_table(open_table(content, choices, findings), choices, findings)


def open_table(content: bytes, choices: Choices, findings: Findings) -> Grid:
    grids = open_grids(content, choices, findings)
    return find_table({sheet: unpacked(grid) for sheet, grid in grids.items()}, findings)


def read_table(table: Grid, choices: Choices, findings: Findings) -> Dataset:
    table = with_given_capacities(chosen_rows(table, choices, findings), choices)
    table = with_added_columns(table, choices, findings)
    roles = map_columns(table, choices, findings)
    if not roles.is_stays:
        table = without_breakdowns(table, roles, choices, findings)
        account_for_columns(table, roles, findings)
    if "as_of" in roles.columns:
        return read_releases(table, roles, choices, findings, _dataset, _earlier)
    return _dataset(table, roles, choices, findings)


def _earlier(table: Grid, roles: Roles, choices: Choices, findings: Findings) -> Dataset:
    """The newest release has settled what the headers mean."""
    return _dataset(table, roles, choices, findings, trusted=True)


def _dataset(
    table: Grid, roles: Roles, choices: Choices, findings: Findings, trusted: bool = False
) -> Dataset:
    read = read_stays if roles.is_stays else read_census
    written = read(table, roles, choices, findings)
    as_written = trimmed(written)
    tally = as_beds(as_written, roles, findings)
    account_for_places(written.places, tally.places, findings)
    del written
    step = find_step(tally, choices, findings)
    if roles.is_stays:
        check_stays(table, roles, findings)
    else:
        tally = without_restarts(tally, findings) if step == 1 else tally
        check_reading(tally, step, roles, choices, findings)
        if not trusted:
            check_counts(table, as_written.series, roles, choices, findings)
        tally = per_day(tally, roles, choices, findings) if step == 1 else tally
    del as_written
    tally = derive(tally, step, choices, findings)
    places, series = with_places(tally, choices, findings)
    check_places(places, next(iter(series.values())), roles, choices, findings)
    title, credit = info("own.title"), info("own.credit")
    return Dataset(
        title, credit, day_of(tally.first), places, series, tuple(findings.notes), step_days=step
    )
