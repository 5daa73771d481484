"""How close the newest week comes to its final figure, as published and with the allowance.

    python -m benchmarks.revisions RELEASES.csv ...

Each file is a history of weekly admissions. The error is the mean of |log(1 + count) - log(1 +
final)| over its parts and releases, without the last four weeks, which are not final.
"""

import argparse
from collections import defaultdict
from pathlib import Path

import numpy as np

from benchmarks.panels import print_table
from benchmarks.weekly.folds import season_of
from dashboard.panel.panel import Panel
from dashboard.panel.revisions import revisions_of
from dashboard.sources.files import read_file
from dashboard.sources.public.usa import FIRST_SHARE
from models.core.series import WEEK

SERIES = "admissions"


def errors(panel: Panel) -> dict[str, list[list[float]]]:
    """By season: as published, with the learnt allowance, and with the published share alone."""
    assert panel.releases
    parts = [row for row, place in enumerate(panel.places) if place.is_part]
    found: dict[str, list[list[float]]] = defaultdict(list)
    for day in panel.releases.days:
        known = panel.known_on(day)
        revisions = revisions_of(known, SERIES)
        assert revisions
        if known.days > panel.days - 4 * WEEK:
            break
        first, final = (each.series[SERIES][parts, known.days - 1] for each in (known, panel))
        guesses = np.array([first, first * revisions.factors[parts], first / FIRST_SHARE]).T
        misses = np.abs(np.log1p(guesses) - np.log1p(final)[:, None])
        year = season_of(day)
        found[f"{year}-{year % 100 + 1}"] += misses[np.isfinite(misses).all(axis=1)].tolist()
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    names = ("As published", "Learnt from releases", f"Divided by {FIRST_SHARE}")
    rows = []
    for path in parser.parse_args().files:
        for season, misses in errors(read_file(path.read_bytes())).items():
            means = (f"{mean:.3f}" for mean in np.mean(misses, axis=0))
            rows.append(
                {"File": path.stem, "Season": season, **dict(zip(names, means, strict=True))}
            )
    print_table(rows)


if __name__ == "__main__":
    main()
