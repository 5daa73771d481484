"""What a knot marks: a step in the level, or a turn in the trend.

Around a knot on day k, for the log counts x without the calendar's effects,

    x(t) = a + b·t + weekday(t) + size·shape(t − k) + e(t),    e(t) = φ·e(t − 1) + noise

A step's shape climbs from 0 to 1 within three counts, and a turn's is the days since the knot. The
verdict is the change in deviance that the better shape brings, plus its price.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.core.model import Knot
from models.core.observations import Array
from models.core.series import WEEK, Days, known_days
from models.fitting.knots import SEARCH_DAYS, Results, Tried, clearest, place

# A knot is judged on this many counts on either side.
NEAR_COUNTS = 4 * WEEK
# A step shows in one count, but a turn needs a few, as does what came before.
LEAST_COUNTS = 4
STEP_COUNTS = np.array([1, 2, 3])
PERSISTENCES = np.array([0, 0.4, 0.6, 0.75, 0.85, 0.93, 1])
# AIC's price would be 4, for a size and a date. But real counts jump and swing more than normal
# errors do, and a wave bends by itself. At these, about one knot in ten is kept by mistake.
STEP_PRICE, CENSUS_TURN_PRICE, WAVE_TURN_PRICE = 13.0, 9.0, 16.0
# The best of many dates gains a little by chance alone.
SUGGESTION_GAIN = 8.0


@dataclass(frozen=True)
class Break(Tried):
    """A step's `size` is a log factor, reached on day `over`. A turn's is the daily log growth
    from then on, and `over` is the last count that shows it.
    """

    size: float
    over: int

    def explains(self, jump: int) -> bool:
        """A step that the data support may be the rest of a fall that began just before."""
        earliest = self.day - SEARCH_DAYS * (self.delta_aic < 0)
        return self.kind == "step" and earliest <= jump <= self.over


@dataclass(frozen=True)
class Breaks:
    """Searches `logs`, which are NaN on the days with no count, from day `first`.

    Some jumps are levelled already, and others doubted. Only a step on one of the `jumps` may see
    them, in `with_jumps`: any other break would take a slip for a trend, or count a step twice.
    """

    logs: Array
    first: int
    turn_price: float
    with_jumps: Array | None = None
    jumps: Sequence[int] = ()

    def place(self, asked: Sequence[Knot]) -> tuple[list[Break], Results]:
        return place(asked, range(self.first, self.logs.size), self._best)

    def clear(self, days: range, kept: Sequence[Break]) -> list[Break]:
        return clearest(days, kept, self._best, SUGGESTION_GAIN)

    def on(self, day: int, others: Sequence[Break]) -> Break | None:
        """The better kind of break that shows from this day, or None if there is no room."""
        if not self.first <= day < self.logs.size:
            return None
        if self.with_jumps is not None and max(self.jumps, default=-np.inf) >= day - SEARCH_DAYS:
            found = self._in(self.with_jumps, day, others)
            if found and any(found.explains(jump) for jump in self.jumps):
                return found
        return self._in(self.logs, day, others)

    def _in(self, logs: Array, day: int, others: Sequence[Break]) -> Break | None:
        known = known_days(logs)
        known = known[known >= max((b.day for b in others if b.day <= day), default=0)]
        known = known[known < min((b.day for b in others if b.day > day), default=np.inf)]
        before, after = known[known < day][-NEAR_COUNTS:], known[known >= day][:NEAR_COUNTS]
        is_last = not any(b.day > day for b in others)
        if before.size < LEAST_COUNTS or after.size < (1 if is_last else LEAST_COUNTS):
            return None
        days = np.r_[before, after]
        lengths = STEP_COUNTS[(after.size > STEP_COUNTS) | (STEP_COUNTS == 1)]
        shapes = np.clip((np.arange(days.size) - before.size + 1) / lengths[:, None], 0, 1)
        prices = np.full(lengths.size, STEP_PRICE)
        if after.size >= LEAST_COUNTS:
            shapes = np.vstack([shapes, np.maximum(days - day + 1, 0)])
            prices = np.r_[prices, self.turn_price]
        changes, sizes, slopes = _regress(days, logs[days], shapes)
        best = int(np.argmin(changes + prices))
        delta = float(changes[best] + prices[best])
        if best < lengths.size:
            over = int(after[lengths[best] - 1])
            return Break(day, "step", float(sizes[best]), over, delta_aic=delta)
        growth = float(sizes[best] + slopes[best])
        return Break(day, "turn", growth, int(after[-1]), delta_aic=delta)

    def _best(self, days: Sequence[int], others: Sequence[Break]) -> Break | None:
        found = filter(None, (self.on(day, others) for day in days))
        return min(found, key=lambda each: each.delta_aic, default=None)


def _regress(days: Days, logs: Array, shapes: Array) -> tuple[Array, Array, Array]:
    """For each shape, at its likeliest φ: the change in deviance, its size and the line's slope."""
    plain = _plain_columns(days)
    # Shaped (persistences, counts, columns), with the first count kept as in Prais and Winsten.
    table = np.column_stack([plain, logs, shapes.T])
    phi = PERSISTENCES[:, None, None]
    first = np.sqrt(np.maximum(1 - phi**2, 0.02))
    white = np.concatenate([first * table[:1], table[1:] - phi * table[:-1]], axis=1)
    base, rest = np.split(white, [plain.shape[1]], axis=2)
    across = base.swapaxes(1, 2)
    effects = np.linalg.solve(across @ base + 1e-9 * np.eye(plain.shape[1]), across @ rest)
    left = rest - base @ effects
    products = (left[..., :1] * left).sum(axis=1)
    sizes = products[:, 1:] / ((left[..., 1:] ** 2).sum(axis=1) + 1e-12)
    squares = np.column_stack([products[:, 0], products[:, :1] - sizes * products[:, 1:]])
    # The degrees of freedom stand for the counts, so that few of them do not flatter a shape.
    freedom = max(days.size - plain.shape[1] - 3, 1)
    # No count is known better than its rounding, so an empty ward shows no break.
    rounding = days.size * np.exp(-2 * logs.max()) / 12
    deviances = freedom * np.log(np.maximum(squares, max(rounding, 1e-8))) - 2 * np.log(first[:, 0])
    best, shape = deviances[:, 1:].argmin(axis=0), np.arange(len(shapes))
    slopes = effects[best, 1, 0] - sizes[best, shape] * effects[best, 1, 1 + shape]
    return deviances[best, 1 + shape] - deviances[:, 0].min(), sizes[best, shape], slopes


def _plain_columns(days: Days) -> Array:
    """The level, the slope, and the weekdays that have been seen at least three times."""
    seen = np.flatnonzero(np.bincount(days % WEEK, minlength=WEEK) >= 3)[1:]
    return np.column_stack([np.ones(days.size), days - days[0], days[:, None] % WEEK == seen])
