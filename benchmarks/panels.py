"""The benchmark's panels, and forecasts rolled through them.

A panel is a CSV with `date`, `place` and one column per series. In the COVID-19 panels, the largest
place is the nation.
"""

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from unittest.mock import patch

import holidays
import numpy as np
import pandas as pd

from models import QUANTILE_LEVELS, Observations, auto, forecast
from models.auto.constants import Constants
from models.auto.fitted import FITTED
from models.core.calendar import Calendar
from models.core.observations import Array

HORIZONS = np.array([7, 14, 21, 28])
BASELINE_DAYS = 180
LEVELS = np.array(QUANTILE_LEVELS)
# File, calendar, first and last origin, days between origins, and the series that are scored.
PANELS = (
    ("belgium", "BE", "2020-06-07", "2023-01-01", 14, ("beds",)),
    ("france", "FR", "2020-06-07", "2023-05-28", 14, ("beds", "icu")),
    ("germany", "DE", "2020-06-07", "2026-07-19", 28, ("icu",)),
    ("everyday/castile", "ES-CL", "2022-09-01", "2025-08-29", 11, ("beds",)),
    ("everyday/england", "GB-ENG", "2018-03-01", "2020-02-14", 11, ("beds",)),
    ("everyday/germany-icu", "DE", "2023-09-01", "2026-08-08", 11, ("beds",)),
)
# Harder cases: the pandemic and the years after it, winters alone, and a Christmas with much flu.
HARD = (
    ("everyday/castile", "drift", "2020-12-01", "2022-08-31", 8),
    ("everyday/germany-icu", "drift", "2020-09-01", "2023-08-31", 11),
    ("everyday/castile", "winters", "2022-11-29", "2025-03-17", 4),
    ("everyday/england", "winters", "2017-11-29", "2020-02-14", 4),
    ("everyday/castile", "flu Christmas", "2023-12-12", "2024-01-06", 1),
)
UNREPORTED = ("04-01", "11-14")


@dataclass(frozen=True)
class Panel:
    """The largest place comes first. Each is set to forecast the first of `targets`."""

    name: str
    is_everyday: bool
    places: list[Observations]
    origins: range
    targets: tuple[str, ...]


@dataclass(frozen=True)
class Case:
    """Places to forecast from each of `origins`, which count days as the observations do."""

    name: str
    places: list[Observations]
    origins: range
    panel: str = ""

    def __iter__(self) -> Iterator[tuple[Observations, int]]:
        """Each place and origin that has a count, with four weeks of counts before it."""
        for place in self.places:
            known = np.isfinite(place.values)
            usable = known & (known.cumsum() > HORIZONS[-1] + 1)
            yield from ((place, day) for day in self.origins if day < usable.size and usable[day])


def read_panels(folder: Path) -> list[Panel]:
    return [_panel(_rows(folder, path), path, *rest) for path, *rest in PANELS]


def read_hard_panels(folder: Path) -> list[Panel]:
    panels, calendars = [], {path: code for path, code, *_ in PANELS}
    for path, case, *origins in HARD:
        rows = _rows(folder, path)
        if case != "drift":
            rows = rows[~rows.date.dt.strftime("%m-%d").between(*UNREPORTED)]
        panels.append(_panel(rows, f"{path} {case}", calendars[path], *origins, ("beds",)))
    return panels


def read_attendances(folder: Path) -> list[Panel]:
    """Emergency departments: one in Wales by the day, and Scotland's as weekly means."""
    hours = pd.read_csv(folder / "wales-ed-hourly.csv")
    days = hours.groupby(pd.to_datetime(hours.arrival_1h.str[:10])).n_attendance.sum()
    wales = pd.DataFrame({"date": days.index, "place": "Wales", "attendances": days.to_numpy()})
    weeks = pd.read_csv(folder / "scotland-ed-weekly.csv", parse_dates=["WeekEndingDate"])
    means = weeks.groupby(["WeekEndingDate", "NHSBoardName"]).NumberOfAttendancesEpisode.sum() / 7
    scotland = means.rename_axis(["date", "place"]).rename("attendances").reset_index()
    target = ("attendances",)
    return [
        _panel(wales, "everyday/wales", "GB-WLS", "2015-04-01", "2019-02-14", 2, target),
        _panel(scotland, "everyday/scotland", "GB-SCT", "2017-01-01", "2023-08-13", 14, target),
    ]


def _rows(folder: Path, path: str) -> pd.DataFrame:
    return pd.read_csv(folder / f"{path}.csv", parse_dates=["date"])


def _panel(
    rows: pd.DataFrame,
    path: str,
    code: str,
    first: str,
    last: str,
    step: int,
    targets: tuple[str, ...],
) -> Panel:
    table = rows.pivot(index="date", columns="place").asfreq("D")
    order = table[targets[0]].sum().sort_values(ascending=False).index
    series = {column: table[column][order].to_numpy(float).T for column in rows.columns[2:]}
    is_everyday = path.startswith("everyday/")
    parts = slice(0 if is_everyday else 1, None)
    peers = {column: values[parts] for column, values in series.items() if len(order) > 2}
    country, _, subdivision = code.partition("-")
    years = range(table.index[0].year, table.index[-1].year + 2)
    closed = holidays.country_holidays(country, subdivision or None, years)
    calendar = Calendar(table.index[0].date(), dict(closed))
    places = [
        Observations({k: v[row] for k, v in series.items()}, targets[0], None, peers, calendar)
        for row in range(len(order))
    ]
    start, end = ((pd.Timestamp(day) - table.index[0]).days for day in (first, last))
    return Panel(Path(path).name, is_everyday, places, range(start, end + 1, step), targets)


def read_cases(folder: Path) -> list[Case]:
    """The COVID-19 panels: one case for each nation and series, and one for its parts."""
    cases = []
    for panel in read_panels(folder):
        for target in () if panel.is_everyday else panel.targets:
            nation, *parts = (replace(place, target=target) for place in panel.places)
            title = f"{panel.name.title()}, {target}"
            cases.append(Case(title, [nation], panel.origins, panel.name))
            if parts:
                cases.append(Case(f"{title}, parts", parts, panel.origins, panel.name))
    return cases


def auto_quantiles(
    place: Observations, origin: int, constants: Constants = FITTED, horizon: int = 28
) -> Array:
    """Through the library's one door, with other constants in `auto` if given."""
    model = replace(auto.MODEL, fit=partial(auto.fit, constants=constants))
    with patch("models.forecasting.get_model", lambda name: model):
        return forecast("auto", place, end=origin, horizon=horizon).quantiles


def read_folds(path: Path | None) -> dict[str, Constants]:
    """The constants that `benchmarks.fit` set without each panel, or else the shipped ones."""
    return pickle.loads(path.read_bytes()) if path else defaultdict(lambda: FITTED)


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
