"""A table from a Socrata service, which stops at a number of rows and does not say so.

Pages are asked for until one is empty, so a service that gives fewer rows than asked loses none.
"""

import time
from collections.abc import Callable
from dataclasses import replace
from urllib.parse import parse_qsl, urlencode, urlsplit

from dashboard.reading.limits import MEGABYTE
from dashboard.sources.download.faults import host_of
from dashboard.sources.download.fetching import Download, Limits, Version, download
from dashboard.sources.public.source import DEFAULT_ROWS
from models.core.notes import Refusal

MOST_PAGES = 200


def download_pages(
    url: str, held: Version, limits: Limits, progress: Callable[[int], None]
) -> Download | None:
    """As `download`, with the limits of time and size holding for all pages together."""
    deadline, host = time.monotonic() + limits.total_time, host_of(url)
    if (first := download(url, held, limits, progress)) is None:
        return None
    header, rows = _split(first.content)
    asked = dict(parse_qsl(urlsplit(url).query)).get("$limit")
    is_full = len(rows) == DEFAULT_ROWS or str(len(rows)) == asked
    # A plain file is whole, and a web page is refused by whoever reads it.
    if not (is_full or asked) or not rows or header.lstrip().startswith(b"<"):
        return first
    size, on_first, seen = len(first.content), len(rows), set(rows)
    for _ in range(MOST_PAGES):
        left = replace(limits, total_time=deadline - time.monotonic())
        page = download(_from_row(url, len(rows)), Version(), left, _after(size, progress))
        if page and page.content == first.content and not is_full:
            return first  # a copy on a server that ignores the query
        its_header, more = _split(page.content if page else b"")
        if its_header not in (header, b""):
            break
        if not more:
            if len(rows) == on_first and not is_full:
                return first
            # The first page's version says nothing of the others.
            return Download(b"\n".join([header, *rows, b""]), Version())
        if page is None or page.version.modified != first.version.modified or seen & set(more):
            break  # the rows moved between pages, so some were passed over
        if (size := size + len(page.content)) > limits.size:
            raise Refusal("download.too_large", host=host, megabytes=limits.size / MEGABYTE)
        rows += more
        seen.update(more)
    raise Refusal("download.partial", host=host, rows=len(rows))


def _split(content: bytes) -> tuple[bytes, list[bytes]]:
    """The header and the rows. No cell of these tables holds a line break."""
    header, *rows = content.splitlines() or [b""]
    return header, [row for row in rows if row]


def _from_row(url: str, offset: int) -> str:
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query)) | {"$offset": str(offset)}
    return parts._replace(query=urlencode(query, safe="$:")).geturl()


def _after(before: int, progress: Callable[[int], None]) -> Callable[[int], None]:
    return lambda received: progress(before + received)
