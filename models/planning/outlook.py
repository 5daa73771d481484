"""Questions about a whole period, answered from sample paths shaped (paths, days).

Daily quantiles cannot answer them: a capacity may be passed on a different day in each path.
Days count from 0, the forecast's first, unless the `days` of the columns are given.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.core.observations import Array
from models.core.series import WEEK, Days


@dataclass(frozen=True)
class Peak:
    """The paths' highest count, with its 80% range. `day` is None if they disagree on when."""

    day: int | None
    height: float
    low: float
    high: float
    still_rising: bool


@dataclass(frozen=True)
class CapacityRisk:
    """`first_days` are the 10%, 50% and 90% points among the paths that pass the capacity."""

    probability: float
    first_days: tuple[int, int, int] | None
    days_over: float
    enough: int  # beds that no day exceeds in 9 paths out of 10


def peak(paths: Array) -> Peak:
    low, height, high = np.quantile(paths.max(axis=1), [0.1, 0.5, 0.9])
    early, day, late = np.quantile(paths.argmax(axis=1), [0.25, 0.5, 0.75], method="higher")
    days = paths.shape[1]
    # A weekday pattern can put the highest day anywhere in the last week of a steady rise.
    rose_last_week = days > WEEK and np.median(paths[:, -1] - paths[:, -1 - WEEK]) > 0
    still_rising = bool(day == days - 1 or (day >= days - WEEK and rose_last_week))
    agreed = late - early <= max(WEEK, days / 3)
    return Peak(int(day) if agreed else None, float(height), float(low), float(high), still_rising)


def capacity_risk(paths: Array, capacity: ArrayLike, days: Days | None = None) -> CapacityRisk:
    """`capacity` is one number or one per day. Patients are whole, and full is not yet over."""
    patients = np.round(paths)
    over = patients > np.asarray(capacity, float)
    passes = over.any(axis=1)
    first_days = None
    if passes.any():
        at = np.quantile(over[passes].argmax(axis=1), [0.1, 0.5, 0.9], method="nearest")
        first_days = tuple((at if days is None else days[at]).tolist())
    return CapacityRisk(
        probability=float(passes.mean()),
        first_days=first_days,
        days_over=float(np.median(over.sum(axis=1))),
        enough=int(np.quantile(patients.max(axis=1), 0.9, method="higher")),
    )


def chance_full(demand: Array, full_at: ArrayLike) -> float:
    """Of demand taking every bed on some day. `full_at` is one number or one per day."""
    return float((np.round(demand) >= np.round(np.asarray(full_at, float))).any(axis=1).mean())
