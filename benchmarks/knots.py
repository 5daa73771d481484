"""How often each model's verdicts are right, on simulated censuses.

    python -m benchmarks.knots [--censuses N] [--only knots|whiteness] [MODEL ...]
    python -m benchmarks.knots --calibrate

A knot is asked for within two days of the change, or where the change would have been. Exits with
1 if a model keeps over 15% of needless knots, or finds under half the falls of 30%.
"""

import argparse
import sys
from collections.abc import Iterable, Sequence

import numpy as np

from benchmarks.censuses import ICU_SHARE, census, with_white_noise
from models import MODELS, Knot, Observations, Refusal
from models.core.model import Fit, KnotResult, Problem
from models.core.observations import Array
from models.core.options import resolve_options
from models.evaluation.whiteness import whiteness_of
from models.fitting.evidence import DATE_COST

# The verdicts were built on seeds below 1,000, and are measured on these.
FIRST_SEED = 100_000
MOST_FALSE, LEAST_FOUND = 0.15, 0.5
AIMED_FALSE = 0.1
FACTORS = {"no change": 1, "-30%": 0.7, "-60%": 0.4, "+40%": 1.4}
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


def verdict(model: str, seed: int, factor: float, sparse: bool = False) -> KnotResult:
    """A `sparse` census has beds alone, and no count at weekends."""
    series, population, day = census(seed, factor)
    if sparse:
        is_counted = (np.arange(series["beds"].size) + seed) % 7 < 5
        series = {"beds": np.where(is_counted, series["beds"], np.nan)}
    return fit(model, series, population, [day + seed % 5 - 2]).knots[0]


def share_kept(model: str, seeds: Iterable[int], factor: float, sparse: bool = False) -> float:
    try:
        return float(np.mean([verdict(model, seed, factor, sparse).kept for seed in seeds]))
    except Refusal:
        if sparse:  # the model needs more series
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


def calibrated_date_cost() -> float:
    """The cost at which `sh` keeps one needless knot in ten, on seeds that are not measured."""
    changes = np.array([verdict("sh", seed, 1).delta_aic for seed in range(300)], float)
    return float(DATE_COST - np.quantile(changes, AIMED_FALSE))


def show(name: str, cells: Iterable[str | float]) -> None:
    texts = (cell if isinstance(cell, str) else f"{cell:.1%}" for cell in cells)
    print(f"{name:10}" + "".join(f"{text:>13}" for text in texts), flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("models", nargs="*", default=list(MODELS))
    parser.add_argument("--censuses", type=int, default=200)
    parser.add_argument("--only", choices=("knots", "whiteness"))
    parser.add_argument("--calibrate", action="store_true")
    asked = parser.parse_args()
    if asked.calibrate:
        print(f"DATE_COST = {calibrated_date_cost():.1f}")
        return 0
    seeds, missed = range(FIRST_SEED, FIRST_SEED + asked.censuses), False
    some = seeds[: max(asked.censuses // 4, 1)]
    if asked.only != "whiteness":
        show("kept", [*FACTORS, "sparse, none", "sparse, -30%"])
        for model in (name for name in asked.models if MODELS[name].takes_knots):
            false, found = (share_kept(model, seeds, factor) for factor in (1, 0.7))
            others = [share_kept(model, some, factor) for factor in list(FACTORS.values())[2:]]
            sparse = [share_kept(model, some, factor, sparse=True) for factor in (1, 0.7)]
            show(model, [false, found, *others, *sparse])
            missed |= false > MOST_FALSE or found < LEAST_FOUND
    if asked.only != "knots":
        show("not white", ["right model", "step", "swing"])
        for model in asked.models:
            misfits = [share_not_white(model, some, misfit) for misfit in ("step", "swing")]
            show(model, [share_not_white(model, seeds), *misfits])
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
