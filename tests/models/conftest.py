from functools import cache

import numpy as np
import pandas as pd
import pytest

from models import Observations, forecast


class Counts:
    """A country's series from a real file, addressed by date."""

    def __init__(self, table, population):
        self.table = table.set_axis(pd.to_datetime(table.index)).sort_index().asfreq("D")
        self.population = population

    def day(self, date):
        return (pd.Timestamp(date) - self.table.index[0]).days

    def observations(self, target="beds"):
        series = {name: column.to_numpy(float) for name, column in self.table.items()}
        return Observations(series, target, self.population)

    def forecast(self, model, start, end, horizon=28, target="beds", knots=(), **options):
        return forecast(
            model,
            self.observations(target),
            start=self.day(start),
            end=self.day(end),
            horizon=horizon,
            knots=[self.day(knot) for knot in knots],
            options=options,
        )

    def held_out_mape(self, result):
        observed = self.table["beds"].to_numpy()[result.end + 1 :][: result.central.size]
        return 100 * np.mean(np.abs(result.central / observed - 1))


@pytest.fixture(scope="session")
def belgium(real_data):
    """Takes the date of an older release, or nothing for the last one with deaths and tests."""

    def by_date(path, **columns):
        table = pd.read_csv(real_data / path, encoding="latin-1").groupby("DATE")
        return pd.DataFrame({name: table[column].sum() for name, column in columns.items()})

    @cache
    def read(release=None):
        path = f"older/COVID19BE_HOSP_{release}.csv" if release else "belgium/COVID19BE_HOSP.csv"
        flows = {"admissions": "NEW_IN", "discharges": "NEW_OUT"}
        tables = [by_date(path, beds="TOTAL_IN", icu="TOTAL_IN_ICU", **flows)]
        if not release:
            tables += [
                by_date("belgium/COVID19BE_MORT.csv", all_deaths="DEATHS"),
                by_date("older/COVID19BE_CASES_AGESEX_2020-11-03.csv", cases="CASES"),
                by_date(
                    "belgium/COVID19BE_tests.csv", tests="TESTS_ALL", positive_tests="TESTS_ALL_POS"
                ),
            ]
        return Counts(pd.concat(tables, axis=1), 11.46e6)

    return read


@pytest.fixture(scope="session")
def france(real_data):
    path = real_data / "france/donnees-hospitalieres-covid19-2020-10-07-19h00.csv"
    rows = pd.read_csv(path, sep=";", dtype={"dep": str}).query("sexe == 0").dropna(subset="dep")
    rows["jour"] = rows["jour"].str.replace(r"(\d+)/(\d+)/(\d+)", r"\3-\2-\1", regex=True)
    names = {"hosp": "beds", "rea": "icu", "rad": "total_discharges", "dc": "total_deaths"}
    table = rows.drop_duplicates(["dep", "jour"]).groupby("jour")[list(names)].sum()
    return Counts(table.rename(columns=names), 67e6)


@pytest.fixture(scope="session")
def italy(real_data):
    def total(name):
        table = pd.read_csv(real_data / f"jhu/time_series_covid19_{name}_global.csv")
        counts = table[table["Country/Region"] == "Italy"].iloc[:, 4:].sum()
        return counts.set_axis(pd.to_datetime(counts.index, format="mixed"))[:"2021-08-04"]

    recovered, deaths = total("recovered"), total("deaths")
    active = total("confirmed") - recovered - deaths
    table = pd.DataFrame({"active": active, "total_recovered": recovered, "total_deaths": deaths})
    return Counts(table, 60.36e6)
