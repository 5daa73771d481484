"""The daily counts that a model is fitted to."""

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Literal, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.core.calendar import Calendar
from models.core.cohorts import Bookings, Stays
from models.core.dates import by_day, index_dates, numbers, spelled_out
from models.core.notes import Refusal

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Observations:
    """One place's series, one value a day from day 0, with NaN where a day is unknown.

    Models know these names:

    - people present: `beds` (ICU included), `icu`, `icu_all` (any cause), `active` (cases);
    - events that day: `admissions`, `icu_admissions`, `discharges` (alive), `deaths` (among the
      people counted), `all_deaths` (care homes too), `recovered`, `cases`, `tests`,
      `positive_tests`, `attendances` (visits that take no bed), `planned_admissions`;
    - running totals as published, which may fall: `total_discharges`, `total_recovered`,
      `total_deaths`.

    `peers` holds the same series, shaped (places, days), for the non-overlapping places that make
    up the whole to which this place belongs. It is one of them, or a sum of some. `calendar`
    gives the days their dates and public holidays. `events` says what a count of events is: that
    of its "day", of the "week" that ends on its day, or a daily "mean" over several.

    A series may be a pandas Series with a date index. The target's dates then set day 0 and the
    last day, and the others are lined up with it.
    """

    series: Mapping[str, Array]
    target: str = "beds"
    population: float | None = None
    peers: Mapping[str, Array] = field(default_factory=dict)
    calendar: Calendar | None = None
    events: Literal["day", "week", "mean"] = "day"
    stays: Stays | None = None
    bookings: Bookings | None = None

    def __post_init__(self) -> None:
        series = {name: numbers(values, name) for name, values in self.series.items()}
        peers = {name: np.asarray(values, float) for name, values in self.peers.items()}
        if self.target not in series:
            raise Refusal("input.no_series", series=self.target, known=list(series))
        if self.population is not None and not 0 < self.population < np.inf:
            raise Refusal("input.population", population=self.population)
        if self.events not in (known := ("day", "week", "mean")):
            raise Refusal("input.option_choice", option="events", value=self.events, known=known)
        calendar, days = self.calendar, series[self.target].size
        dates = {name: index_dates(values, name) for name, values in self.series.items()}
        if own := dates[self.target]:
            first, days = min(own), (max(own) - min(own)).days + 1
            calendar = replace(calendar, first_day=first) if calendar else Calendar(first)
        if calendar:
            calendar = spelled_out(calendar, days)
            for name, index in dates.items():
                if index:
                    series[name] = by_day(series[name], index, calendar.first_day, days)
        for name, values in series.items():
            if values.shape != (days,):
                raise Refusal("input.shape", series=name, days=days)
            if np.isinf(values).any() or (values < 0).any():
                raise Refusal("input.not_counts", series=name)
        for name, values in peers.items():
            if values.ndim != 2 or values.shape[1] != days:
                raise Refusal("input.shape", series=name, days=days)
        object.__setattr__(self, "series", series)
        object.__setattr__(self, "peers", peers)
        object.__setattr__(self, "calendar", calendar)

    @property
    def values(self) -> Array:
        """The series to forecast."""
        return self.series[self.target]

    def with_counts(self, counts: Array) -> "Observations":
        """With these in place of the target's, on the same days."""
        return self._derived(series={**self.series, self.target: counts})

    def until(self, day: int) -> "Observations":
        """What was known on that day: a series with no value yet does not exist."""
        series = _cut(self.series, day) | {self.target: self.values[: day + 1]}
        return self._derived(series=series, peers=_cut(self.peers, day))

    def since(self, day: int) -> "Observations":
        """The series alone, with that day as day 0."""
        calendar = self.calendar and replace(self.calendar, first_day=self.calendar.date_of(day))
        series = {name: values[day:] for name, values in self.series.items()}
        peers = {name: values[:, day:] for name, values in self.peers.items()}
        return self._derived(
            series=series, peers=peers, calendar=calendar, stays=None, bookings=None
        )

    def _derived(self, **fields: object) -> "Observations":
        """As `replace`, without checking again what was checked at the door."""
        derived = copy(self)
        vars(derived).update(fields)
        return derived


def as_observations(
    data: Observations | ArrayLike, holidays: Mapping[date, str] | None = None
) -> Observations:
    """Anything but `Observations` is taken as bed counts. `holidays` replace the calendar's."""
    if not isinstance(data, Observations):
        data = Observations({"beds": cast(Array, data)})
    if holidays is None:
        return data
    if data.calendar is None:
        raise Refusal("input.needs_dates", argument="holidays")
    return replace(data, calendar=replace(data.calendar, holidays=holidays))


def _cut(series: Mapping[str, Array], day: int) -> dict[str, Array]:
    known = {name: values[..., : day + 1] for name, values in series.items()}
    return {name: values for name, values in known.items() if _has_a_count(values)}


def _has_a_count(values: Array) -> bool:
    """The last week nearly always answers, which spares a pass over years of every place."""
    return not (np.isnan(values[..., -7:]).all() and np.isnan(values).all())
