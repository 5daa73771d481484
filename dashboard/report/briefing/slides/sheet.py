"""One slide, and the text boxes, tables and maps that can be put on it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from pptx.enum.dml import MSO_LINE
from pptx.enum.shapes import MSO_SHAPE
from pptx.enum.text import MSO_ANCHOR, MSO_AUTO_SIZE, PP_ALIGN
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls
from pptx.slide import Slide
from pptx.util import Pt

from dashboard.report.briefing.content import Span, TileMap
from dashboard.report.briefing.palette import EDGE, LINE, MUTED
from dashboard.report.briefing.paper import plots
from dashboard.report.briefing.slides.text import Passage, colour_of, height_of, write
from dashboard.report.maps.scales import Shade
from dashboard.report.maps.svg import ink_on

NO_TABLE_STYLE = "{2D5ABB26-0587-4C30-8999-92F81FD0307C}"
CELL_MARGIN = 1, 2.5  # at its sides, and above and below
MOST_SCALE = 2.4
MAP_WIDTH = 290  # on paper, of a map whose letters would be as large beside its tiles


@dataclass(frozen=True)
class Area:
    left: float
    top: float
    width: float
    height: float

    @property
    def bottom(self) -> float:
        return self.top + self.height

    @property
    def lengths(self) -> tuple[Pt, Pt, Pt, Pt]:
        return Pt(self.left), Pt(self.top), Pt(self.width), Pt(self.height)


@dataclass(frozen=True)
class Cell:
    text: Passage
    fill: str | None = None
    least_height: float = 0


def row_height(row: Sequence[Cell], widths: Sequence[float]) -> float:
    rooms = (width - 2 * CELL_MARGIN[0] for width in widths)
    heights = (height_of([cell.text], room) for cell, room in zip(row, rooms, strict=True))
    return max(max(heights) + 2 * CELL_MARGIN[1], row[0].least_height)


def describe(shape: Any, name: str, description: str) -> None:
    """For a screen reader."""
    shape.element.xpath("./*/p:cNvPr")[0].attrib.update({"name": name, "descr": description})


@dataclass(frozen=True)
class Sheet:
    slide: Slide
    language: str

    def text(
        self, passages: Sequence[Passage], area: Area, fill: str | None = None, inset: float = 0
    ) -> None:
        box = self.slide.shapes.add_textbox(*area.lengths)
        if fill:
            box.fill.solid()
            box.fill.fore_color.rgb = colour_of(fill)
        self.write(box, passages, inset, inset / 2)

    def rule(self, area: Area, colour: str) -> None:
        _plain_shape(self.slide.shapes, area, Shade("", colour))

    def table(
        self, rows: Sequence[Sequence[Cell]], widths: Sequence[float], at: Area, title: str
    ) -> float:
        """Returns its height."""
        heights = [row_height(row, widths) for row in rows]
        frame = self.slide.shapes.add_table(len(rows), len(widths), *at.lengths)
        describe(frame, title, title)
        table = frame.table
        table.horz_banding = False
        frame.element.xpath(".//a:tableStyleId")[0].text = NO_TABLE_STYLE
        for number, width in enumerate(widths):
            table.columns[number].width = Pt(width)
        for number, (row, height) in enumerate(zip(rows, heights, strict=True)):
            table.rows[number].height = Pt(height)
            for cell, said in zip(table.rows[number].cells, row, strict=True):
                self._cell(cell, said, is_heading=not number)
        return sum(heights)

    def tile_map(self, drawn: TileMap, area: Area, title: str) -> None:
        """Each tile is a shape with its own text."""
        across, down = plots.tile_size(drawn, MAP_WIDTH)
        scale = min(
            area.width / drawn.columns / across, area.height / drawn.rows / down, MOST_SCALE
        )
        size = int(0.88 * plots.TILE_SIZE * scale)
        across, down = across * scale, min(area.height / drawn.rows, max(down, across / 2) * scale)
        first = area.left + (area.width - across * drawn.columns) / 2
        group = self.slide.shapes.add_group_shape()
        for tile in drawn.tiles:
            place = Area(
                first + tile.column * across, area.top + tile.row * down, across - 2, down - 2
            )
            shape = _plain_shape(group.shapes, place, tile.shade)
            describe(shape, tile.label, tile.description)
            spans = Span(tile.label), Span(tile.figure, "strong")
            texts = [Passage([s], size, ink_on(tile.shade), align=PP_ALIGN.CENTER) for s in spans]
            self.write(shape, texts, 0, 0)
        describe(group, title, title)

    def legend(self, shades: Sequence[Shade], area: Area) -> Area:
        """Returns the room beneath it."""
        top = area.top
        for shade in shades:
            label, width = [Passage([Span(shade.label)], 12, MUTED)], area.width - 22
            height = height_of(label, width)
            _plain_shape(self.slide.shapes, Area(area.left, top, 14, 14), shade)
            self.text(label, Area(area.left + 22, top, width, height))
            top += height + 6
        return Area(area.left, top + 8, area.width, area.bottom - top - 8)

    def write(self, shape: Any, passages: Sequence[Passage], side: float, above: float) -> None:
        frame = shape.text_frame
        frame.word_wrap, frame.auto_size = True, MSO_AUTO_SIZE.NONE
        frame.margin_left = frame.margin_right = Pt(side)
        frame.margin_top = frame.margin_bottom = Pt(above)
        write(frame, passages, self.language)

    def _cell(self, cell: Any, said: Cell, is_heading: bool) -> None:
        cell.margin_left = cell.margin_right = Pt(CELL_MARGIN[0])
        cell.margin_top = cell.margin_bottom = Pt(CELL_MARGIN[1])
        cell.vertical_anchor = MSO_ANCHOR.BOTTOM if is_heading else MSO_ANCHOR.MIDDLE
        write(cell.text_frame, [said.text], self.language)
        if said.fill:
            cell.fill.solid()
            cell.fill.fore_color.rgb = colour_of(said.fill)
        colour = (EDGE if is_heading else LINE)[1:].upper()
        border = f'<a:solidFill><a:srgbClr val="{colour}"/></a:solidFill>'
        # The schema wants borders before the fill.
        cell._tc.tcPr.insert(0, parse_xml(f'<a:lnB {nsdecls("a")} w="6350">{border}</a:lnB>'))


def _plain_shape(shapes: Any, area: Area, shade: Shade) -> Any:
    shape = shapes.add_shape(MSO_SHAPE.RECTANGLE, *area.lengths)
    shape.element.remove(shape.element.xpath("p:style")[0])  # with the theme's shadow
    shape.fill.solid()
    shape.fill.fore_color.rgb = colour_of(shade.fill)
    if shade.edge:
        shape.line.color.rgb, shape.line.width = colour_of(shade.edge), Pt(0.75)
    if shade.is_dashed:
        shape.line.dash_style = MSO_LINE.DASH
    return shape
