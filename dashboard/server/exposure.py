"""Keeps feeds from anyone beyond this machine, unless a password or a proxy signs them in.

The settings are checked at the start. Each request is too, since a server that was started by hand
listens where it was told, and anyone can put a proxy in front of loopback.
"""

from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from dashboard.server.hosts import is_loopback, reached_at
from dashboard.settings import Settings
from models.core.notes import Note, Refusal, info

_FROM_A_PROXY = ("HTTP_FORWARDED", "HTTP_VIA", "HTTP_X_FORWARDED_", "HTTP_X_REAL_IP")


def needs_to_stay_local(settings: Settings) -> bool:
    """Settings that would not keep it so are refused."""
    if not settings.feeds or settings.password or settings.proxy_signs_in:
        return False
    if because := _exposed_by_settings(settings):
        raise Refusal("feeds.unprotected", because=because)
    return True


def is_proxied(environ: WSGIEnvironment) -> bool:
    """A bare nginx adds no header, but it speaks HTTP/1.0, which no browser does."""
    is_old = environ.get("SERVER_PROTOCOL") == "HTTP/1.0"
    return is_old or any(name.startswith(_FROM_A_PROXY) for name in environ)


def _exposed_by_settings(settings: Settings) -> Note | None:
    if not _is_local(settings.host):
        return info("feeds.because_address")
    if not _is_local(urlsplit(settings.address).hostname or ""):
        return info("feeds.because_setting", variable="BEDCAST_PUBLIC_URL")
    if not all(map(_is_local, settings.allowed_hosts)):
        return info("feeds.because_setting", variable="BEDCAST_ALLOWED_HOSTS")
    return None


def exposed(environ: WSGIEnvironment) -> Note | None:
    """Of a request whose host name has been admitted."""
    if not _is_local(reached_at(environ)):
        return info("feeds.because_address")
    asked = urlsplit(f"//{environ.get('HTTP_HOST', 'localhost')}").hostname or ""
    if is_proxied(environ) or not (_is_local(asked) and _is_local(environ.get("REMOTE_ADDR", ""))):
        return info("feeds.because_request")
    return None


def _is_local(name: str) -> bool:
    return is_loopback(name) or name.lower().endswith(".localhost")
