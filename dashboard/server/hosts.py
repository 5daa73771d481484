"""Which names the server answers to.

A foreign site can point its own name at this machine, and a browser then lets its pages use us.
It can do so only with a name that it owns: never an address, nor a name without a dot, which is
what nginx sends for an upstream and Docker for a service.
"""

import ipaddress
from urllib.parse import urlsplit
from wsgiref.types import WSGIEnvironment

from dashboard.settings import Settings

# Nobody can register these. On a network they are how a proxy or a cluster names its servers.
_PRIVATE = (".local", ".internal", ".home.arpa", ".svc")


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def reached_at(environ: WSGIEnvironment) -> str:
    """A gunicorn that someone else started listens where they said, whatever our settings hold."""
    is_told = "gunicorn.socket" in environ or "asgi.scope" in environ
    return str(environ["SERVER_NAME"]) if is_told else "localhost"


def unexpected_name(environ: WSGIEnvironment, settings: Settings) -> str | None:
    """The name that a request asked for, if it is not one of ours."""
    if "*" in settings.allowed_hosts:
        return None
    asked: str = environ.get("HTTP_HOST", "")
    try:
        name = urlsplit(f"//{asked}").hostname or ""
    except ValueError:
        return asked
    if "." not in name or _is_address(name):
        return None
    name = name.removesuffix(".")
    if name.endswith(_PRIVATE) and not all(map(is_loopback, (settings.host, reached_at(environ)))):
        return None
    ours = settings.host, urlsplit(settings.address).hostname or "", *settings.allowed_hosts
    return None if name.endswith(".localhost") or name in map(_as_sent, ours) else name


def _as_sent(name: str) -> str:
    try:
        return name.lower().removesuffix(".").encode("idna").decode()
    except UnicodeError:
        return name


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
