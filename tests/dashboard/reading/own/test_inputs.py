"""The thirteen sample files, through the command line."""

import numpy as np
import pytest

from models import MODELS
from tests.commands import bedcast, forecast_json, forecast_values
from tests.dashboard.reading.own.tables import ADMISSIONS, BEDS, DAYS, INPUTS, ROWS

TABLE = "date,place,beds,icu,admissions\n" + "".join(
    f"{day},Hospital,{beds},{icu},{admissions}\n" for day, beds, icu, admissions in ROWS
)


def beds_printed(name):
    rows = (line.split(",") for line in bedcast("data", INPUTS / name).out.splitlines()[1:])
    return {row[0]: row[2] for row in rows}


def test_the_clean_file_needs_no_repair():
    assert bedcast("data", INPUTS / "clean.csv") == (0, TABLE, "")


@pytest.mark.parametrize(
    ("name", "repair"),
    [
        ("excel-fr.csv", "Dates were read as day, month, year."),
        ("workbook-nl.xlsx", "Bezetting"),
        ("doubled-day.csv", "Dropped 1 repeated row"),
    ],
)
def test_twins_print_the_same_table(name, repair):
    outcome = bedcast("data", INPUTS / name)
    assert outcome.out == TABLE
    assert repair in outcome.err


@pytest.mark.parametrize(
    ("name", "causes"),
    [
        ("conflicting-day.csv", ["2025-12-13", "500 in row 42", "33 in row 43", "--repeats"]),
        ("notice.csv", ["a web page, not a table"]),
        ("five-rows.csv", [f"at least {MODELS['auto'].min_days} days"]),
    ],
)
def test_refusals_name_their_cause(name, causes):
    outcome = bedcast("forecast", INPUTS / name)
    assert (outcome.code, outcome.out, outcome.err.count("\n")) == (2, "", 1)
    assert [cause for cause in causes if cause not in outcome.err] == []


def test_stays_give_the_same_beds_and_admissions():
    rows = zip(DAYS, BEDS, ADMISSIONS, [0, *BEDS[:-1]], strict=True)
    expected = ["date,place,beds,admissions,discharges"]
    expected += [f"{d},Hospital,{b},{a},{before + a - b}" for d, b, a, before in rows]
    assert bedcast("data", INPUTS / "stays.csv").out.splitlines() == expected


def test_weekends_and_blanks_are_unknown():
    printed = beds_printed("weekdays-only.csv")
    weekends = [str(day) for day in DAYS[:-2] if day.weekday() >= 5]
    assert [day for day, beds in printed.items() if not beds] == weekends
    unknown = [day for day, beds in beds_printed("blanks.csv").items() if not beds]
    assert (len(unknown), unknown[-1]) == (4, "2026-01-25")


@pytest.mark.parametrize("name", ["weekdays-only.csv", "blanks.csv"])
def test_unknown_days_barely_move_the_forecast(name):
    report = forecast_json(INPUTS / name)
    reference = forecast_json(INPUTS / "clean.csv", "--train", ":" + report["train"]["end"])
    first_week = [[day["value"] for day in r["forecast"][:7]] for r in (report, reference)]
    assert first_week[0] == pytest.approx(first_week[1], rel=0.15)


def test_weekly_counts_stay_a_week_apart():
    printed = beds_printed("weekly.csv")
    known = {day: int(beds) for day, beds in printed.items() if beds}
    assert known == {str(day): beds for day, beds in zip(DAYS[2::7], BEDS[2::7], strict=True)}
    report = forecast_json(INPUTS / "weekly.csv")
    assert report["forecast"][0]["date"] == "2026-01-28"
    assert "one count a week" in str(report["notes"])


def test_zeros_forecast_about_zero_or_say_why_not():
    assert max(forecast_values(INPUTS / "zeros.csv")) < 0.5
    outcome = bedcast("forecast", INPUTS / "zeros.csv", "--model", "sh")
    assert outcome.code == 2
    assert "zero" in outcome.err


def test_tiny_counts_raise_no_alarm():
    report = forecast_json(INPUTS / "tiny.csv")
    values = np.array([day["value"] for day in report["forecast"]])
    assert ((values >= 0) & (values < 6)).all()
    assert report["growth"]["doubling_days"] is None


def test_flags_settle_a_file(tmp_path):
    path = tmp_path / "odd.csv"
    path.write_text("when,x,y\n01/02/2025,1,5\n03/05/2025,2,6\n")
    assert "--column value=y" in bedcast("data", path).err
    assert "--date-order mdy" in bedcast("data", path, "--column", "beds=Y").err
    flags = ["--column", "beds=Y", "--date-order", "mdy", "--cadence", "daily"]
    assert bedcast("data", path, *flags).out.splitlines()[1] == "2025-01-02,Hospital,5"
    assert "no column “z”" in bedcast("data", path, "--column", "beds=z").err
    assert "cannot have the role “bed”" in bedcast("data", path, "--column", "bed=x").err


def test_a_file_over_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setenv("BEDCAST_MAX_FILE_MB", "0.001")
    assert "limit of 0.001 MB" in bedcast("data", INPUTS / "clean.csv").err
