import csv
import io
import json
from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta

import pytest

from dashboard.exports import flusight
from dashboard.sources.public import SOURCES
from tests.commands import bedcast
from tests.dashboard.weekly import LAST, busy_weekdays, wave, written

STATES = {"Texas": wave(), "CA": wave(2), "01": wave(0.5), "District of Columbia": wave(0.1)}


def submitted(*arguments):
    outcome = bedcast("forecast", *arguments, "--format", "flusight")
    assert outcome.code == 0, outcome.err
    return list(csv.DictReader(io.StringIO(outcome.out))), outcome.err


def medians(rows):
    middle = (row for row in rows if row["output_type_id"] == "0.5" and row["horizon"] == "0")
    return {row["location"]: float(row["value"]) for row in middle}


@pytest.fixture
def hub_task(real_data):
    """The hub's own rules for weekly admissions."""
    path = real_data.parent / "benchmark/weekly/flusight-tasks.json"
    if not path.exists():
        pytest.skip("needs the FluSight hub's tasks.json")
    tasks = json.loads(path.read_text())["rounds"][0]["model_tasks"]
    return next(t for t in tasks if t["task_ids"]["target"]["optional"] == ["wk inc flu hosp"])


def check(rows, task):
    ids, quantile = task["task_ids"], task["output_type"]["quantile"]
    assert set(rows[0]) == {*ids, "output_type", "output_type_id", "value"}
    assert len({row["reference_date"] for row in rows}) == 1
    by_task = defaultdict(list)
    for row in rows:
        for name, allowed in ids.items():
            assert row[name] in map(str, allowed["optional"])
        ahead = timedelta(weeks=int(row["horizon"]))
        assert str(date.fromisoformat(row["reference_date"]) + ahead) == row["target_end_date"]
        assert row["output_type"] == "quantile"
        by_task[row["location"], row["horizon"]].append((row["output_type_id"], row["value"]))
    for pairs in by_task.values():
        levels, values = [level for level, _ in pairs], [int(value) for _, value in pairs]
        assert levels == [str(level) for level in quantile["output_type_id"]["required"]]
        assert values == sorted(values)
        assert values[0] >= quantile["value"]["minimum"]
    assert {horizon for _, horizon in by_task} == {"0", "1", "2", "3"}


def test_the_hub_would_take_the_source(real_data, hub_task):
    rows, _ = submitted("usa", "--data-dir", real_data, "--place=all", "--train", ":2025-02-12")
    check(rows, hub_task)
    assert rows[0]["reference_date"] == "2025-02-15"
    assert set(medians(rows)) == set(hub_task["task_ids"]["location"]["optional"])
    assert 35_000 < medians(rows)["US"] < 75_000  # the week before had 54,275


def test_the_hub_would_take_a_users_file(tmp_path, hub_task):
    check(submitted(written(tmp_path / "s.csv", STATES), "--place", "all")[0], hub_task)


def test_names_and_codes_become_locations_and_a_late_state_joins_the_round(tmp_path):
    places = STATES | {"Guam": wave(0.1), "NY": [*wave(3)[:-1], None]}
    rows, said = submitted(written(tmp_path / "s.csv", places), "--place=all", "--model=flat")
    expected = {"48": 714, "06": 1428, "01": 357, "11": 71, "36": wave(3)[-2]}
    assert medians(rows) == pytest.approx(expected, abs=0.05)
    assert {row["reference_date"] for row in rows} == {str(LAST + timedelta(7))}
    assert "Guam" in said
    assert "NY: The last count" in said


def test_daily_admissions_are_cut_at_their_last_saturday(tmp_path):
    days = busy_weekdays()
    file = written(tmp_path / "d.csv", {"TX": [*days, 900, 900]}, 1, LAST + timedelta(2))
    rows, _ = submitted(file, "--model", "flat")
    assert medians(rows) == {"48": pytest.approx(days[-7:].sum(), abs=0.05)}
    assert rows[0]["target_end_date"] == str(LAST + timedelta(7))


@pytest.mark.parametrize(
    ("file", "flags", "cause"),
    [
        ({"places": {"Georgia": wave(), "Armenia": wave(2)}}, [], "United States only"),
        ({}, ["--calendar", "FR"], "United States only"),
        ({}, ["--place", "Total"], "no location for “Total”"),
        ({"places": STATES | {"TX": wave(4)}}, [], "same location"),
        ({"last": LAST + timedelta(1)}, [], "end on Sundays"),
        ({"column": "beds"}, [], "count of admissions"),
        ({}, ["--horizon", 35], "one to four weeks"),
        ({}, ["--what-if", "2026-01-10:0.5"], "assumption"),
        ({}, ["--by", "day"], "none by the day"),
    ],
)
def test_what_the_hub_would_not_take_is_refused(tmp_path, file, flags, cause):
    path = written(tmp_path / "s.csv", **{"places": STATES} | file)
    outcome = bedcast("forecast", path, "--place", "all", "--format", "flusight", *flags)
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err


def test_another_disease_is_never_labelled_flu(real_data):
    outcome = bedcast(
        "forecast", "usa", "--data-dir", real_data, "--disease=rsv", "--format=flusight"
    )
    assert (outcome.code, "flu only" in outcome.err) == (2, True)


def test_values_are_rounded_to_whole_numbers(tmp_path):
    rows, _ = submitted(written(tmp_path / "s.csv", {"TX": [*wave(), 700.7]}), "--model=flat")
    assert all(row["value"].isdigit() for row in rows)
    assert medians(rows) == {"48": 701}


def test_the_source_is_wednesdays_release_and_is_looked_for_within_that_day():
    assert "/mpgq-jmmr.csv?" in SOURCES["usa"].urls["usa"]
    assert SOURCES["usa"].check_every <= timedelta(hours=3)


@pytest.mark.parametrize(
    ("days", "hour", "is_open"), [(4, 18, True), (5, 2, True), (5, 6, False), (6, 18, False)]
)
def test_a_round_closes_on_wednesday_in_new_york(tmp_path, monkeypatch, days, hour, is_open):
    class Clock(datetime):
        @classmethod
        def now(cls, zone):
            return datetime.combine(LAST + timedelta(days), time(hour), UTC).astimezone(zone)

    monkeypatch.setattr(flusight, "datetime", Clock)
    _, said = submitted(written(tmp_path / "s.csv", STATES), "--place=all", "--model=flat")
    assert ("closes on Wednesday" in said, "will not take it" in said) == (is_open, not is_open)
