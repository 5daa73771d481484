"""A day that stands above its wards, as in a compact pivot table or a report pasted each day."""

from dataclasses import replace
from itertools import chain

import numpy as np

from dashboard.panel.places import OUR_TOTAL
from dashboard.reading import labels
from dashboard.reading.cells.grid import Grid, last_marked, merged
from dashboard.reading.guess.months import FULL_DATE
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number

_HEAD_ROWS = 1000
_FEWEST_DAYS = 3
_HEADER = "date"


def with_days_beside(grid: Grid) -> Grid:
    """The days get a column of their own. A day's own figures are its total."""
    if len(grid.columns) < 2 or not _has_headings(grid.take(slice(_HEAD_ROWS))):
        return grid
    first, others = grid.columns[0], grid.columns[1:]
    days = [*map(_day_in, first.texts)]
    is_day = np.array([*map(bool, days)])[first.codes]
    has_count = np.any([column.each(is_number) for column in others], axis=0)
    is_header = ~has_count & np.any([column.each(bool) for column in others], axis=0)
    header, blank = len(days), len(days) + 1
    above = np.where(has_count & (is_day.cumsum() > 0), first.codes[last_marked(is_day)], blank)
    dates = merged(np.where(is_header, header, above), [*days, _HEADER, ""])
    wards = merged(np.where(is_day, header, first.codes), [*first.texts, OUR_TOTAL])
    dated = replace(grid, columns=[dates, wards, *others], widths=grid.widths + 1)
    is_grand_total = first.each(labels.is_summary) & (np.bincount(first.codes) == 1)[first.codes]
    return dated.take((~is_day | has_count) & ~is_grand_total)


def _day_in(text: str) -> str:
    found = () if labels.is_summary(text) else (text, *FULL_DATE.findall(text))
    return next((each for each in found if is_date(each) and not is_number(each)), "")


def _has_headings(head: Grid) -> bool:
    """Every day has the same wards under it, and no other column has days. A patient counts 1."""
    labelled = head.columns[0].each(lambda text: text and not _day_in(text))
    if not len(head) / 2 < labelled.sum() < len(head):
        return False
    days: list[list[str]] = []
    counts = set[str]()
    for label, *cells in map(head.row, range(len(head))):
        if any(is_date(cell) and not is_number(cell) for cell in cells):
            return False
        if _day_in(label):
            days.append([])
        elif days and label and not labels.is_summary(label) and any(map(is_number, cells)):
            days[-1].append(label)
            counts |= {*filter(is_number, cells)}
    if len(days) < _FEWEST_DAYS or counts <= {"1"}:
        return False
    wards = {*chain(*days)}
    return len(wards) > 1 and all(2 * len(day) > len(wards) for day in days[:-1])
