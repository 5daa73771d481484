"""Uploads and a cache that release 0.2 wrote. Add to these samples, but never change them.

0.2 kept a week's total as a seventh with two decimals, and some facts only in its notes. Each
sample was made from the invented file of its name in `files`.
"""

import csv
import json
import os
import shutil
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise
from statistics import median

import pytest

from tests.commands import bedcast, forecast_json
from tests.compatibility.doors import HERE, Site, column, restore, rows_of, values

SAMPLES = HERE / "written-by-0.2"
FILES = SAMPLES / "files"
IDS = json.loads((SAMPLES / "uploads.json").read_text(encoding="utf-8"))
WEEKS = "series=admissions&by=week"
WEEK_FLAGS = ("--series", "admissions", "--by", "week")


@pytest.fixture
def site(tmp_path):
    restore(SAMPLES / "uploads", tmp_path / "uploads")
    return Site()


def sample(name):
    """Its link, and the rows that it was made from."""
    return f"upload={IDS[name]}", rows_of(FILES / f"{name}.csv")


def summed(rows, name, dated_by="date"):
    sums = Counter()
    for row in rows:
        sums[row[dated_by]] += int(row[name])
    return dict(sums)


def of_jurisdiction(rows, code, name):
    own = (row for row in rows if row["jurisdiction"] == code)
    return {row["weekendingdate"][:10]: int(row[name]) for row in own}


def assert_holds_the_weekly_wards(site, link):
    rows = rows_of(FILES / "weekly-wards.csv")
    for place in ("Cardiology", "Geriatrics", "Surgery", "Total"):
        own = [row for row in rows if place in (row["ward"], "Total")]
        for series in ("beds", "admissions", "discharges"):
            counts = site.counts(f"{link}&place={place}&series={series}&by=week")
            assert counts == summed(own, series), (place, series)


def test_weekly_totals_are_whole_and_beds_are_not_multiplied(site):
    assert_holds_the_weekly_wards(site, sample("weekly-wards")[0])


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("weekly-wards", "Surgery"),
        ("weekly-wards", "Total"),
        ("weekly-releases", "Hospital"),
        ("weekly-running-totals", "Hospital"),
        ("rolling-7-days", "Hospital"),
        ("daily-then-weekly", "Hospital"),
        ("nhsn-shape", "Texas"),
    ],
)
def test_an_upload_gives_the_weeks_that_its_file_gives(site, name, place):
    stored = site.forecast(f"upload={IDS[name]}&place={place}&model=flat&{WEEKS}")
    fresh = forecast_json(FILES / f"{name}.csv", "--place", place, "--model", "flat", *WEEK_FLAGS)
    assert values(stored) == values(fresh)
    for field in ("by", "unit", "train", "disease", "provisional", "doubts"):
        assert stored[field] == fresh[field], field


def test_weekly_releases_keep_their_first_figures(site):
    link, rows = sample("weekly-releases")
    newest, first = column(rows, "admissions"), column(reversed(rows), "admissions")
    assert site.counts(f"{link}&{WEEKS}") == newest

    # `flat` carries a week's first figure forward, and is scored on the newest two weeks later.
    weeks = sorted(newest)
    pairs = zip(weeks, weeks[2:], strict=False)
    errors = [100 * abs(first[made] / newest[due] - 1) for made, due in pairs]
    report = site.forecast(f"{link}&model=flat&{WEEKS}")
    record = report["track_record"]
    assert record["real_time"] == record["scored"] >= 13
    assert record["median_error"] == pytest.approx(median(errors[-record["scored"] :]), abs=0.001)
    assert report["provisional"]["last"] == max(newest)


def test_weekly_running_totals_give_each_weeks_rise(site):
    link, rows = sample("weekly-running-totals")
    totals = column(rows, "cumulative admissions")
    rises = {week: totals[week] - totals[before] for before, week in pairwise(totals)}
    assert site.counts(f"{link}&{WEEKS}") == rises


def test_one_days_admissions_a_week_are_no_weekly_totals(site):
    link, rows = sample("weekly-day")
    for series in ("beds", "admissions"):
        assert site.counts(f"{link}&series={series}") == column(rows, series)
    refusal = site.refusal(f"{link}&model=flat&{WEEKS}")
    fresh = bedcast("forecast", FILES / "weekly-day.csv", "--cadence", "weekly-day", *WEEK_FLAGS)
    assert (refusal["key"], fresh.code) == ("by", 2)
    assert refusal["message"] in fresh.err


def test_rolling_sums_are_not_summed_again(site):
    link, rows = sample("rolling-7-days")
    assert site.counts(link) == column(rows, "beds")
    # Weeks are counted back from the window's end, so seven ends reach every row.
    for back in range(7):
        sums = column(rows[-1 - back :: -7], "admissions last 7 days")
        assert site.counts(f"{link}&{WEEKS}&end={max(sums)}") == sums


def test_a_daily_file_that_turns_weekly_has_every_week(site):
    link, rows = sample("daily-then-weekly")
    weeks = Counter()
    for day, count in column(rows, "admissions").items():
        day = date.fromisoformat(day)
        weeks[str(day + timedelta(7 - day.isoweekday()))] += count
    assert site.counts(f"{link}&{WEEKS}") == dict(weeks)


def test_stays_with_none_open_are_still_too_low(site):
    link, rows = sample("no-open-stays")
    table = csv.DictReader(bedcast("data", FILES / "no-open-stays.csv").out.splitlines())
    beds = {
        day: sum(row["admission_date"] <= day < row["discharge_date"] for row in rows)
        for day in (row["date"] for row in table if row["beds"])
    }
    assert site.counts(link) == beds
    report = site.forecast(f"{link}&model=flat&capacity.beds=30")
    (doubt,) = report["doubts"]
    assert "too low" in doubt
    assert set(report["capacity"].values()) == {None}


def test_a_doubted_header_is_still_doubted(site):
    link, rows = sample("doubted-header")
    assert site.counts(link) == column(rows, "Blocked beds")
    (doubt,) = site.forecast(f"{link}&model=flat")["doubts"]
    assert "Blocked beds" in doubt


def test_a_file_in_sciensanos_shape_is_still_of_covid(site):
    link, rows = sample("sciensano-shape")
    report = site.forecast(f"{link}&model=flat")
    assert (report["disease"], report["place"]) == ("covid", "Belgium")
    headers = {
        "beds": "TOTAL_IN",
        "icu": "TOTAL_IN_ICU",
        "admissions": "NEW_IN",
        "discharges": "NEW_OUT",
    }
    for series, header in headers.items():
        assert site.counts(f"{link}&series={series}") == summed(rows, header, "DATE")
    antwerp = [row for row in rows if row["PROVINCE"] == "Antwerpen"]
    assert site.counts(f"{link}&place=Anvers") == column(antwerp, "TOTAL_IN", "DATE")


def test_a_file_in_the_cdcs_shape_keeps_its_weeks_and_disease(site):
    link, rows = sample("nhsn-shape")
    report = site.forecast(f"{link}&model=flat&{WEEKS}")
    assert (report["disease"], report["place"]) == ("flu", "United States")
    headers = {"admissions": "totalconfflunewadm", "beds": "totalconffluhosppats"}
    for code in ("USA", "TX", "CA"):
        for series, header in headers.items():
            counts = site.counts(f"{link}&place={code}&series={series}&by=week")
            assert counts == of_jurisdiction(rows, code, header)


def test_undo_restores_the_weeks_before_an_addition(site):
    link, rows = sample("weekly-added-to")
    added = rows_of(FILES / "weekly-added-to-addition.csv")

    def assert_holds(rows):
        for series in ("beds", "admissions"):
            assert site.counts(f"{link}&series={series}&by=week") == column(rows, series)

    assert_holds(rows + added)
    site.press(IDS["weekly-added-to"], "Undo the last addition")
    assert_holds(rows)


def test_a_weekly_feed_whose_file_has_gone_serves_its_last_good_counts(tmp_path, monkeypatch):
    (tmp_path / "feeds.toml").write_text('[wards]\npath = "census.csv"\n')
    monkeypatch.setenv("BEDCAST_FEEDS", str(tmp_path / "feeds.toml"))
    restore(SAMPLES / "cache" / "feeds", tmp_path / "cache" / "feeds")

    assert bedcast("data", "wards").code == 2
    report = forecast_json("wards", "--model", "flat", *WEEK_FLAGS)
    totals = summed(rows_of(FILES / "weekly-wards.csv"), "admissions")
    assert values(report)[0] == totals[max(totals)]
    shutil.rmtree(tmp_path / "cache")
    assert_holds_the_weekly_wards(Site(), "source=wards")


def test_a_feeds_counts_from_before_a_change_of_its_entry_are_a_version(tmp_path):
    restore(SAMPLES / "cache" / "feeds", feeds := tmp_path / "cache" / "feeds")
    (earlier := feeds / f"wards-{'0' * 16}").mkdir()
    [daily] = (HERE / "uploads").iterdir()
    (earlier / "counts").write_bytes(b'{"ends_its_line": true}\n' + daily.read_bytes())
    os.utime(earlier / "counts", (1e9, 1e9))
    newer, older = bedcast("history", "wards").out.splitlines()
    assert ("Replaced" in newer, "2025-11-03 to 2026-01-25" in older) == (True, True)
    assert not [*feeds.iterdir()]


@pytest.mark.parametrize("code", ["USA", "TX", "CA"])
def test_kept_releases_show_a_week_before_its_revision(tmp_path, code):
    restore(SAMPLES / "cache" / "sources", tmp_path / "cache" / "sources")
    first, second, current = (
        of_jurisdiction(rows_of(FILES / f"usa-2025-02-{day}.csv"), code, "totalconfflunewadm")
        for day in (12, 19, 26)
    )
    flags = ("usa", "--place", code, "--model", "flat", "--horizon", 7, *WEEK_FLAGS)
    table = bedcast("data", "usa", "--place", code, "--by", "week").out.splitlines()
    assert column(csv.DictReader(table), "admissions") == current

    past = bedcast("backtest", *flags, "--origins=2025-02-12:2025-02-19:7", "--format=hubverse")
    medians = [
        row for row in csv.DictReader(past.out.splitlines()) if row["output_type_id"] == "0.5"
    ]
    seen = column(medians, "value", "reference_date")
    published = {"2025-02-08": first["2025-02-08"], "2025-02-15": second["2025-02-15"]}
    assert seen == pytest.approx(published, rel=0.002)  # the median of paths about that figure
    assert all(figure < 0.9 * current[week] for week, figure in seen.items())
