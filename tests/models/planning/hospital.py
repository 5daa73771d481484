"""A ward simulated patient by patient, with lists that are booked ahead and partly cancelled."""

from datetime import date

import numpy as np

from models import Bookings, Calendar, Observations, Stays

END, DAYS = 405, 470  # a Sunday
CALENDAR = Calendar(date(2025, 1, 6), {date(2025, 5, 1): "May Day"})
LISTS = np.array([14, 16, 14, 12, 6, 0, 0])  # from Monday


def ward(seed=0, extra=(), long_stayers=0.0, leads=27, with_bookings=True):
    """`extra` gives some days more patients on their list. Planned stays take 2.5 nights."""
    random, days = np.random.default_rng(seed), np.arange(-200, DAYS)
    sizes = random.binomial(2 * LISTS[days % 7], 0.5)
    for day, patients in extra:
        sizes[200 + day] = max(sizes[200 + day] + patients, 0)
    due = np.repeat(days, sizes)
    booked = due - 1 - random.gamma(3, leads / 3, due.size).astype(int)
    listed = due[random.random(due.size) > 0.1]
    urgent = np.repeat(days, random.poisson(10, days.size))
    nights = random.geometric(np.where(random.random(urgent.size) < long_stayers, 1 / 60, 1 / 6))
    came = np.r_[listed, urgent]
    left = came + np.r_[random.integers(2, 4, listed.size), nights]
    planned = np.arange(came.size) < listed.size

    def daily(when):
        return np.bincount(when + 200, minlength=2000)[: days.size].astype(float)

    series = {
        "beds": np.cumsum(daily(came) - daily(left)),
        "admissions": daily(came),
        "discharges": daily(left),
        "planned_admissions": daily(listed),
    }
    return Observations(
        {name: values[200:] for name, values in series.items()},
        calendar=CALENDAR,
        stays=Stays(came, left, planned),
        bookings=Bookings(booked, due) if with_bookings else None,
    )
