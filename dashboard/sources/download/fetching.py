"""One file over HTTP, within bounds of time, size and patience."""

import gzip
import hashlib
import io
import time
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from http import HTTPStatus
from typing import TYPE_CHECKING

from dashboard.reading.limits import MEGABYTE
from dashboard.sources.download.faults import Passing, Postponed, host_of
from dashboard.topics import About
from models.core.notes import Refusal

if TYPE_CHECKING:
    import requests

_CHUNK_BYTES = 1 << 16
_LONGEST_POSTPONEMENT = 24 * 3600


@dataclass(frozen=True)
class Limits:
    """Times are in seconds. `total_time` covers every attempt at one file."""

    connect_time: float = 6
    silence_time: float = 20
    total_time: float = 600
    attempts: int = 3
    first_pause: float = 0.5
    longest_pause: float = 30
    redirects: int = 5
    size: int = 100 * MEGABYTE


@dataclass(frozen=True)
class Version:
    """What a server needs in order to answer that nothing has changed.

    `address` is a digest of the address that gave it: to any other it means nothing.
    """

    etag: str = ""
    modified: str = ""
    address: str = ""


@dataclass(frozen=True)
class Download:
    content: bytes
    version: Version


def download(
    url: str, held: Version, limits: Limits, progress: Callable[[int], None]
) -> Download | None:
    """None if the version `held` is still current. `progress` hears the bytes so far."""
    deadline = time.monotonic() + limits.total_time
    # urllib3 retries only up to the headers, and never a body that stalls or is cut off.
    for attempt in range(limits.attempts - 1):
        try:
            return _attempt(url, held, limits, progress, deadline)
        except Passing:
            time.sleep(limits.first_pause * 2**attempt)
        except Postponed as asked:
            if asked.seconds > min(limits.longest_pause, deadline - time.monotonic()):
                raise
            time.sleep(asked.seconds)
    return _attempt(url, held, limits, progress, deadline)


def _attempt(
    url: str, held: Version, limits: Limits, progress: Callable[[int], None], deadline: float
) -> Download | None:
    import requests  # slow to import, and most commands download nothing
    import urllib3

    from dashboard.sources.download.connection import new_session

    host, address = host_of(url), hashlib.sha256(repr(url).encode()).hexdigest()
    held = held if held.address == address else Version()
    conditions = {"If-None-Match": held.etag, "If-Modified-Since": held.modified}
    conditions = {name: value for name, value in conditions.items() if value}
    try:
        with new_session() as session:
            session.max_redirects = limits.redirects
            response = session.get(
                url,
                headers=conditions | {"User-Agent": "Bedcast", "Accept-Encoding": "gzip"},
                timeout=(limits.connect_time, limits.silence_time),
                stream=True,
                hooks={"response": _skip_redirect_body},
            )
            with response:
                status = response.status_code
                if status == HTTPStatus.NOT_MODIFIED and conditions:
                    return None
                if status != HTTPStatus.OK:
                    raise _status_failure(response, host)
                content = _body(response, host, limits, progress, deadline)
    except Refusal:
        raise
    except (requests.ReadTimeout, urllib3.exceptions.ReadTimeoutError):
        raise Passing("download.stalled", host=host) from None
    except requests.TooManyRedirects:
        raise Refusal("download.redirects", host=host) from None
    except ValueError:
        raise Refusal("download.bad_address") from None
    except OSError:
        raise Passing("download.unreachable", About.HOST, host=host) from None
    except urllib3.exceptions.HTTPError:
        raise Passing("download.cut_off", host=host) from None
    headers = response.headers
    version = Version(headers.get("ETag", ""), headers.get("Last-Modified", ""), address)
    return Download(content, version)


def _status_failure(response: "requests.Response", host: str) -> Refusal:
    status = response.status_code
    is_busy, is_down = (
        status == HTTPStatus.TOO_MANY_REQUESTS,
        status >= HTTPStatus.INTERNAL_SERVER_ERROR,
    )
    if (is_busy or is_down) and (seconds := _delay(response.headers.get("Retry-After", ""))) > 0:
        return Postponed(host, float(seconds))
    if is_busy:
        return Passing("download.busy", About.HOST, host=host)
    return (Passing if is_down else Refusal)("download.status", host=host, status=status)


def _delay(retry_after: str) -> float:
    """The header holds seconds or a date. Anything else asks for no delay."""
    from urllib3 import Retry, exceptions

    try:
        return Retry(retry_after_max=_LONGEST_POSTPONEMENT).parse_retry_after(retry_after)
    except (exceptions.InvalidHeader, ValueError, OverflowError):
        return 0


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
    while chunk := response.raw.read1(_CHUNK_BYTES, decode_content=False):
        content += chunk
        _check_size(len(content), host, limits)
        if time.monotonic() > deadline:
            raise Refusal("download.too_slow", host=host)
        progress(len(content))
    if response.raw.length_remaining:
        raise Passing("download.cut_off", host=host)
    if response.headers.get("Content-Encoding", "").lower() in ("gzip", "x-gzip"):
        return _unzipped(content, host, limits)
    return bytes(content)


def _unzipped(content: bytearray, host: str, limits: Limits) -> bytes:
    """urllib3 would take a stream that stops early for a whole one."""
    try:
        with gzip.open(io.BytesIO(content)) as stream:
            plain = stream.read(limits.size + 1)
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise Passing("download.cut_off", host=host) from None
    _check_size(len(plain), host, limits)
    return plain


def _check_size(size: int, host: str, limits: Limits) -> None:
    if size > limits.size:
        raise Refusal("download.too_large", host=host, megabytes=limits.size / MEGABYTE)
