"""The typefaces of the PDF and the slides, and where their lines break."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from functools import cache, lru_cache
from importlib.resources import files

from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from dashboard.report.briefing.content import Span
from dashboard.report.briefing.wording import code_point

_LOOKALIKES = str.maketrans({"\u2009": "\u202f", "\u2011": "-", "\u00ad": ""})
# A line may end after a space or a hyphen, but not between a day and its month.
_WORD = re.compile(r"(?:\d\d? )?(?:[^ -]*-+ *|[^ -]+ *)| +")
ARIAL_WIDTH = 1.25  # at most, beside Source Sans
WIDEST_LETTER = 1.1  # in ems

Measure = Callable[[str, bool], float]  # a text's width in ems, in bold or not


@cache
def font(is_bold: bool) -> TTFont:
    """Source Sans Pro, which has Latin, Greek and Cyrillic."""
    name = f"SourceSansPro-{'Semibold' if is_bold else 'Regular'}"
    with (files("font_source_sans_pro") / "files" / f"{name}.ttf").open("rb") as stream:
        loaded = TTFont(name, stream)
    pdfmetrics.registerFont(loaded)
    return loaded


def lacking(text: str) -> set[str]:
    """The characters that the PDF can only give by their numbers."""
    return {each for each in set(_composed(text)) if _letters(each) is None}


def drawable(text: str) -> str:
    if text.isascii():
        return text
    return "".join(_letters(each) or code_point(each) for each in _composed(text))


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", text).translate(_LOOKALIKES)


def _letters(character: str) -> str | None:
    """Itself, or else a letter and its accents."""
    known = font(False).face.charToGlyph
    forms = character, unicodedata.normalize("NFD", character)
    return next((form for form in forms if all(ord(each) in known for each in form)), None)


@lru_cache(maxsize=4096)  # each try at fitting a page measures the same words
def in_source_sans(text: str, is_bold: bool) -> float:
    return float(font(is_bold).stringWidth(drawable(text), 1))


@lru_cache(maxsize=4096)
def in_arial(text: str, is_bold: bool) -> float:
    """Helvetica has the same widths. Beyond Latin 1 they are overestimated."""
    latin = "".join(each for each in text if ord(each) < 256)
    width = pdfmetrics.stringWidth(latin, "Helvetica-Bold" if is_bold else "Helvetica", 1)
    return width + sum(
        ARIAL_WIDTH * in_source_sans(each, is_bold) if _letters(each) else WIDEST_LETTER
        for each in text
        if ord(each) >= 256
    )


def is_bold(span: Span) -> bool:
    return span.tone in ("strong", "warning")


def wrapped(spans: Iterable[Span], ems: float, measure: Measure) -> list[list[Span]]:
    """Lines no wider than `ems`. Their spans carry the spaces between them."""
    lines: list[list[Span]] = [[]]
    used = 0.0
    for span in spans:
        for word in _words(span, ems, measure):
            if lines[-1] and used + measure(word.rstrip(" "), is_bold(span)) > ems:
                lines.append([])
                used = 0
            used += measure(word, is_bold(span))
            before = lines[-1].pop().text if lines[-1] and lines[-1][-1].tone == span.tone else ""
            lines[-1].append(Span(before + word, span.tone))
    return lines


def _words(span: Span, ems: float, measure: Measure) -> Iterator[str]:
    """One that is too long for a line comes letter by letter."""
    for word in _WORD.findall(span.text + " "):
        if measure(word.rstrip(" "), is_bold(span)) <= ems:
            yield word
        else:
            yield from word


def clipped(text: str, ems: float, measure: Measure, is_bold: bool = False) -> str:
    """To one line, by leaving out its middle."""
    for kept in range(len(text), 0, -1):
        tail = kept // 3
        short = text if kept == len(text) else f"{text[: kept - tail]}…{text[len(text) - tail :]}"
        if measure(short, is_bold) <= ems:
            return short
    return "…" if text else ""


def column_widths(rows: Iterable[Iterable[str]], ems: float, measure: Measure) -> list[float]:
    """A table's, in ems. Cells stay on one line if they can, and their headings wrap first."""
    header, *body = ([*row] for row in rows)
    gap, least, most = 0.9, [], []
    for at, heading in enumerate(header):
        cells = max((measure(row[at], False) for row in body), default=0)
        words = max(measure(word, False) for word in heading.split(" "))
        least.append(gap + max(words, min(cells, ems / 3)))
        most.append(gap + max(cells, measure(heading, False)))
    if sum(most) <= ems or sum(least) >= ems:
        chosen = most if sum(most) <= ems else least
        return [width * ems / sum(chosen) for width in chosen]
    share = (ems - sum(least)) / (sum(most) - sum(least))
    return [low + share * (high - low) for low, high in zip(least, most, strict=True)]
