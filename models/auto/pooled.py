"""The member that learns how a file's places move: a ridge regression for each of four weeks.

The log change follows from the last day against its week, and from the growth of this week and
the one before, both of the place and of the total. The bands are the wave member's.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from models.auto.member import Outlook, days_ahead
from models.auto.smoothing import WEEK, change, earlier, trailing_mean
from models.auto.spread import PATHS
from models.auto.wave import Wave
from models.auto.wave.signals import LATE_DAYS
from models.core.observations import Array, Observations
from models.core.series import filled

WEEKS = WEEK * np.arange(1, 5)
HISTORY_DAYS, WARM_UP_DAYS = 540, 2 * WEEK
# A place with this many patients teaches half as much as a large one.
FEW = 20
# Places share their waves, so n of them teach as much as n to this power would if they did not.
INDEPENDENCE = 0.3
PENALTY = 0.1


@dataclass(frozen=True)
class Pooled(Wave):
    """`shifts` lead from the wave member's log(1 + median) to the regression's, at `WEEKS`."""

    shifts: Array

    @classmethod
    def over(cls, wave: Wave, history: Observations) -> Self | None:
        """None unless several places still report."""
        peers = history.peers.get(history.target, np.empty((0, 0)))[:, -HISTORY_DAYS:]
        places = peers[np.isfinite(peers[:, -1 - LATE_DAYS :]).any(axis=1)].astype(float)
        if len(places) < 2:
            return None
        weights, total = _regression(places.tobytes(), len(places))
        own = filled(history.values)[None, -HISTORY_DAYS:]
        expected = np.log1p(own[0, -1]) + weights @ _signals(own, total)[:, 0, -1]
        medians = wave.outlook(WEEKS[-1]).counts[PATHS // 2, WEEKS - 1]
        return cls(wave.signals, wave.lessons, expected - np.log1p(medians))

    def outlook(self, days: int) -> Outlook:
        plain = super().outlook(days)
        shifts = np.interp(days_ahead(days), np.r_[0, WEEKS], np.r_[0, self.shifts])
        drivers = {**plain.drivers, "places": plain.drivers["places"] + shifts}
        return Outlook(plain.counts * np.exp(shifts), plain.lasting, drivers)


@lru_cache(maxsize=8)
def _regression(values: bytes, count: int) -> tuple[Array, Array]:
    """Found once between a file's places: the weights, shaped (weeks, signals), and the total."""
    places = np.frombuffer(values).reshape(count, -1)
    counts, known = np.array([filled(row) for row in places]), np.isfinite(places)
    total, logs = counts.sum(axis=0, keepdims=True), np.log1p(counts)
    signals = _signals(counts, total)
    precision = known * counts / (counts + FEW) * count ** (INDEPENDENCE - 1)
    precision[:, :WARM_UP_DAYS] = 0
    weights = []
    for days in WEEKS.tolist():
        rows = signals[..., :-days].reshape(len(signals), -1)
        weighted = rows * (precision[:, :-days] * known[:, days:]).ravel()
        gram = weighted @ rows.T + PENALTY * np.eye(len(rows))
        weights.append(np.linalg.solve(gram, weighted @ change(logs, days)[:, days:].ravel()))
    return np.array(weights), total


def _signals(counts: Array, total: Array) -> Array:
    """Shaped (signals, places, days)."""
    return np.array(np.broadcast_arrays(*_growth(counts), *_growth(total)))


def _growth(counts: Array) -> tuple[Array, Array, Array]:
    lately, level = (np.log1p([trailing_mean(row, days) for row in counts]) for days in (3, WEEK))
    return np.log1p(counts) - level, change(lately, WEEK), earlier(change(level, WEEK), WEEK)
