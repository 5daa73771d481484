"""Who comes and who leaves, so that on every day

    start + admissions − discharges + other = beds.

The beds are the forecast's, and the discharges follow. `other` is the usual balance of transfers
or, where no flow is counted, the whole change.
"""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from models.core.notes import Refusal
from models.core.observations import Array, Observations
from models.core.result import Forecast
from models.core.series import WEEK, filled, weekly_phase
from models.planning import bookings, levers
from models.planning.lists import Lists
from models.planning.usual import usual

OTHER_DAYS = 8 * WEEK


@dataclass(frozen=True)
class Flows:
    """One value for each day ahead, and NaN where the data cannot tell.

    `planned` is part of `admissions`. After an export made during the first day, that day starts
    with those who are in now, and its flows are those still to come.
    """

    start: Array
    admissions: Array
    planned: Array
    discharges: Array
    other: Array
    beds: Array

    def columns(self) -> dict[str, Array]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def __add__(self, other: Self) -> Self:
        return type(self)(*map(np.add, self.columns().values(), other.columns().values()))

    def ending_with(self, beds: Array) -> Self:
        """Balanced for these beds. If nobody leaving is not enough, more must come."""
        start = np.append(self.start[0], beds[:-1])
        if np.isnan(self.admissions).any():
            return replace(self, start=start, other=beds - start, beds=beds)
        admissions = np.maximum(self.admissions, beds - start - self.other)
        discharges = start + admissions + self.other - beds
        return replace(self, start=start, admissions=admissions, discharges=discharges, beds=beds)


def flows(beds: Forecast, admissions: Forecast | None = None) -> Flows:
    """The flows behind a forecast of beds. With no forecast of `admissions`, they are the usual."""
    history, days = beds.history, len(beds.days)
    if history.target != "beds" or weekly_phase(history.values) is not None:
        raise Refusal("input.needs_census", series=history.target)
    if admissions and (admissions.history.target, admissions.days) != ("admissions", beds.days):
        raise Refusal("input.other_admissions")
    found = coming(history, days, None if admissions is None else admissions.unchanged.central)
    return changed(found, levers.Schedule.of(beds.changes, beds.days)).ending_with(beds.central)


def coming(history: Observations, days: int, admissions: Array | None) -> Flows:
    """All but the beds and the discharges."""
    census, unknown = filled(history.values), np.full(days, np.nan)
    came, left = (
        history.series.get(name, census * np.nan) for name in ("admissions", "discharges")
    )
    change = np.diff(history.values, prepend=np.nan)
    other = np.zeros(days)
    if np.isnan(came[-OTHER_DAYS:]).all():
        came = (left + change).clip(0)
    else:
        other = _by_weekday(change - came + left, days)
    lists = Lists.of(history, days, 1)
    if admissions is None:
        admissions = usual(came, history.calendar, days) + lists.expected - lists.usual
    if history.events != "day":
        admissions = unknown
    planned = unknown if lists.source == "assumed" else lists.expected.copy()
    admissions, start = np.maximum(admissions, np.nan_to_num(planned)), np.full(days, census[-1])

    emergencies, listed, gone = bookings.so_far(history)
    start[0] += emergencies + listed - gone
    planned[0] = np.maximum(planned[0] - listed, 0)
    admissions[0] = np.maximum(admissions[0] - emergencies - listed, np.nan_to_num(planned[0]))
    return Flows(start, admissions, planned, unknown, other, unknown)


def changed(before: Flows, schedule: levers.Schedule) -> Flows:
    planned = np.maximum(before.planned * schedule.admissions + schedule.patients, 0)
    more = np.where(
        before.planned.any() & np.isfinite(planned),
        planned - before.planned * schedule.admissions,
        schedule.patients,
    )
    admissions = np.maximum(before.admissions * schedule.admissions + more, 0)
    return replace(before, admissions=admissions, planned=np.minimum(planned, admissions))


def _by_weekday(values: Array, days: int) -> Array:
    """Plain means, so that what leaves one ward enters another."""
    recent = values[-OTHER_DAYS:]
    weeks = np.pad(recent, (-recent.size % WEEK, 0), constant_values=np.nan).reshape(-1, WEEK)
    return np.resize(np.nansum(weeks, axis=0) / np.isfinite(weeks).sum(axis=0).clip(1), days)
