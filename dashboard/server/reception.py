"""Keeps slow clients away from the threads that draw pages. waitress does this by itself.

gunicorn gives a connection a thread at once, and waits on it for ever. Here a request is gathered
in the worker's event loop, where waiting costs nothing. Those that cannot be, and the health
check, get threads of their own.
"""

import re
import socket
import struct
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from selectors import EVENT_READ
from time import monotonic
from typing import Any

from gunicorn.http import get_parser
from gunicorn.http.unreader import SocketUnreader
from gunicorn.util import close_graceful
from gunicorn.workers.gthread import ThreadWorker

SILENCE_SECONDS = 20
LEAST_BYTES_A_SECOND = 4000  # half of a 64 kbit/s line
MOST_GATHERED_BYTES = 1 << 17  # a Kerberos ticket and a callback together
LANE_THREADS = {"health": 1, "scripts": 4, "uploads": 4}
_PAGES = "pages"  # gunicorn's own threads
_STOP_SECONDS = 1  # for a request to arrive once the worker is stopping
_TIMED_OUT = b"HTTP/1.1 408 Request Timeout\r\nConnection: close\r\nContent-Length: 0\r\n\r\n"


def install() -> None:
    """Changes gunicorn's own worker, so as to hold under a gunicorn that someone else started."""
    ThreadWorker.enqueue_req = lambda worker, connection: _reception(worker).receive(connection)
    ThreadWorker.murder_pending = lambda worker: _reception(worker).sweep()


_enqueue, _sweep = ThreadWorker.enqueue_req, ThreadWorker.murder_pending


def _reception(worker: Any) -> "_Reception":
    if not hasattr(worker, "reception"):
        worker.reception = _Reception(worker)
    reception: _Reception = worker.reception
    return reception


def lane_of(received: bytes) -> str | None:
    """None while more is to come. This only picks a queue: gunicorn still judges the request."""
    head, is_whole, _ = received.partition(b"\r\n\r\n")
    if not is_whole:
        return None if len(received) < MOST_GATHERED_BYTES else "uploads"
    stated = re.search(rb"(?im)^content-length:\s*(\d{1,18})", head)
    size = len(head) + len(is_whole) + (int(stated[1]) if stated else 0)
    if size > MOST_GATHERED_BYTES or re.search(rb"(?im)^(transfer-encoding|expect):", head):
        return "uploads"
    if len(received) < size:
        return None
    if re.match(rb"\w+ [^? ]*/healthz[? ]", head):
        return "health"
    # These run to megabytes, which a slow line takes long to accept.
    return "scripts" if re.match(rb"\w+ [^? ]*/_dash-component-suites/", head) else _PAGES


class _Patience:
    """Seconds left to wait. Bytes earn them back at the least rate, but cannot be saved up."""

    def __init__(self) -> None:
        self.seconds: float = SILENCE_SECONDS

    def spend(self, seconds: float, received: int) -> None:
        earned = received / LEAST_BYTES_A_SECOND
        self.seconds = min(self.seconds - seconds + earned, SILENCE_SECONDS)


class _PacedReader(SocketUnreader):  # type: ignore[misc]
    """Raises `TimeoutError`. Only time spent waiting for the client counts against it."""

    def __init__(self, connection: socket.socket) -> None:
        super().__init__(connection)
        self._patience = _Patience()

    def chunk(self, size_hint: int | None = None) -> bytes:
        usual, started = self.sock.gettimeout(), monotonic()
        try:
            if (seconds := min(self._patience.seconds, usual or SILENCE_SECONDS)) <= 0:
                raise TimeoutError
            self.sock.settimeout(seconds)
            data: bytes = super().chunk(size_hint)
        finally:
            self.sock.settimeout(usual)
        self._patience.spend(monotonic() - started, len(data))
        return data


class _Arrival:
    def __init__(self, received: bytes) -> None:
        self.received, self.heard, self.patience = received, monotonic(), _Patience()

    def add(self, data: bytes) -> None:
        self.patience.spend(monotonic() - self.heard, len(data))
        self.received, self.heard = self.received + data, monotonic()


class _Reception:
    """All but `_serve` runs in the event loop."""

    def __init__(self, worker: Any) -> None:
        self._worker = worker
        self._waiting: dict[Any, _Arrival] = {}  # oldest first
        self._lanes = {lane: ThreadPoolExecutor(count) for lane, count in LANE_THREADS.items()}
        self._lanes[_PAGES] = worker.tpool

    def receive(self, connection: Any) -> None:
        config, sock = self._worker.cfg, connection.sock
        if config.is_ssl or "h2" in config.http_protocols:  # not ours to read
            _enqueue(self._worker, connection)
            return
        if connection.parser is None:
            connection.parser = get_parser(config, sock, connection.client)
            connection.data_ready = True
            with suppress(OSError):  # gunicorn would undo `settimeout`
                limit = struct.pack("ll", SILENCE_SECONDS, 0)
                sock.setsockopt(socket.SOL_SOCKET, socket.SO_SNDTIMEO, limit)
        sock.setblocking(False)
        self._waiting[connection] = _Arrival(connection.parser.unreader.take_buffered())
        self._worker.poller.register(sock, EVENT_READ, lambda _: self._gather(connection))
        self._gather(connection)

    def sweep(self) -> None:
        """Drops the slow, and the oldest if they would take up the worker's connections."""
        _sweep(self._worker)
        too_many = len(self._waiting) - self._worker.worker_connections // 2
        for place, (connection, arrival) in enumerate([*self._waiting.items()]):
            allowed = arrival.patience.seconds if self._worker.alive else _STOP_SECONDS
            if place < too_many or monotonic() - arrival.heard > allowed:
                if arrival.received:
                    with suppress(OSError):
                        connection.sock.send(_TIMED_OUT)
                self._drop(connection)

    def _gather(self, connection: Any) -> None:
        arrival = self._waiting[connection]
        if not lane_of(arrival.received):
            try:
                data = connection.sock.recv(MOST_GATHERED_BYTES)
            except BlockingIOError:
                return
            except OSError:
                data = b""
            if not data:
                self._drop(connection)
                return
            arrival.add(data)
        if lane := lane_of(arrival.received):
            self._release(connection)
            connection.parser.unreader = _PacedReader(connection.sock)
            connection.parser.unreader.unread(arrival.received)
            finish = partial(self._worker.method_queue.defer, self._worker.finish_request)
            served = self._lanes[lane].submit(self._serve, connection, lane)
            served.add_done_callback(partial(finish, connection))

    def _serve(self, connection: Any, lane: str) -> bool:
        """gunicorn lingers over a closing connection in its event loop, which halts the worker."""
        stays_open: bool = self._worker.handle(connection)
        if not stays_open:
            with suppress(OSError):
                if lane == "uploads":  # a client that is still sending must get its answer
                    close_graceful(connection.sock.dup())
                connection.sock.shutdown(socket.SHUT_RD)
        return stays_open

    def _release(self, connection: Any) -> None:
        del self._waiting[connection]
        self._worker.poller.unregister(connection.sock)

    def _drop(self, connection: Any) -> None:
        self._release(connection)
        self._worker.nr_conns -= 1
        connection.close()
