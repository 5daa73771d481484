"""A forecast's demand against a capacity, on the days that the series is counted."""

import numpy as np
from numpy.typing import ArrayLike

from models.core.dates import by_day, index_dates, numbers
from models.core.notes import Refusal
from models.core.observations import Array
from models.core.result import Forecast
from models.planning import outlook


def capacity_risk(forecast: Forecast, capacity: ArrayLike) -> outlook.CapacityRisk:
    """The chance that demand passes `capacity`: one number, or one for each day of the forecast.

    `first_days` count from the observations' day 0, as `forecast.days` do.
    """
    at, beds = forecast.counted, daily(forecast, capacity)
    return outlook.capacity_risk(forecast.demand[:, at], beds[at], at + forecast.days.start)


def daily(forecast: Forecast, capacity: ArrayLike) -> Array:
    """The capacity on each day of the forecast, and no limit on days that are not counted."""
    days, counted = len(forecast.days), forecast.counted
    if not counted.size:
        raise Refusal("input.no_counted_day")
    beds = numbers(capacity, "capacity")
    if forecast.dates and (dates := index_dates(capacity, "capacity")):
        beds = by_day(beds, dates, forecast.dates[0], days)
    if beds.shape not in ((), (1,), (days,)):
        raise Refusal("input.capacity", days=days)
    limits = np.full(days, np.inf)
    limits[counted] = np.broadcast_to(beds, days)[counted]
    if not (limits >= 0).all():
        raise Refusal("input.capacity", days=days)
    return limits
