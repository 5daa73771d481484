"""Text for slides, measured beforehand: PowerPoint shrinks text to fit only once it is edited."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pptx.dml.color import RGBColor
from pptx.enum.text import PP_ALIGN
from pptx.oxml.xmlchemy import OxmlElement
from pptx.text.text import TextFrame
from pptx.util import Pt

from dashboard.report.briefing.content import Paragraph, Span
from dashboard.report.briefing.fonts import in_arial, is_bold, wrapped
from dashboard.report.briefing.palette import ACCENT, MUTED, TONES

LEADING = 1.2
SURE_WIDTH = 0.98  # of a box: programs differ a little in where they break a line
INDENT = 12


@dataclass(frozen=True)
class Passage:
    """A paragraph with its look. `colour` is that of all but its warnings."""

    spans: Sequence[Span]
    size: float
    colour: str | None = None
    above: float = 0
    is_bullet: bool = False
    align: PP_ALIGN = PP_ALIGN.LEFT
    link: str | None = None
    is_stacked: bool = False  # with each span on a line of its own

    def lines(self, width: float) -> list[list[Span]]:
        room = SURE_WIDTH * (width - INDENT * self.is_bullet)
        groups = [[span] for span in self.spans] if self.is_stacked else [self.spans]
        return [line for spans in groups for line in wrapped(spans, room / self.size, in_arial)]

    def split(self, width: float, height: float) -> tuple["Passage", "Passage"]:
        """As many lines as fit, and the others."""
        lines, count = self.lines(width), max(int(height / (LEADING * self.size)), 1)
        first, rest = (
            [s for line in part for s in line] for part in (lines[:count], lines[count:])
        )
        first, rest = ([replace(s, text=s.text.strip()) for s in part] for part in (first, rest))
        return replace(self, spans=first), replace(self, spans=rest)


def passage(said: Paragraph, size: float) -> Passage:
    if said.kind == "small":
        return Passage(said.spans, max(size - 2, 10), MUTED, above=size / 3)
    return Passage(said.spans, size, above=size / 3, is_bullet=said.kind == "bullet")


def heading(title: str, size: float) -> Passage:
    return Passage([Span(title, "strong")], size + 1, ACCENT, above=size)


def height_of(passages: Sequence[Passage], width: float) -> float:
    gaps = sum(each.above for each in passages[1:])
    return gaps + sum(LEADING * each.size * len(each.lines(width)) for each in passages)


def colour_of(colour: str) -> RGBColor:
    return RGBColor(*bytes.fromhex(colour[1:]))


def write(frame: TextFrame, passages: Sequence[Passage], language: str) -> None:
    for number, said in enumerate(passages):
        paragraph = frame.add_paragraph() if number else frame.paragraphs[0]
        paragraph.alignment = said.align
        paragraph.space_before = Pt(said.above if number else 0)
        if said.is_bullet:
            settings = paragraph._p.get_or_add_pPr()
            settings.attrib.update({"marL": str(Pt(INDENT)), "indent": str(-Pt(INDENT))})
            settings.append(bullet := OxmlElement("a:buChar"))
            bullet.set("char", "•")
        for at, span in enumerate(each for each in said.spans if each.text):
            if at and said.is_stacked:
                paragraph._p.add_br().get_or_add_rPr().set("sz", str(round(100 * said.size)))
            run = paragraph.add_run()
            run.text = " " * bool(at and not said.is_stacked) + span.text
            run.font.size, run.font.bold = Pt(said.size), is_bold(span)
            ink = said.colour if said.colour and span.tone != "warning" else TONES[span.tone]
            run.font.color.rgb = colour_of(ink)
            run._r.get_or_add_rPr().set("lang", language)
            if said.link:
                run.hyperlink.address = said.link
        # Or an empty cell is as tall as PowerPoint's usual 18 points.
        paragraph._p.append(end := OxmlElement("a:endParaRPr"))
        end.attrib.update({"lang": language, "sz": str(round(100 * said.size))})
