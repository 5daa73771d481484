"""Check what `auto` says about a capacity against what happened in the next 28 days.

    python -m benchmarks.capacity PANELS

PANELS is as for `benchmarks.skill`. Each forecast is tried with capacities some way above its last
count, or for everyday occupancy its last week's highest. Places with under 10 patients are left
out of the panels. Small wards are simulated instead, since there the true chance can be known.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.everyday import credible
from benchmarks.panels import Case, print_table, read_cases, read_panels
from models import forecast
from models.planning.outlook import capacity_risk
from tests.models.auto.censuses import auto, ward

HORIZON = 28
WAVE_HEADROOMS = (1.1, 1.25, 1.5, 2.0)
EVERYDAY_HEADROOMS = (1.01, 1.03, 1.06, 1.12)
# A simulated ward's mean number of patients, and its beds.
WARDS = ((2, 5), (10, 17), (50, 65))
LEAST_COUNT = 10
CHANCES = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)


def trials(case: Case, is_everyday: bool) -> Iterator[dict[str, object]]:
    for place, origin in case:
        count, happened = place.values[origin], place.values[origin + 1 :][:HORIZON]
        if is_everyday:
            counts = credible(place.values)
            count, happened = counts[origin - 6 : origin + 1].max(), counts[origin + 1 :][:HORIZON]
        if not count >= LEAST_COUNT or np.isfinite(happened).sum() < HORIZON:
            continue
        paths = forecast("auto", place, end=origin, horizon=HORIZON).demand
        for headroom in EVERYDAY_HEADROOMS if is_everyday else WAVE_HEADROOMS:
            capacity = round(headroom * count)
            risk, over = capacity_risk(paths, capacity), happened > capacity
            days = risk.first_days if over.any() else None
            yield {
                "panel": case.name,
                "chance": risk.probability,
                "passed": over.any(),
                "in_range": float(days[0] <= over.argmax() <= days[2]) if days else np.nan,
                "enough": happened.max() <= risk.enough,
            }


def small_ward(mean: int, beds: int, days: int) -> dict[str, str]:
    """Poisson arrivals and five-day stays. The truth comes from 2,000 futures of each ward."""
    rows = []
    for seed in range(100):
        counts = ward(np.full(days, mean / 5), seed)
        risk = capacity_risk(auto(counts).demand, beds)
        futures = ward(np.full(HORIZON, mean / 5), seed, copies=2000, start=int(counts[-1]))
        highest = futures.max(axis=1)
        needed = np.quantile(highest, 0.9, method="higher")
        rows.append((risk.probability, np.mean(highest > beds), risk.enough, needed))
    given, true, enough, needed = np.mean(rows, axis=0)
    return {
        "Patients, beds": f"{mean}, {beds}",
        "Days of history": str(days),
        "Chance given": f"{given:.0%}",
        "True chance": f"{true:.0%}",
        "Enough beds given": f"{enough:.1f}",
        "Truly enough": f"{needed:.1f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    folder = parser.parse_args().panels
    everyday = [
        Case(p.name, p.places, p.origins[::2]) for p in read_panels(folder) if p.is_everyday
    ]
    for cases in (everyday, read_cases(folder)):
        report(pd.DataFrame(trial for case in cases for trial in trials(case, cases is everyday)))
    print_table([small_ward(*size, days) for days in (84, 730) for size in WARDS])


def report(table: pd.DataFrame) -> None:
    bins = pd.cut(table.chance, CHANCES, include_lowest=True)
    print_table(
        [
            {
                "Chance given": f"{max(span.left, 0):.0%} to {span.right:.0%}",
                "Trials": str(len(rows)),
                "Mean chance": f"{rows.chance.mean():.0%}",
                "Capacity was passed": f"{rows.passed.mean():.0%}",
            }
            for span, rows in table.groupby(bins, observed=True)
        ]
    )
    print_table(
        [
            {
                "Panel": str(panel),
                "First day fell in its 80% range": f"{rows.in_range.mean():.0%}",
                '"Enough 9 times in 10" was enough': f"{rows.enough.mean():.0%}",
            }
            for panel, rows in table.groupby("panel", sort=False)
        ]
    )


if __name__ == "__main__":
    main()
