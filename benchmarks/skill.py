"""Score `auto` beside AutoETS and AutoARIMA on the COVID-19 panels, and time their backtests.

    python -m benchmarks.skill PANELS [--folds FILE] [--seasons FILE] [--peers [--cache FOLDER]]

PANELS holds belgium.csv, france.csv, germany.csv and the folder everyday/. With the FILE that
`benchmarks.fit` wrote, each panel is forecast with constants fitted without it, and with that
of `benchmarks.weekly.fit`, each season. --peers needs statsforecast and a quarter of an hour:
--cache keeps their forecasts, with the time that they took.
"""

import argparse
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.panels import (
    Case,
    auto_quantiles,
    coverage,
    print_table,
    read_cases,
    read_folds,
    roll,
    score,
)
from benchmarks.weekly.folds import out_of_season
from models import Observations
from models.core.observations import Array


def timed(case: Case, quantiles: Callable[[Observations, int], Array]) -> tuple[Array, float]:
    quantiles(*next(iter(case)))  # the first call loads and compiles
    started = time.process_time()
    return roll(case, quantiles), time.process_time() - started


def run_peer(name: str, case: Case, cache: Path | None) -> tuple[Array, float]:
    from benchmarks.peers import peer_quantiles

    path = cache / f"{name}, {case.name}.npz" if cache else None
    if path and path.exists():
        with np.load(path) as saved:
            return saved["quantiles"], float(saved["seconds"])
    with warnings.catch_warnings(action="ignore"):  # ARIMA reports every search that stops early
        result = timed(case, lambda place, day: peer_quantiles(name, place.values[: day + 1]))
    if path:
        path.parent.mkdir(parents=True, exist_ok=True)
        np.savez(path, quantiles=result[0], seconds=result[1])
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("--folds", type=Path)
    parser.add_argument("--seasons", type=Path)
    parser.add_argument("--peers", action="store_const", const=("AutoARIMA", "AutoETS"), default=())
    parser.add_argument("--cache", type=Path)
    args = parser.parse_args()
    skills, details, folds = [], [], read_folds(args.folds)
    for case in read_cases(args.panels):
        forecaster = partial(auto_quantiles, constants=folds[case.panel])
        quantiles, seconds = timed(case, out_of_season(forecaster, args.seasons))
        scores = score(case, quantiles)
        peers = {name: run_peer(name, case, args.cache) for name in args.peers}
        skills.append(
            {"Panel": case.name, "Forecasts": str(len(quantiles)), "auto": f"{scores.wis[14]:.3f}"}
            | {name: f"{score(case, run[0]).wis[14]:.3f}" for name, run in peers.items()}
            | {f"CPU ÷ {name}'s": f"{seconds / run[1]:.2f}" for name, run in peers.items()}
        )
        details.append(
            {"Panel": case.name}
            | {f"WIS, {days} d": f"{scores.wis[days]:.3f}" for days in (7, 28)}
            | coverage(scores, 7, 14)
        )
    print_table(skills)
    print_table(details)


if __name__ == "__main__":
    main()
