"""python -m benchmarks.weekly.skill BENCHMARK DATA_DIR [--folds FOLDS]

Scores `auto` on every third week of past seasons, from final values. The arguments are as for
`benchmarks.weekly.fit`. With FOLDS, each season is forecast by constants set without it.
"""

import argparse
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.panels import LEVELS, print_table
from benchmarks.weekly.folds import read_folds, unseen
from benchmarks.weekly.panels import Panel, read_panels
from models import Calendar, Observations, forecast
from models.auto.seasonal.network import Constants
from models.core.observations import Array
from models.core.series import WEEK

AHEAD = np.arange(1, 5)
STEP_WEEKS, LEAST_WEEKS, MOST_PLACES = 3, 12, 8
# Errors are in logs, so this share of a series' highest value is added to it.
FLOOR = 0.01
# A rate's highest value is given to the model as this many patients.
PATIENTS = 1000


def observed(panel: Panel, alone: bool) -> dict[int, Observations]:
    """By row, some of the places, with each week on its last day."""
    places, weeks = panel.values.shape
    days = np.full((places, weeks * WEEK), np.nan)
    days[:, ::WEEK] = panel.values * PATIENTS / np.nanmax(panel.values, axis=1, keepdims=True)
    name, calendar = "admissions" if panel.is_flow else "beds", Calendar(panel.first_day)
    peers = {} if alone or places == 1 else {name: days}
    rows = range(0, places, -(-places // MOST_PLACES))
    return {row: Observations({name: days[row]}, name, None, peers, calendar) for row in rows}


def no_change(logs: Array) -> Array:
    """The last value, with the spread of the past two years' changes: (levels, horizons)."""
    changes = [(logs[weeks:] - logs[:-weeks])[-104:] for weeks in AHEAD]
    return logs[-1] + np.transpose([np.nanquantile(np.r_[c, -c], LEVELS) for c in changes])


def scores(panel: Panel, folds: Sequence[Constants], alone: bool) -> dict[str, float]:
    """WIS over that of no change, in all weeks and in those around a peak, and the 95% band."""
    places, offset = observed(panel, alone).values(), FLOOR * PATIENTS
    losses, held, near_peak = [], [], []
    step = STEP_WEEKS if len(places) > 1 else 1
    for week in range(LEAST_WEEKS, panel.values.shape[1] - AHEAD[-1], step):
        for place in places:
            logs = np.log(place.values[::WEEK] + offset)
            past, later = logs[: week + 1], logs[week + AHEAD]
            if np.isnan(np.r_[past[-LEAST_WEEKS:], later]).any():
                continue
            with unseen(panel.seasons[week], folds):
                made = forecast("auto", place, end=week * WEEK).quantiles[:, AHEAD * WEEK - 1]
            excess = np.array([np.log(made + offset), no_change(past)]) - later
            losses.append((((excess > 0) - LEVELS[:, None]) * excess).sum(axis=(1, 2)))
            held.append((excess[0, 1] <= 0) & (excess[0, -2] >= 0))
            season = np.flatnonzero(panel.seasons[: logs.size] == panel.seasons[week])
            near_peak.append(abs(season[np.nanargmax(logs[season])] - week) <= 2)
    (ours, theirs), peaks = np.sum(losses, axis=0), np.array(losses)[near_peak].sum(axis=0)
    return {
        "forecasts": len(losses),
        "all": ours / theirs,
        "peaks": peaks[0] / peaks[1],
        "band": float(np.mean(held)),
        "band at peaks": float(np.array(held)[near_peak].mean()),
    }


def row(panel: Panel, folds: Sequence[Constants]) -> dict[str, str]:
    found, alone = scores(panel, folds, alone=False), scores(panel, folds, alone=True)
    return {
        "Data": panel.name,
        "Forecasts": str(found["forecasts"]),
        "Score": f"{found['all']:.2f} ({found['peaks']:.2f})",
        "95% band held": f"{found['band']:.0%} ({found['band at peaks']:.0%})",
        "One place alone": f"{alone['all']:.2f}; {alone['band']:.0%}",
    }


def belgium(panels: Sequence[Panel]) -> Iterator[Panel]:
    for panel in panels:
        if "Belgium" in panel.places:
            values = panel.values[[panel.places.index("Belgium")]]
            yield replace(panel, name=panel.name.replace("Europe", "Belgium alone"), values=values)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", type=Path)
    parser.add_argument("data_dir", type=Path)
    parser.add_argument("--folds", type=Path)
    args = parser.parse_args()
    panels = [panel for panel in read_panels(args.benchmark, args.data_dir) if not panel.smooth]
    folds = read_folds(args.folds)
    print_table([row(panel, folds) for panel in (*panels, *belgium(panels))])


if __name__ == "__main__":
    main()
