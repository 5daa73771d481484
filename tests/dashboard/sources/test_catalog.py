import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from dashboard.sources.download.fetching import Limits
from models.core.notes import Refusal
from tests.dashboard.sources.samples import belgian_hospitals, say
from tests.dashboard.sources.server import cut_off, file, stall, status, wait_for

LONGER = belgian_hospitals(days=9)
DAY = 24 * 3600
# A worker in a process of its own. It waits for a line, so that several can start together.
WORKER = """
import json, resource, sys, time
from pathlib import Path
from dashboard.sources.catalog import Catalog
from dashboard.settings import Settings
cache, urls, largest_file = json.loads(sys.argv[1])
catalog = Catalog(Settings(cache_dir=Path(cache), urls=urls))
if largest_file is not None:
    resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))
print("ready", flush=True)
input()
catalog.refresh("belgium")
print("asked", flush=True)
while catalog.status("belgium").downloading:
    time.sleep(0.02)
print(catalog.get("belgium").days, catalog.status("belgium").note.code)
"""


@pytest.fixture
def start_workers(server, tmp_path):
    workers = []

    def start(count=1, largest_file=None):
        given = json.dumps([str(tmp_path / "cache"), server.urls, largest_file])
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        command = [sys.executable, "-c", WORKER, given]
        workers.extend(subprocess.Popen(command, **pipes) for _ in range(count))
        for worker in workers:
            assert worker.stdout.readline() == "ready\n"
        for worker in workers:
            print(file=worker.stdin, flush=True)
        for worker in workers:
            assert worker.stdout.readline() == "asked\n"
        return workers

    yield start
    for worker in workers:
        worker.kill()
        worker.wait()


@pytest.fixture
def saved(new_catalog, skip_time, server, tmp_path):
    """The path of a good copy of six days, downloaded an hour ago."""
    skip_time(-3600)
    new_catalog().fetch("belgium")
    skip_time(3600)
    server.requests.clear()
    server.codes.clear()
    return tmp_path / "cache/sources/belgium/belgium_hosp.zip"


def refusal_of(action, name="belgium"):
    with pytest.raises(Refusal) as refusal:
        action(name)
    return say(refusal.value.note)


def finished(catalog, name="belgium"):
    wait_for(lambda: not catalog.status(name).downloading)
    return say(catalog.status(name).note)


def refreshed(catalog):
    catalog.refresh("belgium")
    return finished(catalog)


def test_offline_there_is_only_the_demo(new_catalog, server):
    catalog = new_catalog(offline=True)
    catalog.refresh("belgium")
    assert catalog.get("demo").simulated
    assert "offline" in refusal_of(catalog.get)
    assert "offline" in refusal_of(catalog.fetch)
    assert not catalog.status("belgium").can_refresh
    assert "jhu, europe, france-emergency, usa or demo" in refusal_of(catalog.get, "spain")
    assert server.requests == []


@pytest.mark.parametrize(
    ("name", "files"),
    [
        (
            "belgium",
            {
                "hosp": "belgium/*HOSP*",
                "mort": "*/*MORT*",
                "cases": "*/*CASES*",
                "tests": "*/*_tests*",
            },
        ),
        ("france", {"hosp": "*/donnees*", "incid": "*/*incid*", "national": "*/table*"}),
        ("germany", {"country": "*/*Deutschland*", "states": "*/*Bundeslaender*"}),
        ("jhu", {kind: f"jhu/*{kind}*" for kind in ("confirmed", "deaths", "recovered")}),
    ],
)
def test_the_real_files_arrive_through_redirects(new_catalog, server, real, real_data, name, files):
    for kind, pattern in files.items():
        server.routes[f"{name}_{kind}"] = status(302, Location=server.url(kind))
        server.routes[kind] = file(next(real_data.glob(pattern)).read_bytes())
    catalog = new_catalog()
    # Only a download is kept as a release.
    downloaded, local = (replace(each, releases=None) for each in (catalog.fetch(name), real(name)))
    assert downloaded.fingerprint == local.fingerprint
    assert "Checked" in finished(catalog, name)


def test_get_does_not_wait_and_every_process_sees_the_progress(new_catalog, server):
    server.routes["belgium_hosp"] = stall(LONGER)
    one, other = new_catalog(), new_catalog()
    assert "Downloading" in refusal_of(one.get)
    wait_for(lambda: other.status("belgium").note.values.get("megabytes"))
    assert "Downloading" in refusal_of(other.get)
    assert not other.status("belgium").can_refresh
    server.released.set()
    assert "Checked" in finished(other)
    assert other.get("belgium").days == 9
    assert server.requests.count("belgium_hosp") == 1


def test_threads_share_one_download(new_catalog, server):
    with ThreadPoolExecutor(6) as pool:
        panels = list(pool.map(new_catalog().fetch, ["belgium"] * 6))
    assert all(panel is panels[0] for panel in panels)
    assert len(server.requests) == 4


def test_the_copy_serves_during_a_refresh_and_others_notice_the_new_one(saved, new_catalog, server):
    server.routes["belgium_hosp"] = stall(LONGER)
    one, other = new_catalog(), new_catalog(offline=True)
    one.refresh("belgium")
    wait_for(lambda: server.requests)
    assert one.get("belgium").days == other.get("belgium").days == 6
    server.released.set()
    finished(one)
    assert other.get("belgium").days == 9


def test_refreshes_are_conditional_and_rate_limited(saved, new_catalog, server):
    for _ in range(3):
        assert "Checked" in refreshed(new_catalog())
    assert server.codes == [304] * 4
    assert not new_catalog().status("belgium").can_refresh


def test_a_live_source_is_checked_daily_and_an_archive_is_not(
    saved, new_catalog, server, skip_time
):
    header = "datum,bundesland_name,behandlungsgruppe,faelle_covid_aktuell\n"
    for name, place in {"germany_country": "Deutschland", "germany_states": "Bayern"}.items():
        server.routes[name] = file(f"{header}2021-03-10,{place},Erwachsene,5\n")
    catalog = new_catalog()
    catalog.fetch("germany")
    skip_time(DAY)
    for name in ("germany", "belgium"):
        catalog.get(name)
        finished(catalog, name)
    assert server.requests == ["germany_country", "germany_states"] * 2


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (file("<html><p>This address, once used, has moved.</p></html>"), "web page"),
        (file("DATE,PROVINCE,TESTS_ALL\n2021-03-10,Namur,1\n2021-03-20,Namur,1\n"), "other file"),
        (file(LONGER.replace("104", "oops")), "row 46"),
        (file(belgian_hospitals(days=3)), "runs to 2021-03-15"),
        (cut_off(LONGER), "broke off"),
        (stall(LONGER), "stopped answering"),
        (status(500), "error 500"),
    ],
)
def test_a_bad_download_keeps_the_last_good_copy(saved, new_catalog, server, answer, words):
    before = saved.read_bytes()
    server.routes["belgium_hosp"] = answer
    refreshed(new_catalog(Limits(silence_time=1.5, attempts=1)))
    other = new_catalog()
    assert other.get("belgium").days == 6
    assert words in finished(other)
    assert "last good data" in finished(other)
    assert saved.read_bytes() == before


def test_a_missing_optional_file_only_loses_its_series(new_catalog, server):
    del server.routes["belgium_mort"]
    catalog = new_catalog()
    assert catalog.fetch("belgium").series.keys() & {"cases", "all_deaths"} == {"cases"}
    assert "BEDCAST_URL_BELGIUM_MORT" in finished(catalog)


def test_a_source_that_is_down_is_tried_again_later(new_catalog, server, skip_time):
    server.routes["belgium_hosp"] = lambda handler: None
    assert "could not be reached" in refusal_of(new_catalog().fetch)
    catalog = new_catalog()
    for _ in range(5):
        assert "could not be reached" in refusal_of(catalog.get)
    assert server.requests == ["belgium_hosp"] * 3
    server.routes["belgium_hosp"] = stall(belgian_hospitals())
    skip_time(61)
    assert catalog.status("belgium").can_refresh
    assert "Downloading" in refusal_of(catalog.get)
    server.released.set()
    finished(catalog)
    assert catalog.get("belgium").days == 6


def test_a_new_address_is_tried_at_once(saved, new_catalog, server):
    server.routes["elsewhere"] = file(LONGER)
    urls = server.urls | {"belgium_hosp": server.url("elsewhere")}
    assert new_catalog(urls=urls).fetch("belgium").days == 9


@pytest.mark.parametrize(
    "damage",
    [
        lambda _: b"",
        lambda content: content[:900],
        lambda content: content.replace(b",103,", b",903,"),
    ],
    ids=["emptied", "cut", "one digit"],
)
def test_a_corrupt_copy_is_reported_and_replaced(saved, new_catalog, damage):
    good = new_catalog().get("belgium").fingerprint
    saved.write_bytes(damage(saved.read_bytes()))
    assert "damaged" in refusal_of(new_catalog(offline=True).get)
    assert new_catalog().fetch("belgium").fingerprint == good
    assert new_catalog(offline=True).get("belgium").fingerprint == good


@pytest.mark.parametrize("content", [b"", b"\xff{", b"[]", b'{"ended": "soon"}'])
def test_a_corrupt_status_loses_nothing(saved, new_catalog, content):
    saved.with_name("status.json").write_bytes(content)
    catalog = new_catalog(offline=True)
    assert catalog.get("belgium").days == 6
    assert "saved copy" in finished(catalog)


def test_with_nowhere_to_write_the_download_serves_from_memory(new_catalog, server, tmp_path):
    (tmp_path / "plain file").touch()  # unlike permissions, this stops root too
    catalog = new_catalog(cache_dir=tmp_path / "plain file/cache")
    assert catalog.fetch("belgium").days == catalog.get("belgium").days == 6
    assert "BEDCAST_CACHE_DIR" in finished(catalog)
    assert len(server.requests) == 4


@pytest.mark.parametrize("room", [0, 1000])
def test_a_full_disk_keeps_the_old_copy(saved, new_catalog, server, start_workers, room):
    server.routes["belgium_hosp"] = file(LONGER)
    (worker,) = start_workers(largest_file=room)
    assert worker.communicate(timeout=60)[0] == "9 cache.unwritable\n"
    assert new_catalog(offline=True).get("belgium").days == 6
    assert not list(saved.parent.glob("*.part"))


def test_simultaneous_refreshes_download_once(saved, server, start_workers):
    server.routes["belgium_hosp"] = stall(LONGER)
    workers = start_workers(3)
    server.released.set()
    assert [worker.communicate(timeout=60)[0] for worker in workers] == ["9 catalog.checked\n"] * 3
    assert server.requests.count("belgium_hosp") == 1


def test_a_worker_killed_during_a_download_loses_nothing(saved, new_catalog, server, start_workers):
    server.routes["belgium_hosp"] = stall(LONGER)
    (worker,) = start_workers()
    wait_for(lambda: server.requests)
    catalog = new_catalog()
    assert catalog.status("belgium").downloading
    worker.kill()
    worker.wait()
    assert "interrupted" in finished(catalog)
    assert catalog.get("belgium").days == 6
    server.released.set()
    assert "Checked" in finished(catalog)
    assert catalog.get("belgium").days == 9


def test_a_failure_that_release_0_2_noted_is_still_told(saved, new_catalog, tmp_path):
    [status] = tmp_path.rglob("sources/belgium/status.json")
    note = {"code": "download.cut_off", "values": {"host": "far.example"}, "level": "error"}
    status.write_text(json.dumps({"failures": 1, "failure": {"$note": note}}))
    assert "far.example" in say(new_catalog(offline=True).status("belgium").note)
