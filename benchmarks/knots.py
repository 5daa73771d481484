"""How often each model's verdicts are right, on simulated censuses.

    python -m benchmarks.knots [--censuses N] [--first-seed N] [--only knots|whiteness] [MODEL ...]

A knot is asked for within two days of the change, or where the change would have been. Exits with
1 if a model keeps over 15% of needless knots, or finds under half the falls of 30%.
"""

import argparse
import math
import sys
from collections.abc import Iterable, Sequence

import numpy as np

from benchmarks.censuses import ICU_SHARE, census, with_white_noise
from models import MODELS, Knot, Observations, Refusal
from models.core.model import Fit, KnotResult, Problem
from models.core.observations import Array
from models.core.options import resolve_options
from models.evaluation.whiteness import whiteness_of

# The verdicts were built on seeds below 400,000, and are measured on these.
FIRST_SEED = 400_000
MOST_FALSE, LEAST_FOUND = 0.15, 0.5
# Each column's factor on transmission, its kind of census, and its share of the censuses.
COLUMNS = {
    "no change": (1, "wave", 1),
    "-30%": (0.7, "wave", 1),
    "steady, none": (1, "steady", 1),
    "steady, -30%": (0.7, "steady", 1),
    "-60%": (0.4, "wave", 0.25),
    "+40%": (1.4, "wave", 0.25),
    "sparse, none": (1, "sparse", 0.25),
    "sparse, -30%": (0.7, "sparse", 0.25),
}
# The series on which each model is right. Any other model is tried on a random walk.
RIGHT_ON = dict.fromkeys(("sh", "sir", "sird"), "wave")
RIGHT_ON |= {"tracing": "exponential", "drift": "trend", "growth": "trend"}


def fit(model: str, series: dict[str, Array], population: float, knots: Sequence[int] = ()) -> Fit:
    """A model of intensive care gets the same counts, as those of a larger place."""
    data = Observations(series, "beds", population)
    chosen = MODELS[model]
    if chosen.objection(data):
        data = Observations({"icu": series["beds"]}, "icu", population / ICU_SHARE)
    if objection := chosen.objection(data):
        raise Refusal.of(objection)
    options = resolve_options(chosen.options, {})
    with np.errstate(all="ignore"):  # a fit alone, since bands would take most of the time
        return chosen.fit(Problem(data, 0, tuple(map(Knot, knots)), options, seed=0))


def verdict(model: str, seed: int, factor: float, kind: str = "wave") -> KnotResult:
    """A `sparse` census has beds alone, and no count at weekends."""
    series, population, day = census(seed, factor, steady=kind == "steady")
    if kind == "sparse":
        is_counted = (np.arange(series["beds"].size) + seed) % 7 < 5
        series = {"beds": np.where(is_counted, series["beds"], np.nan)}
    return fit(model, series, population, [day + seed % 5 - 2]).knots[0]


def share_kept(model: str, seeds: Iterable[int], factor: float, kind: str = "wave") -> float:
    try:
        return float(np.mean([verdict(model, seed, factor, kind).kept for seed in seeds]))
    except Refusal:
        if kind == "sparse":  # the model needs more series
            return np.nan
        raise


def share_not_white(model: str, seeds: Iterable[int], misfit: str | None = None) -> float:
    """`misfit` is what the model cannot follow: a `step` of 20%, or a `swing` of 11 days."""

    def is_alarm(seed: int) -> bool:
        series = with_white_noise(RIGHT_ON.get(model, "walk"), seed)
        days = np.arange(series["beds"].size)
        if misfit == "step":
            series["beds"] *= np.where(days < days.size // 2, 1, 0.8)
        elif misfit == "swing":
            series["beds"] *= np.exp(0.08 * np.sin(2 * np.pi * days / 11 + seed))
        found = whiteness_of(fit(model, series, 1e9))
        return found is not None and not found.is_white

    return float(np.mean([is_alarm(seed) for seed in seeds]))


def show(name: str, cells: Iterable[str | float]) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:.1%}" for cell in cells)
    print(f"{name:10}" + "".join(f"{text:>13}" for text in texts), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", default=list(MODELS))
    parser.add_argument("--censuses", type=int, default=400)
    parser.add_argument("--only", choices=("knots", "whiteness"))
    parser.add_argument("--first-seed", type=int, default=FIRST_SEED)
    asked = parser.parse_args()
    seeds, missed = range(asked.first_seed, asked.first_seed + asked.censuses), False
    some = seeds[: max(asked.censuses // 4, 1)]
    if asked.only != "whiteness":
        show("kept", COLUMNS)
        for model in (name for name in asked.models if MODELS[name].takes_knots):
            kept = [
                share_kept(model, seeds[: math.ceil(share * len(seeds))], factor, kind)
                for factor, kind, share in COLUMNS.values()
            ]
            show(model, kept)
            false, found, steady_false, steady_found, *_ = kept
            missed |= max(false, steady_false) > MOST_FALSE
            missed |= min(found, steady_found) < LEAST_FOUND
    if asked.only != "knots":
        show("not white", ["right model", "step", "swing"])
        for model in asked.models:
            misfits = [share_not_white(model, some, misfit) for misfit in ("step", "swing")]
            show(model, [share_not_white(model, seeds), *misfits])
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
