"""The paper's early warning: the day on which a line through the latest growth will cross zero."""

import math
from typing import NamedTuple

import numpy as np

from models.core.notes import Day, Note, info, warning
from models.core.observations import Array
from models.fitting.trend import Trend

TREND_DAYS = 28
WARNING_DAYS = 60
# The normal distribution's 90% point: nine replicates in ten agree on the slope's sign.
CLEAR_SLOPE = 1.28
# A smaller slope is rounding error.
LEAST_SLOPE = 1e-9


class GrowthLine(NamedTuple):
    """Growth on the last known day, and its daily change, for each series of the batch."""

    levels: Array
    slopes: Array


def growth_line(trend: Trend, growth: Array) -> GrowthLine:
    """`growth` is shaped (days, batch). The line starts no earlier than the last knot."""
    ratios = trend.ratios
    latest = ratios.days >= max((*trend.knots, ratios.last - TREND_DAYS + 1))
    line = np.c_[np.ones(latest.sum()), ratios.days[latest] - ratios.last]
    return GrowthLine(*np.linalg.pinv(line) @ growth[latest])


def turning_day(trend: Trend, line: GrowthLine) -> tuple[Day | None, tuple[Note, ...]]:
    level, slope = line.levels[0], line.slopes[0]
    is_clear = abs(slope) > max(CLEAR_SLOPE * line.slopes[1:].std(), LEAST_SLOPE)
    if not (is_clear and 0 < -level / slope <= WARNING_DAYS):
        return None, ()
    day = Day(trend.ratios.last + math.ceil(-level / slope))
    note = warning("drift.turns_up", day=day) if slope > 0 else info("drift.turns_down", day=day)
    return day, (note,)
