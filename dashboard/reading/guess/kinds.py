"""What kind of numbers a column holds, from its values and its header together."""

import re
from itertools import combinations

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import says
from models.core.observations import Array

_ROWS_TESTED = 2000
_FEW_ROWS = 7


def set_aside_non_counts(grid: Grid, roles: Roles, names: set[int]) -> None:
    """Rates, flags, years and codes get no role by guess. `names` are the columns of places."""
    for at in roles.free(roles.textual):
        if roles.mostly(lambda cell: cell.endswith("%"), at):
            roles.left_out[at] = "rate"
    for at in roles.free(roles.numeric):
        if at not in names and (kind := _kind(grid, roles, at)):
            roles.left_out[at] = kind


def _kind(grid: Grid, roles: Roles, at: int) -> str | None:
    column, header = grid.columns[at], roles.headers[at]
    if says(words.RATE, header):
        return "rate"
    if says(words.INCIDENCE, header) and roles.mostly(is_fraction, at):
        return "rate"
    role = words.count_role(header)
    if role and role[0] in ("beds", "icu", "non_icu") and _is_a_change(column):
        return "change"
    if not role and words.percent_role(header):  # “Auslastung” is never a number of patients
        return "rate"
    if len(column.texts) <= 3 and {*column.texts} <= {"0", "1", ""}:
        # A small unit may never have two patients, so the header must point elsewhere too.
        elsewhere = role and words.remainder(header) and not says(words.NOUN, header)
        if says(words.FLAG, header) or (elsewhere and not words.names_a_place(header)):
            return "flag"
    if role or len(grid) < _FEW_ROWS or len(roles.free(roles.numeric)) < 2:
        return None
    if says(words.CODE, header) or roles.mostly(lambda c: bool(re.fullmatch(r"0\d+", c)), at):
        return "code"
    if (np.diff(numbers(column.take(slice(_ROWS_TESTED)))) == 1).all():
        return "code"
    dates = grid.columns[roles.columns["date"]]
    rows = range(0, len(grid), len(grid) // _FEW_ROWS)
    if all(len(column[row]) == 4 and column[row] in dates[row] for row in rows):
        return "calendar"
    if "place" in roles.columns:
        places = grid.columns[roles.columns["place"]]
        pairs = np.unique(places.codes.astype(np.int64) * len(column.texts) + column.codes)
        if pairs.size == len(places.texts) <= len(grid) / _FEW_ROWS:
            return "code"
    return None


def _is_a_change(column: Column) -> bool:
    """A census is never negative. One mark for a missing count, such as -1, may be."""
    falls = [text for text in column.texts if re.fullmatch(r"[-−]\d+", text)]
    return len(falls) > 2 and column.each({*falls}.__contains__).mean() > 0.05


def numbers(column: Column) -> Array:
    """The values of rows from all along a column: enough to test a reading, at a fixed cost."""
    used, codes = np.unique(
        column.codes[:: max(len(column.codes) // _ROWS_TESTED, 1)], return_inverse=True
    )
    values: Array = read_numbers([column.texts[code] for code in used.tolist()]).values[codes]
    return values


def agree(one: Array, other: Array) -> bool:
    """Equal on nearly every row that has both."""
    both = ~np.isnan(one + other) & (one != 0)
    return bool(both.sum() >= 3 and (np.abs(one - other)[both] < 1e-6).mean() >= 0.95)


def within(part: Array, whole: Array) -> bool:
    both = ~np.isnan(part + whole)
    return bool(both.any() and (part <= whole)[both].mean() >= 0.95)


def holds(whole: int, part: int, grid: Grid, roles: Roles) -> bool:
    """As “beds” holds “beds used”, in its words and in its numbers."""
    fewer, more = ({*plain(roles.headers[at]).split()} for at in (whole, part))
    return fewer < more and within(numbers(grid.columns[part]), numbers(grid.columns[whole]))


def count_the_same(columns: list[Column]) -> bool:
    """Whether two are closer than different patients would be, as a day's first and last count."""
    for one, other in combinations(map(numbers, columns), 2):
        both = ~np.isnan(one + other)
        if (
            both.sum() >= _FEW_ROWS
            and ((one - other)[both] ** 2).sum() < (one + other)[both].sum() / 2
        ):
            return True
    return False


def is_steady(column: Column) -> bool:
    """Capacity takes a few values; free beds take many."""
    return len(column.texts) <= max(2, min(len(column.codes), 200) / 10)


def is_fixed(column: Column) -> bool:
    """No census of several patients stays the same for four weeks."""
    return len(column.codes) >= 28 and len(column.texts) == 1 and bool(numbers(column)[0] > 3)


def moves_daily(grid: Grid, roles: Roles, at: int) -> bool:
    """Patients come and go on most days. Beds are opened and closed now and then."""
    keys = [grid.columns[roles.columns[r]].codes for r in ("place", "ward") if r in roles.columns]
    order = np.lexsort([np.arange(len(grid)), *keys])
    return bool((np.diff(grid.columns[at].codes[order]) != 0).sum() > len(grid) / 3)


def is_fraction(cell: str) -> bool:
    return re.fullmatch(r"\d+[.,](?!\d{3}$)\d*[1-9]\d*|0[.,]\d+", cell) is not None
