"""A chart or a map, as marks."""

from collections.abc import Iterator, Sequence

from dashboard.report.briefing.content import Span, TileMap
from dashboard.report.briefing.drawing import DASHES, Chart, Line, Point
from dashboard.report.briefing.fonts import in_source_sans, wrapped
from dashboard.report.briefing.palette import ALERT, EDGE, LINE, MUTED, WINDOW
from dashboard.report.briefing.paper.marks import Box, Group, Mark, Path, Strip, Text, keys, rule
from dashboard.report.maps.scales import Shade
from dashboard.report.maps.svg import ink_on

TICK_SIZE, LABEL_SIZE, TILE_SIZE = 7, 6.5, 6.5
ABOVE, BELOW, RIGHT = 4, 14, 4
MOST_TILE_WIDTH, MAP_HEIGHT = 66, 150


def chart(drawn: Chart, width: float, height: float) -> Strip:
    """`height` includes the legend."""
    legend = keys(_legend(drawn), width, TICK_SIZE)
    labels = (TICK_SIZE * in_source_sans(label, False) for _, label in drawn.y_ticks)
    left, top = 4 + max(labels, default=0), ABOVE + 9 * bool(drawn.remarks)
    across, down = width - left - RIGHT, height - top - BELOW - legend.height
    plot = [
        Group(0, 0, list(_ground(drawn, across, down)), clip=(across, down)),
        *_axes(drawn, across, down),
        *_points(drawn, across, down),
    ]
    remarks = Text(left, 4, " · ".join(drawn.remarks), TICK_SIZE, ALERT, is_bold=True)
    return Strip(height, [remarks, Group(left, top, plot), legend.at(0, height - legend.height)])


def _ground(drawn: Chart, across: float, down: float) -> Iterator[Mark]:
    """What must be cut at the plot's edge."""

    def placed(points: Sequence[Point]) -> list[Point]:
        return [(x * across, y * down) for x, y in points]

    if drawn.window:
        _, first, last = drawn.window
        yield Box(first * across, 0, (last - first) * across, down, WINDOW)
    for count, _ in drawn.y_ticks:
        yield rule(0, drawn.axes.y(count) * down, across, LINE, 0.4)
    for band in drawn.bands:
        yield Path(placed(band.outline(drawn.axes)), band.colour)
    for x, colour in drawn.rules:
        yield Path(placed([(x, 0), (x, 1)]), colour, 0.7, DASHES["dot"])
    for line in (each for each in drawn.lines if each.width):
        for run in line.runs(drawn.axes):
            yield Path(placed(run), line.colour, line.width, DASHES.get(line.dash or "", ()))


def _axes(drawn: Chart, across: float, down: float) -> Iterator[Mark]:
    yield rule(0, down, across, EDGE)
    for count, label in drawn.y_ticks:
        yield Text(-4, drawn.axes.y(count) * down, label, TICK_SIZE, MUTED, anchor=1)
    for day, label in drawn.x_ticks:
        x, half = drawn.axes.x(day) * across, TICK_SIZE * in_source_sans(label, False) / 2
        yield Path([(x, down), (x, down + 2.5)], EDGE, 0.5)
        middle = min(max(x, half - 10), across + RIGHT - half)
        yield Text(middle, down + 7.5, label, TICK_SIZE, MUTED, anchor=0.5)


def _points(drawn: Chart, across: float, down: float) -> Iterator[Mark]:
    for line in (each for each in drawn.lines if each.marker):
        for x, y in line.points(drawn.axes):
            yield from _marker(line, x * across, y * down)
    for label in drawn.labels:
        x, y = label.at[0] * across, label.at[1] * down + (-6 if label.is_above else 6)
        yield Text(x, y, label.text, LABEL_SIZE, label.colour, anchor=label.anchor)


def _marker(line: Line, x: float, y: float) -> list[Mark]:
    r = line.size / 2
    if line.marker == "diamond":
        return [Path([(x - r, y), (x, y - r), (x + r, y), (x, y + r)], line.colour)]
    if line.marker == "x":
        return [Path([(x - r, y - s), (x + r, y + s)], line.colour, 0.7) for s in (r, -r)]
    is_open = line.marker == "circle-open"
    fill, edge = (None, line.colour) if is_open else (line.colour, None)
    return [Box(x - r, y - r, 2 * r, 2 * r, fill, r, edge)]


def _legend(drawn: Chart) -> Iterator[tuple[list[Mark], str]]:
    for line in reversed(drawn.lines):
        dash = DASHES.get(line.dash or "", ())
        stroke: list[Mark] = [Path([(0, 0), (12, 0)], line.colour, line.width, dash)]
        marker = _marker(line, 6, 0) if line.marker else []
        yield stroke * bool(line.width) + marker, line.name
    for band in reversed(drawn.bands):
        yield [Box(0, -3.5, 12, 7, band.colour)], band.name
    if drawn.window:
        yield [Box(0, -3.5, 12, 7, WINDOW, edge=LINE)], drawn.window[0]


def tile_map(drawn: TileMap, width: float) -> Strip:
    picture = tiles(drawn, width)
    swatches = (([_shaded(shade, 2, -4, 9, 8)], shade.label) for shade in drawn.legend)
    legend = keys(swatches, width, TICK_SIZE)
    marks = [picture.at(0, 0), legend.at(0, picture.height + 2)]
    return Strip(picture.height + 2 + legend.height, marks)


def tile_size(drawn: TileMap, width: float) -> Point:
    across = min(width / drawn.columns, MOST_TILE_WIDTH)
    most_lines = max(len(_tile_lines(tile.label, across)) for tile in drawn.tiles)
    return across, max(3 + (most_lines + 1) * (TILE_SIZE + 0.5), min(MAP_HEIGHT / drawn.rows, 26))


def tiles(drawn: TileMap, width: float) -> Strip:
    across, down = tile_size(drawn, width)
    marks: list[Mark] = []
    for tile in drawn.tiles:
        x, y = tile.column * across, tile.row * down
        marks.append(_shaded(tile.shade, x + 0.6, y + 0.6, across - 1.2, down - 1.2))
        texts = [*_tile_lines(tile.label, across), tile.figure]
        for number, text in enumerate(texts):
            middle = y + down / 2 + (number - (len(texts) - 1) / 2) * (TILE_SIZE + 0.5)
            is_figure, ink = number == len(texts) - 1, ink_on(tile.shade)
            marks.append(Text(x + across / 2, middle, text, TILE_SIZE, ink, is_figure, 0.5))
    return Strip(drawn.rows * down, marks)


def _tile_lines(label: str, across: float) -> list[str]:
    found = wrapped([Span(label)], (across - 4) / TILE_SIZE, in_source_sans)
    return [line[0].text.strip() for line in found]


def _shaded(shade: Shade, x: float, y: float, width: float, height: float) -> Box:
    dash = DASHES["dot"] if shade.is_dashed else ()
    return Box(x, y, width, height, shade.fill, 1.5, shade.edge, dash)
