"""What stands between the network and the pages: sub-path, host, password, headers and logs."""

import logging
import re
import traceback
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import flask
from dash import Dash

from dashboard.locales import Translator
from dashboard.server.hosts import unexpected_name
from dashboard.server.password import Password
from dashboard.settings import Settings
from dashboard.ui.page import browser_language
from dashboard.ui.shell import LIVE_PATH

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

    guesses = settings.cache_dir / "guesses"
    password = Password(settings.password, guesses) if settings.password else None

    def admit() -> flask.Response | None:
        request = flask.request
        if request.path == HEALTH_PATH:
            return None
        if (name := unexpected_name(request.environ, settings)) is not None:
            words = Translator(browser_language())("server.unknown_host", name=name[:253])
            return flask.Response(words, 400, mimetype="text/plain")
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
    server.wsgi_app = _under(settings.base_path, server.wsgi_app)  # type: ignore[assignment]
    for name in (server.name, "dashboard.ui.shell", "gunicorn.error", "waitress"):
        logging.getLogger(name).addFilter(_without_data)


def _under(base_path: str, application: WSGIApplication) -> WSGIApplication:
    """Serves the same routes whether or not a proxy has taken the sub-path off."""
    prefix = base_path.rstrip("/")

    def without_prefix(environ: WSGIEnvironment, start: StartResponse) -> Iterable[bytes]:
        path = environ.get("PATH_INFO", "")
        if prefix and path.startswith(prefix + "/"):
            environ["PATH_INFO"] = path.removeprefix(prefix)
        return application(environ, start)

    return without_prefix


def _without_data(record: logging.LogRecord) -> bool:
    """An exception's message may quote a file, and an address may hold an upload's key."""
    text = re.sub(r"\?\S+", "?…", record.getMessage())
    if record.exc_info and record.exc_info[0]:
        kind, _, trace = record.exc_info
        text += f"\n{''.join(traceback.format_tb(trace))}{kind.__name__}"
    record.msg, record.args, record.exc_info, record.exc_text = text, None, None, None
    return True
