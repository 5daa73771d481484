"""python -m benchmarks.weekly.fit BENCHMARK DATA_DIR FOLDS

BENCHMARK holds the COVID-19 panels and `weekly/`, and DATA_DIR is as for `bedcast --data-dir`.
Writes `models/auto/seasonal/fitted.json` from every season, and to FOLDS the constants that
are set without each group of seasons, which `benchmarks.weekly.skill` then scores.

A network is trained without each group. The shares, the widening of the bands and the errors'
correlation come from their forecasts of the seasons that they did not see.
"""

import argparse
import json
import pickle
from collections.abc import Sequence
from dataclasses import asdict, replace
from multiprocessing import Pool
from pathlib import Path

import numpy as np
from scipy import stats

import models.auto.seasonal
from benchmarks.weekly.census import Evidence
from benchmarks.weekly.panels import FOLDS, read_panels
from benchmarks.weekly.samples import Samples, draw
from benchmarks.weekly.training import train
from models import QUANTILE_LEVELS
from models.auto.seasonal.network import (
    FREEDOM,
    HORIZONS,
    Constants,
    Network,
    joined,
    log_changes,
)
from models.core.observations import Array

DRAWS = 24000
SHARES = np.linspace(0, 1, 21)
# Shares are chosen on every so many samples.
THIN = 7
LEVELS = np.array(QUANTILE_LEVELS)
CREDIT = (
    "Fitted by benchmarks.weekly.fit to data from the CDC (NHSN and ILINet), ECDC and WHO/Europe "
    "(ERVISS), Santé publique France, Sciensano and the DIVI register (Robert Koch-Institut)."
)


def calibrated(network: Network, outlook: Array, samples: Samples) -> Constants:
    """`outlook` holds forecasts of these samples by networks that had not seen their season."""
    ones = np.ones(HORIZONS.size)
    constants = Constants(network, 0 * ones, ones, np.diag(ones), 0)
    some = samples[np.arange(0, samples.weights.size, THIN)]

    def losses(share: float) -> Array:
        """By horizon."""
        joint = joined(outlook[:, ::THIN], some.years, replace(constants, years_share=share))
        excess = log_changes(joint, LEVELS) - some.outcomes[..., None]
        return np.asarray(some.weights @ np.nansum(((excess > 0) - LEVELS) * excess, axis=2))

    best = np.argmin([losses(share) for share in SHARES], axis=0)
    constants = replace(constants, years_share=SHARES[best])
    median, below, above = joined(outlook, samples.years, constants)
    errors = (samples.outcomes - median) / np.where(samples.outcomes < median, below, above)
    # Wide enough for the 95% band to hold.
    widening = np.nanquantile(np.abs(errors), 0.95, axis=0) / stats.t.ppf(0.975, FREEDOM)
    complete = errors[np.isfinite(errors).all(axis=1)]
    scores = stats.norm.ppf(stats.rankdata(complete, axis=0) / (len(complete) + 1))
    return replace(constants, widening=widening, correlation=np.corrcoef(scores.T))


def write(constants: Constants) -> None:
    saved = {"credit": CREDIT, **asdict(constants)}
    text = json.dumps(saved, ensure_ascii=False, default=lambda values: values.round(3).tolist())
    path = Path(models.auto.seasonal.__file__).with_name("fitted.json")
    path.write_text(text.replace("], ", "],\n") + "\n", encoding="utf-8")


def _trained_without(samples: Samples, seasons: Sequence[int]) -> Network:
    return train(samples.without(seasons))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("benchmark", "data_dir", "folds"):
        parser.add_argument(name, type=Path)
    args = parser.parse_args()
    panels = read_panels(args.benchmark, args.data_dir)
    with Pool() as pool:
        samples = Samples.joined(
            pool.starmap(draw, [(panels, DRAWS // 2, seed) for seed in (0, 1)])
        )
        *networks, final = pool.starmap(_trained_without, [(samples, f) for f in (*FOLDS, ())], 1)

    outlook = np.empty((3, *samples.outcomes.shape))
    rows = [np.isin(samples.seasons[:, 0], fold) for fold in FOLDS]
    for network, own in zip(networks, rows, strict=True):
        outlook[:, own] = network(samples.signals[own])
    folds = [
        calibrated(network, outlook[:, ~own], samples.without(fold))
        for network, own, fold in zip(networks, rows, FOLDS, strict=True)
    ]
    evidence = Evidence.of(args.benchmark, folds)
    folds = [evidence.shared(each, fold) for each, fold in zip(folds, FOLDS, strict=True)]
    args.folds.write_bytes(pickle.dumps(folds))
    write(evidence.shared(calibrated(final, outlook, samples), without=()))


if __name__ == "__main__":
    main()
