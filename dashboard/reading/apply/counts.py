"""The numbers in a table's columns, each with its series and its place."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.reading.apply.rows import read_places
from dashboard.reading.apply.table import Table, skipping
from dashboard.reading.cells.grid import Column, Marks, Whole
from dashboard.reading.recipe import COUNT_ROLES
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import plain
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_NINES = (999, 9999, 99999, 999999)
_FAR_ABOVE = 4


@dataclass(frozen=True, eq=False)
class Entries:
    """One column's values, with NaN for unknown, and the place of each."""

    series: str
    column: Column
    places: Whole
    values: Array


def read_entries(table: Table) -> tuple[list[Entries], list[str]]:
    """And the places' names."""
    if across := table.recipe.across:
        names = sorted({place for place, _ in across.values()}, key=plain)
        rows = {name: np.broadcast_to(at, len(table)) for at, name in enumerate(names)}
        entries = [
            _entries(table, series, table.grid.named(header), rows[place])
            for header, (place, series) in across.items()
        ]
    else:
        places, names = read_places(table)
        roles = ["value"] if "measure" in table else COUNT_ROLES
        entries = [_entries(table, r, table[r], places) for r in table.recipe.columns if r in roles]
    if "measure" not in table:
        return entries, names
    meant = table["measure"].each(lambda label: table.recipe.measures.get(label, ""), object)
    table.note_rows(meant == "", warning("own.note.other_measures"))
    return [
        replace(every, series=role, values=np.where(meant == role, every.values, np.nan))
        for role in sorted(set(meant) - {""})
        for every in entries
    ], names


def _entries(table: Table, series: str, column: Column, places: Whole) -> Entries:
    if series.endswith(("percent", "reporting")):
        column = replace(column, texts=[text.rstrip("% ") for text in column.texts])
    numbers = read_numbers(column.texts, table.options.get("decimal"))
    if numbers.doubtful.any():
        if not numbers.mark:
            cell = table.grid.cell(column, numbers.doubtful[column.codes])
            raise Refusal("own.doubtful_count", **cell, remedy="decimal")
        table.log.options["decimal"] = numbers.mark
        at = int(numbers.doubtful.argmax())
        value = f"{numbers.values[at]:.10g}"
        table.log.note(info("own.note.marks", cell=column.texts[at], value=value))
    values: Array = numbers.values[column.codes]
    bad = numbers.bad[column.codes]
    if bad.any() and "unreadable" not in table.options:
        # A remark such as “not collected” hides no count, however often it is made.
        lost = bad & column.each(lambda cell: any(map(str.isdigit, cell)))
        raise Refusal("own.not_count", **table.grid.cell(column, bad), **skipping(lost))
    unread, negative = bad | numbers.hidden[column.codes] | _placeholders(values), values < 0
    table.note_rows(unread, warning("own.note.no_number", column=column.header))
    table.note_rows(negative & ~unread, warning("own.note.negative", column=column.header))
    values[unread | negative] = np.nan
    return Entries(series, column, places, values)


def _placeholders(values: Array) -> Marks:
    """A row of nines, far above every other count, is how some systems write “unknown”."""
    nines = np.isin(values, _NINES)
    if not 0 < nines.sum() < values.size / 2:
        return np.zeros(values.size, bool)
    return nines & (values > _FAR_ABOVE * np.nanmax(values[~nines], initial=0))
