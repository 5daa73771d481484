import csv
import io
import json
from datetime import timedelta

import numpy as np
import pytest

import models
from tests.commands import bedcast, forecast_json
from tests.dashboard.weekly import LAST, busy_weekdays, wave, written

WEEK_ENDS = [str(LAST + timedelta(weeks=n)) for n in range(1, 5)]


def table(*arguments):
    outcome = bedcast(*arguments)
    assert outcome.code == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out)))


def numbers(rows, column="value"):
    return [float(row[column]) for row in rows]


@pytest.fixture
def weekly(tmp_path):
    return written(tmp_path / "weekly.csv", {"North": wave()})


@pytest.fixture
def daily(tmp_path):
    return written(tmp_path / "daily.csv", {"North": busy_weekdays()}, step=1)


def test_weekly_figures_come_back_as_they_were_written(weekly):
    rows = table("data", weekly, "--by", "week")
    assert [row["admissions"] for row in rows] == [str(n) for n in wave()]
    assert rows[-1] == {"date": str(LAST), "place": "North", "admissions": "714"}


def test_weeks_are_weeks_without_the_flag_and_days_are_refused(weekly):
    assert bedcast("data", weekly).out.endswith(f"{LAST},North,714\n")
    for command in ("data", "forecast", "backtest"):
        outcome = bedcast(command, weekly, "--by", "day")
        assert (outcome.code, outcome.out) == (2, "")
        assert "one figure a week" in outcome.err


def test_a_total_of_many_places_gathers_no_rounding(tmp_path):
    places = {f"Ward {n}": [2, 9, 16, 2, 9, 2] for n in range(30)}  # a seventh of 2 is kept as 0.29
    rows = table("data", written(tmp_path / "w.csv", places), "--by", "week", "--place", "Total")
    assert numbers(rows, "admissions") == [60, 270, 480, 60, 270, 60]


def test_days_are_summed_back_from_the_last_and_a_gap_gives_no_total(tmp_path):
    days = list(busy_weekdays(4)[4:])
    expected = [str(sum(days[3:10])), "", str(sum(days[17:]))]
    days[12] = None
    rows = table("data", written(tmp_path / "d.csv", {"North": days}, step=1), "--by", "week")
    assert ([row["admissions"] for row in rows], rows[-1]["date"]) == (expected, str(LAST))


def test_rolling_sums_are_not_summed_again(tmp_path):
    sums = np.convolve(busy_weekdays(), np.ones(7, int), "valid")
    file = written(tmp_path / "r.csv", {"North": sums}, step=1)
    rows = table("data", file, "--flows", "7-days", "--by", "week")
    assert numbers(rows, "admissions")[-3:] == sums[-15::7].tolist()


def test_a_file_that_turns_weekly_has_both_parts(tmp_path):
    days = [*busy_weekdays(6), *[*[None] * 6, 350] * 4]
    rows = table("data", written(tmp_path / "m.csv", {"North": days}, step=1), "--by", "week")
    assert numbers(rows, "admissions")[-5:] == [sum(days[35:42]), 350, 350, 350, 350]


def test_the_flag_changes_nothing_in_a_forecast_of_weeks(weekly):
    plain, weeks = (table("forecast", weekly, "--format", "csv", *by) for by in ([], ["--by=week"]))
    assert [row["date"] for row in weeks] == WEEK_ENDS
    assert plain == weeks
    assert 714 / 2 < numbers(plain, "value")[0] < 714 * 2


def test_daily_paths_are_summed_and_not_their_quantiles(daily):
    report = forecast_json(daily, "--by", "week", "--horizon", 17)
    calendar = models.Calendar(LAST - timedelta(busy_weekdays().size - 1))
    data = models.Observations({"admissions": busy_weekdays()}, "admissions", calendar=calendar)
    sums = models.forecast("auto", data, horizon=17).paths[:, :14].reshape(-1, 2, 7).sum(axis=2)
    assert (report["by"], [week["date"] for week in report["forecast"]]) == ("week", WEEK_ENDS[:2])
    highs = [week["quantiles"]["0.9"] for week in report["forecast"]]
    assert highs == pytest.approx(np.quantile(sums, 0.9, axis=0), abs=0.01)


def test_no_change_is_last_weeks_total_and_not_seven_saturdays(daily):
    rows = table("forecast", daily, "--by", "week", "--model", "flat", "--format", "csv")
    assert numbers(rows) == [busy_weekdays()[-7:].sum()] * 4


def test_a_census_stays_a_census(tmp_path):
    file = written(tmp_path / "c.csv", {"North": wave()}, column="beds")
    assert numbers(table("data", file, "--by", "week"), "beds")[-1] == 714
    rows = table("forecast", file, "--by", "week", "--model", "flat", "--format", "csv")
    assert [(row["date"], float(row["value"])) for row in rows] == [(d, 714) for d in WEEK_ENDS]


@pytest.mark.parametrize(("file", "end"), [("weekly", "2025-12-10"), ("daily", "2025-12-06")])
def test_a_backtest_gives_the_forecast_of_its_day(file, end, request):
    flags = request.getfixturevalue(file), "--by", "week", "--format", "hubverse"
    replayed = table("backtest", *flags, "--origins", f"{end}:{end}:7")
    assert replayed == table("forecast", *flags, "--train", f":{end}")
    assert {row["reference_date"] for row in replayed} == {"2025-12-06"}
    assert [row["horizon"] for row in replayed[::23]] == ["7", "14", "21", "28"]


def test_scores_are_of_weekly_totals(daily):
    flags = "--model", "flat", "--origins", "2025-12-13:2025-12-13:7", "--horizon", 7
    lines = bedcast("backtest", daily, "--by", "week", *flags).out.splitlines()
    before, after = busy_weekdays()[-28:-14].reshape(2, 7).sum(axis=1)
    assert lines[-2].startswith("Weeks ahead")
    assert lines[-1].split()[3] == f"{abs(before / after - 1):.0%}"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [(["--horizon", 6], "at least 7 days"), (["--cadence", "weekly-day"], "one day of each week")],
)
def test_refusals_name_their_cause(weekly, flags, cause):
    outcome = bedcast("forecast", weekly, "--by", "week", *flags)
    assert (outcome.code, outcome.out, cause in outcome.err) == (2, "", True)


def test_a_file_with_no_whole_week_is_refused(tmp_path):
    days = [None if at % 7 in (0, 6) else n for at, n in enumerate(busy_weekdays())]
    file = written(tmp_path / "d.csv", {"North": days}, step=1)
    for command in ("data", "forecast"):
        assert "all seven days" in bedcast(command, file, "--by", "week").err


def test_a_rate_goes_by_the_week_unasked(real_data):
    flags = "europe", "--data-dir", real_data, "--place", "Belgium"
    assert {r["date"]: r["admissions"] for r in table("data", *flags)}["2026-01-18"] == "23.8"
    rows = table("forecast", *flags, "--model", "flat", "--train", ":2026-01-18", "--format", "csv")
    assert numbers(rows) == [23.8] * 4


@pytest.fixture
def three_places(tmp_path):
    places = {"North": wave(), "South": wave(2), "New": [5, 6]}
    return written(tmp_path / "three.csv", places), "--model", "flat", "--by", "week"


@pytest.mark.parametrize("form", ["csv", "hubverse"])
def test_all_places_are_each_places_own_forecast_under_one_header(three_places, form):
    flags = "forecast", *three_places, "--format", form, "--place"
    assert table(*flags, "all") == table(*flags, "North") + table(*flags, "South")
    assert "New was left out" in bedcast(*flags, "all").err


def test_all_places_in_json_are_a_list(three_places):
    reports = json.loads(bedcast("forecast", *three_places, "--place=all", "--format=json").out)
    firsts = [(report["place"], report["forecast"][0]["value"]) for report in reports]
    assert firsts == [("North", 714), ("South", 1428)]


def test_all_places_are_refused_if_none_has_a_forecast_or_they_would_share_beds(three_places):
    flags = "forecast", *three_places, "--place", "all", "--format", "csv"
    nothing = bedcast(*flags, "--train", ":2025-04-19")
    assert (nothing.code, nothing.out, "No place" in nothing.err) == (2, "", True)
    assert "for one place" in bedcast(*flags, "--capacity", 100).err
