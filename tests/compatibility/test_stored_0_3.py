"""A database of histories that release 0.3 wrote. Add to these samples, but never change them.

Its upload is `month-to-date.csv`, of which the last three days came as a second version. Its feed
`wards` read the first 77 days of the clean file, in two rolling exports.
"""

import json
import os

import pytest

from tests.commands import bedcast
from tests.compatibility.doors import CLEAN, HERE, Site, column, restore, rows_of

SAMPLES = HERE / "written-by-0.3"
KEYS = json.loads((SAMPLES / "keys.json").read_text(encoding="utf-8"))
FIRST, NEXT = (SAMPLES / "files" / f"month-to-date{end}.csv" for end in ("", "-next-week"))


@pytest.fixture(autouse=True)
def stored(tmp_path):
    restore(SAMPLES / "uploads", tmp_path / "uploads")


def test_an_upload_opens_by_either_key_with_its_calendar():
    site = Site()
    for key in KEYS.values():
        assert site.counts(f"upload={key}") == column(rows_of(FIRST), "beds")
    assert site.page(f"upload={KEYS['viewer']}").control("Public holidays")["value"] == "BE"


def test_its_recipe_reads_the_next_file():
    site = Site()
    site.add(KEYS["owner"], NEXT.read_bytes())
    assert site.counts(f"upload={KEYS['viewer']}&series=admissions")["2026-12-17"] == 21


def test_a_feed_keeps_its_days_and_its_versions(tmp_path, monkeypatch):
    header, *rows = CLEAN.read_text().splitlines(keepends=True)
    (tmp_path / "census.csv").write_text("".join([header, *rows[70:]]))
    os.utime(tmp_path / "census.csv", (CLEAN.stat().st_mtime - 60,) * 2)
    (tmp_path / "feeds.toml").write_text('[wards]\npath = "census.csv"\n')
    monkeypatch.setenv("BEDCAST_FEEDS", str(tmp_path / "feeds.toml"))
    table = bedcast("data", "wards").out.splitlines()[1:]
    assert [line.split(",")[0:3:2] for line in table] == [row.split(",")[:2] for row in rows]
    assert bedcast("history", "wards", "--restore", "1").code == 0
