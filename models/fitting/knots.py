"""The search for knots, shared by every model: try a few days, and keep what lowers AIC."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Literal, TypeVar

import numpy as np

from models.core.model import Knot, KnotResult, Problem
from models.core.notes import Day, info
from models.core.observations import Array
from models.core.series import Days

Knots = tuple[int, ...]
Results = tuple[KnotResult, ...]
# Takes the knots kept and some days, and gives the change in AIC from one more on each of them.
Judge = Callable[[Knots, Sequence[int]], Array]

SEARCH_DAYS = 3
MIN_PIECE_DAYS = 4
MIN_PIECE_COUNTS = 2
# A knot has a size and a date.
KNOT_PARAMETERS = 2
MAX_SUGGESTIONS = 3
MAX_CANDIDATES = 60
# The best of many dates lowers AIC a little by chance alone.
SUGGESTION_GAIN = 6.0


def akaike(squares: float, count: int, parameters: int) -> float:
    """AIC of a least-squares fit, with the correction for few observations."""
    size = parameters + 1  # the noise variance
    penalty = 2 * size * count / max(count - size - 1, 0.5)
    return count * math.log(max(squares / count, 1e-18)) + penalty


@dataclass(frozen=True)
class Tried:
    """A knot on a day that has room for it."""

    day: int
    kind: Literal["step", "turn"] | None
    delta_aic: float = field(kw_only=True)


T = TypeVar("T", bound=Tried)
# Takes some days and the knots kept, and gives the best further one there, if any has room.
Best = Callable[[Sequence[int], Sequence[T]], T | None]


def place(asked: Sequence[Knot], span: range, best: Best[T]) -> tuple[list[T], Results]:
    """The knots kept, and what became of each one asked for, in the order asked."""
    kept: list[T] = []
    results = {}
    for index in sorted(range(len(asked)), key=lambda i: (not asked[i].pinned, asked[i].day)):
        day, pinned = asked[index].day, asked[index].pinned
        reach = 0 if pinned else SEARCH_DAYS
        nearby = range(day - reach, day + reach + 1)
        if found := best(nearby, kept):
            is_kept = pinned or found.delta_aic < 0
            results[index] = KnotResult(
                day, found.day, is_kept, found.delta_aic, pinned, kind=found.kind
            )
            kept += [found] * is_kept
            continue
        code = "knot_reason.near_knot" if best(nearby, ()) else "knot_reason.near_edge"
        reason = info(code if day in span else "knot_reason.outside", day=Day(day))
        results[index] = KnotResult(day, None, False, None, pinned, reason)
    return kept, tuple(results[index] for index in range(len(asked)))


def clearest(days: range, kept: Sequence[T], best: Best[T], gain: float) -> list[T]:
    """Further knots that lower AIC by so much, the most useful first."""
    found: list[T] = []
    while len(found) < MAX_SUGGESTIONS and (further := best(days, [*kept, *found])):
        if further.delta_aic > -gain:
            break
        found.append(further)
    return found


@dataclass(frozen=True)
class KnotSearch:
    """`known` holds the days with data."""

    problem: Problem
    known: Days
    judge: Judge

    def place(self) -> tuple[Knots, Results]:
        kept, results = place(self.problem.knots, self._window, self._best)
        return _days_of(kept), results

    def suggest(self) -> Knots:
        kept, _ = place(self.problem.knots, self._window, self._best)
        return tuple(each.day for each in clearest(self._window, kept, self._best, SUGGESTION_GAIN))

    def evidence(self) -> Array:
        """The change in AIC from one more knot, on each day of the window that has room for it."""
        kept, _ = self.place()
        result = np.full(self.problem.window.size, np.nan)
        if days := self._with_room(kept, self._window):
            tried = _spaced(days)
            changes = np.interp(days, tried, self.judge(kept, tried))
            result[np.array(days) - self.problem.start] = changes
        return result

    @property
    def _window(self) -> range:
        return range(self.problem.start, self.problem.end + 1)

    def _best(self, days: Sequence[int], others: Sequence[Tried]) -> Tried | None:
        kept = _days_of(others)
        if not (days := self._with_room(kept, days)):
            return None
        if (stride := math.ceil(len(days) / MAX_CANDIDATES)) > 1:
            near = _spaced(days)[self.judge(kept, _spaced(days)).argmin()]
            days = [day for day in days if abs(day - near) <= stride]
        changes = self.judge(kept, days)
        return Tried(days[changes.argmin()], None, delta_aic=float(changes.min()))

    def _with_room(self, kept: Knots, days: Sequence[int]) -> list[int]:
        """The days that leave enough time and data on both sides."""

        def has_room(day: int) -> bool:
            before = max((knot for knot in kept if knot <= day), default=self.known[0])
            after = min((knot for knot in kept if knot > day), default=self.known[-1])
            edges = [before, day, after]
            counts = np.diff(np.searchsorted(self.known, edges, side="right"))
            return bool(np.diff(edges).min() >= MIN_PIECE_DAYS and counts.min() >= MIN_PIECE_COUNTS)

        return [day for day in days if has_room(day)]


def _spaced(days: Sequence[int]) -> list[int]:
    """Every day of a short window, and of a long one about `MAX_CANDIDATES`, with both ends."""
    return sorted({*days[:: math.ceil(len(days) / MAX_CANDIDATES)], days[-1]})


def _days_of(knots: Sequence[Tried]) -> Knots:
    return tuple(sorted(each.day for each in knots))


def with_knot(knots: Knots, day: int) -> Knots:
    return tuple(sorted((*knots, day)))
