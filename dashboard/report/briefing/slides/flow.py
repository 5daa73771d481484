"""Sections poured into a slide's columns, and on to further slides when those are full."""

from collections.abc import Callable, Sequence
from dataclasses import replace

from dashboard.report.briefing.content import BedBoard, Paragraph, Section, Span, Table
from dashboard.report.briefing.fonts import in_arial
from dashboard.report.briefing.palette import MUTED, TIGHT
from dashboard.report.briefing.slides.grids import Grid, board_grid, table_grid
from dashboard.report.briefing.slides.sheet import Area, Sheet, row_height
from dashboard.report.briefing.slides.text import Passage, heading, height_of, passage

GAP, KEY_SIZE, UNDER_BOARD = 8, 10, 80
SIZES = 14, 13, 12  # tried in this order


class Flow:
    """Paragraphs that follow each other share a text box, so that they can be edited together."""

    def __init__(
        self, sheet: Sheet, columns: list[Area], more: Callable[[], tuple[Sheet, list[Area]]]
    ) -> None:
        self._sheet, self._columns, self._more = sheet, columns, more
        self._room = self._whole = columns.pop(0)
        self._waiting: list[Passage] = []

    def add_evenly(self, sections: Sequence[Section]) -> None:
        """Into two columns of like length, as large as fits; or else into as many as it takes."""
        for size in SIZES:
            heights = [GAP + self._height(section, size) for section in sections]
            halves = ((max(sum(heights[:n]), sum(heights[n:])), n) for n in range(1, len(heights)))
            tallest, count = min(halves)
            if tallest <= self._room.height:
                break
        for number, section in enumerate(sections):
            if number == count and tallest <= self._room.height:
                self._next_column()
            self.add(section, size)

    def add(self, section: Section, size: float, has_heading: bool = True) -> None:
        """Pictures are left to the caller."""
        title = [heading(section.title, size)] * has_heading
        height = self._height(section, size)
        if has_heading and not self._fits(height if height <= self._whole.height else 6 * size):
            self._next_column()
        for each in title:
            self._passage(each)
        for part in section.parts:
            if isinstance(part, Paragraph):
                self._passage(passage(part, size))
            elif isinstance(part, Table):
                self._table(table_grid(part, self._room.width, size - 1), section.title)
            elif isinstance(part, BedBoard):
                self.finish()
                room = self._room.height - UNDER_BOARD
                self._table(board_grid(part, self._room.width, room), section.title)
                self._key(part)

    def finish(self) -> None:
        if self._waiting:
            height = height_of(self._waiting, self._room.width)
            self._sheet.text(self._waiting, replace(self._room, height=height))
            self._waiting = []
            self._advance(height + GAP)

    def _height(self, section: Section, size: float) -> float:
        width, tables = self._room.width, [p for p in section.parts if isinstance(p, Table)]
        said = [heading(section.title, size), *(passage(p, size) for p in section.paragraphs)]
        grids = (table_grid(table, width, size - 1) for table in tables)
        rows = sum(GAP + sum(row_height(row, widths) for row in cells) for cells, widths in grids)
        return size + height_of(said, width) + rows

    def _fits(self, height: float) -> bool:
        is_untouched = not self._waiting and self._room == self._whole
        used = height_of(self._waiting, self._room.width)
        return is_untouched or used + height <= self._room.height

    def _passage(self, said: Passage) -> None:
        if not self._fits(said.above + height_of([said], self._room.width)):
            self._next_column()
        if height_of([*self._waiting, said], self._room.width) > self._room.height:
            said, rest = said.split(self._room.width, self._room.height)
            self._waiting.append(said)
            self._next_column()
            self._passage(rest)
        else:
            self._waiting.append(said)

    def _table(self, grid: Grid, title: str) -> None:
        """One that is too long goes on under its heading again."""
        (header, *rows), widths = grid
        self.finish()
        while rows:
            used, count = row_height(header, widths), 0
            for row in rows:
                if (used := used + row_height(row, widths)) <= self._room.height:
                    count += 1
            if count or self._room == self._whole:
                count = max(count, 1)
                height = self._sheet.table([header, *rows[:count]], widths, self._room, title)
                self._advance(height + GAP)
            if rows := rows[count:]:
                self._next_column()

    def _key(self, board: BedBoard) -> None:
        if not self._fits(2 * KEY_SIZE):
            self._next_column()
        left, top = self._room.left, self._room.top
        for fill, name in [(None, board.reading), *((TIGHT[n], name) for n, name in board.key)]:
            if fill:
                self._sheet.rule(Area(left, top + 1, 16, KEY_SIZE), fill)
                left += 20
            width = KEY_SIZE * in_arial(name, False) + 16
            self._sheet.text([Passage([Span(name)], KEY_SIZE, MUTED)], Area(left, top, width, 13))
            left += width
        self._advance(2 * KEY_SIZE)

    def _advance(self, height: float) -> None:
        room = self._room
        self._room = replace(room, top=room.top + height, height=room.height - height)

    def _next_column(self) -> None:
        self.finish()
        if not self._columns:
            self._sheet, self._columns = self._more()
        self._room = self._whole = self._columns.pop(0)
