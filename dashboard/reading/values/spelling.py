"""A cell's text, without what a spreadsheet or a typist put around it."""

import re
import unicodedata
from functools import lru_cache

# What programs write for no value. People have more ways, but “Unknown” may also be a name.
NULLS = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "-"})
_BLANKS = NULLS | {"?", ".", "..", "...", "--", "–", "—", "/", "\\n", "nat", "#n/b", "#nv"}
_UNKNOWN = re.compile(
    r"n\.? ?[acdbrv]\.?|n/[dc]|n\.?v\.?t\.?|k\.? ?a\.?|unknown|missing|inconnu|onbekend|unbekannt",
    re.I,
)


def trim(cell: str) -> str:
    """Without padding, or the marks with which spreadsheets keep a cell as text."""
    if cell.isalnum():
        return cell
    cell = cell.replace("\u200b", "").strip()
    return cell.removeprefix("'").removeprefix('="').strip('"').strip()


def quoted(cell: str) -> str:
    """Short and on one line, for a message."""
    return "".join(letter if letter.isprintable() else " " for letter in cell[:40])


def is_blank(text: str) -> bool:
    return len(text) < 12 and (text.lower() in _BLANKS or _UNKNOWN.fullmatch(text) is not None)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower-case words without accents. A letter that was saved wrongly is most often an e."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub("Ã.|\ufffd", "e", text[:200]))
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+|%", bare))
