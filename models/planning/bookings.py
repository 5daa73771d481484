"""What the lists, and the first hours of a day, add to a forecast from the counts.

The forecast has the usual day in it already, so it gains only the difference:

    forecast(t) + Σ S(t, j)·(expected(j) − usual(j))

As far as its beds are filled from the lists, a place can also be told forwards from the patients
who are in and those who will come. That account gets the planned patients' share of the say.
"""

from dataclasses import replace

import numpy as np

from models.core.model import Projection
from models.core.notes import Note, warning
from models.core.observations import Array, Observations
from models.core.series import WEEK
from models.core.stay import length_of_stay
from models.planning.lists import PLANNED as PLANNED_SERIES
from models.planning.lists import Lists
from models.planning.shape import EMERGENCY, PLANNED, Shape, mean_nights
from models.planning.usual import usual

LOAD_DAYS = 8 * WEEK  # which set that share, whatever the horizon


def with_bookings(projection: Projection, history: Observations, is_wave: bool) -> Projection:
    is_daily = history.target in ("beds", "admissions") and history.events == "day"
    if not (is_daily and (history.bookings or is_morning(history)) and projection.central.any()):
        return projection
    asked, is_census = projection.central.size, history.target == "beds"
    days = max(asked, LOAD_DAYS)
    stay = length_of_stay(history, is_wave, None if is_census else 1)
    lists, shape = Lists.of(history, days, stay.days), Shape.of(history, days, stay)
    counted = shape.beds() if is_census else np.array([np.eye(days)] * 2)
    emergencies = usual_emergencies(history, days)
    told = np.nan_to_num(counted[EMERGENCY] @ emergencies) + counted[PLANNED] @ lists.expected
    if is_census:
        told += shape.remaining(history.values[-1])
    shift = counted[PLANNED, :asked] @ (lists.expected - lists.usual)
    can_be_told = np.isfinite(told + emergencies).all() and (shape.is_of_stays or not is_census)
    if lists.are_booked and can_be_told and not is_wave:
        loads = np.stack([emergencies, lists.usual])[:, :LOAD_DAYS].sum(axis=1)
        loads *= mean_nights(shape.hazards)
        shift += loads[PLANNED] / (loads.sum() + 1e-9) * (told[:asked] - projection.central - shift)
    shift += _from_this_morning(history, emergencies[0], counted[EMERGENCY, :asked, 0])
    notes: tuple[Note, ...] = (replace(lists.note, topic=None),) if lists.are_booked else ()
    if lists.source == "assumed" and _has_lists_ahead(history):
        notes = (warning("lists.too_few"),)
    return replace(projection.shifted(shift), notes=(*projection.notes, *notes))


def _has_lists_ahead(history: Observations) -> bool:
    lists, end = history.bookings, history.values.size - 1
    return bool(lists and ((lists.booked_on <= end) & (lists.due > end)).any())


def usual_emergencies(history: Observations, days: int) -> Array:
    if (admissions := history.series.get("admissions")) is None:
        return np.full(days, np.nan)
    return usual(admissions - history.series.get(PLANNED_SERIES, 0), history.calendar, days)


def is_morning(history: Observations) -> bool:
    """Whether the stays go on into the first day to forecast."""
    morning = history.stays and history.stays.morning
    return bool(morning and morning.day == history.values.size)


def so_far(history: Observations) -> Array:
    """The emergencies, planned patients and discharges of that morning."""
    if not (history.stays and is_morning(history)):
        return np.zeros(3)
    stays, today = history.stays, history.values.size
    came, planned = stays.admitted == today, np.asarray(stays.planned)
    groups = came & ~planned, came & planned, stays.discharged == today
    return np.array([np.asarray(stays.patients)[each].sum() for each in groups])


def _from_this_morning(history: Observations, emergencies: float, beds: Array) -> Array:
    """Those who have come or left beyond the usual for the hour count as others do."""
    if not (history.stays and (morning := history.stays.morning) and is_morning(history)):
        return np.zeros(beds.size)
    came, _, left = so_far(history)
    more = came - morning.arrived * emergencies
    if history.target == "beds" and (discharges := history.series.get("discharges")) is not None:
        more -= left - morning.departed * usual(discharges, history.calendar, WEEK)[0]
    return np.asarray(np.nan_to_num(more) * beds)
