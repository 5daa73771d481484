"""Score `auto` on everyday occupancy, against the median of the last four same weekdays.

    python -m benchmarks.everyday PANELS [--folds FILE] [--hard] [--attendances FOLDER]
                                         [--later DAYS] [--thin N] [--with WHAT ...]

PANELS is as for `benchmarks.skill`. With the FILE that `benchmarks.fit` wrote, each panel is
forecast with constants fitted without it. The peers need statsforecast, prophet or
chronos-forecasting.
"""

import argparse
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from multiprocessing import Pool
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.panels import (
    BASELINE_DAYS,
    LEVELS,
    Panel,
    auto_quantiles,
    print_table,
    read_attendances,
    read_folds,
    read_hard_panels,
    read_panels,
)
from benchmarks.peers import chronos_quantiles, peer_quantiles, prophet_quantiles
from models import Observations
from models.auto.constants import Constants
from models.auto.fitted import FITTED
from models.core.observations import Array

DAYS = 14
# From places and an origin to quantiles, shaped (places, levels, days).
Forecaster = Callable[[list[Observations], int], Array]


def credible(counts: Array) -> Array:
    """Without the zeros, and the counts that are half off the median of the 15 days around."""
    around = pd.Series(counts).rolling(15, center=True, min_periods=1).median().to_numpy()
    return np.where((counts > 0) & (np.abs(counts - around) <= around / 2), counts, np.nan)


def interval_scores(quantiles: Array, observed: Array) -> Array:
    """`quantiles` are shaped (levels, days)."""
    excess = quantiles - observed
    return 2 * (((excess > 0) - LEVELS[:, None]) * excess).mean(axis=0)


def spreadsheet(logs: Array, origin: int, weeks: int) -> Array:
    """The baseline for the week that ends so many weeks ahead, spread by its recent errors."""
    padded = np.r_[np.full(28 + 7 * weeks, np.nan), logs[: origin + 1], np.full(7 * weeks, np.nan)]
    days = origin + 1 + 7 * weeks
    same_weekday = pd.DataFrame({back: padded[7 * back :][:days] for back in (1, 2, 3, 4)})
    medians = same_weekday.median(axis=1).to_numpy()
    errors = logs[: origin + 1] - medians[: origin + 1]
    errors = errors[np.isfinite(errors)][-BASELINE_DAYS:]
    return medians[-7:] + np.quantile(np.r_[errors, -errors], LEVELS)[:, None]


def scored(place: Observations, origin: int, quantiles: Array, weeks: range) -> pd.DataFrame:
    """A row for each day in these weeks ahead."""
    logs = np.r_[np.log1p(credible(place.values)), np.full(7 * weeks[-1], np.nan)]
    ahead = np.arange(7 * weeks[0] - 7, 7 * weeks[-1])
    days = origin + 1 + ahead
    observed, quantiles = logs[days], np.log1p(quantiles[:, ahead])
    baseline = np.hstack([spreadsheet(logs, origin, week) for week in weeks])
    columns = {
        "score": interval_scores(quantiles, observed),
        "baseline": interval_scores(baseline, observed),
        "error": np.abs(np.expm1(quantiles[len(LEVELS) // 2] - observed)),
        "held": (quantiles[1] <= observed) & (observed <= quantiles[-2]),
        "christmas": np.abs(place.calendar.since_christmas(days) - 5.5) < 9,
    }
    return pd.DataFrame(columns).dropna()


def reporting(panel: Panel, origin: int) -> list[Observations]:
    """The places with a count on that day, and enough before it for the baseline."""
    known = [np.isfinite(place.values[: origin + 1]) for place in panel.places]
    return [p for p, k in zip(panel.places, known, strict=True) if k[-1] and k.sum() > 4 * DAYS]


def from_origin(
    panel: Panel, forecaster: Forecaster, weeks: range, origin: int
) -> tuple[pd.DataFrame, float]:
    """The scores, and the processor's seconds for the forecasts."""
    places, started = reporting(panel, origin), time.process_time()
    forecasts = zip(places, forecaster(places, origin), strict=True)
    seconds = time.process_time() - started
    return pd.concat(scored(place, origin, each, weeks) for place, each in forecasts), seconds


@dataclass(frozen=True)
class Auto:
    """`auto`, perhaps with less to go on."""

    constants: Constants
    days: int | None = None
    alone: bool = False
    holidays: bool = True
    horizon: int = DAYS

    def __call__(self, places: list[Observations], origin: int) -> Array:
        return np.array([self._one(place, origin) for place in places])

    def _one(self, place: Observations, origin: int) -> Array:
        place = place.until(origin).since(max(origin + 1 - (self.days or origin + 1), 0))
        if self.alone:
            place = replace(place, peers={})
        if not self.holidays:
            place = replace(place, calendar=replace(place.calendar, holidays={}))
        return auto_quantiles(place, place.values.size - 1, self.constants, self.horizon)


def peer(name: str, places: list[Observations], origin: int) -> Array:
    counts = np.array([credible(place.values[: origin + 1]) for place in places])
    calendar = places[0].calendar
    if name == "Chronos-2":
        return chronos_quantiles(counts, calendar, DAYS)
    if name == "Prophet":
        return np.array([prophet_quantiles(row, calendar, DAYS) for row in counts])
    return np.array([peer_quantiles(name, row, DAYS, history_days=365) for row in counts])


# How to forecast, and which weeks ahead are scored.
WAYS: dict[str, tuple[Callable[[Constants], Forecaster], range]] = {
    "everything": (Auto, range(1, 3)),
    "one-place": (partial(Auto, alone=True), range(1, 3)),
    "8-weeks": (partial(Auto, days=56), range(1, 3)),
    "8-weeks-one-place": (partial(Auto, days=56, alone=True), range(1, 3)),
    "no-holidays": (partial(Auto, holidays=False), range(1, 3)),
    "week-4": (partial(Auto, horizon=28), range(4, 5)),
    "week-13": (partial(Auto, horizon=91), range(13, 14)),
    "week-52": (partial(Auto, horizon=364), range(52, 53)),
    "AutoETS": (lambda _: partial(peer, "AutoETS"), range(1, 3)),
    "Prophet": (lambda _: partial(peer, "Prophet"), range(1, 3)),
    "Chronos-2": (lambda _: partial(peer, "Chronos-2"), range(1, 3)),
}


def summary(panel: Panel, way: str, constants: Constants, later: int, thin: int) -> dict[str, str]:
    make, weeks = WAYS[way]
    origins = [day + later for day in panel.origins[::thin] if reporting(panel, day + later)]
    with Pool() as pool:
        results = pool.map(partial(from_origin, panel, make(constants), weeks), origins)
    days = pd.concat(scores for scores, _ in results)
    cells = {"Panel": panel.name, "With": way}
    for prefix, some in (("", days), ("Christmas ", days[days.christmas])):
        cells[f"{prefix}score"] = f"{some.score.mean() / some.baseline.mean():.3f}"
        cells[f"{prefix}error"] = f"{some.error.mean():.1%}"
        cells[f"{prefix}95% band"] = f"{some.held.mean():.1%}"
    # The median leaves out the time that a peer takes to load.
    return cells | {"Seconds an origin": f"{np.median([seconds for _, seconds in results]):.2f}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("panels", type=Path)
    parser.add_argument("--folds", type=Path)
    parser.add_argument("--hard", action="store_true", help="add drifting years, and winters alone")
    parser.add_argument("--attendances", type=Path, help="the folder of Wales's and Scotland's")
    parser.add_argument("--later", type=int, default=0, help="move every origin by so many days")
    parser.add_argument("--thin", type=int, default=1, help="take every Nth origin")
    parser.add_argument("--with", dest="ways", nargs="+", choices=WAYS, default=["everything"])
    args = parser.parse_args()
    panels = [panel for panel in read_panels(args.panels) if panel.is_everyday]
    panels += read_hard_panels(args.panels) if args.hard else []
    panels += read_attendances(args.attendances) if args.attendances else []
    folds = read_folds(args.folds)
    # A harder case is named after its panel. Attendances set no constants.
    constants = {panel.name: folds.get(panel.name.split()[0], FITTED) for panel in panels}
    jobs = product(args.ways, panels)
    print_table([summary(p, way, constants[p.name], args.later, args.thin) for way, p in jobs])


if __name__ == "__main__":
    main()
