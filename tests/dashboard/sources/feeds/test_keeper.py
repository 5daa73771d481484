"""When a feed is read again, and how workers share that."""

import threading
import time
from types import SimpleNamespace

import pytest

from dashboard.history.store import Histories
from dashboard.sources.feeds import keeper as keeping
from dashboard.sources.feeds import reader
from dashboard.sources.feeds.watcher import Watcher
from dashboard.topics import About
from models.core.notes import Refusal
from tests.feeds import as_text, census, day, drop, fill_database


@pytest.fixture
def server(hospital, monkeypatch):
    """A database that counts its queries, and a clock that the test moves."""
    state = SimpleNamespace(queries=0, now=time.time(), fault=None, meanwhile=lambda: None)

    def run_query(*_):
        state.queries += 1
        state.meanwhile()
        if state.fault:
            topic = About.SIGN_IN if state.fault == "no_sign_in" else None
            raise Refusal(f"feed.database.{state.fault}", topic)
        return as_text(census()).encode()

    monkeypatch.setattr(reader, "run_query", run_query)
    monkeypatch.setattr(keeping, "time", SimpleNamespace(time=lambda: state.now))
    hospital.with_query()
    return state


def minutes_of_queries(server, workers, minutes):
    asked = []
    for minute in range(minutes):
        before = server.queries
        for worker in workers:
            worker.refresh_if_due()
        asked += [minute] * (server.queries - before)
        server.now += 60.001
    return asked


@pytest.mark.parametrize(
    ("fault", "minutes"),
    [(None, [0, 15, 30]), ("no_connection", [0, 1, 3, 7, 15, 30]), ("no_sign_in", [0, 15, 30])],
)
def test_workers_share_each_query_and_retry_with_patience(server, keeper, caplog, fault, minutes):
    server.fault = fault
    assert minutes_of_queries(server, [keeper(), keeper()], 40) == minutes
    assert len(caplog.records) == bool(fault)


def test_a_worker_does_not_join_a_query_under_way(server, keeper):
    other = threading.Thread(target=keeper().refresh_if_due)
    server.meanwhile = lambda: other.start() or other.join()
    keeper().refresh_if_due()
    assert server.queries == 1


def test_a_page_does_not_wait_for_a_slow_database_and_old_counts_say_so(server, keeper):
    good = keeper().current()
    server.now += 86_400
    began, release = threading.Event(), threading.Event()
    server.meanwhile = lambda: began.set() or release.wait(60)
    watcher = Watcher(keeper())
    try:
        shown = watcher.panel()
        assert began.wait(60)
        assert watcher.panel() is shown
        assert (shown.fingerprint, shown.repairs[0].code) == (good.fingerprint, "feed.overdue")
    finally:
        release.set()
    keeper().refresh()
    assert watcher.panel().repairs[0].code == "feed.read.query"


def test_a_changed_sqlite_file_is_due_at_once(server, hospital, keeper):
    fill_database(hospital.database, census())
    assert minutes_of_queries(server, [keeper()], 3) == [0]
    fill_database(hospital.database, census(900))
    assert minutes_of_queries(server, [keeper()], 3) == [0]


def test_a_file_is_read_again_only_when_it_changes(hospital, keeper, monkeypatch):
    worker = hospital.with_file() and keeper()
    first = worker.current()
    with monkeypatch.context() as broken:
        broken.setattr(reader, "read_file", None)
        assert worker.current() is first
        assert keeper().current().repairs == first.repairs
    drop(hospital.file, census(last=0))
    keeper().refresh_if_due()
    assert worker.panel().last_day == day(0)


def test_a_full_disk_leaves_no_worker_with_old_counts_and_is_got_over(
    hospital, keeper, monkeypatch
):
    workers = hospital.with_file() and (keeper(), keeper())
    assert [worker.current().last_day for worker in workers] == [day(1)] * 2

    def no_space(*_, **__):
        raise Refusal("history.unwritable", About.STORAGE, cause="database or disk is full")

    drop(hospital.file, census(last=0))
    with monkeypatch.context() as full:  # the small record still fits
        full.setattr("dashboard.history.store.Histories.save", no_space)
        for worker in workers:
            worker.refresh_if_due()
            shown = worker.panel()
            assert (shown.last_day, shown.repairs[0].code) == (day(0), "feed.unsaved")
    workers[0].current()
    assert [worker.panel().repairs[0].code for worker in workers] == ["feed.read.file"] * 2
    assert keeper().panel().last_day == day(0)


def test_a_feed_works_and_warns_when_its_counts_cannot_be_saved(hospital, keeper, tmp_path):
    (tmp_path / "uploads").write_text("a file, where a folder should be")
    panel = hospital.with_file() and keeper().current()
    assert (panel.last_day, panel.repairs[0].code) == (day(1), "feed.unsaved")


def _fail(*_, **__):
    raise Refusal("history.unwritable", About.STORAGE, cause="full")


def test_mornings_add_up_while_they_cannot_be_saved(hospital, keeper, monkeypatch):
    hospital.with_file(census(last=4)).rows()
    running = keeper()
    with monkeypatch.context() as patch:
        patch.setattr(Histories, "save", _fail)
        for ago in (3, 2):
            hospital.with_file(census(ago, ago))
            running.refresh()
    hospital.with_file(census(1, 1))
    running.refresh()
    assert hospital.rows() == census()


def test_a_reading_is_judged_once_the_database_is_back(hospital, keeper, monkeypatch):
    hospital.with_file().rows()
    hospital.with_file([(*row[:2], 2 * row[2]) for row in census()])
    running = keeper()
    with monkeypatch.context() as patch:
        patch.setattr(Histories, "open", _fail)
        running.refresh()
    panel = running.current()
    assert panel.series["beds"][0, -1] == sum(row[2] for row in census(1))
    assert panel.repairs[0].code == "feed.stale"


def test_no_history_starts_before_that_of_an_earlier_release_has_moved_in(
    hospital, keeper, monkeypatch
):
    monkeypatch.setattr("dashboard.history.released.bring_feed", _fail)
    running = hospital.with_file() and keeper()
    assert running.current().days == 60
    assert running.history is None
