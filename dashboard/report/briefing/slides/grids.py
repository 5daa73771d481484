"""A table or the bed board as the cells of a slide's table, with the columns' widths."""

from pptx.enum.text import PP_ALIGN

from dashboard.report.briefing.content import BedBoard, Span, Table, Tone
from dashboard.report.briefing.fonts import clipped, column_widths, in_arial
from dashboard.report.briefing.palette import INK, MUTED, PAPER, TIGHT
from dashboard.report.briefing.slides.sheet import Cell
from dashboard.report.briefing.slides.text import Passage

BOARD_SIZE, MOST_NAME_WIDTH, MOST_CELL_WIDTH, MOST_ROW_HEIGHT = 12, 170, 80, 32
Grid = tuple[list[list[Cell]], list[float]]


def table_grid(table: Table, width: float, size: float) -> Grid:
    def cell(text: str, is_heading: bool, is_first: bool) -> Cell:
        align = PP_ALIGN.LEFT if is_first else PP_ALIGN.RIGHT
        return Cell(Passage([Span(text)], size, MUTED if is_heading else INK, align=align))

    rows = [
        [cell(text, not number, not at) for at, text in enumerate(row)]
        for number, row in enumerate(table.rows)
    ]
    return rows, [size * ems for ems in column_widths(table.rows, width / size, in_arial)]


def board_grid(board: BedBoard, width: float, height: float) -> Grid:
    """Rows grow to fill `height`, up to a point."""
    row_height = min(height / (len(board.rows) + 2), MOST_ROW_HEIGHT)

    def widest(texts: list[str]) -> float:
        return max(in_arial(text, True) for text in texts)

    names = widest([board.corner[0], *(row.name for row in board.rows)])
    first = min(BOARD_SIZE * names + 8, MOST_NAME_WIDTH)
    second = 10 * widest([board.corner[1], *(row.beds for row in board.rows)]) + 8
    step = min((width - first - second) / len(board.columns), MOST_CELL_WIDTH)
    figures = widest([text for row in board.rows for text, _ in row.cells])
    size = min(BOARD_SIZE, int(0.96 * (step - 2) / figures))
    words = widest([word for each in board.columns for word in (each.weekday, each.month)])
    small = min(10, int(0.96 * (step - 2) / words))

    def cell(spans: list[Span], size: float, fill: str | None = None) -> Cell:
        return Cell(Passage(spans, size, align=PP_ALIGN.CENTER), fill)

    def named(name: str, beds: str, tone: Tone) -> list[Cell]:
        shown = clipped(name, (first - 6) / BOARD_SIZE, in_arial, is_bold=True)
        label = Cell(Passage([Span(shown, tone)], BOARD_SIZE), None, row_height)
        return [label, cell([Span(beds, "muted")], 10)]

    heading = named(*board.corner, "muted")
    for at, column in enumerate(board.columns):
        is_new = not at or column.month != board.columns[at - 1].month
        month = [Span(column.month, "strong")] * is_new
        spans = [*month, Span(column.weekday, "muted"), Span(column.day)]
        stacked = Passage(spans, small, align=PP_ALIGN.CENTER, is_stacked=True)
        heading.append(Cell(stacked, PAPER if column.is_day_off else None))
    rows = [heading]
    for row in board.rows:
        rows.append(named(row.name, row.beds, "strong" if row.is_total else "plain"))
        for (text, level), column in zip(row.cells, board.columns, strict=True):
            span = Span(text, "strong" if row.is_total or level == 2 else "plain")
            fill = TIGHT.get(level, PAPER if column.is_day_off else None)
            rows[-1].append(cell([span], size, fill))
    return rows, [first, second, *[step] * len(board.columns)]
