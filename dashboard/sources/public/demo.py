"""A seeded simulation of four fictional districts, patient by patient.

Admissions follow bell-shaped waves with a weekly rhythm and slow noise. Each patient gets a length
of stay, perhaps some days in intensive care, and an outcome, so flows and occupancy balance.
"""

from collections.abc import Mapping
from datetime import date

import numpy as np
from numpy.typing import NDArray

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.sources.public.source import Release, Source
from models.core.notes import info
from models.core.observations import Array

FIRST_DAY = date(2023, 1, 2)  # a Monday
DAYS = 712
_SEED = 20230102
_WARM_UP = 56  # whole weeks, so that wards are not empty on the first day

# Name, population, days by which its waves come late, beds, intensive care beds.
_DISTRICTS = (
    ("Northmere", 1_400_000, -4, 700, 130),
    ("Eastwold", 900_000, 0, 520, 95),
    ("Southholt", 600_000, 5, 380, 70),
    ("Westfen", 200_000, 9, 130, 25),
)
# Peak day, width in days, daily admissions per million at the peak. The last is still to come.
_WAVES = ((70, 19, 52), (215, 24, 17), (345, 22, 66), (535, 26, 29), (738, 24, 72))
_BACKGROUND = 3.5
_WEEKDAYS = np.array([1.14, 1.10, 1.06, 1.04, 1.02, 0.86, 0.78])
_MEAN_STAY = 9.0
_ICU_SHARE, _ICU_PART_OF_STAY = 0.19, 0.7
_WARD_DEATHS, _ICU_DEATHS = 0.06, 0.25
_WEEKEND_DISCHARGES_DELAYED = 0.45


def _simulate(rng: np.random.Generator, population: int, delay: int) -> dict[str, Array]:
    days = np.arange(-_WARM_UP, DAYS)
    rate = _BACKGROUND + sum(
        height * rng.uniform(0.85, 1.15) * np.exp(-0.5 * ((days - peak - delay) / width) ** 2)
        for peak, width, height in _WAVES
    )
    drift = np.convolve(rng.normal(0, 0.03, days.size), 0.9 ** np.arange(40))[: days.size]
    expected = rate * population / 1e6 * np.exp(drift) * _WEEKDAYS[days % 7]
    arrives = np.repeat(np.arange(days.size), rng.poisson(expected))
    patients = arrives.size

    critical = rng.random(patients) < _ICU_SHARE
    dies = rng.random(patients) < np.where(critical, _ICU_DEATHS, _WARD_DEATHS)
    stay = np.ceil(rng.gamma(2, _MEAN_STAY / 2, patients) * np.where(critical, 1.5, 0.85))
    leaves = arrives + stay.astype(int)
    delayed = (leaves % 7 >= 5) & ~dies & (rng.random(patients) < _WEEKEND_DISCHARGES_DELAYED)
    leaves[delayed] += 7 - leaves[delayed] % 7
    leaves_icu = arrives + np.ceil(stay * _ICU_PART_OF_STAY).astype(int)

    def per_day(events: NDArray[np.int64]) -> Array:
        return np.bincount(events, minlength=days.size)[: days.size].astype(float)

    series = {
        "beds": np.cumsum(per_day(arrives) - per_day(leaves)),
        "icu": np.cumsum(per_day(arrives[critical]) - per_day(leaves_icu[critical])),
        "admissions": per_day(arrives),
        "discharges": per_day(leaves[~dies]),
        "deaths": per_day(leaves[dies]),
    }
    return {name: values[_WARM_UP:] for name, values in series.items()}


def _combine(_releases: Mapping[str, Release]) -> Panel:
    rng = np.random.default_rng(_SEED)
    districts = [
        _simulate(rng, population, delay)
        | {"capacity": np.full(DAYS, float(beds)), "icu_capacity": np.full(DAYS, float(icu))}
        for _, population, delay, beds, icu in _DISTRICTS
    ]
    series = {}
    for name in districts[0]:
        parts = np.array([district[name] for district in districts])
        series[name] = np.vstack([parts.sum(axis=0), parts])
    places = [Place(name, "place", people, is_part=True) for name, people, *_ in _DISTRICTS]
    total = Place("Demoland", "total", sum(row[1] for row in _DISTRICTS), ("Total",))
    title, credit = info("source.demo.title"), info("source.demo.credit")
    return Panel(title, credit, FIRST_DAY, (total, *places), series, source="demo", simulated=True)


SOURCE = Source(_combine)
