"""Rhythms that are not weekly: a rota of some days, the day of the month, and Ramadan.

Each gives a day a phase and a turn. A phase's effect is its mean in what the calendar leaves. A
cycle is kept only if the effects from its odd turns foretell its even ones, and the reverse.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from models.core.calendar import Calendar
from models.core.observations import Array
from models.core.series import Days, median
from models.screening.schedule import ROTAS

FEWEST_TURNS = 4
# The fall in squared errors that is asked for, in a day's variance: five standard deviations.
EVIDENCE = 25
# No single day counts for more than this many standard deviations.
OUTLIER = 4
LEVEL_DAYS = 91
# A rota may begin, end or shift, so this many of the last counts can overrule the years.
RECENT_COUNTS = 84
_PHASES = max(*ROTAS, 31)

Whiten = Callable[[Array, Days], Array]


@dataclass(frozen=True)
class Cycle:
    """`name` is a rota's days, "month" or "ramadan". `effects` are in log counts, by phase."""

    name: int | str
    effects: Array

    def on(self, days: Days, calendar: Calendar | None) -> Array:
        return np.asarray(self.effects[_phases_and_turns(self.name, days, calendar)[0]])


def find_cycle(left: Array, days: Days, calendar: Calendar | None, whiten: Whiten) -> Cycle | None:
    """`left` has a value for each of `days`, and `whiten` turns such rows into surprises."""
    names: list[int | str] = [*ROTAS, *(["month"] if calendar else [])]
    names += ["ramadan"] if calendar and calendar.keeps_ramadan else []
    left = left - _level(left)
    cycle = _best(names, left, days, calendar, whiten)
    if not cycle or not isinstance(cycle.name, int) or days.size < 2 * RECENT_COUNTS:
        return cycle
    left, days = left[-RECENT_COUNTS:] - left[-RECENT_COUNTS:].mean(), days[-RECENT_COUNTS:]
    lately = _best(ROTAS, left, days, calendar, whiten)
    rows = [left - lately.on(days, calendar) if lately else left, left - cycle.on(days, calendar)]
    own, of_years = _squares(whiten(np.array(rows), days))
    # Fitted to these very days, each phase gains about one by chance, and costs one later.
    price = 2 * np.count_nonzero(lately.effects) if lately else 0
    return lately if of_years - own > EVIDENCE + price else cycle


def _best(
    names: Sequence[int | str], left: Array, days: Days, calendar: Calendar | None, whiten: Whiten
) -> Cycle | None:
    foretold, kept = [], []
    for name in names:
        phases, turns = _phases_and_turns(name, days, calendar)
        if turns[-1] - turns[0] >= (2 if name == "ramadan" else FEWEST_TURNS):
            halves = _means(left, phases + _PHASES * (turns % 2))
            foretold.append(halves[phases + _PHASES * (1 - turns % 2)])
            kept.append((name, phases))
    if not kept:
        return None
    squares = _squares(whiten(np.array([left, *(left - each for each in foretold)]), days))
    if squares[0] - squares[1:].min() < EVIDENCE:
        return None
    name, phases = kept[int(squares[1:].argmin())]
    return Cycle(name, _means(left, phases)[:_PHASES])


def _squares(surprises: Array) -> Array:
    """Each row's sum, in the first row's variance."""
    deviation = np.sqrt(np.pi / 2) * np.abs(surprises[0]).mean() + 1e-9
    return np.asarray((np.minimum(np.abs(surprises) / deviation, OUTLIER) ** 2).sum(axis=1))


def _phases_and_turns(name: int | str, days: Days, calendar: Calendar | None) -> tuple[Days, Days]:
    if isinstance(name, int):
        return days % name, days // name
    assert calendar
    if name == "month":
        dates = np.datetime64(calendar.first_day, "D") + days
        months = dates.astype("datetime64[M]")
        is_last = (dates + 1).astype("datetime64[M]") > months
        return np.where(is_last, 30, (dates - months).astype(np.intp)), months.astype(np.intp)
    return calendar.is_ramadan(days).astype(np.intp), calendar.nearest_ramadan(days)[0]


def _means(values: Array, groups: Days) -> Array:
    sizes = np.bincount(groups, minlength=2 * _PHASES)
    return np.asarray(np.bincount(groups, values, 2 * _PHASES) / np.maximum(sizes, 1))


def _level(values: Array) -> Array:
    """The medians of whole quarters, joined up. A month of fasting hardly moves them."""
    parts = max(values.size // LEVEL_DAYS, 1)
    rows = values[values.size % parts :].reshape(parts, -1)
    middles = values.size % parts + rows.shape[1] * (np.arange(parts) + 0.5)
    return np.asarray(np.interp(np.arange(values.size), middles, [*map(median, rows)]))
