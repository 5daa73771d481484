"""One export after another. A guard that refuses ordinary mornings for good is a fault too."""

import csv
import os
from collections import Counter
from datetime import date, datetime, time, timedelta
from types import SimpleNamespace
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from dashboard.panel.screening.unknown import screened
from dashboard.sources.feeds.named_days import day_in
from tests.commands import bedcast, forecast_json
from tests.feeds import WARDS, as_text, census, day, drop
from tests.stores import everything_stored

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


def totals(rows):
    sums = Counter()
    for when, _, beds in rows:
        sums[when] += beds
    return [(when, "Total", beds) for when, beds in sums.items()]


def test_a_ward_that_is_renamed_with_its_history_stays_one_ward(hospital):
    hospital.with_file().rows()
    assert hospital.with_file(renamed(census(59, 0), Cardiology="Heart")).rows() == census(last=0)


def test_a_ward_that_is_renamed_in_a_pattern_of_rolling_exports_counts_once(hospital, snapshots):
    snapshots(2, census(last=2))
    hospital.rows()
    for ago in (1, 0):
        snapshots(ago, renamed(census(58 + ago, ago), Cardiology="Heart"))
        assert hospital.rows("--place", "Total") == totals(census(last=ago))


def test_a_rolling_export_adds_up_and_is_backtested_as_it_stood(hospital, monkeypatch):
    def morning(ago):
        """Its newest day is still 5 short in each ward."""
        return census(ago + 40, ago + 2) + census(ago + 1, ago + 1, more=-5)

    for ago in (20, 19, 0):
        clock = SimpleNamespace(
            time=lambda ago=ago: datetime.combine(day(ago), time(9)).timestamp()
        )
        monkeypatch.setattr("dashboard.sources.feeds.keeper.time", clock)
        rows = hospital.with_file(morning(ago)).rows()
    assert rows == census(60, 41) + morning(0)
    flags = "--model=flat", f"--origins={day(20)}:{day(20)}:1", "--format=hubverse", "--horizon=1"
    made = csv.DictReader(bedcast("backtest", "wards", *flags).out.splitlines())
    [median] = (float(row["value"]) for row in made if row["output_type_id"] == "0.5")
    assert median == pytest.approx(totals(morning(20))[-1][2], abs=2)


def test_a_ward_that_is_missing_is_named_and_no_total_is_too_low(hospital):
    hospital.with_file(census(last=3)).rows()
    hospital.with_file([row for row in census(last=2) if row[1] != "Surgery"])
    assert hospital.rows("--place", "Total") == totals(census(last=3))
    assert f"{day(2)} has no count for Surgery" in bedcast("forecast", "wards", "--model=flat").out


def test_stays_whose_discharges_stop_arriving_are_doubted_and_then_mended(hospital):
    def export(today, entered):
        came = [day(90 - n // 20) for n in range(20 * (91 - today))]
        stays = [(each, each + timedelta(1 + n * n % 11)) for n, each in enumerate(came)]
        rows = [(a, b if b <= day(entered) else "") for a, b in stays]
        return hospital.with_file(as_text(rows, "admitted,discharged"))

    export(9, 9).rows()
    for today in (8, 6, 2):
        export(today, 9)
        assert "Hardly anybody has left" in bedcast("forecast", "wards", "--model=flat").out
    assert export(1, 1).rows()[-1][2] == pytest.approx(100, abs=8)
    assert not forecast_json("wards", "--model=flat")["doubts"]


@pytest.mark.parametrize("first", [NEW_YEAR, NEW_YEAR + timedelta(1)], ids=["1st", "2nd"])
def test_an_export_of_this_year_keeps_last_year(hospital, first):
    earlier = between(date(2025, 9, 1), date(2025, 12, 31))
    hospital.with_file(earlier).rows()
    for days in (0, 1, 40):
        rows = between(first, first + timedelta(days))
        assert hospital.with_file(rows).rows() == earlier + rows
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
    sums = hospital.with_file().rows("--place", "Total")
    for first in (60, 59):  # the second is an export of the newest so many rows
        hospital.with_file(census(first, 1)[::-1][:-2])
        assert hospital.rows("--place", "Total") == sums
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
    for path in paths[:-3]:
        path.unlink()
    assert hospital.rows() == census(45)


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


def joined(rows, ward, into, since=""):
    sums = Counter()
    for when, name, beds in rows:
        sums[when, into if name == ward and when >= since else name] += beds
    return sorted((*key, beds) for key, beds in sums.items())


@pytest.mark.parametrize("first", [60, 14], ids=["growing", "rolling"])
@pytest.mark.parametrize("ward", ["Burns", "Geriatrics"])
def test_a_ward_that_is_exported_as_part_of_another_counts_once(hospital, ward, first):
    hospital.with_file(census(wards=WITH_SMALL)).rows()
    hospital.with_file(joined(census(first, 0, WITH_SMALL), ward, "Surgery"))
    expected = totals(census(last=0, wards=WITH_SMALL))
    assert hospital.rows("--place", "Total") == expected


def test_a_wards_name_that_was_wrong_for_a_morning_leaves_no_trace(hospital):
    hospital.with_file(census(last=2) + renamed(census(1, 1), Surgery="Chirurgie")).rows()
    assert hospital.with_file(census(14, 0)).rows() == census(last=0)
    assert hospital.rows("--place", "Total") == totals(census(last=0))


def test_a_correction_of_the_size_of_a_missing_ward_erases_nothing(hospital):
    hospital.with_file().rows()
    [(when, _, beds), (*_, missing), surgery] = census(1, 1)
    hospital.with_file([(when, "Cardiology", beds + missing), surgery])
    assert (when, "Geriatrics", missing) in hospital.rows()


def test_a_site_of_the_same_size_is_not_taken_for_another(hospital):
    north, south = census(60, 31, {"North": 50}), census(30, 1, {"South": 50})
    hospital.with_file(north + south).rows()
    hospital.with_file(census(60, 1, {"North": 50}))
    assert "rewrite" in hospital.failure()


def test_patients_who_move_to_another_ward_are_no_leap(hospital):
    hospital.with_file().rows()
    today = joined(joined(census(0, 0), "Surgery", "Cardiology"), "Geriatrics", "Cardiology")
    assert hospital.with_file(census() + today).rows() == sorted(census() + today)


def test_a_note_on_one_reading_ends_with_it(hospital, keeper):
    hospital.with_file([*census(last=2)[1:], (day(60), "Cardiology", -5)]).rows()
    [of_a_row] = {*warnings(keeper)} - {"own.note.gaps", "own.note.joins"}
    hospital.with_file(census(7)).rows()
    assert of_a_row not in warnings(keeper)


def test_accepting_says_what_it_loses(hospital):
    hospital.with_file().rows()
    hospital.with_file(as_text(census(last=0), "day,ward,admissions"))
    assert "loses every count of" in bedcast("data", "wards", "--accept").err


def times(factor, rows):
    return [(when, ward, round(factor * beds)) for when, ward, beds in rows]


def doubts():
    return forecast_json("wards", "--model=flat")["doubts"]


def test_wrong_exports_that_agree_never_replace_a_first_reading(hospital):
    hospital.with_file(census(last=4)).rows()
    for last in (3, 2):
        assert "rewrite" in hospital.with_file(times(0.7, census(14, last))).failure()
    assert hospital.with_file(census(14)).rows() == census()


def test_a_load_that_ran_twice_from_the_start_yields_to_the_mended_export(hospital):
    for last in (3, 2):
        hospital.with_file(times(2, census(last=last))).rows()
    assert hospital.with_file(census(59)).rows() == census(59)


def test_another_wrong_first_reading_yields_to_an_accepted_export(hospital):
    hospital.with_file(times(1.9, census())).rows()
    assert "--accept" in hospital.with_file(census(last=0)).failure()
    assert hospital.rows("--accept") == census(last=0)


def test_snapshots_that_were_held_back_are_there_once_the_change_is_accepted(hospital):
    hospital.with_file(census(last=4)).rows()
    for ago in (3, 2, 1):
        assert "jumps" in hospital.with_file(times(2, census(ago, ago))).failure()
    assert hospital.rows("--accept") == census(last=4) + times(2, census(3))


def test_a_leap_is_held_back_for_four_weeks_and_then_taken_with_all_its_days(hospital):
    hospital.with_file(census(last=31)).rows()
    for first, last in ((30, 15), (14, 3)):
        assert "jumps" in hospital.with_file(times(2, census(first, last))).failure()
    rows = hospital.with_file(times(2, census(2))).rows()
    assert rows == census(last=31) + times(2, census(30))
    assert "jumps" in str(doubts())


def test_a_leap_after_a_long_gap_is_doubted_until_it_is_accepted(hospital):
    hospital.with_file(census(last=35)).rows()
    for ago in (2, 1):
        hospital.with_file(times(2, census(ago, ago))).rows()
        assert "jumps" in str(doubts())
    assert "wards --accept" in bedcast("data", "wards").err
    assert hospital.rows("--accept") == census(last=35) + times(2, census(2))
    assert "jumps" not in str(doubts())


@pytest.mark.parametrize(("first", "is_doubted"), [(60, False), (14, True), (1, True)])
def test_a_mended_export_is_taken_and_ends_the_doubt_if_it_corrects_it(hospital, first, is_doubted):
    hospital.with_file(census(last=33)).rows()
    hospital.with_file(times(2, census(32, 2))).rows()
    assert hospital.with_file(census(first)).rows()[-3:] == census(1)
    assert ("jumps" in str(doubts())) == is_doubted


def test_a_late_entry_on_the_day_of_an_accepted_leap_is_no_new_leap(hospital):
    hospital.with_file(census(last=3)).rows()
    hospital.with_file(times(2, census(2, 2, more=-1))).rows("--accept")
    assert hospital.with_file(times(2, census(2))).rows()[-6:] == times(2, census(2))


@pytest.mark.parametrize("odd", [times(5, census(3, 3)), times(2, census(9, 9))], ids=["5x", "old"])
def test_an_odd_morning_loses_none_of_the_days_that_are_held_back(hospital, odd):
    hospital.with_file(census(last=13)).rows()
    for rows in (times(2, census(12, 4)), odd, times(2, census(2))):
        hospital.with_file(rows).failure()
    assert {*times(2, census(12, 4))} < {*hospital.rows("--accept")}


def test_days_that_were_held_back_and_left_out_can_be_restored(hospital):
    hospital.with_file(census(last=5)).rows()
    hospital.with_file(times(2, census(4, 2))).failure()
    assert hospital.with_file(census(1)).rows() == census(last=5) + census(1)
    assert "2. Held back" in bedcast("history", "wards").out
    bedcast("history", "wards", "--restore", "2")
    assert hospital.rows() == census(last=5) + times(2, census(4, 2)) + census(1)


def test_stays_that_were_held_back_come_in_with_their_admissions(hospital):
    def export(first, last, copies):
        came = [day(60 - n // 20) for n in range(20 * (61 - last))]
        stays = [(each, each + timedelta(1 + n * n % 11)) for n, each in enumerate(came)]
        rows = [(a, b if b <= day(last) else "") for a, b in stays if b >= day(first)]
        return hospital.with_file(as_text(rows * copies, "admitted,discharged"))

    export(60, 6, 1).rows()
    for last in (5, 4, 3, 2):
        export(last + 1, last, 2).failure()
    table = csv.DictReader(bedcast("data", "wards", "--accept").out.splitlines())
    assert [(row["date"], row["admissions"], bool(row["beds"])) for row in table][-4:] == [
        (str(day(ago)), "40", True) for ago in (5, 4, 3, 2)
    ]


def test_a_snapshot_from_east_of_the_server_is_still_there_the_next_day(hospital, monkeypatch):
    for first, last in ((60, 3), (2, 2), (1, 1)):
        eve = datetime.combine(day(last + 1), time(23, 30))
        monkeypatch.setattr(
            "dashboard.sources.feeds.keeper.time", SimpleNamespace(time=eve.timestamp)
        )
        rows = hospital.with_file(census(first, last)).rows()
    assert rows == census()


def test_an_exports_own_day_goes_by_the_hospitals_clock(hospital, keeper):
    rows = [(day(ago), 300 + ago % 7, 50 + ago % 5) for ago in range(40, 1, -1)]
    hospital.with_file(as_text(rows, "day,occupied,admissions"), 'timezone = "Pacific/Honolulu"')
    exported = datetime.combine(day(2), time(18), ZoneInfo("Pacific/Honolulu"))
    os.utime(hospital.file, (exported.timestamp(),) * 2)
    assert keeper().current().unfinished_days == (day(2),)


@pytest.mark.parametrize("last_wrong", [20, 2])
def test_what_was_held_back_is_left_out_when_the_export_is_mended(hospital, last_wrong):
    hospital.with_file(census(last=21)).rows()
    hospital.with_file(times(2, census(20, last_wrong))).failure()
    mended = census(last_wrong - 1)
    assert (
        hospital.with_file(mended).rows() == hospital.rows("--accept") == census(last=21) + mended
    )


def test_deleting_a_history_deletes_what_was_held_back(hospital):
    hospital.with_file().rows()
    hospital.with_file(times(2, census(0, 0))).failure()
    assert bedcast("history", "wards", "--delete").code == 0
    assert everything_stored() == b""


@pytest.mark.parametrize("wrong", [[5], [9, 8, 3]])
@pytest.mark.parametrize("is_pattern", [False, True])
def test_a_wrong_name_in_a_snapshot_leaves_the_total_known(hospital, snapshots, wrong, is_pattern):
    snapshots(11, census(last=11)) if is_pattern else hospital.with_file(census(last=11)).rows()
    for ago in range(10, 0, -1):
        rows = renamed(census(ago, ago), Surgery="Chirurgie" if ago in wrong else "Surgery")
        snapshots(ago, rows) if is_pattern else hospital.with_file(rows).rows()
    assert hospital.rows("--place", "Total") == totals(census())
