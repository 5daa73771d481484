"""Versions, on both databases. Nothing that was saved is ever lost."""

import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from dashboard.history import database
from dashboard.history.packing import Contents, pack_about
from dashboard.history.tables import HISTORIES, METADATA
from dashboard.history.versions import Action
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.reading.recipe import Recipe
from models.core.notes import Refusal, info
from tests.commands import bedcast
from tests.dashboard.reading.own.tables import INPUTS, notes, read
from tests.servers import ROOT
from tests.stores import everything_stored, histories, step

pytestmark = pytest.mark.usefixtures("each_database")
only_sqlite = pytest.mark.parametrize("each_database", ["sqlite"], indirect=True)
NAME, FIRST = "feed:wards", date(2026, 1, 5)


def panel(values, first=0, places="A", series=("beds",)):
    rows = np.broadcast_to(
        np.array(values, float), (len(series), len(places), np.shape(values)[-1])
    )
    named = tuple(Place(name, "place") for name in places)
    title = info("own.title")
    return Panel(
        title, title, FIRST + timedelta(first), named, dict(zip(series, rows, strict=True))
    )


def saved(*panels, name=NAME):
    """One a day, each by another process."""
    history = None
    for day, each in enumerate(panels):
        moment = datetime(2026, 2, 1 + day, 9).timestamp()
        history = histories().save(name, history, [step(each, saved=moment)])
    return history


def refused(act, *arguments):
    with pytest.raises(Refusal) as caught:
        act(*arguments)
    return caught.value.note.code


def assert_same(one, other):
    assert pack_about(Contents(one)) == pack_about(Contents(other))
    np.testing.assert_array_equal([*one.series.values()], [*other.series.values()])


@pytest.mark.parametrize("name", ["excel-fr.csv", "weekly.csv", "stays.csv"])
def test_a_version_survives_a_restart(name):
    own, choices = (
        read((INPUTS / name).read_bytes()),
        Recipe({"beds": "Lits"}, {"repeats": "last"}),
    )
    histories().save(NAME, None, [step(own, choices=choices)])
    opened = histories().open(NAME)
    assert (opened.panel.fingerprint, notes(opened.panel)) == (own.fingerprint, notes(own))
    assert opened.contents.recipe == choices


def test_every_version_comes_back_whatever_days_places_and_series_came_and_went():
    noise, versions = np.random.default_rng(0), []
    for _ in range(25):
        places = "".join(noise.permutation([*"ABCD"])[: noise.integers(1, 5)])
        series = tuple(
            noise.permutation(["beds", "icu", "admissions"])[: noise.integers(1, 4)].tolist()
        )
        values = noise.choice([1, 1, 2, np.nan], (len(series), len(places), noise.integers(2, 9)))
        versions.append(panel(values, int(noise.integers(4)), places, series))
    history = saved(*versions)
    for number, version in enumerate(versions, 1):
        assert_same(histories().at(history, number).panel, version)
    assert refused(histories().at, history, 26) == "history.no_version"


def test_restoring_is_a_version_that_can_be_undone():
    history = histories().restore(saved(panel([1, 2]), panel([1, 3, 4])), 1)
    assert_same(history.panel, panel([1, 2]))
    assert_same(histories().restore(history, 2).panel, panel([1, 3, 4]))
    listed = [(each.action, each.revised) for each in histories().versions(histories().open(NAME))]
    assert listed == [("restored", 1), ("restored", 2), ("added", 1), ("started", 0)]


def test_a_history_knows_what_it_was_on_each_day_since_it_was_replaced():
    history = saved(panel([1, 2]), panel([1, 3, 4]), panel([1, 3, 5, 6]))
    known = [
        history.panel.known_on(day).series["beds"][0].tolist()
        for day in history.panel.releases.days
    ]
    assert known == [[1, 2], [1, 3, 4], [1, 3, 5, 6]]
    assert (
        histories().save(NAME, history, [step(panel([9]), Action.REPLACED)]).panel.releases is None
    )


def test_a_save_that_is_repeated_adds_nothing_and_a_stale_one_is_refused():
    first = saved(panel([1]))
    for _ in range(2):
        assert histories().save(NAME, first, [step(panel([1, 2]))]).newest == 2
    for stale in (first, None):
        assert refused(histories().save, NAME, stale, [step(panel([1, 3]))]) == "history.changed"
    histories().delete(NAME)
    assert refused(histories().save, NAME, first, [step(panel([1, 3]))]) == "history.changed"


def test_saves_at_once_each_arrive_even_in_an_empty_database():
    def append(count):
        own = histories()
        while True:
            old = own.open(NAME)
            days = old.panel.series["beds"][0].tolist() if old else []
            try:
                return own.save(NAME, old, [step(panel([*days, count]))])
            except Refusal as refusal:
                if refusal.note.code != "history.changed":
                    raise

    with ThreadPoolExecutor(4) as pool:
        [*pool.map(append, range(12))]
    history = histories().open(NAME)
    assert (sorted(history.panel.series["beds"][0]), history.newest) == ([*range(12)], 12)


KILLED = """
import os, signal, sqlalchemy as sa
from tests.dashboard.history.test_store import *

@sa.event.listens_for(sa.Engine, "after_execute")
def die(connection, statement, *_):
    if str(statement).startswith("INSERT INTO bedcast_versions"):
        os.kill(os.getpid(), signal.SIGKILL)

large = panel(np.random.default_rng(0).random(1_000_000))  # more than SQLite keeps in memory
histories().save(NAME, histories().open(NAME), [step(large)])
"""


def test_a_process_that_is_killed_in_a_save_loses_nothing():
    saved(panel([1, 2]), panel([1, 3]))
    assert subprocess.run([sys.executable, "-c", KILLED], cwd=ROOT).returncode == -9
    history = histories().open(NAME)
    assert_same(history.contents.panel, panel([1, 3]))
    assert histories().restore(history, 1).newest == 3


@only_sqlite
def test_a_full_disk_loses_nothing(monkeypatch):
    history, revision = saved(panel([1, 2])), database._revision

    def with_no_room(connection):
        connection.exec_driver_sql("PRAGMA max_page_count = 1")
        return revision(connection)

    large = [step(panel(np.random.default_rng(0).random(9000)))]
    with monkeypatch.context() as full:
        full.setattr(database, "_revision", with_no_room)
        with pytest.raises(Refusal, match="disk is full"):
            histories().save(NAME, history, large)
    assert_same(histories().open(NAME).panel, panel([1, 2]))
    assert histories().save(NAME, history, large).newest == 2


def test_deleting_leaves_no_version_and_no_other_history_is_touched(tmp_path):
    counts = np.random.default_rng(0).random((3, 3000))
    saved(*map(panel, counts), name="feed:secret")
    saved(panel([1]), panel([2]))
    [[packed]] = histories().database.rows(
        HISTORIES.select().with_only_columns(HISTORIES.c.counts).where(HISTORIES.c.name != NAME)
    )
    assert bedcast("history", "secret", "--delete").code == 0
    assert b"secret" not in everything_stored()
    assert not any(packed[99:140] in path.read_bytes() for path in tmp_path.glob("uploads/*"))
    assert_same(histories().at(histories().open(NAME), 1).panel, panel([1]))


def test_the_migrations_give_the_tables_and_a_later_release_is_refused():
    with histories().database.writing() as connection:
        options = {"version_table": database.REVISIONS.name}
        assert (
            compare_metadata(MigrationContext.configure(connection, opts=options), METADATA) == []
        )
        connection.execute(database.REVISIONS.update().values(version_num="later"))
    assert refused(histories().open, NAME) == "history.newer_format"


def test_damage_is_told_and_not_served():
    saved(panel([1, 2]))
    with histories().database.writing() as connection:
        connection.execute(HISTORIES.update().values(counts=b"x"))
    assert refused(histories().open, NAME) == "history.damaged"


def test_a_backup_restores_every_version_into_an_empty_database_only(tmp_path):
    saved(panel([1, 2]), panel([1, 3, 4]))
    before, backup = everything_stored(), tmp_path / "backup.sqlite"
    assert "Copied 1 history" in bedcast("backup", backup).err
    assert backup.stat().st_mode & 0o077 == 0
    assert "exists already" in bedcast("backup", backup).err
    assert "already holds" in bedcast("restore", backup).err
    bedcast("history", "wards", "--delete")
    assert "Restored 1 history" in bedcast("restore", backup).err
    assert everything_stored() == before


@only_sqlite
def test_what_is_no_backup_is_left_alone(tmp_path):
    with closing(sqlite3.connect(other := tmp_path / "other.db")) as connection:
        connection.execute("create table census (day)")
    before = other.read_bytes()
    for path in (other, INPUTS / "clean.csv", tmp_path / "missing", tmp_path):
        assert "is not a backup" in bedcast("restore", path).err
    assert "nothing to copy" in bedcast("backup", tmp_path / "new").err
    assert (other.read_bytes(), [*tmp_path.iterdir()]) == (before, [other])


@only_sqlite
@pytest.mark.parametrize(
    "url", ["postgresql://me:hunter2@x@127.0.0.1/a", "hunter2", "mysql://a:hunter2@127.0.0.1/a"]
)
def test_a_bad_address_is_refused_without_its_password(monkeypatch, url):
    monkeypatch.setenv("BEDCAST_DATABASE", url)
    told = bedcast("history", "wards").err
    assert ("BEDCAST_DATABASE" in told, "hunter2" in told) == (True, False)


@only_sqlite
def test_a_command_on_a_plain_file_opens_no_database():
    script = "import sys; from dashboard.cli import main; main(sys.argv[1:]); "
    script += "sys.exit('sqlalchemy' in sys.modules)"
    command = [sys.executable, "-c", script, "forecast", INPUTS / "clean.csv", "--model", "flat"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True).returncode == 0
