"""Censuses simulated from admissions and discharges, by code that shares nothing with the model."""

from datetime import date, timedelta

import numpy as np

from models import Calendar, Observations, forecast

FIRST = date(2021, 1, 4)
FIXED = ((1, 1), (5, 1), (7, 21), (8, 15), (11, 1), (11, 11), (12, 25))
HOLIDAYS = {date(year, *day): "Holiday" for year in range(2021, 2028) for day in FIXED}
CALENDAR = Calendar(FIRST, HOLIDAYS)


def day(text):
    return (date.fromisoformat(text) - FIRST).days


def admissions(days, planned=0.45, winter=0.06, lull=0.6):
    """Relative to a normal day's. Planned ones stop on closed days and, by `lull`, at Christmas."""
    rates = []
    for when in (FIRST + timedelta(number) for number in range(days)):
        is_open = when.weekday() < 5 and when not in HOLIDAYS
        festive = (when.month, when.day) >= (12, 22) or (when.month, when.day) <= (1, 2)
        season = 1 + winter * np.cos(2 * np.pi * (when.timetuple().tm_yday - 35) / 365.25)
        rates.append(((1 - planned) + planned * 7 / 5 * is_open * (1 - lull * festive)) * season)
    return np.array(rates)


def ward(arrivals, seed=0, stay=5, beds=np.inf, copies=None, start=None):
    """Poisson arrivals and geometric stays. Patients who find no bed go elsewhere."""
    random = np.random.default_rng(seed)
    present = np.full(copies or 1, round(arrivals[0] * stay) if start is None else start)
    census = []
    for rate in arrivals:
        present = random.binomial(present, 1 - 1 / stay) + random.poisson(rate, present.size)
        present = np.minimum(present, beds).astype(int)
        census.append(present)
    census = np.array(census, float).T
    return census if copies else census[0]


def hospital(size=1500, seed=0, days=1900, **pattern):
    return ward(size / 5 * admissions(days, **pattern), seed)


def expected(size=1500, days=1900, **pattern):
    return ward(size / 5 * admissions(days, **pattern), copies=200).mean(axis=0)


def auto(counts, end=None, calendar=CALENDAR, peers=None, **request):
    data = Observations(
        {"beds": counts}, peers={} if peers is None else {"beds": peers}, calendar=calendar
    )
    return forecast("auto", data, end=end, **request)


def error(result, truth):
    """The mean absolute error of the forecast, as a share."""
    return np.abs(result.central / truth[result.end + 1 :][: result.central.size] - 1).mean()


def notes(result):
    return {note.code.removeprefix("auto."): note.values for note in result.notes}
