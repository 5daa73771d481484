"""The member that knows this file alone: one ridge regression for each of the first four weeks,
fitted to all its places at once.

It errs where the network does not, since it has seen no other disease, and is right where this one
has ways of its own.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.seasonal.signals import TimeOfYear
from models.auto.seasonal.weeks import OWN_WAY, YEAR, Weeks, Whole
from models.auto.smoothing import change, earlier
from models.auto.wave.pooled import INDEPENDENCE
from models.core.observations import Array

HORIZONS = 4
MEMORY_WEEKS = 3 * YEAR
# The first weeks have no growth to learn from.
WARM_UP = 4
PENALTY = 0.5


@dataclass(frozen=True)
class Pooled:
    """`weights` are shaped (signals, horizons)."""

    whole: Whole | None
    time: TimeOfYear
    weights: Array

    @classmethod
    def of(cls, places: Weeks, time: TimeOfYear) -> Self:
        count, weeks = places.logs.shape
        whole = Whole.of(places) if count > 1 else None
        signals = _signals(places, whole, time)
        recency = np.exp(np.arange(1 - weeks, 1) / MEMORY_WEEKS)
        precision = places.known * recency / (places.chance + OWN_WAY)
        precision *= count ** (INDEPENDENCE - 1) / precision.mean()
        precision[:, :WARM_UP] = 0
        weights = []
        for ahead in range(1, HORIZONS + 1):
            rows = signals[..., :-ahead].reshape(len(signals), -1)
            weighted = rows * (precision[:, :-ahead] * places.known[:, ahead:]).ravel()
            changes = (places.logs[:, ahead:] - places.logs[:, :-ahead]).ravel()
            gram = weighted @ rows.T + PENALTY * np.eye(len(signals))
            weights.append(np.linalg.solve(gram, weighted @ changes))
        return cls(whole, time, np.transpose(weights))

    def changes(self, own: Weeks) -> Array:
        """The log changes that follow each week: (places, weeks, horizons)."""
        return np.asarray(np.moveaxis(_signals(own, self.whole, self.time), 0, -1) @ self.weights)


def _signals(places: Weeks, whole: Whole | None, time: TimeOfYear) -> Array:
    """Shaped (signals, places, weeks). The factors put the slow ones on the scale of growth."""
    logs, weeks = places.logs, places.logs.shape[1]
    shared = whole.logs if whole else logs
    apart = logs - shared
    signals = [
        *_growth(logs),
        *_growth(shared),
        np.minimum(8 * places.chance, 1) * (change(logs, 1) + change(logs, 2)) / 2,
        0.3 * (logs - logs.mean(axis=1, keepdims=True)),
        np.exp(logs - logs.max(axis=1, keepdims=True)) - 0.25,
        0.5 * (apart - apart.mean(axis=1, keepdims=True)),
        *(0.2 * time.harmonics(weeks) * (weeks > YEAR)),
    ]
    return np.array(np.broadcast_arrays(*signals))


def _growth(logs: Array) -> tuple[Array, Array, Array]:
    week = change(logs, 1)
    return week, earlier(week, 1), earlier(change(logs, 2), 2)
