"""Time an `auto` forecast against an AutoARIMA one, on simulated data of each source's size.

    python -m benchmarks.auto_speed

Needs statsforecast. The two take turns, so that a busy machine slows them alike. Exits with 1 if
`auto` takes longer than its target.
"""

import sys
import time
import warnings

import numpy as np

from benchmarks.models import simulated
from benchmarks.panels import auto_quantiles, print_table
from benchmarks.peers import peer_quantiles
from models import Observations, forecast
from models.core.series import WEEK, filled
from tests.models.auto.censuses import CALENDAR, admissions, ward

ROUNDS = 20
# As a share of AutoARIMA's time.
TARGETS = {"everyday": 0.5, "beds": 1, "icu": 1}
STATES, STATES_TARGET = 52, 20
# Days, other places, series. Forecasting intensive care also forecasts all beds, as its ceiling.
SIZES = (
    (1826, 30, "everyday"),
    (120, 0, "beds"),
    (1100, 11, "beds"),
    (1100, 100, "beds"),
    (1100, 100, "icu"),
    (900, 230, "beds"),
    (2350, 16, "beds"),
    (9400, 16, "beds"),
)


def source(days: int, places: int, target: str) -> Observations:
    """The other places all have gaps, which cost more than complete series."""
    random = np.random.default_rng(0)
    if target == "everyday":
        census = ward(80 * admissions(days), copies=places)
        census[random.random(census.shape) < 0.02] = np.nan
        return Observations({"beds": filled(census[0])}, peers={"beds": census}, calendar=CALENDAR)
    series = simulated(days)
    gaps = np.where(random.random((places, days)) < 0.02, np.nan, 0)
    peers = {name: random.poisson(values, gaps.shape) + gaps for name, values in series.items()}
    return Observations(series, target, peers=peers if places else {})


def measure(data: Observations) -> tuple[float, float]:
    """Mean CPU seconds for `auto` and AutoARIMA, after one round that only warms up."""
    clock = []
    for end in range(data.values.size - ROUNDS - 1, data.values.size):
        started = time.process_time()
        auto_quantiles(data, end)
        between = time.process_time()
        peer_quantiles("AutoARIMA", data.values[: end + 1])
        clock.append((started, between, time.process_time()))
    ours, theirs = np.diff(clock[1:]).mean(axis=0)
    return float(ours), float(theirs)


def all_states(rounds: int = 5) -> float:
    """The time of 52 places' weekly forecasts, in AutoARIMA forecasts. Each round fits anew."""
    weeks = np.arange(6 * 52)
    winters = 0.02 + np.cos(np.pi * weeks / 52) ** 16
    days = np.full((STATES, WEEK * weeks.size), np.nan)
    days[:, ::WEEK] = np.random.default_rng(0).poisson(500 * winters, (STATES, weeks.size)) / WEEK
    peers, beds = {"admissions": days}, simulated(400)["beds"]
    places = [
        Observations({"admissions": row}, "admissions", None, peers, CALENDAR) for row in days
    ]
    clock = []
    for week in weeks[-1 - rounds :]:
        started = time.process_time()
        for place in places:
            forecast("auto", place, end=WEEK * week)
        between = time.process_time()
        peer_quantiles("AutoARIMA", beds[:week])
        clock.append((started, between, time.process_time()))
    ours, theirs = np.diff(clock[1:]).mean(axis=0)
    return float(ours / theirs)


def main() -> int:
    with warnings.catch_warnings(action="ignore"):  # ARIMA reports every search that stops early
        results = {size: measure(source(*size)) for size in SIZES}
        states = all_states()
    print_table(
        [
            {"Days": str(days), "Other places": str(places), "Series": target}
            | {"ms": f"{1000 * ours:.0f}", "÷ AutoARIMA's": f"{ours / theirs:.2f}"}
            for (days, places, target), (ours, theirs) in results.items()
        ]
    )
    print(f"{STATES} places by the week: {states:.1f} AutoARIMA forecasts (target {STATES_TARGET})")
    is_slow = (ours > TARGETS[size[2]] * theirs for size, (ours, theirs) in results.items())
    return int(any(is_slow) or states > STATES_TARGET)


if __name__ == "__main__":
    sys.exit(main())
