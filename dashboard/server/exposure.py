"""Keeps feeds from anyone beyond this machine, unless a password or a proxy signs them in.

The settings are checked at the start. Each request is too, since a server that was started by hand
listens where it was told, and anyone can put a proxy in front of loopback.
"""

from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

import flask

from dashboard.locales import Translator
from dashboard.server.guard import HEALTH_PATH
from dashboard.server.hosts import is_loopback, reached_at
from dashboard.settings import Settings
from dashboard.ui.page import browser_language
from models.core.notes import Note, Refusal, info

_FROM_A_PROXY = ("HTTP_FORWARDED", "HTTP_VIA", "HTTP_X_FORWARDED_", "HTTP_X_REAL_IP")


def install(server: flask.Flask, settings: Settings) -> None:
    if not settings.feeds or settings.password or settings.proxy_signs_in:
        return
    if because := _exposed_by_settings(settings):
        raise Refusal("feeds.unprotected", because=because)

    @server.before_request
    def keep_local() -> flask.Response | None:
        if flask.request.path == HEALTH_PATH or not (because := _exposed(flask.request.environ)):
            return None
        words = Translator(browser_language())("feeds.unprotected", because=because)
        return flask.Response(words, 403, mimetype="text/plain")


def is_proxied(environ: WSGIEnvironment) -> bool:
    return any(name.startswith(_FROM_A_PROXY) for name in environ)


def _exposed_by_settings(settings: Settings) -> Note | None:
    if not _is_local(settings.host):
        return info("feeds.because_address")
    if not _is_local(urlsplit(settings.address).hostname or ""):
        return info("feeds.because_setting", variable="BEDCAST_PUBLIC_URL")
    if not all(map(_is_local, settings.allowed_hosts)):
        return info("feeds.because_setting", variable="BEDCAST_ALLOWED_HOSTS")
    return None


def _exposed(environ: WSGIEnvironment) -> Note | None:
    if not _is_local(reached_at(environ)):
        return info("feeds.because_address")
    try:
        asked = urlsplit(f"//{environ.get('HTTP_HOST', 'localhost')}").hostname or ""
    except ValueError:
        asked = ""
    if is_proxied(environ) or not (_is_local(asked) and _is_local(environ.get("REMOTE_ADDR", ""))):
        return info("feeds.because_request")
    return None


def _is_local(name: str) -> bool:
    return is_loopback(name) or name.lower().endswith(".localhost")
