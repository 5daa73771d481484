"""Events that a file gives in parts, such as elective and emergency admissions."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.added_columns import MOST_PARTS, PLUS
from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.guess.field import numbers
from dashboard.reading.lexicon import says
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.numbers import is_number

_BALANCE = 0.05


def guess_sums(grid: Grid, recipe: Recipe) -> list[str]:
    """As headers of the form “A + B”."""
    if recipe.options.get("layout") == "wide":
        return []
    columns = {c.header: c for c in grid.columns if c.header not in recipe.without}
    roles = {name: words.role_of(name) for name in columns}
    pairs = ("admissions", "discharges"), ("discharges", "admissions")
    found = (_parts(*pair, roles, columns) for pair in pairs if pair[0] not in recipe.columns)
    return [PLUS.join(names) for names in found if names]


def _parts(role: str, against: str, roles: dict[str, str], columns: dict[str, Column]) -> list[str]:
    """Parts make a whole if they are opposites, or if as many patients come as go."""
    names = [name for name in roles if roles[name] == role]
    others = [name for name in roles if roles[name] == against]
    if not 1 < len(names) <= MOST_PARTS or f"total_{role}" in roles.values():
        return []
    kinds = [words.remainder(name) for name in names]
    if not all(any(map(is_number, columns[name].sample())) for name in names):
        return []
    patients = " ".join(name for name in roles if roles[name] in ("beds", "non_icu"))
    if says(patients, "disease") and any(words.is_the_rest(n, patients) for n in names):
        return []  # the others' admissions do not fill these beds
    if len(names) == 2 and words.are_opposites(*names):
        return names
    elsewhere = {words.remainder(name) for name in roles if name not in names}
    if len(others) != 1 or not all(kinds) or elsewhere & {*kinds} or words.remainder(others[0]):
        return []
    if any(says(name, "a_place", "aside", "summary", "week_sum") for name in names):
        return []
    values = np.array([numbers(columns[name]) for name in (*names, *others)])
    *parts, whole = values[:, ~np.isnan(values).any(axis=0)].sum(axis=1)
    return names if abs(sum(parts) - whole) < _BALANCE * whole < whole - max(parts) else []
