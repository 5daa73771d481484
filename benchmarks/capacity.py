"""Check what `auto` says about a capacity against what happened in the next 28 days.

    python -m benchmarks.capacity PANELS

PANELS is as for `benchmarks.skill`. Each forecast is tried with capacities some way above its last
count. Places with under 10 patients are left out, as nobody plans capacity for them this way.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.panels import Case, print_table, read_cases
from models import forecast
from models.planning.outlook import capacity_risk

HORIZON = 28
HEADROOMS = (1.1, 1.25, 1.5, 2.0)
LEAST_COUNT = 10
CHANCES = (0, 0.05, 0.2, 0.4, 0.6, 0.8, 0.95, 1)


def trials(case: Case) -> Iterator[dict[str, object]]:
    for place, origin in case:
        count, happened = place.values[origin], place.values[origin + 1 :][:HORIZON]
        if count < LEAST_COUNT or np.isfinite(happened).sum() < HORIZON:
            continue
        paths = forecast("auto", place, end=origin, horizon=HORIZON).paths
        for headroom in HEADROOMS:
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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    cases = read_cases(parser.parse_args().panels)
    table = pd.DataFrame(trial for case in cases for trial in trials(case))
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
