"""One real server in a container's conditions, and the clients that reach it."""

import asyncio
import json
import select
import socket
import sys
import threading
import time
from contextlib import ExitStack, contextmanager
from http.client import HTTPResponse

import pytest
import requests

from dashboard.server.gateway import THREADS, Application
from dashboard.server.posts import HEADER
from dashboard.settings import Settings
from tests.servers import ROOT, Server

# As on a read-only root, no usual temporary folder takes a file. Silence is cut short for speed.
CONFINED = """
import sys, tempfile
tempfile._candidate_tempdir_list = lambda: []
from dashboard.server import gateway
gateway.SILENCE_SECONDS = 2
from dashboard.cli import main
sys.exit(main(["serve"]))
"""
HAND_STARTED = "-m gunicorn --no-control-socket --threads=4 --bind=127.0.0.1:{port} app:server"
UPLOAD = f"POST /upload/save HTTP/1.1\r\nHost: localhost\r\n{HEADER}: {{}}\r\n"
HALF_SENT = [
    UPLOAD + "Content-Length: 9999\r\n\r\ndate,beds\n",
    UPLOAD + "Content-Length: 9999999\r\n\r\ndate,beds\n",
    UPLOAD + "Transfer-Encoding: chunked\r\n\r\nffff\r\ndate,beds\n",
    UPLOAD + "Content-Length: 9999999\r\n\r\ndate,beds" + "\n" * 200_000,
]

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn's behaviour")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("confined")
    with Server(folder, [sys.executable, "-c", CONFINED], workers=1, max_file_mb=20) as running:
        yield running


@contextmanager
def clients(server, texts):
    with ExitStack() as stack:
        address = "127.0.0.1", server.port
        opened = [stack.enter_context(socket.create_connection(address, 15)) for _ in texts]
        for connection, text in zip(opened, texts, strict=True):
            connection.sendall(text.encode())
        yield opened


def answered(connections, seconds=0):
    return select.select(connections, [], [], seconds)[0]


def test_it_serves_with_no_temporary_folder(server):
    workbook = requests.get(server.url + "export/forecast.xlsx?source=demo&model=flat", timeout=60)
    assert workbook.content.startswith(b"PK")


def test_the_largest_kerberos_ticket_is_let_through(server):
    ticket = {"Authorization": "Negotiate " + "A" * 64_000}
    assert requests.get(server.url, headers=ticket, timeout=60).status_code == 200


def test_pages_are_served_while_many_clients_hang_under_a_hand_started_gunicorn(tmp_path):
    with (
        Server(tmp_path, [sys.executable, *HAND_STARTED.split()], ROOT) as server,
        clients(server, ["", "GET / HTTP/1.1\r\nHost: loc", *HALF_SENT] * 8) as silent,
    ):
        for path in ("healthz", "", "export/forecast.csv?source=demo&model=flat"):
            assert requests.get(server.url + path, timeout=15).ok
        assert not answered(silent)


@pytest.mark.parametrize("drip", [b"", b"1"], ids=["silent", "trickling"])
def test_slow_clients_are_dropped_and_nothing_is_stored(server, drip):
    stored = sorted(server.log.parent.glob("uploads/*.*"))
    with clients(server, HALF_SENT) as slow:
        for _ in range(100):
            for dropped in answered(slow, 0.1):
                assert dropped.recv(12) == b"HTTP/1.1 408"
                slow.remove(dropped)
            if not slow:
                break
            for connection in slow:
                connection.sendall(drip)
        assert not slow
    assert sorted(server.log.parent.glob("uploads/*.*")) == stored
    assert "Traceback" not in server.log.read_text()


def test_a_slow_line_may_take_longer_than_the_longest_silence(server):
    table = (ROOT / "tests" / "inputs" / "clean.csv").read_bytes() + b"\n" * 24_000
    framed = f"{len(table):x}\r\n".encode() + table + b"\r\n0\r\n\r\n"
    heads = [f"Content-Length: {len(table)}", "Transfer-Encoding: chunked"]
    with clients(server, [f"{UPLOAD}{head}\r\n\r\n" for head in heads]) as senders:
        for start in range(0, len(framed), 800):  # 64 kbit/s
            time.sleep(0.1)
            for sender, body in zip(senders, (table, framed), strict=True):
                sender.sendall(body[start : start + 800])
        for sender in senders:
            reply = HTTPResponse(sender)
            reply.begin()
            assert "upload" in json.load(reply)["edit"]


def test_clients_that_never_hang_up_do_not_halt_the_worker(server):
    with clients(server, ["GET /healthz HTTP/1.0\r\n\r\n"] * 30) as lingering:
        assert answered(lingering, 15)
        assert requests.get(server.url + "healthz", timeout=15).ok
        assert all(connection.recv(15).endswith(b"200 OK") for connection in lingering)


def test_requests_sent_back_to_back_are_each_answered(server):
    ask = "GET /healthz HTTP/1.1\r\nHost: localhost\r\n"
    with clients(server, [f"{ask}\r\n{ask}Connection: close\r\n\r\n"]) as (client,):
        assert b"".join(iter(lambda: client.recv(9999), b"")).count(b"200 OK") == 2


def test_half_a_table_is_not_stored_when_its_sender_leaves(server):
    stored = sorted(server.log.parent.glob("uploads/*.*"))
    table = (ROOT / "tests" / "inputs" / "clean.csv").read_text() + "\n" * 200_000
    with clients(server, [f"{UPLOAD}Transfer-Encoding: chunked\r\n\r\nfffff\r\n{table}"]):
        pass
    time.sleep(0.5)
    assert sorted(server.log.parent.glob("uploads/*.*")) == stored
    assert "Traceback" not in server.log.read_text()


def test_a_sender_hears_that_its_file_is_too_large(server):
    sent = {"data": bytes(30 * 2**20), "headers": {HEADER: "{}"}}
    assert "MB" in requests.post(server.url + "upload/save", **sent, timeout=60).json()["problem"]


def test_the_health_check_answers_while_every_thread_draws_a_page():
    application, is_healthy = Application(__name__), threading.Event()
    application.get("/", endpoint="page")(lambda: str(is_healthy.wait(5)))
    application.get("/beds/healthz", endpoint="health")(lambda: str(is_healthy.set()))
    bodies = []

    async def receive():
        return {"type": "http.request"}

    async def send(message):
        bodies.append(message.get("body"))

    async def visit(paths):
        scope = {"type": "http", "method": "GET", "query_string": b"", "http_version": "1.1"}
        await asyncio.gather(*(application(scope | {"path": p}, receive, send) for p in paths))

    asyncio.run(visit(["/"] * 2 * THREADS + ["/beds/healthz"]))
    assert bodies.count(b"True") == 2 * THREADS


def test_a_foreign_name_is_refused_on_loopback(server):
    assert requests.get(server.url, headers={"Host": "x.example"}, timeout=60).status_code == 400


def test_the_port_that_kubernetes_sets_for_a_service_is_not_ours(monkeypatch):
    monkeypatch.setenv("BEDCAST_PORT", "tcp://192.0.2.1:80")
    assert Settings.from_environment().port == 8050
    assert Settings.from_environment(port=9000).port == 9000
