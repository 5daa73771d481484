"""Past seasons of flu, RSV and COVID-19, from the benchmark's history and the public sources."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from models.auto.seasonal.signals import TimeOfYear
from models.core.calendar import Calendar
from models.core.observations import Array

# The seasons, by the year of their autumn, that are left out together, from every panel at once.
FOLDS = tuple(range(2008 + fold, 2030, 4) for fold in range(4))
LEAST_WEEKS = 26
# An epidemic begins at about this many times the usual share of flu-like illness.
ONSET = 1.25


@dataclass(frozen=True)
class Panel:
    """`values` is shaped (places, weeks). `weight` is how often it is learned from.

    Places that are `added` have a sum worth forecasting. A `smooth` panel has no counting noise.
    """

    name: str
    weight: float
    places: list[str]
    values: Array
    first_day: date
    is_flow: bool = True
    added: bool = True
    smooth: bool = False

    @cached_property
    def seasons(self) -> Array:
        """Each week's, to a year past the last. A season starts on 1 August."""
        weeks = range(self.values.shape[1] + 53)
        return np.array([(self.first_day + timedelta(7 * week - 212)).year for week in weeks])

    def time(self, week: int) -> TimeOfYear:
        return TimeOfYear.of(Calendar(self.first_day), 7 * week)


def fold_of(season: int) -> int:
    return next(index for index, fold in enumerate(FOLDS) if season in fold)


def read_panels(benchmark: Path, data: Path) -> list[Panel]:
    """Weights favour hospital admissions, and panels with many seasons."""
    illness, europe, usa = _flu_like_illness(benchmark), _europe(data), _usa(data)
    belgium, germany = (_daily(benchmark / f"{name}.csv") for name in ("belgium", "germany"))
    flu = "grippe-passages-urgences-et-actes-sos-medecin_reg"
    covid = "covid-19-passages-aux-urgences-et-actes-sos-medecins-region"
    return [
        _panel("US flu-like illness", 1.5, illness),
        _panel("US flu-like illness, excess", 3, _excess(illness), smooth=True),
        _panel("US flu", 2, usa["totalconfflunewadm"]["2021-06":]),
        _panel("US COVID-19", 2, usa["totalconfc19newadm"]),
        _panel("US RSV", 0.4, usa["totalconfrsvnewadm"]["2024-11-09":]),
        _panel("Europe, all causes", 0.7, europe["all"], added=False),
        _panel("Europe, flu", 1, europe["Influenza"], added=False),
        _panel("Europe, RSV", 1, europe["RSV"], added=False),
        _panel("Europe, COVID-19", 0.5, europe["SARS-CoV-2"], added=False),
        _panel("France, flu", 1.5, _france(data, flu, "Tous")),
        _panel("France, flu over 65", 0.7, _france(data, flu, "65")),
        _panel("France, COVID-19", 1, _france(data, covid, "Tous")),
        _panel("Belgium, COVID-19", 0.4, belgium["admissions"].resample("W").sum(min_count=7)),
        _panel("Belgium, COVID-19 beds", 0.3, belgium["beds"].resample("W").last(), is_flow=False),
        _panel("Germany, ICU", 0.6, germany["icu"]["2020-05":].resample("W").last(), is_flow=False),
    ]


def _panel(name: str, weight: float, table: pd.DataFrame, **kind: bool) -> Panel:
    table = table.sort_index().asfreq("7D")
    table = table.loc[:, table.count() >= LEAST_WEEKS]
    return Panel(name, weight, list(table), table.to_numpy(float).T, table.index[0].date(), **kind)


def _flu_like_illness(benchmark: Path) -> pd.DataFrame:
    rows = pd.read_csv(benchmark / "weekly/history/ilinet_state.csv.gz", parse_dates=["week_start"])
    rows = rows[rows.total_patients > 0].assign(end=rows.week_start + pd.Timedelta(days=6))
    return rows.pivot_table("unweighted_ili", "end", "region")


def _excess(illness: pd.DataFrame) -> pd.DataFrame:
    """Without the colds that go on all year, it rises and falls as steeply as confirmed flu."""
    usual = illness.rolling(53, center=True, min_periods=20).quantile(0.3)
    return np.log1p(np.exp(3.5 * ((illness / usual).clip(upper=30) - ONSET)))


def _usa(data: Path) -> pd.DataFrame:
    rows = pd.read_csv(max(data.glob("usa/nhsn*.csv")), parse_dates=["weekendingdate"])
    states = rows.jurisdiction.str.fullmatch("(?!AS|GU|MP|VI)[A-Z]{2}")
    return rows[states].pivot(index="weekendingdate", columns="jurisdiction")


def _europe(data: Path) -> dict[str, pd.DataFrame]:
    def by_country(rows: pd.DataFrame) -> pd.DataFrame:
        sundays = pd.to_datetime(rows.yearweek + "-7", format="%G-W%V-%u")
        return rows.assign(end=sundays).pivot_table("value", "end", "countryname")

    rates = by_country(pd.read_csv(data / "europe/SARIRates.csv").query("age == 'total'"))
    tests = pd.read_csv(data / "europe/SARITestsDetectionsPositivity.csv")
    positive = tests[tests.indicator == "positivity"].groupby("pathogen")
    return {"all": rates} | {name: rates * by_country(rows) / 100 for name, rows in positive}


def _france(data: Path, name: str, age: str) -> pd.DataFrame:
    """The regions of the mainland and Corsica: the others have other seasons."""
    columns = ["monday", "week", "code", "region", "age", "visits", "admitted", "calls"]
    rows = pd.read_csv(data / f"france-emergency/{name}.csv", header=0, names=columns)
    rows = rows[rows.age.str.startswith(age) & (rows.code > 10)]
    sundays = pd.to_datetime(rows.monday) + pd.Timedelta(days=6)
    return rows.assign(end=sundays).pivot_table("admitted", "end", "region")


def _daily(path: Path) -> pd.DataFrame:
    """Without the nation, which is the largest place."""
    rows = pd.read_csv(path, parse_dates=["date"])
    nation = rows.groupby("place").icu.sum().idxmax()
    return rows[rows.place != nation].pivot(index="date", columns="place")
