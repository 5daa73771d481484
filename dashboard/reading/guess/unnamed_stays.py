"""The start and the end of stays, from the dates themselves where the headers say too little."""

from itertools import permutations

import numpy as np

from dashboard.reading.apply.roles import Roles
from dashboard.reading.cells.grid import Grid, Whole
from dashboard.reading.log import Answer, Log, Question
from dashboard.reading.recipe import Recipe
from dashboard.reading.values import dates
from dashboard.reading.values.numbers import read_numbers
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_ROWS = 2_000
_FEWEST = 20
_MOST_COLUMNS = 8
_MOST_NUMBERS = 60
_LONGEST_USUAL = 120


def settle_from_values(
    grid: Grid,
    candidates: list[int],
    roles: Roles,
    recipe: Recipe,
    log: Log,
    counted: bool = False,
) -> None:
    """Gives `admitted` and `discharged` to the one pair of columns that behaves like stays.

    If a header suggests that the table is `counted`, a column of lengths must bear the pair out.
    """
    if len(grid) < _FEWEST or "discharged" in roles.columns:
        return
    if "" in (recipe.columns.get("admitted"), recipe.columns.get("discharged")):
        return
    given = roles.columns.get("admitted")
    positions = sorted({*candidates[:_MOST_COLUMNS], *([] if given is None else [given])})
    if len(positions) < 2:
        return
    rows = _rows(grid)
    readings = {at: _readings(grid, at, rows) for at in positions}
    lengths = _lengths(grid, roles, rows) if counted else None
    pairs = [
        (one, other)
        for one, other in permutations(positions, 2)
        if given in (None, one) and _are_stays(readings[one], readings[other], lengths)
    ]
    named = [(grid.columns[one].header, grid.columns[other].header) for one, other in pairs]
    if len(pairs) == 1:
        roles.give("admitted", [pairs[0][0]])
        roles.give("discharged", [pairs[0][1]])
        log.note(
            warning("stays.from_values", About.ASSUMED_ROLE, start=named[0][0], end=named[0][1])
        )
    elif pairs:
        headers = list(dict.fromkeys(header for pair in named for header in pair))
        remedy = "admitted" if given is None else "discharged"
        refusal = Refusal("stays.which_dates", columns=headers, remedy=remedy)
        answers = (
            Answer(info("stays.pair", start=a, end=b), Recipe({"admitted": a, "discharged": b}))
            for a, b in named
        )
        log.question = Question(refusal.note, tuple(answers))
        raise refusal


def has_stated_lengths(grid: Grid, roles: Roles) -> bool:
    """Whether a column of lengths of stay bears out the two dates."""
    if "discharged" not in roles.columns:
        return False
    rows = _rows(grid)
    start, end = (_readings(grid, roles.columns[role], rows) for role in ("admitted", "discharged"))
    return _are_stays(start, end, _lengths(grid, roles, rows))


def _rows(grid: Grid) -> Whole:
    return np.arange(0, len(grid), max(len(grid) // _ROWS, 1))


def _readings(grid: Grid, at: int, rows: Whole) -> Whole:
    return dates.readings_of([dates.without_time(grid.columns[at][row]) for row in rows.tolist()])


def _lengths(grid: Grid, roles: Roles, rows: Whole) -> list[Array]:
    numeric = (grid.columns[at].take(rows) for at in roles.numeric[:_MOST_NUMBERS])
    return [read_numbers(column.texts).values[column.codes] for column in numeric]


def _are_stays(starts: Whole, ends: Whole, stated: list[Array] | None) -> bool:
    order = int(((starts > dates.BLANK).sum(axis=0) + (ends > dates.BLANK).sum(axis=0)).argmax())
    settled = dates.settle_order(np.concatenate([starts, ends]))
    start, end = (days[:, settled.position if settled else order] for days in (starts, ends))
    both = (start >= dates.EARLIEST) & (end > dates.BLANK) & (end <= dates.latest_allowed())
    if (start > dates.BLANK).mean() < 0.9 or both.mean() < 0.4:
        return False
    nights = (end - start)[both]
    if stated is not None and not any(
        (values[both] - nights == extra).mean() > 0.8 for values in stated for extra in (0, 1)
    ):
        return False
    lengths, times = np.unique(nights, return_counts=True)
    # A report's date, or a week's end, follows by a set delay or is the same on most rows.
    varied = lengths.size > 3 and times.max() < 0.9 * nights.size and np.unique(end[both]).size > 7
    # A table of counts has as many rows for each day, or one for each pair of dates.
    per_day = np.unique(start[both], return_counts=True)[1]
    per_pair = np.unique(start[both] * 10**6 + nights, return_counts=True)[1]
    is_panel = np.ptp(per_pair) == 0 and (np.ptp(per_day) == 0 or per_day.mean() > 4)
    in_order = (nights >= 0).mean() > 0.97 and np.median(nights) <= _LONGEST_USUAL
    return bool(varied and in_order and not is_panel)
