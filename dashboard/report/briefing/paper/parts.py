"""A section's paragraphs, tables and bed board, as strips."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from dashboard.report.briefing.content import (
    BedBoard,
    BoardRow,
    Paragraph,
    Part,
    Section,
    Span,
    Table,
    TileMap,
)
from dashboard.report.briefing.drawing import Chart
from dashboard.report.briefing.fonts import clipped, column_widths, in_source_sans
from dashboard.report.briefing.palette import ACCENT, EDGE, INK, LINE, MUTED, PAPER, TIGHT
from dashboard.report.briefing.paper import plots
from dashboard.report.briefing.paper.marks import (
    Box,
    Mark,
    Strip,
    Text,
    keys,
    lines,
    rule,
    stacked,
)

PART_GAP, INDENT = 2.5, 8
MOST_NAME_WIDTH, MOST_CELL_WIDTH = 110, 44


@dataclass(frozen=True)
class Density:
    """`size` is that of ordinary text. Without `has_details`, tables that only add detail go."""

    size: float
    has_details: bool = True

    @property
    def small(self) -> float:
        return self.size - 1

    @property
    def gap(self) -> float:
        """Between sections."""
        return 3 * self.size - 18

    @property
    def inset_height(self) -> float:
        """Of a chart within a section."""
        return 30 * self.size - 130

    def keeps(self, part: Part | Section) -> bool:
        return self.has_details or not (isinstance(part, Table | Section) and part.is_detail)


def section(said: Section, width: float, density: Density, gap: float = PART_GAP) -> list[Strip]:
    title = stacked(lines([Span(said.title, "strong")], width, density.size + 1, ACCENT))
    strips = [replace(title, leads=True)]
    for part in filter(density.keeps, said.parts):
        is_bullet = isinstance(part, Paragraph) and part.kind == "bullet"
        strips += [Strip(1 if is_bullet else gap, leads=True), *_part(part, width, density)]
    return strips


def _part(part: Part, width: float, density: Density) -> list[Strip]:
    match part:
        case Paragraph():
            return _paragraph(part, width, density)
        case Table():
            return _table(part.rows, width, density.small)
        case BedBoard():
            return list(_board(part, width, density))
        case TileMap():
            return [plots.tile_map(part, width)]
        case Chart():
            return [plots.chart(part, width, density.inset_height)]


def _paragraph(said: Paragraph, width: float, density: Density) -> list[Strip]:
    if said.kind == "small":
        return lines(said.spans, width, density.small, MUTED)
    if said.kind == "text":
        return lines(said.spans, width, density.size)
    first, *others = (
        Strip(line.height, [line.at(INDENT, 0)])
        for line in lines(said.spans, width - INDENT, density.size)
    )
    dot = Box(1, first.height / 2 - 0.6, 2.4, 2.4, EDGE, 1.2)
    return [replace(first, marks=[dot, *first.marks]), *others]


def _table(rows: Sequence[Sequence[str]], width: float, size: float) -> list[Strip]:
    widths = [size * ems for ems in column_widths(rows, width / size, in_source_sans)]
    strips = []
    for number, row in enumerate(rows):
        cells = [
            stacked(lines([Span(text)], room - 4, size, INK if number else MUTED, anchor=at > 0))
            for at, (text, room) in enumerate(zip(row, widths, strict=True))
        ]
        height = max(cell.height for cell in cells) + 2
        marks: list[Mark] = [rule(0, height, width, LINE if number else EDGE, 0.4)]
        for at, (cell, x) in enumerate(zip(cells, accumulate([0, *widths]), strict=False)):
            marks.append(cell.at(x + 4 * (at > 0), 1 if number else height - 1 - cell.height))
        strips.append(Strip(height, marks, leads=number < 2 and number < len(rows) - 1))
    return strips


def _board(board: BedBoard, width: float, density: Density) -> Iterator[Strip]:
    size, height = min(density.small, 7.5), density.size + 2.5

    def widest(texts: list[str]) -> float:
        return size * max(in_source_sans(text, True) for text in texts)

    names = min(widest([board.corner[0], *(row.name for row in board.rows)]), MOST_NAME_WIDTH) + 4
    left = names + widest([board.corner[1], *(row.beds for row in board.rows)]) + 5
    step = min((width - left) / len(board.columns), MOST_CELL_WIDTH)
    right = left + step * len(board.columns)
    figures = widest([text for row in board.rows for text, _ in row.cells])
    figure_size = min(size, size * (step - 1.5) / figures)

    def row_of(row: BoardRow) -> Strip:
        name = clipped(row.name, (names - 3) / size, in_source_sans, row.is_total)
        marks: list[Mark] = [
            Text(0, height / 2, name, size, INK, row.is_total),
            Text(left - 4, height / 2, row.beds, size, MUTED, anchor=1),
        ]
        for at, ((text, level), column) in enumerate(zip(row.cells, board.columns, strict=True)):
            x, is_bold = left + at * step, row.is_total or level == 2
            if fill := TIGHT.get(level, PAPER if column.is_day_off else None):
                marks.append(Box(x, 0, step, height, fill))
            marks.append(Text(x + step / 2, height / 2, text, figure_size, INK, is_bold, 0.5))
        return Strip(height, [*marks, rule(0, height - 0.2, right, LINE, 0.4)])

    heading: list[Mark] = [
        Text(0, 19, board.corner[0], size, MUTED),
        Text(left - 4, 19, board.corner[1], size, MUTED, anchor=1),
    ]
    for at, column in enumerate(board.columns):
        x = left + (at + 0.5) * step
        if column.is_day_off:
            heading.append(Box(x - step / 2, 7.5, step, 16.5, PAPER))
        if not at or column.month != board.columns[at - 1].month:
            heading.append(Text(x, 3.5, column.month, plots.LABEL_SIZE, INK, True, 0.5))
        heading += [
            Text(x, 11.5, column.weekday, plots.LABEL_SIZE, MUTED, anchor=0.5),
            Text(x, 19, column.day, size, INK, anchor=0.5),
        ]
    yield Strip(24, [*heading, rule(0, 23.8, right, EDGE, 0.4)], leads=True)
    yield from map(row_of, board.rows)
    swatches = (([Box(0, -3.5, 12, 7, TIGHT[level])], name) for level, name in board.key)
    yield stacked([Strip(2), keys([([], board.reading), *swatches], width, plots.TICK_SIZE)])
