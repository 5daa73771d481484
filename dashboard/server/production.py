"""Runs the application on a production server: gunicorn, or waitress on Windows."""

import gc
import importlib
import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

import flask

from dashboard.server.gateway import SILENCE_SECONDS, THREADS
from dashboard.settings import Settings
from models.core.notes import Refusal

# Python's select() takes 512 sockets on Windows, so idle ones must soon make room.
WAITRESS_CONNECTIONS = 500


def _drop_vanished_clients(arbiter: Any) -> None:
    """The ASGI worker would wait for ever for their first request."""
    for listener in arbiter.LISTENERS:
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)


GUNICORN = {
    "worker_class": "asgi",
    # Longer than a proxy keeps a connection, or a request could meet one that is just closing.
    "keepalive": 75,
    "graceful_timeout": 5,  # an idle connection uses it all, and Docker waits only 10 s
    "limit_request_line": 8190,  # a link holds the whole state
    "limit_request_field_size": 65_536,  # a Kerberos ticket may have 48,000 bytes, before base64
    "when_ready": _drop_vanished_clients,
}


def serve(server: flask.Flask, settings: Settings) -> None:
    if sys.platform == "win32":
        serve_with_waitress(server, settings)
    else:
        _serve_with_gunicorn(server, settings)


def check_address(settings: Settings) -> None:
    """The servers would retry, or end in a traceback."""
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        socket.create_server((settings.host, settings.port), family=family).close()
    except (OSError, OverflowError, UnicodeError) as error:
        cause = str(getattr(error, "strerror", None) or error).partition(" (while")[0]
        raise Refusal(
            "server.cannot_listen", address=settings.listen_address, cause=cause
        ) from None


def serve_with_waitress(server: flask.Flask, settings: Settings) -> None:
    import waitress

    # Bodies stay in memory: waitress would otherwise put a raw upload in a temporary file.
    most_bytes = int(settings.max_file_mb * 2**20) + 2**20
    waitress.serve(
        server,
        listen=settings.listen_address,
        threads=THREADS * settings.workers,
        connection_limit=WAITRESS_CONNECTIONS,
        channel_timeout=SILENCE_SECONDS,
        cleanup_interval=1,
        inbuf_overflow=most_bytes,
        max_request_body_size=most_bytes,
        clear_untrusted_proxy_headers=False,  # wrong passwords are counted by X-Forwarded-For
    )


def _heartbeat_folder(settings: Settings) -> str:
    """Each worker needs one empty file, and a container's root may be read-only."""
    with suppress(OSError):
        return tempfile.gettempdir()
    for folder in (Path("/dev/shm"), settings.cache_dir):
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            return str(folder)
    raise Refusal("server.nowhere_to_write")


def _serve_with_gunicorn(server: flask.Flask, settings: Settings) -> None:
    from gunicorn.app.base import BaseApplication

    importlib.import_module("scipy.optimize")  # or a visitor would wait for it, in each worker
    # A full collection over the libraries' objects stops every thread for a tenth of a second.
    gc.freeze()
    options = GUNICORN | {
        "bind": settings.listen_address,
        "workers": settings.workers,
        "worker_tmp_dir": _heartbeat_folder(settings),
        "loglevel": "warning",
        "control_socket_disable": True,
    }

    class Application(BaseApplication):  # type: ignore[misc]
        def load_config(self) -> None:
            for name, value in options.items():
                self.cfg.set(name, value)

        def load(self) -> flask.Flask:
            return server

    Application().run()
