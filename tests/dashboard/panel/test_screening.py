"""Each kind of trap gives the answer of the same file without it, and says what it did."""

import os
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from dashboard.panel.screening.unknown import screened
from models.core.findings import Consequence, Kind
from tests.commands import bedcast, forecast_json, forecast_values
from tests.dashboard.everyday import analysed, selected
from tests.dashboard.reading.own.tables import INPUTS, as_csv, by_column, census, read

TRAPS = INPUTS / "more-traps"
MONDAY = date(2026, 3, 2)
DAYS = [MONDAY + timedelta(n) for n in range(210)]
WEEKS = [MONDAY + timedelta(7 * n - 1) for n in range(-40, 30)]


def ahead(panel, link=""):
    analysis = analysed(panel, link)
    return analysis.forecast.central[analysis.shown].mean()


def kinds(panel, link=""):
    return {each.kind for each in selected(panel, link).findings.every}


@pytest.mark.parametrize(
    ("name", "level", "words"),
    [
        ("last-count-has-an-extra-digit", 400, "(4,060) is far from"),
        ("last-admissions-mistyped", 20, "(2,020) is far from"),
        ("last-week-mistyped", 140, "(14,000) is far from"),
        ("weekends-blank-monday-holds-them", 20, "No day stands out"),
        ("daily-then-weekly-zero-filled", 140, "by week"),
        ("running-total-typo", 30, "running total"),
        ("share-reporting-falls", 680, "fewer hospitals than usual"),
        ("last-discharges-not-entered", 105, "Hardly anybody has left"),
    ],
)
def test_the_sample_files(name, level, words):
    path = TRAPS / f"{name}.csv"
    assert np.mean(forecast_values(path)) == pytest.approx(level, rel=0.08)
    assert words in bedcast("forecast", path).out


@pytest.mark.parametrize("model", ["auto", "flat"])
def test_nothing_in_an_answer_takes_a_mistyped_count_for_true(model):
    flags = TRAPS / "last-count-has-an-extra-digit.csv", "--capacity", 440, "--model", model
    text = bedcast("forecast", *flags).out
    assert "already above" not in text
    assert "We can’t tell how many would be enough" in text
    assert max(day["quantiles"]["0.975"] for day in forecast_json(*flags)["forecast"]) < 500


@pytest.mark.parametrize("factor", [10, 0.1])
@pytest.mark.parametrize(
    ("series", "dates", "level"),
    [
        ("beds", DAYS, 90),
        ("admissions", DAYS, 55),
        ("admissions", WEEKS, 900),
        ("beds", WEEKS, 300),
    ],
    ids=["beds", "admissions", "weekly admissions", "weekly beds"],
)
def test_a_mistyped_last_count_is_left_out(series, dates, level, factor):
    noise = np.random.default_rng(1)
    counts = census(noise, level, 210) if series == "beds" else noise.poisson(level, 210)
    counts = counts[: len(dates)]
    assert not kinds(read(by_column({"date": dates, series: counts})))
    counts[-1] *= factor
    panel = read(by_column({"date": dates, series: counts}))
    [doubt] = selected(panel).findings.recent
    assert (doubt.kind, doubt.consequence) == (Kind.JUMP, Consequence.LEAVE_OUT)
    assert ahead(panel) == pytest.approx(level, rel=0.12)


@pytest.mark.parametrize("filler", ["", 0])
@pytest.mark.parametrize("last", [-1, -3, -6])
@pytest.mark.parametrize("level", [8, 150])
def test_weekends_that_arrive_on_monday_are_counted_once(level, last, filler):
    counts = np.random.default_rng(2).poisson(level, (30, 7))
    counts[1:, 0] += counts[:-1, 5:].sum(axis=1)
    cells = [filler if at % 7 > 4 else count for at, count in enumerate(counts.ravel())]
    panel = read(by_column({"date": DAYS[:last], "admissions": cells}))
    assert ahead(panel) == pytest.approx(level, rel=0.12)


@pytest.mark.parametrize(("weeks", "days_in_a_figure"), [(1, 1), (3, 1), (4, 7), (12, 7)])
def test_daily_counts_that_turn_weekly_with_zeros_between(weeks, days_in_a_figure):
    counts = np.random.default_rng(3).poisson(45, (30, 7))
    counts[-weeks:, -1], counts[-weeks:, :-1] = counts[-weeks:].sum(axis=1), 0
    panel = read(by_column({"date": DAYS, "admissions": counts.ravel()}))
    assert ahead(panel) == pytest.approx(45 * days_in_a_figure, rel=0.12)


@pytest.mark.parametrize("slip", [900, -900])
@pytest.mark.parametrize("day", [-2, -5, -40])
def test_a_mistyped_running_total_costs_only_its_own_days(day, slip):
    totals = np.random.default_rng(4).poisson(30, 210).cumsum()
    totals[day] += slip
    panel = read(by_column({"date": DAYS, "cumulative_admissions": totals}))
    assert np.nanmax(selected(panel).counts.values) < 60
    assert ahead(panel) == pytest.approx(30, rel=0.12)


def test_weeks_when_fewer_hospitals_reported_are_unknown_and_a_waver_is_not():
    shares = np.resize([98, 96, 99, 95], len(WEEKS))
    shares[30:33] = 60
    table = {"week_end": WEEKS, "admissions": 7 * shares, "percent_hospitals_reporting": shares}
    weeks = screened(read(by_column(table))).series["admissions"][0, ::7]
    assert np.flatnonzero(np.isnan(weeks)).tolist() == [30, 31, 32]


@pytest.mark.parametrize(
    ("hour", "flags", "last"), [(7, [], ""), (7, ["--own-day", "whole"], "30"), (31, [], "30")]
)
def test_the_day_on_which_a_file_was_made_has_no_admissions_yet(tmp_path, hour, flags, last):
    path = tmp_path / "counts.csv"
    path.write_bytes(
        by_column({"date": DAYS, "beds": [200] * 210, "admissions": [40] * 209 + [30]})
    )
    made = datetime.combine(DAYS[-1], time()) + timedelta(hours=hour)
    os.utime(path, (made.timestamp(),) * 2)
    assert bedcast("data", path, *flags).out.endswith(f",200,{last}\n")


def stays(since, until, entered=None):
    """Everyone present from day `since` to the moment `until`, with discharges up to `entered`."""
    noise, start = np.random.default_rng(5), datetime.combine(MONDAY, time())
    came = np.sort(noise.uniform(-200, until, round(30 * (until + 200))))
    left = came + noise.lognormal(1.3, 0.9, came.size)

    def stamp(day):
        return f"{start + timedelta(day):%Y-%m-%d %H:%M}"

    rows = (
        [stamp(first), stamp(last) if last < (entered or until) else ""]
        for first, last in zip(came, left, strict=True)
        if last >= since
    )
    return read(as_csv(["Admitted", "Discharged"], *rows))


def test_the_last_morning_of_an_export_of_stays_is_no_day():
    panel = stays(0, 150.3)
    assert ahead(panel, "series=admissions") == pytest.approx(30, rel=0.1)
    assert selected(panel, "series=admissions").end_date == DAYS[149]
    assert not selected(panel, "series=admissions").findings.recent


def test_the_days_when_only_long_stayers_are_listed_are_unknown():
    panel = screened(stays(0, 151))
    beds = panel.series["beds"][0]
    assert panel.first_day < MONDAY - timedelta(14)
    assert panel.date_of(np.isfinite(beds).argmax()) == MONDAY - timedelta(1)
    assert np.nanmin(beds) > 120


@pytest.mark.parametrize("days", [2, 6, 20])
def test_days_whose_discharges_are_not_entered_are_unknown(days):
    whole, lacking = stays(0, 151), stays(0, 151, entered=151 - days)
    assert Kind.NO_DISCHARGES not in kinds(whole)
    assert selected(lacking).end_date == DAYS[150 - days]
    assert ahead(lacking) == pytest.approx(ahead(whole), rel=0.1)


def test_attendances_are_called_so_and_get_no_advice_on_beds(tmp_path):
    counts = np.random.default_rng(6).poisson(390, 210)
    (path := tmp_path / "visits.csv").write_bytes(
        by_column({"date": DAYS, "ED attendances": counts})
    )
    assert forecast_json(path)["series"] == "attendances"
    text = bedcast("forecast", path).out
    assert "attendances" in text
    assert "bed" not in text.lower().replace("bedcast", "")
    assert "admissions" not in text
    assert not selected(read(path.read_bytes())).beds.change_kinds


def test_a_unit_that_closes_at_weekends_is_forecast_closed():
    counts = np.random.default_rng(7).poisson(np.resize([40, 20, 20, 20, 20, 0, 0], 210))
    week = analysed(read(by_column({"date": DAYS, "admissions": counts}))).forecast.central[:7]
    assert week == pytest.approx([40, 20, 20, 20, 20, 0, 0], abs=5)


def test_a_fall_in_reporting_never_becomes_usual_and_a_blank_does_not_end_it():
    shares = np.array([98] * 20 + [60] * 50)
    table = {"date": WEEKS, "beds": 7 * shares, "hospitals reporting": [*shares[:-1], ""]}
    assert selected(read(by_column(table))).end_date == WEEKS[19]


def test_hospitals_that_report_something_else_are_no_share():
    table = {"date": DAYS, "beds": [200, 204] * 105, "hospitals_reporting_shortage": [9, 2] * 105}
    assert np.isfinite(screened(read(by_column(table))).series["beds"]).all()


def test_a_mistyped_weekly_total_is_found_in_the_last_week_but_one():
    totals = np.random.default_rng(8).poisson(140, len(WEEKS)).cumsum()
    totals[-2] += 300
    panel = read(by_column({"date": WEEKS, "cumulative_admissions": totals}))
    assert ahead(panel) == pytest.approx(140, rel=0.12)


def test_two_mistyped_last_days_do_not_shield_each_other():
    counts = np.random.default_rng(9).poisson(40, 210)
    counts[-2:] *= 10
    [doubt] = selected(read(by_column({"date": DAYS, "admissions": counts}))).findings.recent
    assert (doubt.first, doubt.last, doubt.consequence) == (208, 209, Consequence.LEAVE_OUT)


@pytest.mark.parametrize(("series", "dates"), [("admissions", WEEKS), ("beds", DAYS)])
def test_a_parts_slip_is_left_out_of_the_total_too(series, dates):
    counts = np.random.default_rng(10).poisson([200, 200, 90, 15], (len(dates), 4))
    counts[-1, 3] *= 10
    rows = (
        [day, *cell]
        for day, row in zip(dates, counts, strict=True)
        for cell in zip("ABCD", row, strict=True)
    )
    analysis = analysed(read(as_csv(["date", "hospital", series], *rows)))
    [doubt] = analysis.selection.findings.recent
    assert (doubt.place, doubt.consequence) == ("D", Consequence.LEAVE_OUT)
    assert analysis.forecast.band(80)[1][analysis.shown[0]] < 570


def test_discharges_that_are_partly_entered_withhold_advice():
    panel = stays(0, 151)
    assert not selected(panel).findings.recent
    panel.series["beds"][0, -5:] += 18 * np.arange(1, 6)
    findings = selected(replace(panel)).findings
    assert Kind.FEW_DISCHARGES in {each.kind for each in findings.recent}
    assert findings.withholds_advice


def test_a_short_export_by_admission_says_why_it_is_too_short(tmp_path):
    came = [DAYS[n // 20] for n in range(500)]
    left = [day + timedelta(1 + n % 15) for n, day in enumerate(came)]
    rows = ([a, b if b <= came[-1] else ""] for a, b in zip(came, left, strict=True))
    (path := tmp_path / "stays.csv").write_bytes(as_csv(["Admitted", "Discharged"], *rows))
    assert "Export everyone who was in hospital" in bedcast("forecast", path).err
    assert bedcast("forecast", path, "--train", f"{MONDAY}:{came[-1]}").code == 0
