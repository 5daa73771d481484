"""A count that the file gives in parts becomes a column of its own, named “A + B”."""

from dataclasses import replace

import numpy as np

from dashboard.reading.cells.grid import Column, Grid
from dashboard.reading.own import words
from dashboard.reading.own.choices import Choices, Log
from dashboard.reading.own.kinds import numbers
from dashboard.reading.own.words import says
from dashboard.reading.values.numbers import is_number, read_numbers
from models.core.notes import info

PLUS = " + "
_MOST_PARTS = 6
_BALANCE = 0.05


def with_added_columns(grid: Grid, choices: Choices, log: Log) -> Grid:
    columns = {c.header: c for c in grid.columns if c.header not in choices.without}
    sums = [name.split(PLUS) for name in choices.columns.values() if name not in columns]
    if choices.options.get("layout") != "wide":
        roles = {name: (words.count_role(name) or [""])[0] for name in columns}
        for role, against in (("admissions", "discharges"), ("discharges", "admissions")):
            if role not in choices.columns:
                sums.append(_parts(role, against, roles, columns))
    added = []
    for names in sums:
        if 1 < len(names) <= _MOST_PARTS and all(name in columns for name in names):
            added.append(_sum([columns[name] for name in names], choices))
            log.note(info("own.note.columns_added", columns=names))
    return replace(grid, columns=[*grid.columns, *added]) if added else grid


def _parts(role: str, against: str, roles: dict[str, str], columns: dict[str, Column]) -> list[str]:
    """Parts make a whole if they are opposites, or if as many patients come as go."""
    names = [name for name in roles if roles[name] == role]
    others = [name for name in roles if roles[name] == against]
    if not 1 < len(names) <= _MOST_PARTS or f"total_{role}" in roles.values():
        return []
    kinds = [words.remainder(name) for name in names]
    if not all(any(map(is_number, columns[name].sample())) for name in names):
        return []
    patients = " ".join(name for name in roles if roles[name] in ("beds", "non_icu"))
    if says(words.DISEASE, patients) and any(words.is_the_rest(n, patients) for n in names):
        return []  # the others' admissions do not fill these beds
    if len(names) == 2 and words.are_opposites(*names):
        return names
    elsewhere = {words.remainder(name) for name in roles if name not in names}
    unsound = (words.ASIDE, words.SUMMARY, words.WEEK_SUM)
    if len(others) != 1 or not all(kinds) or elsewhere & {*kinds} or words.remainder(others[0]):
        return []
    if any(words.names_a_place(name) or any(says(p, name) for p in unsound) for name in names):
        return []
    values = np.array([numbers(columns[name]) for name in (*names, *others)])
    *parts, whole = values[:, ~np.isnan(values).any(axis=0)].sum(axis=1)
    return names if abs(sum(parts) - whole) < _BALANCE * whole < whole - max(parts) else []


def _sum(parts: list[Column], choices: Choices) -> Column:
    """Where a part is no plain count its text is kept, to be reported as any such cell is."""
    total = np.zeros(len(parts[0].codes))
    kept: dict[int, str] = {}
    for part in parts:
        read = read_numbers(part.texts, choices.options.get("decimal"))
        unclear = ~(read.values >= 0) | (read.doubtful & (not read.mark))
        total += np.where(unclear, 0, read.values)[part.codes]
        for row in np.flatnonzero(unclear[part.codes]).tolist():
            kept[row] = kept.get(row) or part[row]
    mark = "," if choices.options.get("decimal") == "comma" else "."
    texts = (
        f"{n:.0f}" if n.is_integer() else f"{n:.6f}".replace(".", mark) for n in total.tolist()
    )
    column = Column.of([kept.get(row, text) for row, text in enumerate(texts)])
    return replace(column, header=PLUS.join(part.header for part in parts))
