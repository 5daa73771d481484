"""Runs the application on a production server: gunicorn, or waitress on Windows."""

import ctypes
import socket
import sys
from contextlib import suppress

import flask

from dashboard.settings import Settings
from models.core.notes import Refusal

THREADS = 4
STOP_SECONDS = 10  # for requests under way to finish
_M_ARENA_MAX = -8  # in glibc's malloc.h


def serve(server: flask.Flask, settings: Settings) -> None:
    if sys.platform == "win32":
        serve_with_waitress(server, settings)
    else:
        _share_one_heap()
        _serve_with_gunicorn(server, settings)


def _share_one_heap() -> None:
    """glibc gives each thread a heap that grows to its largest request, 100 MB more in all."""
    with suppress(AttributeError, OSError):  # other C libraries have no such setting
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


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
    )


def _serve_with_gunicorn(server: flask.Flask, settings: Settings) -> None:
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": settings.listen_address,
        "workers": settings.workers,
        "threads": THREADS,
        "graceful_timeout": STOP_SECONDS,
        "limit_request_line": 8190,  # a link holds the whole state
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
