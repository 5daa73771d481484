"""Rhythms that are not weekly: a rota of some days, the day of the month, and Ramadan.

Each gives a day a phase and a turn. A phase's effect is its mean in what the calendar leaves. A
cycle is kept only if the effects from its odd turns foretell its even ones, and the reverse.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from models.core.calendar import Calendar
from models.core.observations import Array
from models.core.series import Days

ROTAS = (2, 3, 4, 5, 6, 8, 10, 14, 21, 28)
FEWEST_TURNS = 4
# The fall in squared errors that is asked for, in a day's variance: five standard deviations.
EVIDENCE = 25
# No single day counts for more than this many standard deviations.
OUTLIER = 4
LEVEL_DAYS = 91
_PHASES = 31


@dataclass(frozen=True)
class Cycle:
    """`name` is a rota's days, "month" or "ramadan". `effects` are in log counts, by phase."""

    name: int | str
    effects: Array

    def on(self, days: Days, calendar: Calendar | None) -> Array:
        return np.asarray(self.effects[_phases_and_turns(self.name, days, calendar)[0]])


def find_cycle(
    left: Array, days: Days, calendar: Calendar | None, whiten: Callable[[Array], Array]
) -> Cycle | None:
    """`left` has a value for each of `days`, and `whiten` turns such rows into surprises."""
    names: list[int | str] = [*ROTAS, *(["month"] if calendar else [])]
    names += ["ramadan"] if calendar and calendar.keeps_ramadan else []
    left = left - _level(left)
    foretold, kept = [], []
    for name in names:
        phases, turns = _phases_and_turns(name, days, calendar)
        if turns[-1] - turns[0] >= (2 if name == "ramadan" else FEWEST_TURNS):
            halves = _means(left, phases + _PHASES * (turns % 2))
            foretold.append(halves[phases + _PHASES * (1 - turns % 2)])
            kept.append((name, phases))
    if not kept:
        return None
    surprises = whiten(np.array([left, *(left - each for each in foretold)]))
    deviation = np.sqrt(np.pi / 2) * np.abs(surprises[0]).mean() + 1e-9
    squares = (np.minimum(np.abs(surprises) / deviation, OUTLIER) ** 2).sum(axis=1)
    if squares[0] - squares[1:].min() < EVIDENCE:
        return None
    name, phases = kept[int(squares[1:].argmin())]
    return Cycle(name, _means(left, phases)[:_PHASES])


def _phases_and_turns(name: int | str, days: Days, calendar: Calendar | None) -> tuple[Days, Days]:
    if isinstance(name, int):
        return days % name, days // name
    assert calendar
    if name == "month":
        dates = np.datetime64(calendar.first_day, "D") + days
        months = dates.astype("datetime64[M]")
        return (dates - months).astype(np.intp), months.astype(np.intp)
    return calendar.is_ramadan(days).astype(np.intp), calendar.nearest_ramadan(days)[0]


def _means(values: Array, groups: Days) -> Array:
    sizes = np.bincount(groups, minlength=2 * _PHASES)
    return np.asarray(np.bincount(groups, values, 2 * _PHASES) / np.maximum(sizes, 1))


def _level(values: Array) -> Array:
    """The medians of whole quarters, joined up. A month of fasting hardly moves them."""
    parts = max(values.size // LEVEL_DAYS, 1)
    rows = values[values.size % parts :].reshape(parts, -1)
    middles = values.size % parts + rows.shape[1] * (np.arange(parts) + 0.5)
    return np.asarray(np.interp(np.arange(values.size), middles, np.median(rows, axis=1)))
