"""Score `auto` away from the benchmark: other origins, other series, and less to go on.

    python -m benchmarks.transfer PANELS DATA_DIR [FILE ...] [--seasons FILE]

PANELS and --seasons are as for `benchmarks.skill`, and DATA_DIR as for `bedcast --data-dir`. Each
further FILE has beds by place, which are forecast from that one column.
"""

import argparse
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.panels import Case, auto_quantiles, coverage, print_table, read_cases, roll, score
from benchmarks.weekly.folds import Forecaster, out_of_season
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from dashboard.sources.files import read_file
from models import Observations, forecast
from models.core.observations import Array

# Not a whole number of weeks, so that origins fall on every weekday.
STEP_DAYS = 23
FIRST_DAY = 80
LEAST_PATIENTS = 5
# Title, source, series, and which places: the whole, or every so many of its parts.
OTHER_DATA = (
    ("French departments, beds", "france", "beds", 1),
    ("French departments, admissions", "france", "admissions", 8),
    ("Countries, active cases", "jhu", "active", 6),
)


def one_column(days: int, step: int, place: Observations, origin: int) -> Array:
    """A forecast from the target's last `days` alone, counted every `step` days."""
    counts = place.values[: origin + 1][-days:]
    kept = np.where(np.arange(counts.size)[::-1] % step, np.nan, counts)
    return forecast("auto", Observations({place.target: kept}, place.target)).quantiles


def trials(panels: list[Case], catalog: Catalog) -> Iterator[tuple[Case, Forecaster]]:
    for case in panels:
        later = range(case.origins.start + 10, case.origins.stop, case.origins.step)
        yield replace(case, name=f"{case.name}, 10 days later", origins=later), auto_quantiles
    for title, source, series, every in OTHER_DATA:
        data = catalog.fetch(source)
        parts = [
            place for place in data.places if place.is_part and series in data.series_of(place)
        ]
        chosen = parts[::every] if every else data.places[:1]
        places = [data.observations(place, series) for place in chosen]
        yield Case(title, places, range(FIRST_DAY, data.days, STEP_DAYS)), auto_quantiles
    provinces = panels[1]
    for title, days, step in (
        ("all days", provinces.origins.stop, 1),
        ("8 weeks", 56, 1),
        ("4 weeks", 28, 1),
        ("12 weekly counts", 78, 7),
    ):
        yield (
            replace(provinces, name=f"One province's beds, {title}"),
            partial(one_column, days, step),
        )


def from_file(path: Path) -> tuple[Case, Forecaster]:
    data = read_file(path.read_bytes())
    parts = [place for place in data.places if place.is_part and "beds" in data.series_of(place)]
    places = [
        Observations(
            {"beds": each.values}, "beds", None, {"beds": each.peers["beds"]}, each.calendar
        )
        for each in (data.observations(place, "beds") for place in parts)
        if np.nanmean(each.values) >= LEAST_PATIENTS
    ]
    return Case(path.name, places, range(FIRST_DAY, data.days, STEP_DAYS)), auto_quantiles


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--seasons", type=Path)
    args = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as cache:
        catalog = Catalog(Settings(offline=True, data_dir=args.data_dir, cache_dir=Path(cache)))
        cases = (*map(from_file, args.files), *trials(read_cases(args.panels), catalog))
        for case, forecaster in cases:
            scores = score(case, roll(case, out_of_season(forecaster, args.seasons)))
            rows.append(
                {"Data": case.name, "Forecasts": str(scores.forecasts[14])}
                | {f"WIS, {days} d": f"{scores.wis[days]:.2f}" for days in (14, 28)}
                | coverage(scores, 14)
            )
    print_table(rows)


if __name__ == "__main__":
    main()
