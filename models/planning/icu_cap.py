"""Intensive care is part of all beds, so its forecast is kept below theirs."""

from dataclasses import replace

import numpy as np

from models.core.model import Projection
from models.core.notes import warning
from models.core.observations import Array, Observations
from models.core.series import STALE_DAYS, WEEK, known_days

LOOKBACK_DAYS = 730
MIN_DAYS = 8 * WEEK
SAFETY_FACTOR = 2


def has_current_beds(history: Observations) -> bool:
    """Whether this is intensive care, with all beds counted about as lately."""
    if history.target != "icu" or "beds" not in history.series:
        return False
    beds, icu = known_days(history.series["beds"]), known_days(history.values)
    return bool(beds.size and icu.size and icu[-1] - beds[-1] <= STALE_DAYS)


def is_far_below(icu: Projection, beds: Array) -> bool:
    """Whether no forecast that moves as `beds` have moved could come down to intensive care.

    The floor is their lowest count, after a further fall as deep as their whole range, halved.
    """
    recent = beds[-LOOKBACK_DAYS:]
    counts = recent[np.isfinite(recent)]
    if counts.size < MIN_DAYS or not counts.min():
        return False
    falls = max(icu.central.size / counts.size, 1)
    floor = counts.min() * (counts.min() / counts.max()) ** falls / SAFETY_FACTOR
    return bool(max(icu.paths.max(), icu.central.max()) < floor)


def kept_below(part: Projection, whole: Projection, full_at: float | None) -> Projection:
    """Cap each day's k-th lowest path by the whole's k-th lowest, so no quantile exceeds it."""
    most = np.inf if full_at is None else full_at
    central, paths = np.minimum(whole.central, most), np.minimum(whole.paths, most)
    ceiling = np.empty_like(part.paths)
    np.put_along_axis(ceiling, part.paths.argsort(axis=0), np.sort(paths, axis=0), axis=0)
    capped = (warning("fit.icu_capped"),) if (part.central > central + 0.5).any() else ()
    return replace(
        part,
        central=np.minimum(part.central, central),
        paths=np.minimum(part.paths, ceiling),
        notes=part.notes + capped,
    )
