"""The highest figure of a forecast's paths, among the days that are shown."""

from dataclasses import replace

import numpy as np

from dashboard.analysis.tightness import Days
from dashboard.panel.units import Unit
from models.core.observations import Array
from models.core.series import WEEK
from models.planning import outlook


def peak_of(paths: Array, unit: Unit, week_ends: Days | None) -> outlook.Peak:
    """With one figure a week, there must be at least one of the `week_ends`."""
    scale = unit.scale
    if week_ends is None:
        peak = outlook.peak(paths * scale)
    else:  # each figure stands for its week, which keeps the peak's rules in days
        peak = outlook.peak(np.repeat(paths[:, week_ends] * scale, WEEK, axis=1))
        if peak.day is not None:
            day = int(week_ends[peak.day // WEEK])
            peak = replace(peak, day=day, still_rising=day == week_ends[-1])
    return replace(peak, height=peak.height / scale, low=peak.low / scale, high=peak.high / scale)
