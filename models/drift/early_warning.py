"""The paper's early warning: the day on which a line through the latest growth will cross zero."""

import math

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


def turning_day(trend: Trend, growth: Array) -> tuple[Day | None, tuple[Note, ...]]:
    """`growth` is shaped (days, batch). The line starts no earlier than the last knot."""
    ratios = trend.ratios
    latest = ratios.days >= max((*trend.knots, ratios.last - TREND_DAYS + 1))
    line = np.c_[np.ones(latest.sum()), ratios.days[latest] - ratios.last]
    levels, slopes = np.linalg.pinv(line) @ growth[latest]
    level, slope = levels[0], slopes[0]
    is_clear = abs(slope) > max(CLEAR_SLOPE * slopes[1:].std(), LEAST_SLOPE)
    if not (is_clear and 0 < -level / slope <= WARNING_DAYS):
        return None, ()
    day = Day(ratios.last + math.ceil(-level / slope))
    note = warning("drift.turns_up", day=day) if slope > 0 else info("drift.turns_down", day=day)
    return day, (note,)
