"""Bytes to text, whichever program saved them."""

import codecs
from typing import NamedTuple

# UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class Decoded(NamedTuple):
    """`assumed` is set when nothing proves the encoding, so accents may be wrong."""

    text: str
    assumed: bool


def decode(content: bytes, code_page: str | None = None) -> Decoded:
    """Lines end with LF. Bytes that mean nothing become U+FFFD, so this never fails."""
    assumed = False
    if encoding := code_page or _wide_or_marked(content):
        text = content.decode(encoding, "replace")
    else:
        try:
            text = content.decode("utf-8")
        except UnicodeDecodeError:
            # Byte by byte, since a UTF-8 file may have been edited by an older program.
            text, assumed = content.decode("utf-8", "surrogateescape").translate(_WESTERN), True
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files joined end to end carry marks inside; DOS programs end a file with Ctrl-Z.
    return Decoded(text.replace("\ufeff", "").removesuffix("\x1a"), assumed)


def _wide_or_marked(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # In UTF-16, every other byte of Latin text is zero.
    start = content[:400]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None
