"""How often the last days are doubted: as they were reported, and with a fault planted in them.

    python -m benchmarks.last_days PANELS [--windows N]

PANELS is as for `benchmarks.skill`. Each window is 16 weeks of one place's beds, drawn at random.
"""

import argparse
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.panels import PANELS, print_table
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.findings import Kind
from models.core.notes import info
from models.core.observations import Array

DAYS = 112
LEAST_PATIENTS = 20
USED = ("everyday/castile", "everyday/england", "everyday/germany-icu", "belgium")
FAULTS: dict[str, Callable[[Array], Array]] = {
    "Last 5 carried": lambda v: np.r_[v[:-5], np.full(5, v[-6])],
    "Last 3 at 85, 70, 50%": lambda v: np.r_[v[:-3], np.round(v[-3:] * (0.85, 0.7, 0.5))],
    "Last at 50%": lambda v: np.r_[v[:-1], np.round(v[-1] / 2)],
    "Last times 10": lambda v: np.r_[v[:-1], 10 * v[-1]],
    "Last 3 zero": lambda v: np.r_[v[:-3], np.zeros(3)],
}


def windows(path: Path, count: int) -> Iterator[tuple[date, Array]]:
    """Those whose last four weeks are all known, with a median of 20 patients or more."""
    rows = pd.read_csv(path, parse_dates=["date"])
    table = rows.pivot(index="date", columns="place", values="beds").asfreq("D")
    usable = (table.rolling(28).median() >= LEAST_PATIENTS).to_numpy()
    ends = np.argwhere(usable[DAYS - 1 :])
    for first, place in np.random.default_rng(0).permutation(ends)[:count]:
        yield table.index[first].date(), table.iloc[first : first + DAYS, place].to_numpy(float)


def doubted(first: date, beds: Array, calendar: str, back: int = 0) -> set[Kind]:
    """The kinds of the doubts that cover the last day, or the one so many days `back`."""
    place, name = Place("Ward", "place"), info("benchmark")
    panel = Panel(name, name, first, (place,), {"beds": beds[None]}, calendar=calendar)
    found = select(Query(), panel).findings.every
    return {f.kind for f in found if f.doubts_counts and f.first <= DAYS - 1 - back <= f.last}


def measure(path: Path, calendar: str, count: int) -> dict[str, str]:
    drawn = list(windows(path, count))
    as_reported = [doubted(first, beds, calendar) for first, beds in drawn]
    row = {
        "Panel": path.stem,
        "Windows": str(len(drawn)),
        "Alarms: carried or filling": str(
            sum(bool(c & {Kind.CARRIED, Kind.FILLING}) for c in as_reported)
        ),
        "Alarms: any": str(sum(map(bool, as_reported))),
        "Alarms: carried earlier": str(
            sum(Kind.CARRIED in doubted(*w, calendar, 14) for w in drawn)
        ),
    }
    for name, plant in FAULTS.items():
        found = [bool(doubted(first, plant(beds), calendar)) for first, beds in drawn]
        row[name] = f"{np.mean(found):.0%}"
    earlier = ((first, np.r_[v[:-19], np.full(5, v[-20]), v[-14:]]) for first, v in drawn)
    found = [Kind.CARRIED in doubted(*window, calendar, 14) for window in earlier]
    return row | {"5 carried earlier": f"{np.mean(found):.0%}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("panels", type=Path)
    parser.add_argument("--windows", type=int, default=500)
    args = parser.parse_args()
    used = [(args.panels / f"{path}.csv", code) for path, code, *_ in PANELS if path in USED]
    print_table([measure(path, code, args.windows) for path, code in used])


if __name__ == "__main__":
    main()
