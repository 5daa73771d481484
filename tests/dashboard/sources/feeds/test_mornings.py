"""One export after another. A guard that refuses ordinary mornings for good is a fault too."""

import os
from datetime import date, datetime, time, timedelta

import numpy as np
import pytest

from dashboard.panel.screening.unknown import screened
from dashboard.sources.feeds.named_days import day_in
from tests.commands import bedcast
from tests.feeds import WARDS, as_text, census, day, drop

NEW_YEAR = date(2026, 1, 1)
WITH_SMALL = {**WARDS, "Burns": 6}


def between(first, last):
    return census((date.today() - first).days, (date.today() - last).days)


def renamed(rows, **names):
    return sorted((when, names.get(ward, ward), beds) for when, ward, beds in rows)


def warnings(keeper):
    return [note.code for note in keeper().panel().repairs if note.level == "warning"]


@pytest.fixture
def snapshots(hospital):
    hospital.define('path = "in/*"')

    def add(ago, content=None):
        path = hospital.folder / "in" / f"census_{day(ago)}.csv"
        drop(path, content or census(ago, ago))
        return path

    return add


def test_a_ward_may_be_renamed_with_its_history(hospital):
    hospital.with_file().rows()
    rows = renamed(census(59, 0), Cardiology="Heart")
    assert hospital.with_file(rows).rows() == rows


def test_a_ward_may_be_renamed_in_a_pattern_of_rolling_exports(hospital, snapshots):
    snapshots(1, census())
    hospital.rows()
    snapshots(0, rows := renamed(census(59, 0), Cardiology="Heart"))
    assert hospital.rows() == census(60, 60) + rows


def test_a_small_new_ward_does_not_hide_the_loss_of_a_large_one(hospital):
    hospital.with_file().rows()
    rows = census(last=0, wards={"Geriatrics": 47, "Surgery": 88, "Burns": 6})
    assert "Cardiology are gone" in hospital.with_file(rows).failure()


def test_a_ward_that_closed_long_ago_may_be_left_out(hospital):
    hospital.with_file(census(120) + census(120, 30, {"Closed": 200})).rows()
    assert hospital.with_file(census(120, 0)).rows() == census(120, 0)


def test_a_small_ward_that_is_gone_on_two_mornings_has_closed(hospital, keeper):
    hospital.with_file(census(last=20, wards=WITH_SMALL)).rows()
    for _ in range(2):  # a second look at the same day proves nothing
        assert "Burns are gone" in hospital.with_file(census(last=19)).failure()
    for ago in (18, 17):
        assert hospital.with_file(census(last=ago)).rows() == census(last=ago)
        assert warnings(keeper) == ["feed.late", "feed.read.gone"]
    hospital.with_file(census()).rows()
    assert warnings(keeper) == []


def test_a_large_ward_that_is_gone_waits_for_a_person(hospital):
    hospital.with_file(census(last=3)).rows()
    for ago in (2, 1, 0):
        rows = [row for row in census(last=ago) if row[1] != "Surgery"]
        assert "Surgery are gone" in hospital.with_file(rows).failure()


@pytest.mark.parametrize("first", [NEW_YEAR, NEW_YEAR + timedelta(1)], ids=["1st", "2nd"])
def test_an_export_of_this_year_keeps_last_year(hospital, first):
    earlier = between(date(2025, 9, 1), date(2025, 12, 31))
    hospital.with_file(earlier).rows()
    for days in (0, 1, 40):
        rows = between(first, first + timedelta(days))
        assert hospital.with_file(rows).rows() == earlier + rows
    assert "kept from earlier readings" in bedcast("data", "wards").err
    assert "incomplete" in hospital.with_file(between(first, first + timedelta(20))).failure()


def test_an_export_of_this_years_stays_keeps_last_year(hospital):
    def present(first, last):
        came = [date(2025, 9, 1) + timedelta(n // 5) for n in range(700)]
        stays = [(each, each + timedelta(1 + n * n % 13)) for n, each in enumerate(came)]
        rows = [(a, b if b <= last else "") for a, b in stays if a <= last and b >= first]
        return hospital.with_file(as_text(rows, "admitted,discharged"))

    last = NEW_YEAR + timedelta(3)
    present(date.min, NEW_YEAR - timedelta(1)).rows()
    continued = present(NEW_YEAR, last).rows()
    assert continued == present(date.min, last).rows()


def test_a_file_cut_inside_its_oldest_day_has_no_low_total(hospital, keeper):
    totals = hospital.with_file().rows("--place", "Total")
    for first in (60, 59):  # the second is an export of the newest so many rows
        hospital.with_file(census(first, 1)[::-1][:-2])
        assert hospital.rows("--place", "Total") == totals[60 - first :]
        assert warnings(keeper) == []


@pytest.mark.parametrize("order", [1, -1], ids=["oldest first", "newest first"])
def test_a_number_that_was_seen_whole_is_not_taken_cut(hospital, order):
    rows = [(day(ago), 14 if ago in (30, 1) else 3) for ago in range(30, 0, -1)]
    text = as_text(rows[::order], "day,occupied")[:-1]
    hospital.with_file(text).rows()
    assert "middle of a line" in hospital.with_file(text[:-1]).failure()


def test_snapshots_may_come_weekly(hospital, snapshots):
    for ago in (21, 14, 7):
        snapshots(ago)
        assert hospital.rows()[-3:] == census(ago, ago)


def test_old_snapshots_may_be_cleared_out(hospital, snapshots):
    paths = [snapshots(ago) for ago in range(45, 0, -1)]
    hospital.rows()
    for path in paths[:15]:
        path.unlink()
    assert hospital.rows() == census(30)
    for path in paths[15:-3]:
        path.unlink()
    assert "start on" in hospital.failure()


def test_the_day_in_a_name_outranks_the_time_of_a_copy(hospital, snapshots):
    snapshots(1, census(last=2))
    os.utime(snapshots(0, census(more=1)), (0, 0))
    assert hospital.rows() == census(more=1)


def test_an_exporter_may_stop_ending_its_last_line(hospital, snapshots):
    for ago in range(30, 1, -1):
        snapshots(ago)
    hospital.rows()
    snapshots(1, as_text(census(1, 1))[:-1])
    hospital.rows("--accept")
    snapshots(0, as_text(census(0, 0))[:-1])
    assert hospital.rows() == census(30, 0)


@pytest.mark.parametrize(
    ("header", "entry"),
    [
        ("ward,occupied", ""),
        ("Midnight census\nward,count", ""),
        ("where,n", 'columns = { ward = "where", beds = "n" }'),
    ],
)
def test_a_snapshot_may_have_its_day_in_its_name_alone(hospital, snapshots, header, entry):
    hospital.define('path = "in/*"', entry)
    for ago in (3, 2, 1):
        snapshots(ago, as_text([row[1:] for row in census(ago, ago)], header))
        assert hospital.rows() == census(3, ago)
    assert "the day in their name" in bedcast("data", "wards").err


def test_a_name_never_dates_a_table_that_has_days_of_its_own(hospital, snapshots):
    snapshots(0, as_text([(2025, week, 50 + week) for week in range(1, 20)], "year,week,occupied"))
    assert len(hospital.rows()) == 19


def test_a_name_that_leaves_its_day_in_doubt_is_refused_with_that_cause(hospital):
    hospital.define('path = "*.csv"')
    drop(hospital.folder / "census_05-06-2026.csv", "ward,occupied\nSurgery,88\nBurns,6\n")
    assert "with the year first" in hospital.failure()


@pytest.mark.parametrize("name", ["a_2026-06-05", "20260605", "2026_06_05 0600", "a202606050600"])
def test_a_day_in_a_name(name):
    assert day_in(f"{name}.csv") == date(2026, 6, 5)


@pytest.mark.parametrize("name", ["05062026", "20062026", "2026-06", "2026-06-01_2026-06-05"])
def test_no_day_in_a_name(name):
    assert day_in(f"{name}.csv") is None


@pytest.mark.parametrize(("hour", "is_used"), [(9, False), (23, True), (30, True)])
def test_the_events_of_an_exports_own_day_wait_until_it_is_over(hospital, keeper, hour, is_used):
    rows = [(day(ago), 300 + ago % 7, 50 + ago % 5) for ago in range(40, 1, -1)]
    hospital.with_file(as_text(rows, "day,occupied,admissions"))
    exported = datetime.combine(day(2), time()) + timedelta(hours=hour, minutes=30)
    os.utime(hospital.file, (exported.timestamp(),) * 2)
    panel = screened(keeper().current())
    assert panel.series["beds"][0, -1] == 302
    expected = [53, 52 if is_used else np.nan]
    np.testing.assert_array_equal(panel.series["admissions"][0, -2:], expected)
    assert [each.kind for each in panel.findings] == ["unfinished_day"] * (not is_used)


@pytest.mark.parametrize(("step", "lines"), [(1, ['own_day = "whole"']), (7, [])])
def test_a_morning_report_and_a_weekly_one_keep_their_last_events(hospital, keeper, step, lines):
    rows = [(day(2 + step * back), 300 + back % 7, 350 + back % 5) for back in range(30, -1, -1)]
    hospital.with_file(as_text(rows, "day,occupied,admissions"), *lines)
    os.utime(hospital.file, (datetime.combine(day(2), time(9)).timestamp(),) * 2)
    assert screened(keeper().current()).series["admissions"][0, -1] == 350
