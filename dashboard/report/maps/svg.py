"""A map as plain SVG: rectangles and text, with no style sheet, script or outside reference."""

import re
from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from dashboard.report.maps.content import PlaceMap, Tile
from dashboard.report.maps.scales import Shade
from dashboard.report.svg import add, given, written

INK, MUTED, ON_DARK = "#1b2733", "#55626f", "#ffffff"
DARK_BELOW = 125  # of 255, in perceived brightness
GAP, FONT, LINE = 3, 12, 14
LETTER = 0.6  # of the font's size: a mean letter's width in a wide font
KEY = 14


@dataclass(frozen=True)
class _Cell:
    width: int
    height: int


CODED, NAMED = _Cell(46, 40), _Cell(96, 66)


def to_svg(drawn: PlaceMap) -> str:
    """The tiles alone: a page or a document sets the title and the legend."""
    cell = CODED if drawn.tiles[0].position.code else NAMED
    width = cell.width * (max(tile.position.column for tile in drawn.tiles) + 1)
    height = cell.height * (max(tile.position.row for tile in drawn.tiles) + 1)
    root = Element("svg")
    for tile in drawn.tiles:
        _tile(root, tile, cell)
    given(root, role="group", aria_label=drawn.title, font_size=FONT)
    return written(root, width, height)


def key_svg(shade: Shade) -> str:
    """The swatch beside a line of a page's legend."""
    root = given(Element("svg"), aria_hidden="true")
    _box(root, shade, 1, 1, KEY, KEY)
    return written(root, KEY + 2, KEY + 2)


def _tile(root: Element, tile: Tile, cell: _Cell) -> None:
    group = SubElement(root, "g", {"data-place": tile.place.name} if tile.place else {})
    SubElement(group, "title").text = tile.description
    left, top = tile.position.column * cell.width, tile.position.row * cell.height
    width = cell.width - GAP
    _box(group, tile.shade, left + GAP / 2, top + GAP / 2, width, cell.height - GAP)
    names = _wrapped(tile.label, int(width / (LETTER * FONT)))
    baseline = top + (cell.height - LINE * (len(names) + 1)) / 2 + FONT - 1
    for number, line in enumerate([*names, tile.figure]):
        text = add(group, "text", x=left + cell.width / 2, y=baseline + number * LINE)
        size = min(FONT, (width - 2 * GAP) / (LETTER * len(line)))
        given(text, text_anchor="middle", fill=ink_on(tile.shade), font_size=size).text = line
        if line == tile.position.code:
            text.attrib |= {"font-weight": "bold", "class": "code"}
        elif line == tile.figure and not tile.position.code:
            given(text, font_weight="bold")


def _box(parent: Element, shade: Shade, x: float, y: float, width: float, height: float) -> None:
    box = add(parent, "rect", x=x, y=y, width=width, height=height, rx=4, fill=shade.fill)
    if shade.edge:
        given(box, stroke=shade.edge)
    if shade.is_dashed:
        given(box, stroke_dasharray="3 2")


def ink_on(shade: Shade) -> str:
    if shade.edge:
        return INK if shade.is_dashed else MUTED
    red, green, blue = bytes.fromhex(shade.fill[1:])
    return ON_DARK if 0.299 * red + 0.587 * green + 0.114 * blue < DARK_BELOW else INK


def _wrapped(name: str, letters: int) -> list[str]:
    """Broken after spaces and hyphens only."""
    lines = [""]
    for word in re.findall(r"[^ -]+[ -]?", name):
        if lines[-1] and len((lines[-1] + word).strip()) > letters:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines]
