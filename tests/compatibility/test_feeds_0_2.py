"""A feeds file, with its links and commands. Add to these samples, but never change them."""

import shutil
import sqlite3
from contextlib import closing

from tests.commands import bedcast, forecast_json
from tests.compatibility.doors import CLEAN, Site

FEEDS = """
[wards]
title = "General hospital, by ward"
database = "sqlite:///census.db"
query = "select day, ward, occupied from census"
calendar = "BE"
columns = { beds = "occupied" }

[from-environment]
database_env = "CENSUS_URL"
query = "select day, ward, occupied from census"
where = { ward = "A" }
timezone = "Europe/Brussels"
refresh_minutes = 5
timeout_seconds = 30
max_rows = 1000

[exports]
path = "exports/census*.csv"
without = ["icu"]
date_order = "ymd"
late_days = 10
"""


def test_a_feeds_file_keeps_working(tmp_path, monkeypatch):
    (tmp_path / "feeds.toml").write_text(FEEDS)
    (tmp_path / "exports").mkdir()
    shutil.copy2(CLEAN, tmp_path / "exports" / "census-1.csv")
    rows = [line.split(",")[:2] for line in CLEAN.read_text().splitlines()[1:]]
    with closing(sqlite3.connect(tmp_path / "census.db")) as database, database:
        database.execute("create table census (day, ward, occupied)")
        database.executemany("insert into census values (?, 'A', ?)", rows)
    monkeypatch.setenv("BEDCAST_FEEDS", str(tmp_path / "feeds.toml"))
    monkeypatch.setenv("CENSUS_URL", f"sqlite:///{tmp_path / 'census.db'}")
    monkeypatch.setenv("BEDCAST_PROXY_SIGNS_IN", "1")
    for name in ("wards", "from-environment", "exports"):
        table = bedcast("data", name, "--accept").out.splitlines()[1:]
        assert [line.split(",")[0:3:2] for line in table] == rows
    assert forecast_json("exports", "--model", "flat")["train"]["end"] == rows[-1][0]

    # A server's watchers outlive the test, and one that loses its variable would log in another.
    entries = (entry for entry in FEEDS.split("\n\n") if "CENSUS_URL" not in entry)
    (tmp_path / "feeds.toml").write_text("\n\n".join(entries))
    site = Site()
    for link in ("", "source=wards"):
        page = site.page(link)
        assert page.control("Data")["value"] == "wards"
        assert site.page(f"{link}&view=workbench").control("Public holidays")["value"] == "BE"
    assert site.forecast("source=wards&model=flat")["credit"] == "General hospital, by ward"
