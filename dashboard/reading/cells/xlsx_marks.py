"""What calamine does not report of a workbook: its epoch, and formulas that were never computed."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import chain

from dashboard.reading.cells.sheet import Spot

_FORMULA = re.compile(
    rb'<c [^<>]*?\br="([A-Z]{1,3})([0-9]+)"([^<>]*)>\s*<f\b[^<>]*(?:/>|>[^<]*</f>)\s*'
    rb"(?:<v>([^<]*))?"
)
_XLS_1904 = re.compile(rb"\x22\x00\x02\x00\x01\x00")
_XLS_START = re.compile(rb"\x09\x08[\x08\x10]\x00\x00[\x05\x06]\x05\x00")


def counts_from_1904(content: bytes) -> bool:
    if not content.startswith(b"PK"):
        start = _XLS_START.search(content)  # the setting is among the workbook's first records
        return bool(start and _XLS_1904.search(content, start.end(), start.end() + 4000))
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return re.search(r'date1904="(1|true)"', _text(archive, "xl/workbook.xml")) is not None


def uncomputed_formulas(content: bytes, sheet: str) -> list[Spot]:
    """A program that writes formulas leaves no result, or zeros and a request to compute them."""
    if not content.startswith(b"PK"):
        return []
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        book = _text(archive, "xl/workbook.xml")
        link = _attribute(book, "sheet", "name", sheet, r"\w+:id")
        links = _text(archive, "xl/_rels/workbook.xml.rels")
        target = _attribute(links, "Relationship", "Id", link, "Target")
        member = target[1:] if target.startswith("/") else f"xl/{target}"
        if not target or member not in archive.namelist():
            return []
        empty: list[Spot] = []
        zeros: list[Spot] = []
        computed = re.search('fullCalcOnLoad="(1|true)"', book) is None
        pieces = (piece for piece in pieces_of(archive, member, b"</c>") if b"<f" in piece)
        for letters, row, attributes, value in chain.from_iterable(map(_FORMULA.findall, pieces)):
            spot = int(row) - 1, column_number(letters) - 1
            if not value and b't="str"' not in attributes:
                empty.append(spot)
            elif value == b"0" and not computed:
                zeros.append(spot)
            elif value:
                computed = True
    return empty if computed else empty + zeros


def column_number(letters: bytes) -> int:
    return sum((code - 64) * int(26**power) for power, code in enumerate(reversed(letters)))


def pieces_of(archive: zipfile.ZipFile, member: str, tag: bytes = b"<") -> Iterator[bytes]:
    """In pieces that end before such a tag."""
    with archive.open(member) as stream:
        rest = b""
        while block := stream.read(1 << 20):
            piece, opening, tail = (rest + block).rpartition(tag)
            rest = opening + tail[:100_000]
            yield piece


def _text(archive: zipfile.ZipFile, member: str) -> str:
    if member not in archive.namelist():
        return ""
    with archive.open(member) as stream:
        return stream.read(1 << 22).decode("utf-8", "replace")


def _attribute(xml: str, tag: str, key: str, value: str, wanted: str) -> str:
    """The `wanted` attribute of the element whose `key` has this value."""
    for element in re.findall(rf"<{tag} [^<]*", xml):
        own, found = (re.search(rf'\s{name}="([^"]*)"', element) for name in (key, wanted))
        if own and found and html.unescape(own[1]) == value:
            return found[1]
    return ""
