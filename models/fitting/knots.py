"""The search for knots, shared by every model: try a few days, and keep what lowers AIC."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from models.core.model import Knot, KnotResult, Problem
from models.core.notes import Day, Note, info
from models.core.observations import Array
from models.core.series import Days

Knots = tuple[int, ...]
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
class KnotSearch:
    """`known` holds the days with data."""

    problem: Problem
    known: Days
    judge: Judge

    def place(self) -> tuple[Knots, tuple[KnotResult, ...]]:
        """The knots kept, and what became of each one asked for, in the order asked."""
        asked = self.problem.knots
        kept: Knots = ()
        results = {}
        for index in sorted(range(len(asked)), key=lambda i: (not asked[i].pinned, asked[i].day)):
            result = results[index] = self._try(asked[index], kept)
            if result.kept and result.placed is not None:
                kept = with_knot(kept, result.placed)
        return kept, tuple(results[index] for index in range(len(asked)))

    def suggest(self) -> Knots:
        """Further knots, the most useful first."""
        kept, _ = self.place()
        found: Knots = ()
        while len(found) < MAX_SUGGESTIONS and (days := self._open_days(kept)):
            near, _ = self._best(kept, _spaced(days))
            stride = math.ceil(len(days) / MAX_CANDIDATES)
            day, change = self._best(kept, [day for day in days if abs(day - near) <= stride])
            if change > -SUGGESTION_GAIN:
                break
            kept, found = with_knot(kept, day), (*found, day)
        return found

    def evidence(self) -> Array:
        """The change in AIC from one more knot, on each day of the window that has room for it."""
        kept, _ = self.place()
        result = np.full(self.problem.window.size, np.nan)
        if days := self._open_days(kept):
            tried = _spaced(days)
            changes = np.interp(days, tried, self.judge(kept, tried))
            result[np.array(days) - self.problem.start] = changes
        return result

    def _try(self, knot: Knot, kept: Knots) -> KnotResult:
        reach = 0 if knot.pinned else SEARCH_DAYS
        nearby = range(knot.day - reach, knot.day + reach + 1)
        reason: Note
        if not self.problem.start <= knot.day <= self.problem.end:
            reason = info("knot_reason.outside", day=Day(knot.day))
        elif not self._with_room((), nearby):
            reason = info("knot_reason.near_edge", day=Day(knot.day))
        elif not (days := self._with_room(kept, nearby)):
            reason = info("knot_reason.near_knot", day=Day(knot.day))
        else:
            day, change = self._best(kept, days)
            return KnotResult(knot.day, day, knot.pinned or change < 0, change, knot.pinned)
        return KnotResult(knot.day, None, False, None, knot.pinned, reason)

    def _best(self, kept: Knots, days: Sequence[int]) -> tuple[int, float]:
        changes = self.judge(kept, days)
        return days[int(changes.argmin())], float(changes.min())

    def _open_days(self, kept: Knots) -> list[int]:
        return self._with_room(kept, range(self.problem.start, self.problem.end + 1))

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


def with_knot(knots: Knots, day: int) -> Knots:
    return tuple(sorted((*knots, day)))
