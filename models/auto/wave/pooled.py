"""How a file's places have moved together: a ridge regression for each of the next four weeks.

The log change follows from the last day against its week, and from the growth of this week and
the one before, both of the place and of the total.
"""

from functools import lru_cache

import numpy as np

from models.auto.smoothing import WEEK, change, earlier, trailing_mean
from models.core.observations import Array
from models.core.series import filled

AHEAD = WEEK * np.arange(1, 5)
HISTORY_DAYS, WARM_UP_DAYS = 540, 2 * WEEK
# A place with this many patients teaches half as much as a large one.
FEW = 20
# Places share their waves, so n of them teach as much as n to this power would if they did not.
INDEPENDENCE = 0.3
PENALTY = 0.1
# Larger errors count in proportion to their size, not to its square.
OUTLIERS = 0.15 * (AHEAD / WEEK) ** 0.6


def expected_changes(own: Array, places: Array) -> Array:
    """In log(1 + count), `AHEAD` days after the last. `places` is shaped (places, days)."""
    places = places[:, -HISTORY_DAYS:]
    weights, total = _fitted(places.tobytes(), len(places))
    return np.asarray(weights @ _signals(filled(own[-HISTORY_DAYS:])[None], total)[:, 0, -1])


@lru_cache(maxsize=8)
def _fitted(values: bytes, count: int) -> tuple[Array, Array]:
    """Once between a file's places: the weights, shaped (horizons, signals), and the total."""
    places = np.frombuffer(values).reshape(count, -1)
    counts, known = np.array([filled(row) for row in places]), np.isfinite(places)
    total, logs = counts.sum(axis=0, keepdims=True), np.log1p(counts)
    signals = _signals(counts, total)
    precision = known * counts / (counts + FEW) * count ** (INDEPENDENCE - 1)
    precision[:, :WARM_UP_DAYS] = 0
    weights = []
    for days, outlier in zip(AHEAD, OUTLIERS, strict=True):
        rows = signals[..., :-days].reshape(len(signals), -1)
        changes = (logs[:, days:] - logs[:, :-days]).ravel()
        plain = (precision[:, :-days] * known[:, days:]).ravel()
        errors = np.abs(changes - _ridge(rows, changes, plain) @ rows)
        weights.append(_ridge(rows, changes, plain * outlier / np.maximum(errors, outlier)))
    return np.array(weights), total


def _ridge(rows: Array, changes: Array, precision: Array) -> Array:
    weighted = rows * precision
    gram = weighted @ rows.T + PENALTY * np.eye(len(rows))
    return np.asarray(np.linalg.solve(gram, weighted @ changes))


def _signals(counts: Array, total: Array) -> Array:
    """Shaped (signals, places, days)."""
    return np.array(np.broadcast_arrays(*_growth(counts), *_growth(total)))


def _growth(counts: Array) -> tuple[Array, Array, Array]:
    lately, level = (np.log1p([trailing_mean(row, days) for row in counts]) for days in (3, WEEK))
    return np.log1p(counts) - level, change(lately, WEEK), earlier(change(level, WEEK), WEEK)
