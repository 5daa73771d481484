"""How often the bands of the papers' models hold, and what their widening does to the score.

    python -m benchmarks.bands PANELS [--models sh,drift] [--shifts 0,5,9]
    python -m benchmarks.bands PANELS --constants

The first is on Belgium and its provinces, which set no constant, from the panel's origins moved by
each of so many days. The second tries the constants of `models/uncertainty/shifts.py` on France and
Germany. `sird` needs deaths, which the panels lack: `bedcast backtest` measures it.
"""

import argparse
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import product
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.panels import HORIZONS, LEVELS, Case, no_change, print_table, read_cases
from models import MODELS, Observations, Refusal, forecast
from models.core.model import Problem
from models.core.observations import Array
from models.core.series import default_start
from models.evaluation import scoring
from models.uncertainty import shifts

PAPERS = "drift,sh,growth,sir,tracing"
ALONE, WIDENED = "the model alone", "widened"
TRIED = {
    "SHARE": (0.4, 0.6),
    "PACE_SHARE": (0, 0.3, 0.5),
    "MEMORY_DAYS": (60, 1000),
    "POWER": (1, 1.5),
    "FREEDOM": (3, 6, 100),
}
STATES = slice(1, None, 6)  # three of Germany's sixteen, to save time


def variants(model: str, place: Observations, origin: int, tries: bool) -> tuple[dict, float]:
    """Each variant's quantiles, shaped (horizons, levels), and the place's swing."""
    start = default_start(place.values, origin, MODELS[model])
    alone = forecast(model, place, start=start, end=origin, options={"allow_shifts": False})
    problem = Problem(alone.history, start, (), {}, seed=0)
    widen = partial(shifts.widened, problem, alone.unchanged, alone.fit.growth[-1])
    paths = {ALONE: alone.paths, WIDENED: widen().paths}
    for name, values in TRIED.items() if tries else ():
        for value in values:
            with patch.object(shifts, name, value):
                paths[f"{name} = {value}"] = widen().paths
    found = {name: np.quantile(p[:, HORIZONS - 1], LEVELS, axis=0).T for name, p in paths.items()}
    return found, shifts.usual_swing(alone.history.values)[0]


def measure(runs: list[tuple[str, Case]], tries: bool) -> tuple[dict[str, dict[str, str]], float]:
    """A row for each variant, pooled over the runs, and the median swing."""
    quantiles, observed, baseline, swings = defaultdict(list), [], [], []
    places = []
    for model, case in runs:
        for place, origin in case:
            target = "icu" if model == "tracing" else place.target
            # Without all beds, intensive care is not capped by a second forecast.
            series = {k: v for k, v in place.series.items() if k != "beds" or target == "beds"}
            data = replace(place, series=series, target=target, peers={}, calendar=None)
            with suppress(Refusal):
                found, swing = variants(model, data, origin, tries)
                for name, values in found.items():
                    quantiles[name].append(values)
                observed.append(np.r_[data.values, [np.nan] * HORIZONS[-1]][origin + HORIZONS])
                baseline.append(no_change(data, origin).T)
                swings.append(swing)
                places.append(id(place))
    truth, flat = np.array(observed), np.array(baseline)
    rows = {
        name: _row(truth, np.array(each), flat, np.array(places))
        for name, each in quantiles.items()
    }
    return rows, float(np.median(swings))


def _row(truth: Array, quantiles: Array, flat: Array, places: Array) -> dict[str, str]:
    row = {"Forecasts": str(len(truth))}
    for index, days in enumerate(HORIZONS):
        seen, own = truth[:, index], quantiles[:, index]
        loss, usual = (np.nansum(scoring.wis(seen, each)) for each in (own, flat[:, index]))
        row[f"95% band, {days} d"] = f"{scoring.coverage(seen, own[:, 1], own[:, -2]):.1f}%"
        row[f"Score, {days} d"] = f"{loss / usual:.3f}"
        if days == 14:
            each = (places == place for place in np.unique(places))
            least = min(scoring.coverage(seen[at], own[at, 1], own[at, -2]) for at in each)
            row["Worst place, 14 d"] = f"{least:.1f}%"
    return row


def moved(case: Case, days: str) -> list[Case]:
    start, stop, step = case.origins.start, case.origins.stop, case.origins.step
    by = map(int, days.split(","))
    return [replace(case, origins=range(start + day, stop + day, step)) for day in by]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("--models", default=PAPERS)
    parser.add_argument("--shifts", default="0")
    parser.add_argument("--constants", action="store_true")
    flags = parser.parse_args()
    cases, models = read_cases(flags.panels), flags.models.split(",")
    if flags.constants:
        others = [
            replace(case, places=case.places[STATES] or case.places, origins=case.origins[:40])
            for case in cases
            if case.panel != "belgium"
        ]
        rows, swing = measure([(model, case) for model in models for case in others], tries=True)
        print_table([{"Bands": name} | row for name, row in rows.items()])
        print(f"TYPICAL_SWING = {swing:.2f}")
        return
    table = []
    for model, case in product(models, (case for case in cases if case.panel == "belgium")):
        rows, _ = measure([(model, each) for each in moved(case, flags.shifts)], tries=False)
        table += [{"Model": model, "Data": case.name, "Bands": k} | row for k, row in rows.items()]
    print_table(table)


if __name__ == "__main__":
    main()
