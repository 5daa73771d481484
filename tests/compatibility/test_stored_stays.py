"""A history with stays and bookings. Add to these samples, but never change them.

Its feed `wards` read two simulated exports: `archive.csv`, and three days later `last-week.csv`.
"""

import json
from collections import Counter

import pytest

from tests.commands import bedcast
from tests.compatibility.doors import HERE, restore, rows_of

SAMPLES = HERE / "stays-and-bookings"
ARCHIVE, LAST_WEEK = (SAMPLES / "files" / f"{name}.csv" for name in ("archive", "last-week"))


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    """The feed's file is gone, so whatever is known of it comes from the history."""
    restore(SAMPLES / "uploads", tmp_path / "uploads")
    (tmp_path / "feeds.toml").write_text('[wards]\npath = "export.csv"\n')
    monkeypatch.setenv("BEDCAST_FEEDS", str(tmp_path / "feeds.toml"))


def flow(data):
    outcome = bedcast("flow", data, "--place", "Orthopaedics", "--format", "json")
    assert outcome.code == 0, outcome.err
    return json.loads(outcome.out)


def test_the_newest_version_has_that_morning_and_its_lists():
    rows = [row for row in rows_of(LAST_WEEK) if row["Ward"] == "Orthopaedics"]
    states, days = Counter(row["Status"] for row in rows), flow("wards")
    assert (days[0]["date"], days[0]["start"]) == ("2025-10-13", states["Inpatient"])
    booked = sum(row["Admission Date"].startswith("2025-10-15") for row in rows)
    assert days[2]["planned"] == pytest.approx(booked, rel=0.1)
    assert booked > 15


def test_the_first_version_comes_back_with_its_own_stays_and_lists():
    assert bedcast("history", "wards", "--restore", "1").code == 0
    assert flow("wards") == flow(ARCHIVE)
