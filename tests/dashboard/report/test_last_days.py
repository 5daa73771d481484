import json
import re
from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from dashboard.analysis.plans import advise
from dashboard.analysis.trust import whole_trust
from dashboard.exports.json_report import as_json
from dashboard.locales import Translator
from dashboard.panel.screening import last_days
from dashboard.report import answer, tables
from dashboard.report.answer.doubts import reasons
from dashboard.report.briefing import briefing
from dashboard.topics import About
from models.core.notes import warning
from models.screening.zeros import not_yet_counted
from tests.commands import bedcast, forecast_json
from tests.dashboard.everyday import analysed, hospital, selected, stand_in
from tests.dashboard.reading.own.tables import INPUTS, read

t = Translator(iso_dates=True)


def trap(name, link=""):
    return analysed(read((INPUTS / "traps" / f"{name}.csv").read_bytes()), link)


def said(analysis):
    return " ".join(map(t.note, answer.sentences(analysis)))


def briefed(analysis):
    t = Translator("en", analysis.selection.panel.first_day, iso_dates=True)
    return briefing(analysis, t, None).split("<h1>")[1].split("</h1>")[0]


def with_ward(row, *last):
    panel = hospital()
    beds = panel.series["beds"].copy()
    beds[row, -len(last) :] = last
    beds[0] = beds[1:].sum(axis=0)
    return replace(panel, series={**panel.series, "beds": beds})


def test_a_count_carried_forward_is_the_headline_until_it_is_left_out():
    analysis = trap("last-week-carried-forward")
    assert "391, is repeated from 2025-11-17 to 2025-11-23" in briefed(analysis)
    assert "--skip 2025-11-17:2025-11-23" in said(analysis)
    assert "wrong" not in said(trap("last-week-carried-forward", "skip=2025-11-17:2025-11-23"))


def test_days_still_filling_in():
    assert "may still be filling in" in briefed(trap("last-days-still-filling"))
    mended = trap("last-days-still-filling", "skip=2025-11-21:2025-11-23")
    assert mended.forecast.central[:14].mean() == pytest.approx(60, abs=5)


@pytest.mark.parametrize(("level", "shares"), [(60, (0.8, 0.6, 0.35)), (400, (0.9, 0.8, 0.6))])
def test_late_reports_are_told_from_chance(level, shares):
    means = level * np.resize([1.2, 1.1, 1.1, 1, 1, 0.8, 0.8], 70)
    draws = np.random.default_rng(0).poisson(means, (200, 70)).astype(float)
    assert sum(last_days.still_filling(each, False) > 0 for each in draws) <= 1
    assert not any(map(last_days.carried_forward, draws))
    draws[:, -3:] *= shares
    assert sum(last_days.still_filling(each, False) > 0 for each in draws) > 150


def test_a_full_ward_and_a_small_one_may_stand_still():
    assert not last_days.carried_forward(np.array([22, 30, 25, 30, 21, 30, 24] * 4 + [30.0] * 6))
    assert not last_days.carried_forward(np.array([3, 3, 4, 4, 4, 2, 3] * 4 + [3.0] * 4))


@pytest.mark.parametrize("link", ["", "model=flat"])
def test_closing_zeros_are_unknown_to_every_model(link):
    analysis = trap("planned-future-rows-zero", link)
    assert analysis.selection.end_date == date(2025, 11, 13)
    assert "The zeros from 2025-11-14 to 2025-11-23" in briefed(analysis)
    assert 100 < analysis.forecast.central[0] < 130


@pytest.mark.parametrize(
    ("last_weeks", "capacity"),
    [([30] * 7 + [0] * 14, 0), ([30] * 12 + [22, 15, 9] + [0] * 6, 36), ([30] * 4 + [0] * 3, 36)],
    ids=["closed", "drained", "four-day week"],
)
def test_but_not_those_that_the_only_wards_own_life_explains(last_weeks, capacity):
    beds = np.r_[[30] * 63, np.resize(last_weeks, 21)]
    beds += (beds == 30) * np.random.default_rng(0).integers(-4, 5, beds.size)
    days = np.datetime64("2025-03-03") + np.arange(beds.size)
    rows = (f"{day},{n},{36 if n else capacity}\n" for day, n in zip(days, beds, strict=True))
    analysis = analysed(read("".join(["date,beds,capacity\n", *rows]).encode()))
    assert analysis.selection.end_date == days[-1].item()


def test_unless_a_knot_vouches_for_them():
    link = "end=2025-11-23&knot=2025-11-14"
    selection = trap("planned-future-rows-zero", link).selection
    assert selection.counts.values[-1] == 0
    assert selection.findings.rests_on_a_doubt


def test_closing_zeros_of_admissions_but_not_a_weekends():
    week = [55.0, 20, 20, 20, 20, 0, 0]
    for counts, unfilled in ((week * 4, 0), (week * 4 + [50, 0, 0, 0], 3)):
        assert not_yet_counted(np.array(counts), np.arange(len(counts))).sum() == unfilled


def test_a_file_that_ends_on_sunday_is_answered_with_its_weekdays():
    assert (
        405
        < answer.sentences(trap("weekday-pattern-ends-sunday"))[0].values["load"].values["value"]
        < 430
    )


def test_a_monday_catch_up_is_answered_with_the_weeks_mean():
    assert said(trap("weekend-zero-monday-catch-up")).startswith("Expect about 20 admissions a day")


def test_a_catch_up_after_blank_weekends_is_read_like_one_after_zeros():
    content = (INPUTS / "traps" / "weekend-zero-monday-catch-up.csv").read_text()
    blank = content.replace(",0\n", ",\n")
    assert re.search("expect about 2[01] admissions a day", said(analysed(read(blank.encode()))))
    plain = re.sub(r",[4-9]\d\n", ",24\n", blank)
    assert not selected(read(plain.encode())).findings.come_in_batches


def test_a_count_carried_forward_is_found_after_counting_resumed():
    counts = np.random.default_rng(0).poisson(300, 100).astype(float)
    assert list(last_days.carried_runs(counts)) == []
    counts[60:66] = counts[59]
    assert list(last_days.carried_runs(counts)) == [(60, 65)]


def test_a_flag_is_named_only_where_there_are_no_buttons():
    analysis = trap("discharges-never-entered")
    assert "--long-stays drop" in said(analysis)
    assert "--" not in " ".join(map(t.note, analysis.selection.findings.of_reading))


@pytest.mark.parametrize(("row", "count"), [(1, 0), (3, 30)])
def test_a_doubtful_total_names_its_place(row, count):
    panel = with_ward(row, count)
    [doubt] = reasons(selected(panel))
    assert panel.places[row].name in t.note(doubt)


def test_a_total_that_ends_early_says_so(monkeypatch):
    stand_in(monkeypatch)
    headline = briefed(analysed(with_ward(2, *[np.nan] * 18)))
    assert "starts from 2026-12-02" in headline
    assert "no count for Surgery, so the total ends earlier" in headline


def test_counts_that_are_too_low_give_no_capacity_advice(monkeypatch):
    stand_in(monkeypatch)
    monkeypatch.setattr(Translator, "note", lambda _, note: note.code)
    analysis = analysed(hospital(repairs=(warning("doubt.too_low_example", About.TOO_LOW),)))
    assert briefed(analysis).startswith("answer.too_low")
    assert "doubt.too_low_example" in briefed(analysis)
    assert "answer.enough" not in said(analysis)
    assert advise(analysis).verdict == "doubtful"
    assert len(tables.day_rows(analysis, t)[0]) == 6
    report = json.loads(as_json(analysis, t, whole_trust(analysis).record))
    assert set(report["capacity"].values()) == {None}
    assert report["doubts"] == ["doubt.too_low_example"]


def test_the_readers_doubts_are_the_headline():
    assert "36 stays have been open" in briefed(trap("discharges-never-entered"))
    omitted = trap("open-stays-omitted", "capacity.beds=50")
    assert "too low" in briefed(omitted)
    assert "enough" not in said(omitted)


def test_a_closed_ward_is_no_missed_report_in_its_total(tmp_path):
    days, noise = np.datetime64("2026-06-01") + np.arange(120), np.random.default_rng(0)
    rows = ["date,ward,beds,capacity"]
    for at, day in enumerate(days):
        for ward, is_open in (("Elm", True), ("Oak", True), ("Ash", at < 100)):
            rows.append(f"{day},{ward},{noise.poisson(30 * is_open)},{45 * is_open}")
    (tmp_path / "wards.csv").write_text("\n".join(rows))
    report = forecast_json(tmp_path / "wards.csv")
    assert not report["doubts"]
    assert max(day["value"] for day in report["forecast"]) < 80
    told = bedcast("forecast", tmp_path / "wards.csv", "--place", "Ash").out
    assert ("Closed since 2026-09-09" in told, "would be enough" in told) == (True, False)
