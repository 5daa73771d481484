"""The application for gunicorn's ASGI worker, in whose event loop a slow client holds no thread.

A request gets a thread once its body has come. Long bodies, which are uploads, arrive on threads
of their own, so that the password is checked before they fill memory. Nothing is spooled to disk.
"""

import asyncio
from collections.abc import Awaitable, Callable
from time import monotonic
from typing import Any

import flask
from a2wsgi import WSGIMiddleware
from werkzeug.exceptions import ClientDisconnected, HTTPException, RequestTimeout

from dashboard.server.guard import HEALTH_PATH

THREADS = 4
SILENCE_SECONDS = 20
LEAST_BYTES_A_SECOND = 4000  # half of a 64 kbit/s line
MOST_GATHERED_BYTES = 1 << 17

Message = dict[str, Any]
Receive = Callable[[], Awaitable[Message]]


class Application(flask.Flask):
    """Answers to WSGI and ASGI alike, so that `app:server` suits every kind of worker."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        # With no limit on the queue, no thread waits for a client to accept its answer.
        self._pages, self._uploads, self._health = (
            WSGIMiddleware(self._wsgi, threads, send_queue_size=0)
            for threads in (THREADS, THREADS, 1)
        )

    def __call__(self, *arguments: Any) -> Any:
        return self._asgi(*arguments) if len(arguments) == 3 else super().__call__(*arguments)

    async def _asgi(self, scope: Any, receive: Any, send: Any) -> None:
        threads = self._pages
        if scope["type"] == "http":
            receive = body = _Body(receive)
            await body.gather()
            if body.is_coming:
                threads = self._uploads
            elif scope["path"].endswith(HEALTH_PATH):
                threads = self._health
        await threads(scope, receive, send)

    def _wsgi(self, environ: Any, start: Any) -> Any:
        # Or Flask would take a body of unstated length for an empty one.
        return self.wsgi_app(environ | {"wsgi.input_terminated": True}, start)


class _Body:
    """If the sender stalls or leaves, reading fails: half a table would still read as one."""

    def __init__(self, receive: Receive) -> None:
        self._receive, self._gathered = receive, bytearray()
        self._patience: float = SILENCE_SECONDS
        self._failure: HTTPException | None = None
        self.is_coming = True

    async def gather(self) -> None:
        while self.is_coming and len(self._gathered) < MOST_GATHERED_BYTES:
            await self._wait_for_more()

    async def __call__(self) -> Message:
        await self.gather()
        if self._failure:
            raise self._failure
        block, self._gathered = self._gathered, bytearray()
        return {"type": "http.request", "body": block, "more_body": self.is_coming}

    async def _wait_for_more(self) -> None:
        """Bytes earn back the time waited at the least rate, but cannot save it up."""
        started = monotonic()
        try:
            async with asyncio.timeout(self._patience):
                message = await self._receive()
        except TimeoutError:
            self._failure, message = RequestTimeout(), {}
        if message.get("type") == "http.disconnect":
            self._failure = ClientDisconnected()
        block, self.is_coming = message.get("body", b""), message.get("more_body", False)
        self._gathered += block
        earned = len(block) / LEAST_BYTES_A_SECOND - (monotonic() - started)
        self._patience = min(self._patience + earned, SILENCE_SECONDS)
