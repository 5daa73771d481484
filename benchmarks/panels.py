"""The benchmark's panels, and forecasts rolled through them.

A panel is a CSV with `date`, `place` and one column per series. Its largest place is the nation.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from models import QUANTILE_LEVELS, Observations, forecast
from models.core.observations import Array

HORIZONS = np.array([7, 14, 21, 28])
BASELINE_DAYS = 180
LEVELS = np.array(QUANTILE_LEVELS)
FIRST_ORIGIN = "2020-06-07"
# File, series, last origin, days between origins.
PANELS = (
    ("belgium", "beds", "2023-01-01", 14),
    ("france", "beds", "2023-05-28", 14),
    ("france", "icu", "2023-05-28", 14),
    ("germany", "icu", "2026-07-19", 28),
)


@dataclass(frozen=True)
class Case:
    """Places to forecast from each of `origins`, which count days as the observations do."""

    name: str
    places: list[Observations]
    origins: range

    def __iter__(self) -> Iterator[tuple[Observations, int]]:
        """Each place and origin that has a count, with four weeks of counts before it."""
        for place in self.places:
            known = np.isfinite(place.values)
            usable = known & (known.cumsum() > HORIZONS[-1] + 1)
            yield from ((place, day) for day in self.origins if day < usable.size and usable[day])


def read_cases(folder: Path) -> list[Case]:
    """One case for each nation and one for its parts."""
    cases = []
    for name, target, last, step in PANELS:
        rows = pd.read_csv(folder / f"{name}.csv", parse_dates=["date"])
        table = rows.pivot(index="date", columns="place").asfreq("D")
        order = table[target].sum().sort_values(ascending=False).index
        series = {column: table[column][order].to_numpy(float).T for column in rows.columns[2:]}
        peers = {column: values[1:] for column, values in series.items() if len(order) > 2}
        places = [
            Observations({key: values[row] for key, values in series.items()}, target, None, peers)
            for row in range(len(order))
        ]
        first, end = ((pd.Timestamp(day) - table.index[0]).days for day in (FIRST_ORIGIN, last))
        origins = range(first, end + 1, step)
        cases.append(Case(f"{name.title()}, {target}", places[:1], origins))
        if peers:
            cases.append(Case(f"{name.title()}, {target}, parts", places[1:], origins))
    return cases


def auto_quantiles(place: Observations, origin: int) -> Array:
    return forecast("auto", place, end=origin).quantiles


def roll(case: Case, quantiles: Callable[[Observations, int], Array]) -> Array:
    """`quantiles` gives (levels, days). The result is shaped (forecasts, levels, horizons)."""
    return np.array([quantiles(place, origin)[:, HORIZONS - 1] for place, origin in case])


def no_change(place: Observations, origin: int) -> Array:
    """The last count, with the spread of recent changes taken both ways: (levels, horizons)."""
    logs = np.log1p(place.values[: origin + 1])
    changes = [(logs[days:] - logs[:-days])[-BASELINE_DAYS:] for days in HORIZONS]
    spreads = np.transpose([np.nanquantile(np.r_[each, -each], LEVELS) for each in changes])
    return np.asarray(np.expm1(np.maximum(logs[-1] + spreads, 0)))


def score(case: Case, quantiles: Array) -> pd.DataFrame:
    """By horizon: WIS on log(1 + count) relative to no change, and the bands' coverage."""
    padding = np.full(HORIZONS[-1], np.nan)
    observed = np.array([np.r_[place.values, padding][day + HORIZONS] for place, day in case])
    known = np.isfinite(observed)

    def loss(forecasts: Array) -> Array:
        excess = np.log1p(forecasts) - np.log1p(observed)[:, None]
        return np.asarray(np.nansum(((excess > 0) - LEVELS[:, None]) * excess, axis=(0, 1)))

    def held(level: float) -> Array:
        index = QUANTILE_LEVELS.index(level)
        inside = (quantiles[:, index] <= observed) & (observed <= quantiles[:, -1 - index])
        return np.asarray(inside.sum(axis=0) / known.sum(axis=0))

    baseline = np.array([no_change(place, origin) for place, origin in case])
    columns = {"wis": loss(quantiles) / loss(baseline), "50": held(0.25), "95": held(0.025)}
    return pd.DataFrame(columns | {"forecasts": known.sum(axis=0)}, index=HORIZONS)


def coverage(scores: pd.DataFrame, *horizons: int) -> dict[str, str]:
    return {
        f"{band}% band, {days} d": f"{scores[band][days]:.1%}"
        for band in ("50", "95")
        for days in horizons
    }


def print_table(rows: list[dict[str, str]]) -> None:
    """In Markdown, as the docs hold it."""
    for cells in (list(rows[0]), ["---"] * len(rows[0]), *(row.values() for row in rows)):
        print("|", " | ".join(cells), "|")
    print()
