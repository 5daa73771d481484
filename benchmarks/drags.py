"""How far each model's forecast jumps when the window is dragged by one day.

    python -m benchmarks.drags PANELS [--models sh,drift]

On Belgium, over the Delta and Omicron waves. A jump is the factor between two forecasts for the
same date, 28 days after the earlier window. A what-if's effect is its forecast over the baseline.
"""

import argparse
from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np

from benchmarks.panels import print_table, read_cases
from models import Observations, WhatIf, forecast
from models.core.observations import Array

FIRST, LAST = date(2021, 8, 1), date(2022, 2, 28)
MORE = 1.3


def lines(model: str, place: Observations, ends: range, factor: float) -> Array:
    """log(1 + forecast), shaped (ends, days)."""
    made = (
        forecast(
            model,
            place,
            start=end - 27,
            end=end,
            what_ifs=[WhatIf(end + 1, factor)],
        )
        for end in ends
    )
    return np.log1p([each.central for each in made])


def summary(changes: Array) -> str:
    return ", ".join(f"{jump:.2f}" for jump in np.exp(np.quantile(np.abs(changes), [0.5, 0.95, 1])))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("--models", default="auto,drift,sh,growth,sir,tracing")
    flags = parser.parse_args()
    nation = replace(read_cases(flags.panels)[0].places[0], population=11.46e6)
    assert nation.calendar
    first, last = ((day - nation.calendar.first_day).days for day in (FIRST, LAST))
    rows = []
    for model in flags.models.split(","):
        place = replace(nation, target="icu") if model == "tracing" else nation
        plain, more = (lines(model, place, range(first, last + 1), f) for f in (1, MORE))
        rows.append(
            {
                "Jump: median, 95%, largest": model,
                "Forecast": summary(plain[1:, -2] - plain[:-1, -1]),
                "Effect of +30%": summary(np.diff((more - plain)[:, -1])),
            }
        )
    print_table(rows)


if __name__ == "__main__":
    main()
