"""One file over HTTP, within bounds of time, size and patience."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from dashboard.data.reading.limits import MEGABYTE
from models.core.notes import Refusal

if TYPE_CHECKING:
    import requests

_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True)
class Limits:
    """Times are in seconds. `total_time` covers every attempt at one file."""

    connect_time: float = 6
    silence_time: float = 20
    total_time: float = 600
    attempts: int = 3
    first_pause: float = 0.5
    redirects: int = 5
    size: int = 100 * MEGABYTE


@dataclass(frozen=True)
class Version:
    """What a server needs in order to answer that nothing has changed."""

    etag: str = ""
    modified: str = ""


@dataclass(frozen=True)
class Download:
    content: bytes
    version: Version


class _Passing(Refusal):
    """A failure that another attempt may not meet."""


def host_of(url: str) -> str:
    """The only part of an address that visitors see, since the rest may hold a secret."""
    try:
        return urlsplit(url).netloc.rpartition("@")[2]
    except ValueError:
        return ""


def download(
    url: str, held: Version, limits: Limits, progress: Callable[[int], None]
) -> Download | None:
    """None if the version `held` is still current. `progress` hears the bytes so far."""
    deadline = time.monotonic() + limits.total_time
    for attempt in range(limits.attempts - 1):
        try:
            return _attempt(url, held, limits, progress, deadline)
        except _Passing:
            time.sleep(limits.first_pause * 2**attempt)
    return _attempt(url, held, limits, progress, deadline)


def _attempt(
    url: str, held: Version, limits: Limits, progress: Callable[[int], None], deadline: float
) -> Download | None:
    import requests  # slow to import, and most commands download nothing
    import urllib3

    host = host_of(url)
    conditions = {"If-None-Match": held.etag, "If-Modified-Since": held.modified}
    conditions = {name: value for name, value in conditions.items() if value}
    try:
        with requests.Session() as session:
            session.max_redirects = limits.redirects
            response = session.get(
                url,
                headers=conditions | {"User-Agent": "Bedcast"},
                timeout=(limits.connect_time, limits.silence_time),
                stream=True,
                hooks={"response": _skip_redirect_body},
            )
            with response:
                status = response.status_code
                if status == HTTPStatus.NOT_MODIFIED and conditions:
                    return None
                if status != HTTPStatus.OK:
                    failure = _Passing if status >= HTTPStatus.INTERNAL_SERVER_ERROR else Refusal
                    raise failure("download.status", host=host, status=status)
                content = _body(response, host, limits, progress, deadline)
    except Refusal:
        raise
    except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
        raise _Passing("download.stalled", host=host) from None
    except requests.TooManyRedirects:
        raise Refusal("download.redirects", host=host) from None
    except requests.exceptions.SSLError:
        raise Refusal("download.certificate", host=host) from None
    except ValueError:
        raise Refusal("download.bad_address") from None
    except OSError:
        raise _Passing("download.unreachable", host=host) from None
    except urllib3.exceptions.HTTPError:
        raise _Passing("download.cut_off", host=host) from None
    headers = response.headers
    return Download(content, Version(headers.get("ETag", ""), headers.get("Last-Modified", "")))


def _skip_redirect_body(response: "requests.Response", **_: object) -> None:
    """Left alone, requests reads the body of a redirect whole, past every limit."""
    if response.is_redirect:
        response.close()


def _body(
    response: "requests.Response",
    host: str,
    limits: Limits,
    progress: Callable[[int], None],
    deadline: float,
) -> bytes:
    content = bytearray()
    # read1 returns whatever has arrived, so a trickle cannot outlast the deadline.
    while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=True):
        content += chunk
        if len(content) > limits.size:
            raise Refusal("download.too_large", host=host, megabytes=limits.size / MEGABYTE)
        if time.monotonic() > deadline:
            raise Refusal("download.too_slow", host=host)
        progress(len(content))
    if response.raw.length_remaining:
        raise _Passing("download.cut_off", host=host)
    return bytes(content)
