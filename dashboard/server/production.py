"""Runs the application on a production server: gunicorn, or waitress on Windows."""

import socket
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

import flask

from dashboard.server import workers
from dashboard.settings import Settings
from models.core.notes import Refusal

THREADS = 4
# Longer than a proxy keeps a connection, or a request could meet one that is just being closed.
IDLE_SECONDS = 75
STOP_SECONDS = 10  # for requests under way to finish
MAX_HEADER_BYTES = 65_536  # Windows allows a Kerberos ticket 48,000 bytes, before base64


def serve(server: flask.Flask, settings: Settings) -> None:
    if sys.platform == "win32":
        serve_with_waitress(server, settings)
    else:
        workers.prepare()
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

    from dashboard.server import reception

    reception.install()
    options = {
        "bind": settings.listen_address,
        "workers": settings.workers,
        "threads": THREADS,
        "keepalive": IDLE_SECONDS,
        "graceful_timeout": STOP_SECONDS,
        "limit_request_line": 8190,  # a link holds the whole state
        "limit_request_field_size": MAX_HEADER_BYTES,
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
