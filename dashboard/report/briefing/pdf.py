"""A briefing as a tagged PDF, set by Typst from briefing.typ.

The content reaches the template as JSON, so none of it can be read as markup.
Typst's threads do not survive a fork: the child of a process that has made a PDF cannot make one.
"""

import json
from dataclasses import replace
from functools import cache
from importlib.resources import files

import typst

from dashboard.locales import Translator
from dashboard.report.briefing import palette
from dashboard.report.briefing.content import Briefing, Paragraph, Span

_TEMPLATE = (files(__package__) / "briefing.typ").read_bytes()
_COLOURS = json.dumps({name.lower(): c for name, c in vars(palette).items() if name.isupper()})
# Typst keeps the layouts of this many documents, at 10 MB each, so empty ones take their place.
_REMEMBERED = 10


def as_pdf(briefing: Briefing) -> bytes:
    try:
        return _typeset(briefing, ["ua-1"])
    except typst.TypstError:  # the standard for accessibility allows no letter without a font
        said = Paragraph([Span(Translator(briefing.language)("briefing.undrawn"), "warning")])
        return _typeset(replace(briefing, origin=[*briefing.origin, said]), [])
    finally:
        for _ in range(_REMEMBERED):
            typst.compile(b"", font_paths=_fonts())


def _typeset(briefing: Briefing, standards: "list[typst.PDFStandard]") -> bytes:
    data = {"briefing": json.dumps(briefing, default=_fields), "colours": _COLOURS}
    return typst.compile(_TEMPLATE, font_paths=_fonts(), sys_inputs=data, pdf_standards=standards)


def _fields(part: object) -> dict[str, object]:
    return {**vars(part), "type": type(part).__name__, "drawn": None}


@cache
def _fonts() -> typst.Fonts:
    """Ours has Latin, Greek and Cyrillic. The computer's own fill in the other scripts."""
    return typst.Fonts(font_paths=[str(files("font_source_sans_pro") / "files")])
