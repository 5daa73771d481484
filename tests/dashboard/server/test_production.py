"""The production servers, as real processes."""

import socket
import sys
import time
from contextlib import ExitStack

import psutil
import pytest
import requests

from tests.commands import bedcast
from tests.servers import BEDCAST, ROOT, Server, ask_page, upload

CLEAN = ROOT / "tests" / "inputs" / "clean.csv"
WAITRESS = (
    "from app import server; from dashboard import settings;"
    "from dashboard.server import production;"
    "production.serve_with_waitress(server, settings.Settings.from_environment())"
)


def shows(server, link):
    response = ask_page(server.url, link)
    return "chart" in response and not response["notices"]["children"]


def test_it_listens_on_loopback_only_and_stops_cleanly(tmp_path):
    with Server(tmp_path, [BEDCAST]) as server:
        master = psutil.Process(server.process.pid)
        assert {c.laddr.ip for c in master.net_connections() if c.status == "LISTEN"} == {
            "127.0.0.1"
        }
        assert "gunicorn" in requests.get(server.url, timeout=60).headers["Server"]
        workers = master.children()
    assert server.process.returncode == 0
    assert workers
    assert not any(worker.is_running() for worker in workers)
    assert server.url in server.log.read_text()


def test_a_worker_killed_during_an_upload_is_replaced_and_nothing_is_lost(tmp_path):
    with Server(tmp_path, workers=1) as server:
        stored = upload(server.url, CLEAN, owner := requests.Session())
        before = sorted((tmp_path / "uploads").iterdir())
        (worker,) = psutil.Process(server.process.pid).children()

        def body():
            yield CLEAN.read_bytes()[:900]
            time.sleep(0.3)
            worker.kill()
            yield CLEAN.read_bytes()[900:]

        replacing = {"X-Bedcast-Upload": f'{{"upload": "{stored}"}}'}
        with pytest.raises(requests.ConnectionError):
            owner.post(server.url + "upload/save", data=body(), headers=replacing, timeout=60)
        traces = ask_page(server.url, f"upload={stored}&view=forecast")["chart"]["figure"]["data"]
    assert next(t["x"][-1] for t in traces if t["name"] == "Counted") == "2026-01-25"
    assert sorted((tmp_path / "uploads").iterdir()) == before
    assert stored not in server.log.read_text()


@pytest.mark.parametrize("command", [["app.py"], ["-c", WAITRESS]], ids=["app.py", "waitress"])
def test_other_ways_to_serve(tmp_path, command):
    with Server(tmp_path, [sys.executable, *command], ROOT) as server:
        assert shows(server, f"upload={upload(server.url, CLEAN)}&view=forecast")


def test_waitress_answers_beside_the_idle_connections_of_many_browsers(tmp_path):
    with Server(tmp_path, [sys.executable, "-c", WAITRESS], ROOT) as server, ExitStack() as idle:
        for _ in range(400):
            idle.enter_context(socket.create_connection(("127.0.0.1", server.port)))
        assert requests.get(server.url + "healthz", timeout=10).ok


def test_a_port_in_use_is_one_clear_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        outcome = bedcast("serve", "--port", taken.getsockname()[1])
    assert outcome.code == 2
    assert "--port" in outcome.err
