import numpy as np
import pytest

from dashboard.analysis.analysis import analyse
from dashboard.analysis.jobs import Slice
from dashboard.analysis.query import Query
from dashboard.analysis.record import record_beside
from dashboard.analysis.selection import select
from dashboard.sources.files import read_published
from dashboard.sources.public import SOURCES
from models.core.notes import Refusal
from tests.dashboard.sources.samples import day, lines, peak, repairs, value_on, values


def wide(rows):
    days = [day(n) for n in range(len(next(iter(rows.values()))))]
    header = ",".join(f"{when.month}/{when.day}/{when:%y}" for when in days)
    body = (f"{place},0,0,{','.join(map(str, counts))}" for place, counts in rows.items())
    return lines(f"Province/State,Country/Region,Lat,Long,{header}", *body).encode()


def read(**files):
    releases = [SOURCES["jhu"].read(wide(rows), kind) for kind, rows in files.items()]
    return SOURCES["jhu"].combine({release.file: release for release in releases})


def test_check_values(real):
    panel = real("jhu")
    assert (panel.places[0].name, panel.places[0].population) == ("Italy", 60_360_000)
    assert panel.forecast_series(panel.places[0])[0] == "active"
    assert peak(panel, "Italy", "active", until="2020-07-01") == (108257, "2020-04-19")
    assert "2021-08-04" in repairs(panel)["repair.jhu.recoveries_end"]


@pytest.mark.parametrize(
    ("place", "known", "unknown"),
    [
        ("Italy", "2021-08-04", "2021-08-05"),
        ("Canada", "2021-08-04", "2021-08-05"),
        ("US", "2020-12-13", "2020-12-14"),
        ("Spain", "2020-05-18", "2020-07-01"),
        ("Sweden", "2020-03-01", "2020-05-01"),
    ],
)
def test_active_cases_end_with_each_countrys_recoveries(real, place, known, unknown):
    assert value_on(real("jhu"), place, "active", known) > 0
    assert value_on(real("jhu"), place, "active", unknown) is None
    assert value_on(real("jhu"), place, "cases", unknown) is not None


def test_every_inhabited_place_has_a_population(real):
    assert {place.name for place in real("jhu").places if not place.population} == {
        "Antarctica",
        "Diamond Princess",
        "MS Zaandam",
        "Summer Olympics 2020",
        "Winter Olympics 2022",
    }


@pytest.mark.parametrize(
    ("kind", "series"), [("confirmed", "cases"), ("deaths", "deaths"), ("recovered", "recovered")]
)
def test_the_counts_tell_the_files_apart_whatever_their_names(real_data, kind, series):
    content = next(real_data.glob(f"jhu/*{kind}*")).read_bytes()
    panel = read_published(content, "deaths.csv")
    assert panel.forecast_series(panel.places[0]) == [series]


def test_an_extract_of_unknown_kind_is_refused():
    with pytest.raises(Refusal, match="jhu_kind"):
        read_published(wide({",Italy": [1, 2, 3, 4]}))


def test_swapped_days_and_months_are_refused():
    content = wide({",Italy": [1, 2, 3, 4]}).replace(b"3/11/21", b"2021-11-03")
    with pytest.raises(Refusal, match="days_out_of_order"):
        read_published(content, "confirmed.csv")


def test_provinces_are_summed_and_territories_stand_alone():
    rows = {"Quebec,Canada": [1, 2, 4, 4], "Yukon,Canada": [0, 1, "", 3]}
    panel = read(deaths=rows | {",France": [5, 7, 6, 9], "Reunion,France": [0, 1, 1, 1]})
    assert values(panel, "Canada", "total_deaths") == [1, 3, None, 7]
    assert values(panel, "France", "total_deaths") == [5, 7, 6, 9]
    assert values(panel, "France", "deaths") == [None, 2, None, 3]
    assert panel.find_place("Réunion").level == "territory"
    assert {"repair.gaps", "repair.falls", "repair.jhu.no_active"} <= repairs(panel).keys()


def test_active_cases_are_never_negative_or_inflated():
    panel = read(
        confirmed={",Italy": [10, 20, 30, 40]},
        recovered={",Italy": [0, 5, 29, 0]},
        deaths={",Italy": [0, 1, 2, 3]},
    )
    assert values(panel, "Italy", "active") == [10, 14, None, None]
    assert {"repair.jhu.overdrawn", "repair.jhu.recoveries_stop"} <= repairs(panel).keys()


def test_days_without_a_report_are_unknown_and_the_next_is_their_mean():
    cases = {",Italy": [0, 100, 200, 200, 200, 530, 630, 630], ",Malta": [0, 1, 1, 1, 3, 3, 3, 3]}
    deaths = {",Italy": [0, 1, 1, 1, 1, 4, 4, 4], ",Malta": [0] * 8}
    panel = read(confirmed=cases, deaths=deaths, recovered=dict.fromkeys(cases, [0] * 8))
    assert values(panel, "Italy", "cases") == [None, 100, 100, None, None, 110, 100, None]
    assert values(panel, "Italy", "deaths") == [None, 1, 0, None, None, 1, 0, None]
    assert values(panel, "Italy", "active") == [0, 99, 199, None, None, 526, 626, None]
    assert values(panel, "Malta", "cases") == [None, 1, 0, 0, 2, 0, 0, 0]


def test_a_country_that_turns_to_weekly_reports_keeps_its_totals_and_a_sane_band():
    daily = np.random.default_rng(0).poisson(20_000 * np.exp(np.sin(np.arange(282) / 30)))
    totals = daily.cumsum()
    totals[204:] = totals[203 + (np.arange(78) + 1) // 7 * 7]  # the last report is on day 280
    panel = read(confirmed={",Italy": totals})
    analysis = analyse(select(Query(), panel))
    weeks = analysis.selection.counts.values
    assert weeks[np.isfinite(weeks)].tolist() == np.diff(totals[::7]).tolist()
    assert analysis.forecast.band(95)[1].max() < 10 * analysis.latest[1]


def test_the_record_by_the_week_starts_only_from_days_with_a_report():
    totals = 700 * ((np.arange(150) + 3) // 7) + 500 * np.minimum(np.arange(150), 20)
    selection = select(Query(by="week", model="flat"), read(confirmed={",Italy": totals}))
    trials = record_beside(selection, Slice()).backtest.trials
    assert len(trials) == 9
    assert np.isfinite(selection.counts.stored[[trial.origin for trial in trials]]).all()
