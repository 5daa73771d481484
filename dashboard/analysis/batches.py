"""Events that are reported in batches: none on some weekdays, and all of them the day after."""

import numpy as np

from dashboard.analysis.analysis import Analysis
from models.core.series import EVENTS

WEEK = 7
WEEKS_COMPARED = 4
LEAST_MEAN = 2  # a day; below this, zeros are chance
SILENT = 0.15  # of the daily mean
CATCH_UP = 1.5  # times an ordinary day


def silent_weekdays(analysis: Analysis) -> list[int]:
    """From Monday as 0. With any, a single day's figure says when events are reported."""
    selection = analysis.selection
    if selection.series not in EVENTS or selection.is_summed or len(analysis.days) < WEEK:
        return []
    size = WEEK * min(WEEKS_COMPARED, (selection.end + 1) // WEEK)
    first = selection.end + 1 - size
    weeks = selection.values[first : selection.end + 1].reshape(-1, WEEK)
    if np.isfinite(weeks).sum(axis=0).min() < 2:
        return []
    usual = np.nanmedian(weeks, axis=0)
    silent = usual <= SILENT * usual.mean()
    if usual.mean() < LEAST_MEAN or not silent.any():
        return []
    after = np.roll(silent, 1) & ~silent
    ordinary = usual[~silent & ~after]
    catches_up = not ordinary.size or usual[after].max() > CATCH_UP * np.median(ordinary)
    if analysis.is_everyday and not catches_up:
        return []  # planned admissions do stop at weekends, and the busiest day is real
    days = (first + np.flatnonzero(silent)).tolist()
    return sorted(selection.panel.date_of(day).weekday() for day in days)
