"""Dates as callers give them, turned into days. pandas objects are known by their attributes."""

import math
from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime, timedelta
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.core.calendar import Calendar
from models.core.notes import Refusal

# A day counted from 0, or its date.
When = int | date | np.datetime64 | str

DEFAULT_HORIZON = 28
MAX_HORIZON = 550  # 18 months
# A holiday just outside a period still moves the days inside it.
HOLIDAY_REACH = 31


def as_date(value: Any) -> date | None:
    """The local date of a moment, or the last day of a period. None for anything else."""
    value = getattr(value, "end_time", value)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[D]").item()
    elif isinstance(value, str):
        try:
            value = datetime.fromisoformat(value)
        except ValueError:
            return None
    if not isinstance(value, date) or value != value:  # NaT differs from itself
        return None
    return date(value.year, value.month, value.day)


def as_day(value: object, calendar: Calendar | None, argument: str) -> int:
    if isinstance(value, Integral):
        return int(value)
    if isinstance(value, Real):
        raise Refusal("input.option_whole", option=argument, value=repr(value))
    if (when := as_date(value)) is None:
        raise Refusal("input.not_a_day", argument=argument, value=repr(value))
    if calendar is None:
        raise Refusal("input.needs_dates", argument=argument)
    return calendar.day_of(when)


def rough_day(value: object, calendar: Calendar | None, argument: str) -> int:
    """For a day that is only a place to look from, so that a fraction does no harm."""
    if isinstance(value, Real) and math.isfinite(value):
        value = int(float(value))
    return as_day(value, calendar, argument)


def index_dates(values: Any, name: str) -> list[date] | None:
    """The dates in a Series' index, in its order. None if the values are not dated."""
    if not (hasattr(values, "to_numpy") and hasattr(values, "index") and np.ndim(values) == 1):
        return None
    labels = [as_date(label) for label in values.index]
    dates = [label for label in labels if label]
    if not dates:
        return None
    if len(dates) < len(labels):
        raise Refusal("input.date_missing", series=name, row=labels.index(None))
    seen = set()
    for when in dates:
        if when in seen:
            raise Refusal("input.date_twice", series=name, day=when)
        seen.add(when)
    return dates


def numbers(values: Any, name: str) -> NDArray[np.float64]:
    try:
        if hasattr(values, "isna"):  # pandas has missing values that numpy cannot read
            values = values.to_numpy(dtype=float, na_value=np.nan)
        return np.asarray(values, float)
    except (TypeError, ValueError) as error:
        raise Refusal("input.not_numbers", series=name) from error


def by_day(
    values: NDArray[np.float64], dates: list[date], first: date, days: int
) -> NDArray[np.float64]:
    """Dated values as one for each of `days` days from `first`, with NaN where there is none."""
    positions = np.array([when.toordinal() for when in dates]) - first.toordinal()
    inside = (positions >= 0) & (positions < days)
    result = np.full(days, np.nan)
    result[positions[inside]] = values[inside]
    return result


def spelled_out(calendar: Calendar, days: int) -> Calendar:
    """The calendar in plain dates, with the holidays that a forecast from `days` days can meet."""
    first, holidays = as_date(calendar.first_day), calendar.holidays
    if first is None:
        raise Refusal("input.not_a_date", argument="first_day", value=repr(calendar.first_day))
    if type(holidays) is dict and set(map(type, (calendar.first_day, *holidays))) == {date}:
        return calendar
    if not hasattr(holidays, "items"):
        raise Refusal("input.holidays")
    names = {}
    for label, name in holidays.items():
        if (when := as_date(label)) is None:
            raise Refusal("input.not_a_date", argument="holidays", value=repr(label))
        names[when] = name
    if isinstance(holidays, Mapping) and type(holidays) is not dict:
        # A lazy mapping lists a year only once it has been asked about it.
        reach = range(-HOLIDAY_REACH, days + MAX_HORIZON + HOLIDAY_REACH)
        span = (first + timedelta(days=day) for day in reach)
        names = {day: found for day in span if (found := names.get(day) or holidays.get(day))}
    return replace(calendar, first_day=first, holidays=names)
