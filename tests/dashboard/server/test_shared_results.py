import multiprocessing
from datetime import date

import numpy as np
import pytest

from dashboard.analysis import places, record
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.server.shared_results import SharedResults
from dashboard.settings import Settings
from dashboard.sources.catalog import Catalog
from models.core.memo import Memo

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


@pytest.fixture
def selection(monkeypatch, tmp_path):
    """In a worker that shares its results, and has none yet."""
    monkeypatch.setattr(Memo, "shared", SharedResults())
    monkeypatch.setattr(record, "_trials", Steps("trials", 100))
    monkeypatch.setattr(places, "_summaries", Steps("places", 100))
    return select(Query("demo"), Catalog(Settings(cache_dir=tmp_path)).get("demo"))


def in_other_workers(*jobs):
    workers = [multiprocessing.get_context("fork").Process(target=job) for job in jobs]
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.join(60)
    assert [worker.exitcode for worker in workers] == [0] * len(jobs)


def test_a_track_record_made_by_one_worker_is_there_for_the_next(selection, monkeypatch):
    assert record.track_record(selection, "auto", Slice(0), until=100).done == 0
    in_other_workers(lambda: record.track_record(selection, "auto", Slice(), until=100))
    handed = record.track_record(selection, "auto", Slice(0), until=100)
    assert handed.done == handed.planned > 5
    assert record.track_record(selection, "sh", Slice(0), until=100).done == 0
    monkeypatch.setattr(Memo, "shared", None)
    monkeypatch.setattr(record, "_trials", Steps("trials", 100))
    assert handed.scores == record.track_record(selection, "auto", Slice(), until=100).scores


def test_so_are_the_places(selection):
    in_other_workers(lambda: places.summarise_places(selection, Slice()))
    done = places.summarise_places(selection, Slice(0))
    assert {place for place, _ in done} == set(places.listed_places(selection.panel))


def test_equal_keys_meet_however_they_were_built():
    shared, day = SharedResults(), date(2024, 1, 1)
    shared.put((day, day), "found")
    assert shared.get((date(2024, 1, 1), date(2024, 1, 1))) == "found"


def test_a_full_ring_forgets_the_oldest_and_never_gives_anothers_value():
    shared = SharedResults(ring_bytes=1000, slots=64)
    for key in range(200):
        shared.put(key, f"value {key:03}")
    shared.put("too large", bytes(2000))
    found = {key: value for key in [*range(200), "too large"] if (value := shared.get(key))}
    assert 199 in found
    assert min(found) > 180
    assert all(value == f"value {key:03}" for key, value in found.items())


def test_workers_that_write_over_each_other_read_nothing_wrong():
    shared = SharedResults(ring_bytes=40_000, slots=16)

    def churn(seed):
        for key in np.random.default_rng(seed).integers(40, size=5000).tolist():
            value = bytes([key]) * (1000 + 50 * key)
            assert shared.get(key) in (None, value)
            shared.put(key, value)

    in_other_workers(lambda: churn(1), lambda: churn(2))
