"""What bookings do for `auto`: its error over days 1 to 14, divided by that of the census alone.

    python -m benchmarks.bookings STAYS.csv COUNTRY FIRST:LAST:STEP_DAYS

STAYS.csv has `place`, `admitted`, `discharged` and `kind`. The days of booking are simulated: four
weeks before on average, and none is cancelled.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import holidays
import numpy as np
import pandas as pd

from benchmarks.panels import print_table
from models import Bookings, Calendar, Observations, Stays, forecast

DAYS = 14


def observations(stays: pd.DataFrame, country: str) -> Observations:
    first = stays.discharged.min()
    came, left = ((stays[name] - first).dt.days.to_numpy() for name in ("admitted", "discharged"))
    planned, days = (stays.kind == "planned").to_numpy(), int(np.nanmax(left))
    booked = came - 1 - np.random.default_rng(1).gamma(3, 9, len(stays)).round()

    def daily(when: np.ndarray) -> np.ndarray:
        return np.bincount(when[(when >= 0) & (when < days)].astype(int), minlength=days)

    series = {
        "beds": (came < 0).sum() + np.cumsum(daily(came) - daily(left)),
        "admissions": daily(came),
        "planned_admissions": daily(came[planned]),
    }
    return Observations(
        series,
        calendar=Calendar(first.date(), holidays.country_holidays(country)),
        stays=Stays(came, left, planned),
        bookings=Bookings(booked[planned], came[planned]),
    )


def summary(place: str, stays: pd.DataFrame, country: str, origins: pd.DatetimeIndex) -> dict:
    data, errors = observations(stays, country), []
    census = replace(data, series={"beds": data.values}, stays=None, bookings=None)
    for origin in origins:
        rich, plain = (forecast("auto", each, end=origin, horizon=DAYS) for each in (data, census))
        happened, (low, high) = data.values[rich.days], rich.band(95)
        held = (low <= happened) & (happened <= high)
        errors.append([abs(rich.central - happened), abs(plain.central - happened), held])
    rich, plain, held = np.mean(errors, axis=(0, 2))
    return {
        "Hospital": place,
        "Planned": f"{(stays.kind == 'planned').mean():.0%}",
        "Error": f"{rich / plain:.3f}",
        "95% band held": f"{held:.1%}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(usage=__doc__)
    for name, kind in (("stays", Path), ("country", str), ("origins", str)):
        parser.add_argument(name, type=kind)
    args = parser.parse_args()
    first, last, step = args.origins.split(":")
    origins = pd.date_range(first, last, freq=f"{step}D")
    stays = pd.read_csv(args.stays, parse_dates=["admitted", "discharged"])
    places = stays[stays.admitted != stays.discharged].groupby("place")
    print_table([summary(str(name), rows, args.country, origins) for name, rows in places])


if __name__ == "__main__":
    main()
