"""python -m benchmarks.weekly.hubs BENCHMARK [--folds FOLDS] [--as-published]

Replays the CDC's releases, and sets `auto`'s scores beside those of the forecasts that its hubs
received. With FOLDS, each season is forecast by constants set without it. `--as-published` makes
no allowance for the newest week's revision.
"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.panels import LEVELS, print_table
from benchmarks.weekly.folds import read_folds, season_of, unseen
from dashboard.analysis.query import Query
from dashboard.analysis.replay import backtests
from dashboard.analysis.selection import select
from dashboard.sources.files import read_file
from models.auto.seasonal.network import Constants
from models.core.observations import Array

DISEASES = ("flu", "covid")
# A round falls on the Wednesday after the last week's Saturday.
ROUND_DAYS = 4


def quantiles(
    releases: Path, asked: pd.DataFrame, folds: Sequence[Constants], allows_revision: bool
) -> Array:
    """For each row of one season's hub table, shaped (rows, levels)."""
    panel, places = read_file(releases.read_bytes()), list(asked.place.unique())
    query = Query(series="admissions", calendar="US", by="week")
    selections = [select(replace(query, place=place), panel, allows_revision) for place in places]
    last = np.array([panel.day_of(day.date()) for day in asked.last_week])
    with unseen(season_of(asked.last_week.min()), folds):
        made = backtests(selections, [last[asked.place == place] + ROUND_DAYS for place in places])
    trials = {
        (place, trial.origin): trial
        for place, backtest in zip(places, made, strict=True)
        for trial in backtest.trials
    }
    ahead = (asked.target_end_date - asked.last_week).dt.days
    rows = zip(asked.place, last, ahead, strict=True)
    return np.array([trials[place, day].quantiles[:, days - 1] for place, day, days in rows])


def interval_score(forecasts: Array, observed: Array) -> Array:
    excess = forecasts - observed[:, None]
    return np.asarray(2 * (((excess > 0) - LEVELS) * excess).mean(axis=1))


def scores(asked: pd.DataFrame, forecasts: Array) -> dict[str, str]:
    counts = asked["count"].to_numpy()
    table = asked.assign(
        ours=interval_score(forecasts, counts),
        ours_log=interval_score(np.log1p(forecasts), np.log1p(counts)),
    )

    def relative(column: str, scale: str) -> str:
        both = table[[column + scale, "baseline" + scale]].dropna().sum()
        return f"{both.iloc[0] / both.iloc[1]:.3f}"

    titles = {"`auto`": "ours", "Hub ensemble": "ensemble", "Best team": "best"}
    held = np.mean((forecasts[:, 1] <= counts) & (counts <= forecasts[:, -2]))
    row = {title: f"{relative(c, '')} / {relative(c, '_log')}" for title, c in titles.items()}
    return row | {"95% band held": f"{held:.1%}"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("benchmark", type=Path)
    parser.add_argument("--folds", type=Path)
    parser.add_argument("--as-published", action="store_true")
    args = parser.parse_args()
    folds, rows, folder = read_folds(args.folds), [], args.benchmark / "weekly"
    for disease in DISEASES:
        days = ["last_week", "target_end_date"]
        hub = pd.read_csv(folder / f"{disease}-hub.csv.gz", parse_dates=days)
        for season, asked in hub.groupby("season"):
            releases = folder / f"{disease}-releases.csv"
            forecasts = quantiles(releases, asked, folds, not args.as_published)
            rows.append({"Season": f"{disease} {season}", **scores(asked, forecasts)})
    print_table(rows)


if __name__ == "__main__":
    main()
