"""A seeded simulation of a fictional general hospital in Belgium, patient by patient, up to today.

Emergencies come every day, and more in winter. Planned patients come on working days, fewer when
surgeons are away, and not at all if their ward is full. They are booked some weeks ahead.
Some discharges wait for a doctor's round.

It always starts on the same day, draws each year whole from that year's own seed, and never looks
ahead, so a date's counts are the same whenever they are asked for.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np
from numpy.random import RandomState  # unlike Generator's, its draws are the same in every release
from numpy.typing import NDArray

from dashboard.panel.calendars import calendar_of
from dashboard.panel.ledger import BOOKED, PLANNED, STILL_IN, Cells, Ledger, cells_of
from dashboard.panel.panel import Panel
from dashboard.panel.places import SimulatedPlace
from dashboard.sources.public.source import Release, Source
from models.core.notes import info
from models.core.observations import Array

Days = NDArray[np.intp]


@dataclass(frozen=True)
class _Ward:
    """Admissions are for an ordinary working day, and stays are means in days.

    `flu` and `rsv` are the extra emergencies at the peak of a usual epidemic, and `winter` those of
    the cold itself, as shares. `spare` beds are put up for emergencies when the ward is full.
    """

    name: str
    beds: int
    spare: int
    emergencies: float
    emergency_stay: float
    planned: float
    planned_stay: float
    winter: float = 0
    flu: float = 0
    rsv: float = 0


_ICU = _Ward("Intensive care", 26, 0, 3.6, 4.8, 2.2, 2.0, winter=0.06, flu=0.2)
_WARDS = (
    _Ward("Internal medicine", 152, 14, 18.9, 6.6, 8.5, 3.0, winter=0.03, flu=0.13),
    _Ward("Surgery", 134, 8, 10.5, 6.6, 22.0, 3.4),
    _Ward("Geriatrics", 86, 6, 5.3, 14.0, 0.8, 9.0, winter=0.03, flu=0.13),
    _Ward("Cardiology", 60, 4, 7.0, 5.6, 8.5, 2.2, winter=0.05, flu=0.05),
    _ICU,
    _Ward("Paediatrics", 16, 2, 2.5, 2.9, 1.3, 1.8, winter=0.12, flu=0.2, rsv=0.7),
)
_DIVISIONS = {
    "Medical division": ("Internal medicine", "Geriatrics", "Cardiology"),
    "Surgical division": ("Surgery", "Intensive care"),
}
_LONGEST_LEAD = 12 * 7  # days from booking to admission
_CALENDAR = "BE"
_SEED = 20231218
_START = date(2021, 1, 1)
# History starts here and grows, so that a link's forecast keeps the past that it learned from.
_FIRST_DAY = date(2023, 12, 18)
_HISTORY = timedelta(days=3 * 365 + 1)
_LONGEST_STAY = 90
_STAY_SPREAD = 0.75  # of the logarithm: most stays are short, and a few very long

# From Monday. A holiday is as a Sunday, when family doctors refer nobody.
_EMERGENCIES = np.array([1.12, 1.04, 1.0, 1.0, 1.02, 0.76, 0.72])
_PLANNED = np.array([1.25, 1.2, 1.12, 1.0, 0.7, 0.02, 0.06])
# From (month, day) to (month, day): the shares of emergencies and planned patients who come.
_PERIODS = (
    ((1, 1), (1, 3), 1.04, 0.45),
    ((1, 4), (1, 24), 1.05, 1.08),  # what was put off over Christmas
    ((7, 8), (8, 20), 0.98, 0.78),
    ((10, 28), (11, 3), 1.0, 0.85),
    ((12, 19), (12, 22), 1.0, 0.8),
    ((12, 23), (12, 26), 0.9, 0.3),
    ((12, 27), (12, 31), 1.05, 0.4),
)
_BRIDGE_DAY = 0.5  # planned patients on a working day between two days off
_WAITS_FOR_ROUND = 0.25  # of those fit to leave on a day off
_LEAVES_BEFORE = 0.1  # of those fit to leave on a day off, on the eve of the days off
_HOME_FOR_CHRISTMAS, _DAYS_EARLY = 0.18, 6


class _Dates:
    """What the hospital knows about each day, from `_START` until every stay is over."""

    def __init__(self, last_year: int) -> None:
        self.years = range(_START.year, last_year + 1)
        calendar = calendar_of(_CALENDAR, _START, date(last_year, 12, 31))
        self.new_years = [
            calendar.day_of(date(year, 1, 1)) for year in (*self.years, last_year + 1)
        ]
        self.days = days = np.arange(self.new_years[-1] + 2 * _LONGEST_STAY)
        holiday = calendar.is_holiday(days)
        self.off = holiday | calendar.is_weekend(days)
        self.to_christmas_eve = -1 - calendar.since_christmas(days)
        self.next_working = np.minimum.accumulate(np.where(self.off, days[-1], days)[::-1])[::-1]
        self.last_working = np.maximum.accumulate(np.where(self.off, 0, days))

        weekday = np.where(holiday, 6, calendar.weekdays(days))
        self.emergencies, self.planned = _EMERGENCIES[weekday], _PLANNED[weekday]
        self.planned[~self.off & np.roll(self.off, 1) & np.roll(self.off, -1)] *= _BRIDGE_DAY
        for year in self.years:
            for first, last, emergencies, planned in _PERIODS:
                start, end = (calendar.day_of(date(year, *day)) for day in (first, last))
                self.emergencies[start : end + 1] *= emergencies
                self.planned[start : end + 1] *= planned

        self.cold = np.cos(2 * np.pi * (days - 20) / 365.25)
        self.flu = self._epidemics(0, peak=33, width=19)
        self.rsv = self._epidemics(1, peak=-27, width=17)

    def _epidemics(self, virus: int, peak: int, width: int) -> Array:
        """One each winter, about `peak` days after New Year, of its own timing and size."""
        total = np.zeros(self.days.size)
        for new_year in self.new_years:
            rng = RandomState([_SEED, virus, new_year])
            away = (self.days - new_year - peak - rng.uniform(-14, 14)) / width
            total += rng.uniform(0.6, 1.4) * np.exp(-0.5 * away**2) * (abs(away) < 5)
        return total


def _patients(
    rng: RandomState, dates: _Dates, days: Days, expected: Array, mean_stay: float
) -> list[list[int]]:
    """For each of these days, the days on which its patients would leave."""
    counts = rng.poisson(expected)
    arrives = np.repeat(days, counts)
    stay = mean_stay * rng.lognormal(-(_STAY_SPREAD**2) / 2, _STAY_SPREAD, arrives.size)
    fit = arrives + np.clip(np.round(stay), 1, _LONGEST_STAY).astype(np.intp)
    habit, homesick = rng.random_sample((2, arrives.size))
    leaves = np.where(habit < _WAITS_FOR_ROUND, dates.next_working[fit], fit)
    leaves = np.where(habit > 1 - _LEAVES_BEFORE, dates.last_working[fit], leaves)
    early = -dates.to_christmas_eve[fit]
    goes_home = (early > 0) & (early <= _DAYS_EARLY) & (homesick < _HOME_FOR_CHRISTMAS)
    leaves = np.where(goes_home, fit - early, leaves)
    listed = np.where(leaves > arrives, leaves, fit).tolist()
    ends = np.cumsum(counts)
    return [listed[a:b] for a, b in zip((ends - counts).tolist(), ends.tolist(), strict=True)]


def _simulate(ward: _Ward, dates: _Dates, shown: range) -> tuple[dict[str, Array], Cells]:
    """The counts of the days `shown`, with the stays and bookings that were known on the last."""
    pressure = 1 + ward.winter * dates.cold + ward.flu * dates.flu + ward.rsv * dates.rsv
    emergency_rate = ward.emergencies * dates.emergencies * pressure
    planned_rate = ward.planned * dates.planned
    discharges, present = [0] * dates.days.size, 0
    counts, ends, bookings = [], [], []
    for year, first, end in zip(dates.years, dates.new_years, dates.new_years[1:], strict=False):
        rng, days = RandomState([_SEED, _WARDS.index(ward), year]), np.arange(first, end)
        # Busy and quiet spells of a few weeks, which no calendar explains.
        spells = np.exp(np.interp(days, days[::21], rng.normal(0, 0.03, days[::21].size)))
        urgent = _patients(rng, dates, days, emergency_rate[days] * spells, ward.emergency_stay)
        booked = _patients(rng, dates, days, planned_rate[days] * spells, ward.planned_stay)
        due = np.repeat(days, [*map(len, booked)])
        leads = (1 + rng.gamma(3, 8, due.size)).astype(int).clip(max=_LONGEST_LEAD)
        bookings.append(np.array([due - leads, due]))
        for day, emergencies, planned in zip(days.tolist(), urgent, booked, strict=True):
            present -= discharges[day]
            taken = emergencies[: ward.beds + ward.spare - present]
            listed = planned[: max(ward.beds - present - len(taken), 0)]
            for leaves in taken + listed:
                discharges[leaves] += 1
            present += len(taken) + len(listed)
            counts.append((len(taken), len(listed)))
            ends += taken + listed
    by_kind = np.array(counts)
    came, left = by_kind.sum(axis=1), np.array(discharges[: len(counts)])
    series = {
        "beds": np.cumsum(came - left),
        "admissions": came,
        "discharges": left,
        "planned_admissions": by_kind[:, PLANNED],
        "capacity": np.full(came.size, ward.beds),
    }
    starts, kinds = np.divmod(np.repeat(np.arange(by_kind.size), by_kind.ravel()), 2)
    gone, (made, due), zero = np.array(ends), np.hstack(bookings), _START.toordinal()
    seen, known = (starts <= shown[-1]) & (gone > shown[0]), (made <= shown[-1]) & (due >= shown[0])
    gone = np.where(gone > shown[-1], STILL_IN, gone + zero)
    stays = cells_of(kinds[seen], starts[seen] + zero, gone[seen])
    cells = np.vstack([stays, cells_of(BOOKED, made[known] + zero, due[known] + zero)])
    return {name: values[shown].astype(float) for name, values in series.items()}, cells


def hospital_until(today: date) -> Panel:
    first_day = max(min(_FIRST_DAY, today - _HISTORY), _START)
    shown = range((first_day - _START).days, (today - _START).days + 1)
    dates, names = _Dates((today + timedelta(_LONGEST_LEAD)).year), [ward.name for ward in _WARDS]
    wards, cells = zip(*(_simulate(ward, dates, shown) for ward in _WARDS), strict=True)
    series = {}
    for name in wards[0]:
        parts = np.array([ward[name] for ward in wards])
        divisions = (parts[np.isin(names, each)].sum(axis=0) for each in _DIVISIONS.values())
        series[name] = np.vstack([parts.sum(axis=0), parts, *divisions])
    icu = 1 + _WARDS.index(_ICU)
    for name, whole in (("icu", "beds"), ("icu_capacity", "capacity")):
        series[name] = np.full_like(series[whole], np.nan)
        series[name][[0, icu]] = series[whole][icu]
    parents = {ward: division for division, each in _DIVISIONS.items() for ward in each}
    places = (
        SimulatedPlace("General hospital", "total", aliases=("Total",)),
        *(SimulatedPlace(name, "place", is_part=True, parent=parents.get(name)) for name in names),
        *(SimulatedPlace(division, "group", added=True) for division in _DIVISIONS),
    )
    return Panel(
        info("source.demo-hospital.title"),
        info("source.demo-hospital.credit"),
        first_day,
        places,
        series,
        source="demo-hospital",
        simulated=True,
        calendar=_CALENDAR,
        ledger=Ledger(dict(zip(names, cells, strict=True))),
    )


def _combine(_releases: Mapping[str, Release]) -> Panel:
    return hospital_until(date.today())


SOURCE = Source(_combine, ends_today=True)
