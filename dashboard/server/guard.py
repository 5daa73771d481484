"""What stands between the network and the pages: sub-path, host, password, headers and logs."""

import logging
import re
import traceback

import flask
from dash import Dash
from werkzeug.middleware.dispatcher import DispatcherMiddleware

from dashboard.server.exposure import exposed, needs_to_stay_local
from dashboard.server.hosts import unexpected_name
from dashboard.server.password import Password
from dashboard.server.refusals import refused
from dashboard.settings import Settings
from dashboard.ui.shell import LIVE_PATH
from models.core.notes import warning

HEALTH_PATH = "/healthz"
CALLBACK_PATH = "/_dash-update-component"
MAX_CALLBACK_BYTES = 64_000
_HEADERS = {
    "Referrer-Policy": "no-referrer",  # the address holds an upload's view-only key
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
    "X-Robots-Tag": "noindex",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Permissions-Policy": "camera=(), geolocation=(), microphone=()",
}


def install(app: Dash, settings: Settings) -> None:
    """Call this last: the policy lists the inline scripts that the app has by then."""
    server: flask.Flask = app.server
    policy = "; ".join(
        [
            "default-src 'self'",
            f"script-src 'self' {' '.join(app.csp_hashes())}",
            "style-src 'self' 'unsafe-inline'",
            "img-src 'self' data: blob:",
            "base-uri 'none'",
            "form-action 'self'",
            "frame-ancestors 'self'",
        ]
    )

    stays_local, guesses = needs_to_stay_local(settings), settings.cache_dir / "guesses"
    password = Password(settings.password, guesses) if settings.password else None

    def admit() -> flask.Response | None:
        request = flask.request
        if request.path == HEALTH_PATH:
            return None
        if (name := unexpected_name(request.environ, settings)) is not None:
            return refused(400, warning("server.unknown_host", name=name[:253]))
        if stays_local and (because := exposed(request.environ)):
            return refused(403, warning("feeds.unprotected", because=because))
        if password and (refusal := password.refusal()):
            return refusal
        if request.path in (CALLBACK_PATH, LIVE_PATH):
            request.max_content_length = MAX_CALLBACK_BYTES
        return None

    @server.after_request
    def add_headers(response: flask.Response) -> flask.Response:
        response.headers.update({**_HEADERS, "Content-Security-Policy": policy})
        response.headers.setdefault("Cache-Control", "no-store")
        return response

    server.before_request_funcs.setdefault(None, []).insert(0, admit)
    if prefix := settings.base_path.rstrip("/"):  # a proxy may keep it or take it off
        server.wsgi_app = DispatcherMiddleware(server.wsgi_app, {prefix: server.wsgi_app})  # type: ignore[method-assign]
    for name in (server.name, "dashboard.ui.shell", "gunicorn.error", "waitress"):
        logging.getLogger(name).addFilter(_without_data)


def _without_data(record: logging.LogRecord) -> bool:
    """An exception's message may quote a file, and an address may hold an upload's key."""
    text = re.sub(r"\?\S+", "?…", record.getMessage())
    if record.exc_info and record.exc_info[0]:
        kind, _, trace = record.exc_info
        text += f"\n{''.join(traceback.format_tb(trace))}{kind.__name__}"
    record.msg, record.args, record.exc_info, record.exc_text = text, None, None, None
    return True
