"""One real server in a container's conditions, and the clients that reach it."""

import select
import socket
import sys
from contextlib import ExitStack

import pytest
import requests

from dashboard.server.upload_routes import HEADER
from dashboard.settings import Settings
from tests.servers import Server

# As on a read-only root, no usual temporary folder takes a file. Silence is cut short for speed.
CONFINED = """
import sys, tempfile
tempfile._candidate_tempdir_list = lambda: []
from dashboard.server import silence
silence.SECONDS = 1
from dashboard.cli import main
sys.exit(main(["serve"]))
"""
HALF_SENT = {
    "upload": f"POST /upload/save HTTP/1.1\r\nHost: localhost\r\n{HEADER}: {{}}\r\n"
    "Content-Length: 9999\r\n\r\ndate,beds\n",
    "headers": "GET / HTTP/1.1\r\nHost: loc",
}

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="gunicorn's behaviour")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    folder = tmp_path_factory.mktemp("confined")
    with Server(folder, [sys.executable, "-c", CONFINED], workers=1) as running:
        yield running


def test_it_serves_with_no_temporary_folder(server):
    workbook = requests.get(server.url + "export/forecast.xlsx?source=demo&model=flat", timeout=60)
    assert workbook.content.startswith(b"PK")


def test_the_largest_kerberos_ticket_is_let_through(server):
    ticket = {"Authorization": "Negotiate " + "A" * 64_000}
    assert requests.get(server.url, headers=ticket, timeout=60).status_code == 200


@pytest.mark.parametrize(("part", "answer"), [("upload", b"HTTP/1.1 408"), ("headers", b"")])
def test_silent_connections_give_their_threads_back(server, part, answer):
    with ExitStack() as stack:
        address = "127.0.0.1", server.port
        silent = [stack.enter_context(socket.create_connection(address, 15)) for _ in range(4)]
        for connection in silent:
            connection.sendall(HALF_SENT[part].encode())
        for _ in range(4):
            dropped, *_ = select.select(silent, [], [], 15)[0]
            assert dropped.recv(12) == answer
            silent.remove(dropped)
            dropped.close()  # or gunicorn lingers over it
        assert requests.get(server.url + "healthz", timeout=4).ok
    assert not list(server.log.parent.glob("uploads/*.*"))
    assert "failed" not in server.log.read_text()


def test_a_foreign_name_is_refused_on_loopback(server):
    assert requests.get(server.url, headers={"Host": "x.example"}, timeout=60).status_code == 400


def test_the_port_that_kubernetes_sets_for_a_service_is_not_ours(monkeypatch):
    monkeypatch.setenv("BEDCAST_PORT", "tcp://192.0.2.1:80")
    assert Settings.from_environment().port == 8050
    assert Settings.from_environment(port=9000).port == 9000
