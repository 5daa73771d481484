"""A feed of one file: what it reads, and what leaves the last good counts in place."""

import io
import os
import shutil
import time
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import pytest

from dashboard.sources.feeds import dropped, reader
from tests.commands import bedcast, forecast_json
from tests.feeds import WARDS, as_text, census, day, drop

INPUTS = Path(__file__).parents[3] / "inputs"
TODAY = as_text(census(last=0))
BY_WARD = as_text(sorted(census(last=0), key=lambda row: row[1]))
NEWEST_FIRST = as_text(census(last=0)[::-1])


def lines(text, count):
    return "".join(text.splitlines(keepends=True)[:count])


def with_earlier(rows):
    return sorted({row[:2]: row for row in census() + rows}.values())


def codes(panel):
    return [note.code for note in panel.repairs if note.level == "warning"]


@pytest.mark.parametrize("name", ["clean.csv", "excel-fr.csv", "workbook-nl.xlsx", "stays.csv"])
def test_a_feed_gives_what_its_file_does(hospital, name):
    hospital.define(f"path = '{INPUTS / name}'")
    assert bedcast("data", "wards").out == bedcast("data", INPUTS / name).out != ""


def test_a_check_says_how_the_feed_was_read(hospital):
    hospital.with_file()
    told = bedcast("data", "wards").err
    assert f"3 places from {day(60)} to {day(1)}" in told
    assert "“census.csv”" in told
    assert "“occupied” as “Occupied beds”" in told


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lines(TODAY, 100), "export may be incomplete"),
        (TODAY[:-2], "middle of a line"),
        (as_text(census(last=0, more=-30)), "rewrite 59 saved days"),
        (as_text([(*row[:2], 2 * row[2]) for row in census(last=0)]), "rewrite 59 saved days"),
        (as_text(census() + [(*row[:2], 2 * row[2]) for row in census(0, 0)]), "jumps from about"),
        (TODAY.replace("occupied", "admissions"), "has no column “occupied”"),
        (lines(TODAY, 1), "cannot be read"),
        (b"", "holds no counts"),
        (b"PK\x03\x04 half of a workbook", "damaged or incomplete"),
        (None, "No file matches “census.csv”"),
    ],
    ids=range(10),
)
def test_a_bad_file_leaves_the_last_good_counts_until_it_is_mended(
    hospital, keeper, content, cause
):
    good = hospital.with_file() and keeper().current()
    assert codes(good) == []
    hospital.file.unlink() if content is None else drop(hospital.file, content)
    assert cause in hospital.failure()
    kept = keeper().current()
    assert (kept.fingerprint, codes(kept)) == (good.fingerprint, ["feed.stale"])
    drop(hospital.file, TODAY)
    mended = keeper().current()
    assert (mended.last_day, codes(mended)) == (day(0), [])


def test_a_small_number_cut_short_is_seen_by_the_line_break_that_has_gone(hospital):
    rows = [(day(ago), 4 + ago % 3) for ago in range(30, 0, -1)]
    hospital.with_file(as_text(rows, "day,occupied")).rows()
    cut = as_text([*rows, (day(0), 10)], "day,occupied")[:-2]
    assert "middle of a line" in hospital.with_file(cut).failure()


def test_a_number_cut_short_is_seen_in_a_file_that_never_ends_its_last_line(hospital):
    assert "middle of a line" in hospital.with_file(TODAY[:-2]).failure()
    assert hospital.with_file(TODAY[:-1]).rows() == census(last=0)
    morning = [(*row, 2 if row[0] == str(day(0)) else 20) for row in census(last=0)]
    text = as_text(morning, "day,ward,occupied,admissions")
    assert hospital.with_file(text[:-1]).rows() == census(last=0)


@pytest.mark.parametrize(
    "rows",
    [
        census(59, 0),
        census(20, 0) + census(59, 21),
        census(last=0, more=2),
        census(last=0) + census(0, 0, {"New ward": 5}),
        census(last=0)[:-1],
    ],
    ids=["rolling", "reordered", "revised", "a ward opens", "a ward is late"],
)
def test_an_export_may_move_on(hospital, rows):
    hospital.with_file().rows()
    assert hospital.with_file(rows).rows() == with_earlier(rows)


def test_a_closed_ward_may_roll_out_of_the_window(hospital):
    hospital.with_file(census(60, 60, {"Closed": 9}) + census()).rows()
    assert hospital.with_file(census(59, 0)).rows() == with_earlier(
        census(60, 60, {"Closed": 9}) + census(59, 0)
    )


def test_a_mistyped_date_may_be_corrected(hospital):
    hospital.with_file(census() + census(-9, -9)).rows()
    assert hospital.with_file(census(last=0)).rows() == census(last=0)


def test_a_column_that_is_added_changes_nothing(hospital):
    hospital.with_file().rows()
    wider = as_text([(*row, "ok") for row in census()], "DAY,Ward,Occupied,remark")
    assert hospital.with_file(wider).rows() == census()


@pytest.mark.parametrize(("text", "kept"), [(BY_WARD, 123), (BY_WARD, 170), (NEWEST_FIRST, 100)])
def test_a_file_that_lacks_rows_loses_none_and_missing_wards_are_named(hospital, text, kept):
    hospital.with_file().rows()
    assert {*census()} <= {*hospital.with_file(lines(text, kept)).rows()}
    answer = bedcast("forecast", "wards", "--model", "flat").out
    assert ("has no count for Surgery" in answer) == (text is BY_WARD)


def test_an_intended_change_is_accepted_by_a_flag_and_can_be_undone(hospital, keeper):
    running = hospital.with_file() and keeper()
    running.current()
    fewer = census(40, wards={"Surgery": 40})
    assert "bedcast data wards --accept" in hospital.with_file(fewer).failure()
    assert hospital.rows("--accept") == hospital.rows() == census(60, 41) + fewer
    assert running.panel().series["beds"][0, -1] == fewer[-1][2]
    listed = bedcast("history", "wards", "--restore", 1).out.splitlines()
    assert [line.split()[:2] for line in listed[:: len(listed) - 1]] == [
        [f"{len(listed)}.", "Restored"],
        ["1.", "First"],
    ]
    assert running.panel().series["beds"][0, -1] == sum(row[2] for row in census(1))
    assert "is for a feed" in bedcast("data", "demo", "--accept").err


def test_the_history_outlives_the_cache_and_a_change_of_the_entry(hospital, tmp_path):
    hospital.with_file(census(200, 3)).rows()
    shutil.rmtree(tmp_path / "cache")
    renamed = as_text(census(2), "day,ward,n")
    lines = 'columns = { beds = "n" }', 'date_order = "ymd"'
    assert hospital.with_file(renamed, *lines).rows() == census(200)


def test_a_file_is_read_only_once_it_lies_still(hospital, monkeypatch):
    hospital.with_file(lines(TODAY, 50))
    os.utime(hospital.file)
    waits = []

    def finish_writing(seconds):
        if not waits:
            drop(hospital.file, TODAY)
        waits.append(seconds)

    monkeypatch.setattr(dropped.time, "sleep", finish_writing)
    assert hospital.rows() == census(last=0)
    assert waits[0] > 0.5
    monkeypatch.setattr(dropped.time, "sleep", lambda _: drop(hospital.file, TODAY))
    assert "still being written" in hospital.failure()


def test_a_file_that_changes_while_it_is_read_is_not_taken(hospital, monkeypatch):
    read = reader.read_file
    monkeypatch.setattr(reader, "read_file", lambda *a: drop(hospital.file, TODAY) or read(*a))
    assert "still being written" in hospital.with_file().failure()


def test_every_output_of_old_counts_gives_their_age_and_the_cause(hospital, tmp_path, monkeypatch):
    three_hours_ago = time.time() - 3 * 3600 - 5
    hospital.with_file(None, 'title = "General"', 'calendar = "BE"')
    with monkeypatch.context() as earlier:
        clock = SimpleNamespace(time=lambda: three_hours_ago)
        earlier.setattr("dashboard.sources.feeds.keeper.time", clock)
        hospital.rows()
    hospital.file.unlink()
    flags = "wards", "--model", "flat"
    report = forecast_json(*flags)
    assert report["credit"] == "General"
    bedcast("briefing", *flags, "--output", tmp_path / "b.html")
    for text in (
        " ".join(report["notes"]),
        bedcast("forecast", *flags).out,
        bedcast("forecast", *flags, "--format", "csv").out.splitlines()[-1],
        bedcast("forecast", *flags, "--format", "csv", "--place", "all").err,
        bedcast("forecast", *flags, "--format", "hubverse").err,
        bedcast("backtest", *flags).err,
        (tmp_path / "b.html").read_text(encoding="utf-8"),
    ):
        assert text.count("(3 hours ago). No file matches") == 1


def test_a_feed_that_has_stopped_advancing_says_so(hospital, keeper):
    assert codes(hospital.with_file(census(last=3)) and keeper().current()) == []
    hospital.with_file(census(last=4)).rows("--accept")
    assert "which is 4 days ago" in bedcast("data", "wards").err
    assert codes(keeper().current()) == ["feed.late"]
    hospital.with_file(census(last=4), "late_days = 7")
    assert codes(keeper().current()) == []


def test_a_question_or_a_doubt_of_the_reader_is_settled_in_the_entry(hospital):
    assert 'repeats = "last"' in hospital.with_file(census() + census(more=1)).failure()
    hospital.with_file(as_text(census(), "day,ward,zorp patients"))
    line = 'columns = { beds = "zorp patients" }'
    report = forecast_json("wards", "--model", "flat")
    assert "“zorp”" in report["doubts"][0]
    assert f"add {line} to the feed’s entry" in " ".join(report["notes"])
    hospital.define('path = "census.csv"', line)
    assert forecast_json("wards", "--model", "flat")["doubts"] == []


def test_nothing_about_a_patient_is_kept_or_said(hospital, caplog, monkeypatch):
    stays = [
        (f"MRN{n:05}", f"Zelda Patient{n}", day(60 - n // 6), day(56 - n // 6) if n < 336 else "")
        for n in range(360)
    ]
    header = "patient id,name,admitted,discharged"
    hospital.with_file(as_text(stays, header))
    said = [*bedcast("data", "wards")[1:]]
    assert "360 stays" in said[1]
    drop(hospital.file, as_text([*stays, ("MRN1", "", "Zelda Shifted", day(1))], header))
    said.append(hospital.failure())
    assert "row 362" in said[-1]
    said.append(hospital.with_file(as_text(stays, header), "where = { name = 'Zelda' }").failure())
    monkeypatch.setattr(reader, "read_file", lambda *_: int(stays[0][1]))
    said.append(hospital.failure())
    assert "ValueError" in caplog.text
    everything = "".join([*said, caplog.text, hospital.on_disk()])
    assert "beds" in hospital.on_disk()
    assert "Zelda" not in everything
    assert "MRN" not in everything


def test_a_workbook_is_read_by_its_sheet(hospital):
    book = openpyxl.Workbook()
    for name, rows in (("Plan", census(more=50)), ("Census", census())):
        sheet = book.create_sheet(name)
        for row in (("day", "ward", "occupied"), *rows):
            sheet.append(row)
    book.save(content := io.BytesIO())
    drop(hospital.folder / "census.xlsx", content.getvalue())
    hospital.define('path = "census*.xlsx"', 'sheet = "Census"', 'where = { ward = "Surgery" }')
    assert hospital.rows() == census(wards={"Surgery": WARDS["Surgery"]})
