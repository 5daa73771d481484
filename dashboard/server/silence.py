"""gunicorn's threads wait on a client for ever, so the system is told to end the wait."""

import socket
import struct
from contextlib import suppress

import flask

SECONDS = 20


def time_out(connection: socket.socket) -> None:
    """gunicorn would undo `settimeout`. A listener hands these options to its connections."""
    for option in (socket.SO_RCVTIMEO, socket.SO_SNDTIMEO):
        connection.setsockopt(socket.SOL_SOCKET, option, struct.pack("ll", SECONDS, 0))


def install(server: flask.Flask) -> None:
    """Covers bodies under a gunicorn that someone else started. waitress needs none of this."""

    @server.before_request
    def limit_waiting() -> None:
        if connection := flask.request.environ.get("gunicorn.socket"):
            time_out(connection)

    @server.after_request
    def stop_reading(response: flask.Response) -> flask.Response:
        connection = flask.request.environ.get("gunicorn.socket")
        if connection and response.status_code == 408:
            with suppress(OSError):  # or gunicorn waits again, for the rest of the body
                connection.shutdown(socket.SHUT_RD)
        return response
