"""The morning's table for other programs: a row for each place and day."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dashboard.analysis.flows import FlowTable, flow_table
from dashboard.analysis.jobs import Slice
from dashboard.analysis.selection import Selection
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.report.rounding import DECIMALS

COLUMNS = (
    *("date", "place", "start", "admissions", "planned", "discharges", "other"),
    *("beds", "low", "high", "capacity"),
)


def flow_rows(table: FlowTable, panel: Panel, only: Place | None = None) -> list[Sequence[object]]:
    """A header first. Each row balances to its last decimal."""
    rows: list[Sequence[object]] = [COLUMNS]
    dates = [str(panel.date_of(day)) for day in table.board.days]
    for _, row in table.board.levels:
        if only not in (None, row.place):
            continue
        exact = table.exact[row.place]
        rounded = {name: values.round(DECIMALS) for name, values in exact.columns().items()}
        flows = replace(exact, **rounded).ending_with(rounded["beds"])
        columns = *flows.columns().values(), *row.likely, row.outlook.capacity
        for day, cells in zip(dates, np.array(columns).round(DECIMALS).T.tolist(), strict=True):
            rows.append([day, row.place.name, *map(_plain, cells)])
    return rows


def rows_for(selection: Selection) -> list[Sequence[object]]:
    """Of the selection's place and all in it, over its horizon."""
    table = flow_table(selection, Slice(), selection.query.horizon, selection.place)
    assert table  # the slice has no end
    return flow_rows(table, selection.panel)


def _plain(value: float) -> float | None:
    return int(value) if value.is_integer() else value if value == value else None
