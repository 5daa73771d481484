"""One place's weeks to come: the members joined, as quantiles and as sample paths."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from models.auto.seasonal import years
from models.auto.seasonal.network import HORIZONS, Constants, fading, joined, log_changes
from models.auto.seasonal.pooled import Pooled
from models.auto.seasonal.signals import TimeOfYear, read_signals
from models.auto.seasonal.weeks import YEAR, Weeks, by_week
from models.auto.spread import LEVELS, PATHS
from models.auto.wave import CLEAR_CHANGE
from models.core.lazy import cached_property
from models.core.observations import Array, Observations
from models.core.series import EVENTS, known_days
from models.screening.zeros import without_silent_weeks

# Another place counts if it has this many weeks, and one of the last so many.
PEER_WEEKS = 6
# A week is out of the ordinary at this many times the usual surprise, and at half as much again.
JOLT, LEAST_JOLT = 5.0, np.log(1.5)


@dataclass(frozen=True)
class Season:
    """`last` is the day of the last count, and `own` ends on it.

    `advice` is another member's outlook for the first weeks.
    """

    last: int
    own: Weeks
    pooled: Pooled
    signals: dict[str, Array]
    constants: Constants
    advice: Array | None = None

    @classmethod
    def of(cls, history: Observations, constants: Constants) -> Self:
        last = int(known_days(history.values)[-1])
        weekly = by_week(history.values[None], last)
        own = Weeks.of(weekly[:, known_days(weekly[0])[0] :])
        time = TimeOfYear.of(history.calendar, last)
        places = _current_places(history.peers.get(history.target), last, own.logs.size)
        pooled = _pooled(places.tobytes(), len(places), time) if len(places) > 1 else None
        pooled = pooled or Pooled.of(own, time)
        signals = read_signals(own, pooled.whole, time, history.target in EVENTS)
        return cls(last, own, pooled, signals, constants)

    @cached_property
    def by_regression(self) -> Array:
        """The log changes that it expected after each week: (weeks, horizons)."""
        return np.asarray(self.pooled.changes(self.own)[0])

    @cached_property
    def outlook(self) -> Array:
        """The median log change and its two scales, shaped (3, horizons)."""
        by_network = self.constants.network(np.hstack(list(self.signals.values())))
        by_years = years.outlook(self.own, HORIZONS)
        outlook = joined(by_network, self.by_regression[-1:], by_years, self.constants)[:, 0]
        if self.advice is None:
            return outlook
        own = outlook[:, : self.advice.shape[1]]
        ours, theirs = (each[1:].sum(axis=0) ** 2 for each in (own, self.advice))
        return outlook + fading(ours / (ours + theirs) * (self.advice - own))

    @cached_property
    def is_jolt(self) -> bool:
        """Whether the last week is far from what was expected, and from the other places' way."""
        own, whole = self.own, self.pooled.whole
        growth = np.diff(own.logs[0])
        surprises = np.abs(growth - self.by_regression[:-1, 0])
        usual = max(np.median(surprises[-YEAR // 2 :]), np.sqrt(own.chance[0, -2:].sum()) / 2)
        apart = abs(growth[-1] - np.diff(whole.logs[0, -2:])[0]) if whole else np.inf
        return bool(min(surprises[-1], apart) > max(JOLT * usual, LEAST_JOLT))

    def fitted(self) -> Array:
        """Each week as the regression has it from the week before."""
        expected = self.own.logs[0, :-1] + self.by_regression[:-1, 0]
        return np.asarray(
            np.where(self.own.known[0], self._values(np.r_[np.nan, expected]), np.nan)
        )

    def typical_error(self, weeks: int) -> float:
        """The size, in logs, that half of the errors stay under."""
        low, high = log_changes(self.outlook[:, weeks - 1], np.array([0.25, 0.75]))
        return float(high - low) / 2

    def growth(self) -> float:
        """Over the coming week, or NaN if it could well go either way."""
        first, second = self.outlook[0, :2]
        # Coming back from a stray count is no trend.
        is_clear = abs(first) > CLEAR_CHANGE * self.typical_error(1) and second / first > 1
        return float(first) if is_clear else np.nan

    def quantiles(self, weeks: int) -> Array:
        """Of up to four weeks to come, shaped (paths, weeks)."""
        return self._values(self.own.logs[0, -1] + log_changes(self.outlook[:, :weeks], LEVELS).T)

    def paths(self, ahead: Array, random: np.random.Generator) -> Array:
        """So many weeks ahead: (paths, len(ahead)). Whole weeks hold exact quantiles."""
        weeks = np.arange(1, np.ceil(ahead.max()) + 1, dtype=np.float64)
        between = _between(weeks, HORIZONS)
        changes = log_changes(self.outlook @ between, LEVELS)
        correlation = between.T @ self.constants.correlation @ between
        # What the horizons on either side leave open is that week's own noise.
        np.fill_diagonal(correlation, 1 + 1e-3)
        scores = np.linalg.cholesky(correlation) @ random.standard_normal((weeks.size, PATHS))
        paths = np.zeros((weeks.size + 1, PATHS))
        np.put_along_axis(paths[1:], scores.argsort(axis=1), changes, axis=1)
        return self._values(self.own.logs[0, -1] + paths.T @ _between(ahead, np.r_[0, weeks]))

    def _values(self, logs: Array) -> Array:
        return np.asarray(np.maximum(np.exp(np.minimum(logs, 50)) - self.own.offset[0], 0))


def _current_places(peers: Array | None, last: int, weeks: int) -> Array:
    if peers is None:
        return np.empty((0, weeks))
    weekly = by_week(peers, last)[:, -weeks:]
    known = np.isfinite(weekly)
    return np.asarray(weekly[known[:, -PEER_WEEKS:].any(axis=1) & (known.sum(1) >= PEER_WEEKS)])


@lru_cache(maxsize=8)
def _pooled(values: bytes, places: int, time: TimeOfYear) -> Pooled:
    """Fitted once between a file's places."""
    return Pooled.of(
        Weeks.of(without_silent_weeks(np.frombuffer(values).reshape(places, -1))), time
    )


def _between(points: Array, grid: Array) -> Array:
    """The weights that interpolate from a grid to the points: (grid, points)."""
    return np.array([np.interp(points, grid, row) for row in np.eye(grid.size)])
