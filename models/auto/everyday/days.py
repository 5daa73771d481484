"""The calendar as columns of a regression: what kind of day each is, and what lies around it.

A hospital runs down on any day without planned care, so weekends and holidays share the columns
`closed`. A few weeks of weekends thus show what the first holiday will do.
"""

from itertools import accumulate, pairwise

import numpy as np

from models.auto.smoothing import WEEK
from models.core.calendar import Calendar, Flags
from models.core.observations import Array
from models.core.series import Days

YEAR_DAYS = 365.25
HARMONICS = 3
# No two Christmases are as deep, so each has a column of its own. More years than are ever in view
# take turns at them. The dip's shape is given by days since Christmas, and shares of its depth.
CHRISTMASES, DIP = 6, ((-7, -1, 1, 7, 12), (0, 1, 1, 0.55, 0))
# Each block's columns: days after the event that it is named for.
LAGS = {
    "closed": range(-2, 9),
    "holiday": range(-3, 7),
    "christmas": range(-10, 26),
    "christmas_closed": range(-2, 9),  # which adds less in a hospital that has run down
}
_SIZES = {name: len(lags) for name, lags in LAGS.items()} | {
    "depth": CHRISTMASES,
    "weekday": WEEK,
    "season": 2 * HARMONICS,
}
BLOCKS = {
    name: slice(*edges)
    for name, edges in zip(_SIZES, pairwise(accumulate(_SIZES.values(), initial=0)), strict=True)
}
COLUMNS = sum(_SIZES.values())
_MARGIN = 30


def design(calendar: Calendar | None, days: int, first: int = 0) -> Array:
    """Shaped (columns, days). With no dates, only the cycles of 7 and 365 days are known."""
    table, index = np.zeros((COLUMNS, days)), first + np.arange(days)
    weekdays = calendar.weekdays(index) if calendar else index % WEEK
    table[BLOCKS["weekday"]] = weekdays == np.arange(WEEK)[:, None]
    start = calendar.first_day.timetuple().tm_yday if calendar else 0
    turns = (index + start) / YEAR_DAYS + (0.5 if calendar and calendar.southern else 0)
    waves = np.cumprod(np.broadcast_to(np.exp(2j * np.pi * turns), (HARMONICS, days)), axis=0)
    table[BLOCKS["season"]] = np.stack([waves.real, waves.imag], axis=1).reshape(-1, days)
    if calendar:
        around = first + np.arange(-_MARGIN, days + _MARGIN)
        for name, happens in _events(calendar, around).items():
            table[BLOCKS[name]] = [happens[_MARGIN - lag :][:days] for lag in LAGS[name]]
        winters = (calendar.first_day.year + np.round((index + start) / YEAR_DAYS)) % CHRISTMASES
        dip = np.interp(calendar.since_christmas(index), *DIP) * calendar.keeps_christmas
        table[BLOCKS["depth"]] = dip * (winters == np.arange(CHRISTMASES)[:, None])
    return table


def ordinary_weekends(calendar: Calendar, days: Days) -> Array:
    """The `closed` columns for these days, had there been no holidays."""
    return calendar.is_weekend(days - np.array(LAGS["closed"])[:, None]).astype(float)


def _events(calendar: Calendar, days: Days) -> dict[str, Flags]:
    since_christmas, weekend = calendar.since_christmas(days), calendar.is_weekend(days)
    # With no holidays given, Christmas and New Year's Day are still safe to assume.
    holiday = calendar.is_holiday(days) if calendar.holidays else np.isin(since_christmas, (0, 7))
    closed = weekend | holiday
    apart = (since_christmas < -1) | (since_christmas > 7) | (not calendar.keeps_christmas)
    return {
        "closed": closed,
        "holiday": holiday & ~weekend & apart,
        "christmas": since_christmas == 0,
        "christmas_closed": closed & (since_christmas >= -2) & (since_christmas <= 10),
    }
