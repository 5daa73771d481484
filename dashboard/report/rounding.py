"""Counts, to no more digits than they deserve."""

import math

import numpy as np

from models.core.observations import Array

DECIMALS = 2  # of counts, in charts and exports alike


def counts(values: Array) -> list[float | None]:
    return [v if math.isfinite(v) else None for v in np.round(values, DECIMALS).tolist()]


def rounded(count: float) -> int:
    """Two significant digits, or three from 1,000 to 1,999 and the like, where two are coarse."""
    if count < 100:
        return round(count)
    digits = 3 if f"{count:.0f}".startswith("1") else 2
    return int(round(count, digits - 1 - math.floor(math.log10(count))))


def rounded_up(count: int) -> int:
    """A number of beds that suffices must not be rounded down."""
    step: int = 10 ** max(len(str(count)) - 3, 0)
    return math.ceil(count / step) * step
