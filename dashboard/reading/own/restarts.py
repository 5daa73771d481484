"""Events given as a running total that starts again each month or each week."""

from dataclasses import replace

import numpy as np

from dashboard.reading.cells.grid import Whole
from dashboard.reading.own.choices import EVENT_ROLES, Log
from dashboard.reading.own.rows import Tally, day_of
from models.core.notes import info, warning
from models.core.observations import Array

_FEWEST_RISES = 20
_CORRECTIONS = 0.02  # falls for each rise
_RESTARTED = 0.75  # of the periods


def without_restarts(tally: Tally, log: Log) -> Tally:
    series = dict(tally.series)
    for name in EVENT_ROLES:
        written = name if name in series else f"total_{name}"
        if written not in series:
            continue
        days = tally.first + np.arange(-1, series[written].shape[1])
        months = np.array([12 * day.year + day.month for day in map(day_of, days)])
        for periods in (months, (days - 1) // 7, days // 7):  # weeks from Monday, or Sunday
            if _restarts(series[written], periods[1:]):
                totals = series.pop(written)
                events = np.where(np.diff(periods), totals, np.diff(totals, prepend=np.nan))
                series[name] = np.where(events < 0, np.nan, events)
                log.note(warning("own.note.restarts", role=info(f"own.role.{name}")))
                break
    return replace(tally, series=series)


def _restarts(values: Array, periods: Whole) -> bool:
    """Whether the counts climb within each period, by a day's events, and fall between them."""
    places, days = np.nonzero(~np.isnan(values))
    steps, same_place = np.diff(values[places, days]), np.diff(places) == 0
    crosses = np.diff(periods[days]) > 0
    within, between = steps[same_place & ~crosses], steps[same_place & crosses]
    rises = (within > 0).sum()
    if rises < _FEWEST_RISES or (within < 0).sum() > _CORRECTIONS * rises or not between.size:
        return False
    return bool((between < -np.median(within)).mean() >= _RESTARTED)
