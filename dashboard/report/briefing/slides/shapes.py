"""Text, tables and maps as PowerPoint's own shapes.

PowerPoint fits text to its box only once it is edited, so the room for it is estimated here.
"""

import textwrap
from collections.abc import Sequence
from typing import Any

from pptx.dml.color import RGBColor
from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Pt

from dashboard.report.briefing.content import Cell, Link, Paragraph, Span, Table
from dashboard.report.briefing.palette import ALERT, ASSUMED, EDGE, INK, MUTED, PAPER
from dashboard.report.maps import PlaceMap
from dashboard.report.maps.scales import Shade
from dashboard.report.maps.svg import ink_on

LEADING = 1.2
LETTER = 0.5  # in ems: a little over the mean in Arial
CELL_MARGIN, MOST_TILE = 2.5, 130  # in points
NO_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
_INKS = {"small": MUTED, "assumed": ASSUMED}
_SIDES = {"figures": PP_ALIGN.RIGHT, "words": PP_ALIGN.LEFT, "grid": PP_ALIGN.CENTER}


def lines_of(text: str, width: float, size: float) -> int:
    letters = max(int(width / (LETTER * size)), 1)
    return sum(len(textwrap.wrap(line, letters)) or 1 for line in text.split("\n"))


def describe(shape: Any, description: str) -> None:
    """For a screen reader."""
    shape.element.xpath("./*/p:cNvPr")[0].set("descr", description)


def write(frame: Any, said: Paragraph, size: float, ink: str | None = None) -> Any:
    """After what the frame has already. Returns the new paragraph."""
    frame.word_wrap = True
    frame.margin_left = frame.margin_right = frame.margin_top = frame.margin_bottom = 0
    paragraph = frame.add_paragraph() if frame.text else frame.paragraphs[0]
    for at, span in enumerate([Span("•")] * (said.kind == "bullet") + [*said.spans]):
        colour = ALERT if span.tone == "warning" else ink or _INKS.get(said.kind, INK)
        _run(paragraph, " " * bool(at) + span.text, size, colour, span.tone != "plain")
    return paragraph


def add_link(frame: Any, link: Link, size: float) -> None:
    _run(frame.paragraphs[0], f" {link.label}", size, MUTED).hyperlink.address = link.address


def write_legend(frame: Any, shades: Sequence[Shade], size: float) -> None:
    paragraph = write(frame, Paragraph([]), size)
    for shade in shades:
        _run(paragraph, "□" if shade.edge else "■", size, shade.edge or shade.fill)
        _run(paragraph, f" {shade.label}   ", size, MUTED)


def columns_of(table: Table, width: float) -> tuple[list[float], int]:
    """Their widths, and the size of the letters."""
    if table.kind == "grid":
        days = len(table.rows[0]) - 1
        return [0.19 * width, *[0.81 * width / days] * days], 10
    header, *rows = table.rows
    letters = [
        3 + max(min(len(heading.text), 18), *(min(len(c.text), 70) for c in cells), 6)
        for heading, *cells in zip(header, *rows, strict=True)
    ]
    return [width * each / sum(letters) for each in letters], 12


def row_height(row: Sequence[Cell], widths: Sequence[float], size: float) -> float:
    lines = (lines_of(cell.text, width, size) for cell, width in zip(row, widths, strict=True))
    return LEADING * size * max(lines) + 2 * CELL_MARGIN


def add_table(
    slide: Any,
    rows: Sequence[tuple[Sequence[Cell], float]],
    kind: str,
    widths: Sequence[float],
    size: float,
    corner: tuple[float, float],
) -> Any:
    """Each row comes with its height."""
    shape = slide.shapes.add_table(len(rows), len(widths), *map(Pt, (*corner, sum(widths), 0)))
    shape.element.xpath(".//a:tableStyleId")[0].text = NO_TABLE_STYLE
    for column, width in zip(shape.table.columns, widths, strict=True):
        column.width = Pt(width)
    for number, (row, (cells, height)) in enumerate(zip(shape.table.rows, rows, strict=True)):
        row.height = Pt(height)
        for at, (cell, said) in enumerate(zip(row.cells, cells, strict=True)):
            cell.margin_left = cell.margin_right = 0
            cell.margin_top = cell.margin_bottom = Pt(CELL_MARGIN)
            cell.vertical_anchor = MSO_ANCHOR.MIDDLE if number else MSO_ANCHOR.BOTTOM
            for line, text in enumerate(said.text.split("\n")):
                frame = cell.text_frame
                paragraph = frame.add_paragraph() if line else frame.paragraphs[0]
                paragraph.alignment = _SIDES[kind] if at else PP_ALIGN.LEFT
                _run(paragraph, text or " ", size, INK if number else MUTED, said.is_strong)
            if fill := said.fill or (PAPER if number % 2 and kind != "grid" else None):
                _fill(cell, fill)
    return shape


def add_map(
    slide: Any, drawn: PlaceMap, left: float, top: float, width: float, height: float
) -> Any:
    """Each tile is a shape with its own text."""
    across = min(width / (max(tile.position.column for tile in drawn.tiles) + 1), MOST_TILE)
    down = height / (max(tile.position.row for tile in drawn.tiles) + 1)
    group = slide.shapes.add_group_shape()
    for tile in drawn.tiles:
        at, shade = tile.position, tile.shade
        area = left + at.column * across, top + at.row * down, across - 2, down - 2
        shape = group.shapes.add_shape(MSO_SHAPE.RECTANGLE, *map(Pt, area))
        shape.element.remove(shape.element.xpath("p:style")[0])  # with the theme's shadow
        _fill(shape, shade.fill)
        if shade.edge:
            shape.line.color.rgb = _colour(EDGE)
            shape.line.dash_style = MSO_LINE.DASH if shade.is_dashed else MSO_LINE.SOLID
        size, ink = min(int(down / 3), 12), ink_on(shade)
        for span in (Span(tile.label), Span(tile.figure, "strong")):
            write(shape.text_frame, Paragraph([span]), size, ink).alignment = PP_ALIGN.CENTER
        describe(shape, tile.description)
    return group


def _run(paragraph: Any, text: str, size: float, ink: str, is_bold: bool = False) -> Any:
    run = paragraph.add_run()
    run.text = text
    run.font.size, run.font.bold, run.font.color.rgb = Pt(size), is_bold, _colour(ink)
    return run


def _fill(shape: Any, colour: str) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = _colour(colour)


def _colour(colour: str) -> RGBColor:
    return RGBColor(*bytes.fromhex(colour[1:]))
