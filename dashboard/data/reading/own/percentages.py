"""Occupancy given as a percentage, which becomes beds once the capacity is known."""

from dataclasses import replace

import numpy as np

from dashboard.data.reading.cells.grid import Column, Grid
from dashboard.data.reading.own.choices import Choices, Findings
from dashboard.data.reading.own.roles import Roles
from dashboard.data.reading.own.rows import Tally
from models.core.notes import Refusal, warning

_PREFIXES = {"": "beds", "icu_": "icu"}
_FULLEST_SHARE = 1.5


def with_given_capacities(grid: Grid, choices: Choices) -> Grid:
    """A number in place of a capacity's header becomes a column that holds it."""
    headers = {column.header for column in grid.columns}
    given = {choices.columns.get(f"{prefix}capacity", "") for prefix in _PREFIXES} - headers
    rows = np.zeros(len(grid), np.int32)
    added = [Column(rows, [text], text) for text in sorted(given) if text.isdecimal()]
    return replace(grid, columns=[*grid.columns, *added]) if added else grid


def as_beds(tally: Tally, roles: Roles, findings: Findings) -> Tally:
    series = dict(tally.series)
    for prefix, occupied in _PREFIXES.items():
        capacity, header = f"{prefix}capacity", roles.header(f"{prefix}percent")
        if roles.header(capacity).isdecimal() and len(tally.places) > 1:
            raise Refusal("own.one_capacity", remedy="where")
        if (shares := series.pop(f"{prefix}percent", None)) is None or occupied in series:
            continue
        if capacity not in series:
            raise Refusal("own.needs_capacity", column=header, remedy=capacity)
        full = 1 if np.nanmax(shares) <= _FULLEST_SHARE else 100
        series[occupied] = np.round(shares / full * series[capacity], 1)
        findings.note(warning("own.note.from_percent", column=header))
    return replace(tally, series=series)
