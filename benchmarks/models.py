"""Time each model, with bands on a 60-day window, against one AutoARIMA forecast.

    python -m benchmarks.models [FILE.csv]

Needs statsforecast. FILE has one row a day for one place, as `bedcast data --place` prints it;
without it the series are simulated. The tasks take turns on each window, so that a busy machine
slows them alike. Exits with 1 if a target is missed.
"""

import argparse
import sys
import time
from collections.abc import Callable

import numpy as np
import pandas as pd

from benchmarks.peers import HISTORY_DAYS, peer_quantiles
from models import MODELS, Forecast, Observations, forecast
from models.core.observations import Array

WINDOW_DAYS = 60
WINDOWS = 20
PEER = "AutoARIMA"
# As a share of the peer's time. Any other model may take as long as the peer.
TARGETS = {"sh": 0.5, "drift": 0.5, "flat": 0.5, "sh contour": 0.5}


def simulated(days: int = 600) -> dict[str, Array]:
    """Waves of admissions with a weekly pattern, and the beds that they fill."""
    random, day = np.random.default_rng(0), np.arange(days)
    waves = 1.1 * np.sin(day / 23) + 0.5 * np.sin(day / 41) + 0.15 * np.cos(2 * np.pi * day / 7)
    admissions = random.poisson(150 * np.exp(waves))
    beds, exits = [1500], [150]
    for admitted in admissions[1:]:
        exits.append(random.binomial(beds[-1], 0.1))
        beds.append(beds[-1] + admitted - exits[-1])
    deaths = random.binomial(exits, 0.12)
    series = {"beds": beds, "icu": np.round(np.array(beds) * random.normal(0.2, 0.003, days))}
    series |= {"admissions": admissions, "discharges": exits - deaths, "deaths": deaths}
    return {name: np.asarray(values, float) for name, values in series.items()}


def tasks(series: dict[str, Array], end: int) -> dict[str, Callable[[], object]]:
    beds = Observations(series)

    def run(model: str, knots: tuple[int, ...] = ()) -> Forecast:
        data = Observations(series, "icu") if model == "tracing" else beds
        result = forecast(model, data, start=end - WINDOW_DAYS + 1, end=end, knots=knots)
        result.band(95)
        return result

    usable = [name for name, model in MODELS.items() if not model.objection(beds)]
    usable += ["tracing"] if "icu" in series else []
    sh_fit, knot = run("sh").fit, (end - WINDOW_DAYS // 2,)
    return {
        PEER: lambda: peer_quantiles(PEER, series["beds"][: end + 1]),
        **{name: lambda name=name: run(name) for name in usable},
        "sh contour": lambda: sh_fit.exhibits(28),
        **{
            f"{name} with a knot": lambda name=name: run(name, knot)
            for name in usable
            if MODELS[name].takes_knots
        },
    }


def measure(series: dict[str, Array]) -> pd.Series:
    """Mean CPU seconds by task, after one round that only warms up."""
    ends = np.linspace(HISTORY_DAYS, series["beds"].size - 1, WINDOWS + 1).astype(int)
    rounds = []
    for end in ends:
        seconds = {}
        for name, task in tasks(series, int(end)).items():
            started = time.process_time()
            task()
            seconds[name] = time.process_time() - started
        rounds.append(seconds)
    return pd.DataFrame(rounds[1:]).mean()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("file", nargs="?")
    series = simulated()
    if file := parser.parse_args().file:
        table = pd.read_csv(file).select_dtypes("number").dropna(subset="beds")
        series = {str(name): column.to_numpy(float) for name, column in table.items()}
    seconds = measure(series)
    missed = False
    print(f"{'task':22}{'ms':>7}{'ratio':>8}{'target':>8}")
    for name, taken in seconds.items():
        ratio, target = taken / seconds[PEER], TARGETS.get(str(name), 1 if name in MODELS else None)
        verdict = (
            "" if target is None else f"{target:8.2f}  {'met' if ratio <= target else 'MISSED'}"
        )
        missed |= target is not None and ratio > target
        print(f"{name:22}{1000 * taken:7.1f}{ratio:8.2f}{verdict}")
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
