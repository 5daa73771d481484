"""A hospital's exports and its feeds file, for tests."""

import csv
import io
import itertools
import os
import sqlite3
import time
from contextlib import closing
from datetime import date, timedelta
from pathlib import Path

from tests.commands import bedcast
from tests.stores import everything_stored

WARDS = {"Cardiology": 120, "Geriatrics": 47, "Surgery": 88}
QUERY = "select day, ward, occupied from census"
_written = itertools.count()


def day(ago):
    return date.today() - timedelta(days=ago)


def census(first=60, last=1, wards=WARDS, more=0):
    """Rows from `first` to `last` days ago. A day and ward always have the same count."""
    return [
        (str(day(ago)), ward, beds + (ago * ago + beds) % 11 + more)
        for ago in range(first, last - 1, -1)
        for ward, beds in wards.items()
    ]


def as_text(rows, header="day,ward,occupied"):
    return "".join(f"{line}\n" for line in (header, *(",".join(map(str, row)) for row in rows)))


def drop(path, content):
    """Each file is newer than the last, and old enough to count as finished."""
    path.parent.mkdir(parents=True, exist_ok=True)
    content = as_text(content) if isinstance(content, list) else content
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    moment = time.time() - 3600 + next(_written)
    os.utime(path, (moment, moment))


def fill_database(path, rows):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("create table if not exists census (day, ward, occupied)")
        database.execute("delete from census")
        database.executemany("insert into census values (?, ?, ?)", rows)


class Hospital:
    def __init__(self, folder, monkeypatch):
        self.folder, self.toml = folder, folder / "feeds.toml"
        self.file, self.database = folder / "census.csv", folder / "census.db"
        folder.mkdir(exist_ok=True)
        monkeypatch.setenv("BEDCAST_FEEDS", str(self.toml))

    def define(self, *lines):
        self.toml.write_text("\n".join(("[wards]", *lines)), encoding="utf-8")

    def with_file(self, content=None, *lines):
        self.define('path = "census.csv"', *lines)
        drop(self.file, content or census())
        return self

    def with_query(self, *lines, query=QUERY, url="sqlite:///census.db"):
        self.define(f"database = '{url}'", f"query = '''{query} '''", *lines)
        return self

    def rows(self, *flags):
        outcome = bedcast("data", "wards", *flags)
        assert outcome.code == 0, outcome.err
        _, *rows = csv.reader(io.StringIO(outcome.out))
        return sorted((when, place, float(beds)) for when, place, beds, *_ in rows if beds)

    def failure(self):
        outcome = bedcast("data", "wards")
        assert (outcome.code, outcome.out) == (2, "")
        assert outcome.err.count("\n") == 1
        return outcome.err

    def on_disk(self):
        cached = (path for path in (self.folder.parent / "cache").rglob("*") if path.is_file())
        return b" ".join([everything_stored(), *map(Path.read_bytes, cached)]).decode("latin-1")
