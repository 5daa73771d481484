"""A briefing as a PDF, with its fonts embedded, its text selectable and its charts as vectors."""

import io
import threading
from collections.abc import Iterable, Iterator
from dataclasses import fields, is_dataclass, replace
from typing import Any

from reportlab.pdfgen.canvas import Canvas

from dashboard.report.briefing.content import Briefing, Paragraph, Span
from dashboard.report.briefing.fonts import drawable, font, in_source_sans, lacking
from dashboard.report.briefing.paper.marks import BASELINE, Box, Group, Mark, Path, Text
from dashboard.report.briefing.paper.pages import A4, pages

_one_at_a_time = threading.Lock()  # all documents read their glyphs through one font object


def as_pdf(briefing: Briefing) -> bytes:
    if lacking("".join(_texts(briefing))):
        said = Paragraph([Span(briefing.words["undrawn"], "warning")])
        briefing = replace(briefing, origin=[*briefing.origin, said])
    output = io.BytesIO()
    with _one_at_a_time:
        first: Any = font(False).fontName  # or Helvetica is named in the file, and not embedded
        canvas = Canvas(output, A4, initialFontName=first, lang=briefing.language)
        canvas.setTitle(briefing.title)
        canvas.setSubject(briefing.headline)
        canvas.setAuthor("")
        canvas.setCreator("Bedcast")
        canvas.setViewerPreference("DisplayDocTitle", "true")
        for marks in pages(briefing):
            canvas.translate(0, A4[1])  # from here on, a mark's y is minus the canvas's
            canvas.setLineJoin(1)
            _paint(canvas, marks)
            canvas.showPage()
        canvas.save()
    return output.getvalue()


def _texts(content: object) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, list | tuple):
        for item in content:
            yield from _texts(item)
    elif is_dataclass(content):
        for field in fields(content):
            yield from _texts(getattr(content, field.name))


def _paint(canvas: Canvas, marks: Iterable[Mark]) -> None:
    for mark in marks:
        match mark:
            case Text():
                _text(canvas, mark)
            case Box():
                _box(canvas, mark)
            case Path():
                _path(canvas, mark)
            case Group(marks=inner) if inner:
                canvas.saveState()
                canvas.translate(mark.x, -mark.y)
                if mark.clip:
                    outline = canvas.beginPath()
                    outline.rect(0, -mark.clip[1], *mark.clip)
                    canvas.clipPath(outline, stroke=0)
                _paint(canvas, inner)
                canvas.restoreState()


def _text(canvas: Canvas, mark: Text) -> None:
    if not mark.text:
        return
    width = mark.size * in_source_sans(mark.text, mark.is_bold)
    x, y = mark.x - mark.anchor * width, -mark.y - BASELINE * mark.size
    canvas.setFont(font(mark.is_bold).fontName, mark.size)
    canvas.setFillColor(mark.colour)
    canvas.drawString(x, y, drawable(mark.text))
    if mark.link:
        canvas.linkURL(mark.link, (x, y - 2, x + width, y + mark.size), relative=1)


def _box(canvas: Canvas, mark: Box) -> None:
    if mark.fill:
        canvas.setFillColor(mark.fill)
    if mark.edge:
        _pen(canvas, mark.edge, 0.6, mark.dash)
    place = mark.x, -mark.y - mark.height, mark.width, mark.height
    stroke, fill = int(bool(mark.edge)), int(bool(mark.fill))
    if mark.radius:
        canvas.roundRect(*place, mark.radius, stroke=stroke, fill=fill)
    else:
        canvas.rect(*place, stroke=stroke, fill=fill)


def _path(canvas: Canvas, mark: Path) -> None:
    path = canvas.beginPath()
    for number, (x, y) in enumerate(mark.points):
        (path.lineTo if number else path.moveTo)(round(x, 2), round(-y, 2))
    if mark.width:
        _pen(canvas, mark.colour, mark.width, mark.dash)
    else:
        canvas.setFillColor(mark.colour)
    canvas.drawPath(path, stroke=int(bool(mark.width)), fill=int(not mark.width))


def _pen(canvas: Canvas, colour: str, width: float, dash: Iterable[float]) -> None:
    canvas.setStrokeColor(colour)
    canvas.setLineWidth(width)
    canvas.setDash(list(dash))
