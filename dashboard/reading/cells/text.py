"""Bytes to text, whichever program saved them."""

from typing import NamedTuple

from models.core.notes import Refusal

# A list of wards is too little text to tell one-byte pages apart. With more of them here, Liège
# or Réanimation in Windows-1252 may come out as Ličge or Rйanimation, and otherwise next week.
_CANDIDATES = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "latin-1", "cp932"),  # Latin-1, or a byte that Windows lacks passes for Japanese
)


class Decoded(NamedTuple):
    """`assumed` names a code page that was guessed, in which accents may be wrong."""

    text: str
    assumed: str


def decode(content: bytes, encoding: str = "") -> Decoded:
    """Lines end with LF. Only a given `encoding` can be refused."""
    if encoding:
        text, assumed = _as_told(content, encoding), ""
    else:
        import chardet  # a workbook can do without

        # All of it, since the first accent may be in the last row. DOS ends a file with Ctrl-Z.
        examined = content.removesuffix(b"\x1a")
        found = chardet.detect(
            examined, max_bytes=len(content) + 1, include_encodings=_CANDIDATES, compat_names=False
        )
        name = found["encoding"] or "ascii"  # none for damage, whose row the reader will name
        text = content.decode(name, "replace")
        assumed = "" if name.startswith(("utf", "ascii")) or text.isascii() else name
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Files joined end to end carry marks inside.
    return Decoded(text.replace("\ufeff", "").removesuffix("\x1a"), assumed)


def _as_told(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        row = content.count(b"\n", 0, error.start) + 1
        raise Refusal("formats.wrong_encoding", name=encoding[:40], row=row) from None
    except (LookupError, ValueError):
        raise Refusal("formats.no_encoding", name=encoding[:40]) from None
