"""The morning's table and a plan, from a file of 130,000 stays, in the commands' processor time."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.service import Result
from benchmarks.service.startup import BEDCAST, seconds

NOW = pd.Timestamp("2026-01-05 07:30")
ROUNDS = 3


def write_export(path: Path, wards: int, stays: int = 130_000) -> Path:
    """Three years up to a Monday morning, in three divisions, with the bookings made by then."""
    random = np.random.default_rng(wards)
    came = NOW + pd.to_timedelta(random.integers(-1100 * 1440, 60 * 1440, stays), "min")
    left = came + pd.to_timedelta(1440 * random.lognormal(1.2, 0.9, stays).round(), "min")
    is_planned = (random.random(stays) < 0.35) & (came.day_of_week < 5)
    booked = (came - pd.to_timedelta(1 + random.gamma(3, 9, stays).round(), "D")).normalize()
    ward = random.integers(wards, size=stays)
    rows = pd.DataFrame(
        {
            "Stay id": np.arange(stays) + 10**6,
            "Booked on": booked.where(is_planned),
            "Admitted": came,
            "Discharged": left.where(left <= NOW),
            "Admission type": np.where(is_planned, "Elective", "Emergency"),
            "Division": [f"Division {'ABC'[each % 3]}" for each in ward],
            "Ward": [f"Ward {each}" for each in ward],
        }
    )
    rows[(came <= NOW) | (is_planned & (booked < NOW))].to_csv(path, index=False)
    return path


def morning(data: Path, scratch: Path) -> Iterator[Result]:
    few, many = (write_export(scratch / f"wards-{count}.csv", count) for count in (9, 90))

    def least(command: str, file: Path, *flags: str) -> float:
        arguments = command, str(file), "--calendar", "BE", *flags
        return min(seconds(BEDCAST, *arguments) for _ in range(ROUNDS))

    one = least("forecast", few, "--format", "csv")
    table, larger = (
        least("flow", each, "--place", "all", "--format", "csv") for each in (few, many)
    )
    plan = least("plan", few, "--capacity", "600")
    yield Result(
        "The whole table ÷ one forecast", table / one, 5, f"{table:.1f} s against {one:.1f}"
    )
    yield Result("A plan ÷ one forecast", plan / one, 20, f"{plan:.1f} s")
    yield Result("The table of 90 wards ÷ that of 9", larger / table, 12, f"{larger:.1f} s")
