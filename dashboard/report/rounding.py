"""Figures, to no more digits than they deserve."""

import math

import numpy as np

from dashboard.analysis.analysis import Level
from dashboard.locales import Percentage
from dashboard.panel.units import COUNT, PERCENT, Unit
from models.core.observations import Array

DECIMALS = 2  # of counts, in charts and exports alike
STEPS_IN_RANGE = 8  # at least, so that rounding moves a figure by little beside its uncertainty
STEPS_IN_VALUE = 50  # at least, so that rounding moves a figure by 1% at most
LARGEST_HOSPITAL = 10_000  # in patients


def counts(values: Array) -> list[float | None]:
    return [v if math.isfinite(v) else None for v in np.round(values, DECIMALS).tolist()]


def exact(value: float, unit: Unit) -> float:
    """To the unit's last decimal, and written with its sign if it has one."""
    if unit.is_count:
        return round(value) if math.isfinite(value) else value
    value = round(float(value), unit.decimals)
    return Percentage(value) if unit == PERCENT else value


def rounded(value: float, unit: Unit = COUNT) -> float:
    return exact(_significant(value * unit.scale) / unit.scale, unit)


def _significant(count: float) -> int:
    """Two significant digits, or three from 1,000 to 1,999 and the like, where two are coarse."""
    if count < 100:
        return round(count)
    digits = 3 if f"{count:.0f}".startswith("1") else 2
    return int(round(count, digits - 1 - math.floor(math.log10(count))))


def rounded_range(
    value: float, low: float, high: float, most: float | None = None, unit: Unit = COUNT
) -> Level:
    """To 1, 5, 10, 50…, as the range's width deserves, and never up past a ceiling."""
    steps = (digit * 10**power for power in range(12) for digit in (1, 5))
    coarsest = unit.scale * min((high - low) / STEPS_IN_RANGE, value / STEPS_IN_VALUE)
    step = max((each for each in steps if each <= coarsest), default=1)

    def to_step(level: float) -> float:
        count = level * unit.scale
        # A range from 4 to 900 must not seem to start at nothing.
        nearest = round(count / step) * step if count >= 2 * step else _significant(count)
        return exact(min(nearest / unit.scale, math.inf if most is None else most), unit)

    return to_step(value), to_step(low), to_step(high)


def told(level: Level, unit: Unit, is_everyday: bool, most: float | None = None) -> Level:
    """One day's forecast. A hospital's everyday figure is the one that its tables have."""
    if not is_everyday:
        value, low, high = (rounded(each, unit) for each in level)
        return value, low, high
    value, low, high = rounded_range(*level, most, unit)
    if level[0] < LARGEST_HOSPITAL:
        value = exact(level[0], unit)
    return value, min(low, value), max(high, value)


def rounded_up(count: int) -> int:
    """A number of beds that suffices must not be rounded down."""
    step: int = 10 ** max(len(str(count)) - 3, 0)
    return math.ceil(count / step) * step
