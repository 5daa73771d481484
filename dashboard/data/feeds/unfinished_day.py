"""An export that is made during a day has only a part of that day's admissions and discharges."""

from dataclasses import replace
from datetime import datetime, timedelta

import numpy as np

from dashboard.data.feeds.reading import Reading
from models.core.notes import info
from models.core.series import EVENTS

_NEARLY_OVER = timedelta(hours=1)


def without_unfinished_day(reading: Reading, exported: datetime) -> Reading:
    """A census of that day stays. A history of releases has its own rules for a first figure."""
    dataset, when = reading.dataset, (exported + _NEARLY_OVER).date()
    day = dataset.day_of(when)
    if dataset.releases or not 0 < day < dataset.days:
        return reading
    partial = {
        name: np.where(np.arange(dataset.days) == day, np.nan, values)
        for name, values in dataset.series.items()
        if name in EVENTS and np.isfinite(values[:, day]).any()
    }
    if not partial:
        return reading
    reading = replace(reading, dataset=replace(dataset, series={**dataset.series, **partial}))
    return reading.noting(info("feed.read.unfinished_day", day=when))
