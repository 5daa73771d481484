"""What plans would have gained, laid over what happened in the next eight weeks.

    python -m benchmarks.plans PANELS [--thin N]

Each is made on a past day from a census alone, with the beds at the last year's 90th percentile.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.panels import Panel, print_table, read_panels
from models import forecast, plan
from models.planning.moves import PLAN_DAYS


def summary(panel: Panel, thin: int) -> dict[str, str]:
    outcomes = []
    for row, place in enumerate(panel.places):
        for origin in panel.origins[row % thin :: thin]:
            happened = place.values[origin + 1 :][:PLAN_DAYS]
            if origin < 365 or np.isfinite(happened).sum() < 0.9 * PLAN_DAYS:
                continue
            beds = np.round(np.nanquantile(place.values[origin - 364 : origin + 1], 0.9))
            made = plan(forecast("auto", place, end=origin, horizon=PLAN_DAYS), beds)
            over = (
                np.nansum((happened + each - beds).clip(0))
                for each in (0, made.shift[: happened.size])
            )
            promised = made.before.patient_days_over - made.after.patient_days_over
            outcomes.append((*over, made.patients, promised))
    before, after, moved, promised = np.sum(outcomes, axis=0)
    return {
        "Panel": panel.name,
        "Plans": str(len(outcomes)),
        "Patient-days cut": f"{1 - after / before:.1%}",
        "For each patient moved": f"{(before - after) / moved:.2f}",
        "Promised for each": f"{promised / moved:.2f}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("--thin", type=int, default=8, help="each place takes every Nth origin")
    args = parser.parse_args()
    print_table([summary(each, args.thin) for each in read_panels(args.panels) if each.is_everyday])


if __name__ == "__main__":
    main()
