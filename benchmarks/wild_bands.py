"""How often `auto`'s upper band passes ten times the highest count that it was given.

    python -m benchmarks.wild_bands DATA_DIR [FILE ...] [--draws 60] [--seed 0]

Series are drawn from the public sources and from each FILE that reads with no question. Each is cut
to a few weeks, thinned to a count or two a week, or left whole if it is weekly already.
The first weeks of a daily epidemic, in which counts do multiply so, are a row apart.
"""

import argparse
import tempfile
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.panels import print_table
from dashboard.panel.panel import Panel
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.files import read_file
from models import Observations, Refusal, forecast
from models.core.observations import Array
from models.core.series import WEEK, known_days, weekly_phase

SOURCES = ("belgium", "france", "germany", "usa", "europe", "france-emergency")
SERIES = ("beds", "icu", "admissions")
HORIZON, WILD = 4 * WEEK, 10
FEWEST_COUNTS, MOST_COUNTS = 10, 60
FIRST_WEEKS = "The first weeks of an epidemic"

Trial = tuple[str, Observations, Array]


def read_all(data_dir: Path, files: Sequence[Path]) -> Iterator[Panel]:
    with tempfile.TemporaryDirectory() as cache:
        catalog = Catalog(Settings(offline=True, data_dir=data_dir, cache_dir=Path(cache)))
        yield from map(catalog.fetch, SOURCES)
    for path in files:
        with suppress(Refusal):
            yield read_file(path.read_bytes())


def trials(panel: Panel, draws: int, seed: int) -> Iterator[Trial]:
    """The kind of series, what a forecast is given, and the counts that followed."""
    random = np.random.default_rng(seed)
    pairs = [(p, name) for p in panel.places for name in SERIES if name in panel.series_of(p)]
    for index in random.integers(len(pairs), size=draws) if pairs else ():
        whole = panel.observations(*pairs[index])
        days = known_days(whole.values)
        if days.size <= FEWEST_COUNTS:
            continue
        last, counts = random.choice(days[FEWEST_COUNTS:]), whole.values.copy()
        kind = "Weekly" if weekly_phase(counts) is not None else random.choice(["Short", "Sparse"])
        if kind == "Sparse":
            is_kept = np.isin((last - np.arange(counts.size)) % WEEK, (0, random.choice([0, 3])))
            counts[~is_kept] = np.nan
        kept = known_days(counts[: last + 1])
        if kind != "Weekly" or random.random() < 1 / 2:
            kept = kept[-random.integers(FEWEST_COUNTS, MOST_COUNTS) :]
        given = replace(whole, series={whole.target: counts}, peers={}).until(last).since(kept[0])
        yield kind, given, _after(last, whole)
        if kind == "Short" and (busy := np.flatnonzero(whole.values > 0)).size > HORIZON:
            last = random.choice(busy[FEWEST_COUNTS:HORIZON])
            if whole.values[last] > 2 * whole.values[busy[0]]:
                yield FIRST_WEEKS, whole.until(last), _after(last, whole)


def _after(day: int, place: Observations) -> Array:
    return np.r_[place.values[day + 1 :], [np.nan] * HORIZON][:HORIZON]


def row(kind: str, made: Sequence[tuple[float, Array, Array]]) -> dict[str, str]:
    records, highs, later = map(np.array, zip(*made, strict=True))
    limits, known = WILD * np.maximum(records, 1)[:, None], np.isfinite(later)
    in_a_wave = known & (later > 2 * np.maximum(records, 5)[:, None])
    return {
        "Series": kind,
        "Forecasts": str(len(made)),
        "Bands past it, in 1,000": f"{1000 * (highs > limits).any(axis=1).mean():.1f}",
        "Counts past it": f"{1000 * (later > limits).any(axis=1).mean():.1f}",
        "Under the band": f"{(later <= highs)[known].mean():.1%}",
        "Where the record doubled": f"{(later <= highs)[in_a_wave].mean():.0%}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--draws", type=int, default=60)
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    made = defaultdict(list)
    for panel in read_all(args.data_dir, args.files):
        for kind, given, later in trials(panel, args.draws, args.seed):
            with suppress(Refusal):
                _, high = forecast("auto", given, horizon=HORIZON).band(95)
                made[kind].append((np.nanmax(given.values), high, later))
    first = made.pop(FIRST_WEEKS)
    made |= {"All three": [each for found in made.values() for each in found], FIRST_WEEKS: first}
    print_table([row(kind, found) for kind, found in made.items()])


if __name__ == "__main__":
    main()
