"""A table of counts, by day or by week, as a tally."""

from dataclasses import dataclass

import numpy as np

from dashboard.data.reading.cells.grid import Grid, Whole
from dashboard.data.reading.limits import check_extent
from dashboard.data.reading.own import words
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.columns import read_counts
from dashboard.data.reading.own.roles import Roles
from dashboard.data.reading.own.rows import Tally, dated_rows, day_of, read_places
from dashboard.data.reading.values.dates import minute_of
from dashboard.data.reading.values.spelling import plain
from models.core.notes import Refusal, info, warning
from models.core.observations import Array


@dataclass(frozen=True, eq=False)
class _Entries:
    """One column's values, with the place of each."""

    series: str
    header: str
    places: Whole
    values: Array


def read_census(grid: Grid, roles: Roles, choices: Choices, findings: Findings) -> Tally:
    measured = "measure" in roles.columns
    counts = [roles.columns["value"]] if measured else [*roles.across, *roles.counts.values()]
    grid, days = dated_rows(grid, roles, counts, choices, findings)
    entries, names = _entries(grid, roles, choices, findings)
    first, span = int(days.min()), int(np.ptp(days)) + 1
    check_extent(len(names), span)
    in_time = np.arange(len(grid))
    if choices.options.get("repeats") == "last":
        minutes = grid.columns[roles.columns["date"]].each(minute_of, int)
        in_time = np.argsort(minutes, kind="stable")
    series: dict[str, Array] = {}
    repeated = np.zeros(len(grid), bool)
    for entry in entries:
        if entry.series not in series:
            series[entry.series] = np.full((len(names), span), np.nan)
        flat = series[entry.series].reshape(-1)
        cells = entry.places * span + days - first
        rows = in_time[~np.isnan(entry.values[in_time])]
        rows = rows[np.argsort(cells[rows], kind="stable")]
        if not rows.size:
            continue
        again = np.diff(cells[rows]) == 0
        repeated[rows[1:][again]] = True
        clashes = np.flatnonzero(again & (np.diff(entry.values[rows]) != 0))
        if clashes.size and "repeats" not in choices.options:
            one, other = rows[clashes[0] : clashes[0] + 2]
            raise _conflict(grid, entry, one, other, days, names)
        starts = np.flatnonzero(np.append(True, ~again))
        if not np.isnan(flat[cells[rows]]).all():
            role = info(f"own.role.{entry.series}")
            raise Refusal("own.wide_twice", column=entry.header, role=role, remedy="layout")
        if choices.options.get("repeats") == "sum":
            flat[cells[rows[starts]]] = np.add.reduceat(entry.values[rows], starts)
        else:
            last = rows[np.append(~again, True)]
            flat[cells[last]] = entry.values[last]
    if repeated.any():
        how = choices.options.get("repeats")
        code = {"sum": "own.note.summed", "last": "own.note.last_kept", None: "own.note.repeated"}
        findings.note((warning if how else info)(code[how], **grid.marked(repeated)))
    return Tally(first, names, series)


def _entries(
    grid: Grid, roles: Roles, choices: Choices, findings: Findings
) -> tuple[list[_Entries], list[str]]:
    def entry(series: str, at: int, places: Whole) -> _Entries:
        column = grid.columns[at]
        return _Entries(series, column.header, places, read_counts(grid, column, choices, findings))

    if roles.across:
        names = sorted({place for place, _ in roles.across.values()}, key=plain)
        positions = {name: np.broadcast_to(at, len(grid)) for at, name in enumerate(names)}
        return [entry(s, at, positions[place]) for at, (place, s) in roles.across.items()], names
    places, names = read_places(grid, roles, findings)
    if "measure" not in roles.columns:
        return [entry(role, at, places) for role, at in roles.counts.items()], names
    every = entry("", roles.columns["value"], places)
    measure = grid.columns[roles.columns["measure"]]
    meant = measure.each(lambda text: (words.count_role(text) or [""])[0], object)
    if (unused := meant == "").any():
        findings.note(warning("own.note.other_measures", **grid.marked(unused)))
    return [
        _Entries(role, every.header, places, np.where(meant == role, every.values, np.nan))
        for role in sorted(set(meant) - {""})
    ], names


def _conflict(
    grid: Grid, entry: _Entries, one: int, other: int, days: Whole, names: list[str]
) -> Refusal:
    across_sheets = grid.sheets is not None and grid.sheets[one] != grid.sheets[other]
    day: object = day_of(days[one]).isoformat()
    if len(names) > 1:
        day = info("own.at.place", day=day, place=names[entry.places[one]])
    return Refusal(
        "own.sheets_conflict" if across_sheets else "own.conflict",
        day=day,
        column=entry.header,
        one=f"{entry.values[one]:.10g}",
        other=f"{entry.values[other]:.10g}",
        where=grid.where(one),
        elsewhere=grid.where(other),
        remedy="sheet" if across_sheets else "repeats",
    )
