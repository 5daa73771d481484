"""An export that is made during a day has only a part of that day's admissions and discharges."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from dashboard.sources.feeds.definition import Feed
from dashboard.sources.feeds.reading import Reading
from models.core.notes import info
from models.core.series import EVENTS

_NEARLY_OVER = timedelta(hours=1)


def without_unfinished_day(reading: Reading, feed: Feed, exported: datetime) -> Reading:
    """A census of that day stays. A history of releases has its own rules for a first figure."""
    panel, when = reading.panel, (exported + _NEARLY_OVER).date()
    day = panel.day_of(when)
    if feed.own_day == "whole" or panel.releases or panel.step_days > 1 or day <= 0:
        return reading
    # To the east of the server, the next day may have begun.
    is_unfinished = np.isin(np.arange(panel.days), (day, day + 1))
    partial = {
        name: np.where(is_unfinished, np.nan, values)
        for name, values in panel.series.items()
        if name in EVENTS and np.isfinite(values[:, is_unfinished]).any()
    }
    if not partial:
        return reading
    reading = replace(reading, panel=replace(panel, series={**panel.series, **partial}))
    return reading.noting(info("feed.read.unfinished_day", day=when))
