"""The tables of a web page, which many reporting tools save under the name of a workbook."""

import re
from html.parser import HTMLParser

from dashboard.reading import limits
from dashboard.reading.cells.building import grid_of
from dashboard.reading.cells.grid import Grid
from dashboard.reading.cells.sheet import Sheet, Spot
from dashboard.reading.values.dates import is_date
from models.core.notes import Refusal

_HEAD_ROWS = 100


def is_web_page(text: str) -> bool:
    return re.match(r"\s*<[a-z!?]", text[:2000], re.I) is not None and bool(
        re.search(r"<table\b", text, re.I)
    )


def read_web_tables(text: str) -> dict[str, Sheet]:
    """The tables with dates, by their number. Any other only lays out the page."""
    parser = _Parser()
    try:
        parser.feed(text)
    except AssertionError:  # how the parser rejects a broken declaration
        raise Refusal("own.web_page") from None
    sheets = [table.sheet() for table in parser.tables if len(table.rows) > 1]
    sheets = [sheet for sheet in sheets if _has_dates(sheet.grid)]
    if not sheets:
        raise Refusal("own.web_page")
    if parser.open:
        raise Refusal("formats.cut_short")
    if len(sheets) > limits.MAX_SHEETS:
        raise Refusal("own.too_many_sheets", most=limits.MAX_SHEETS)
    return {str(number): sheet for number, sheet in enumerate(sheets, 1)}


def _has_dates(grid: Grid) -> bool:
    cells = (cell for at in range(min(len(grid), _HEAD_ROWS)) for cell in grid.row(at))
    return sum(is_date(cell) or bool(re.fullmatch(r"20\d\d", cell)) for cell in cells) > 1


class _Table:
    def __init__(self) -> None:
        self.rows: list[list[str]] = []
        self.merges: list[tuple[Spot, Spot]] = []
        self._covered: dict[int, int] = {}  # the last row that a merged cell takes in a column
        self._cell: list[str] | None = None
        self._at = 0

    def start_cell(self, rows: int, columns: int) -> int:
        """Returns how many places in the row it took."""
        self.end_cell()
        if not self.rows:
            self.rows.append([])
        number, row = len(self.rows) - 1, self.rows[-1]
        before = len(row)
        while self._covered.get(len(row), -1) >= number:
            row.append("")
        self._at, self._cell = len(row), []
        row += [""] * columns
        if rows > 1:
            self._covered |= dict.fromkeys(range(self._at, len(row)), number + rows - 1)
        if rows * columns > 1:
            self.merges.append(((number, self._at), (number + rows - 1, len(row) - 1)))
        return len(row) - before

    def add(self, text: str) -> None:
        if self._cell is not None:
            self._cell.append(text)

    def end_cell(self) -> None:
        if self._cell is not None:
            self.rows[-1][self._at], self._cell = " ".join("".join(self._cell).split()), None

    def sheet(self) -> Sheet:
        self.end_cell()
        grid = grid_of(row or [""] for row in self.rows)
        return Sheet(Grid(grid.columns, grid.numbers, grid.widths * 0), self.merges)


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tables: list[_Table] = []
        self.open: list[_Table] = []
        self._cells = 0

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "table":
            self.tables.append(_Table())
            self.open.append(self.tables[-1])
        elif self.open and tag == "tr":
            self.open[-1].end_cell()
            self.open[-1].rows.append([])
        elif self.open and tag in ("td", "th"):
            spans = (_span(dict(attrs).get(name)) for name in ("rowspan", "colspan"))
            self._cells += self.open[-1].start_cell(*spans)
            if self._cells > limits.MAX_WORKBOOK_CELLS:
                raise Refusal("own.too_large_unpacked", cells=limits.MAX_WORKBOOK_CELLS)
        elif tag in ("br", "p", "div", "sup"):  # a footnote's mark is no digit of the count
            self.handle_data(" ")

    def handle_endtag(self, tag: str) -> None:
        if self.open and tag in ("td", "th", "tr", "table"):
            self.open[-1].end_cell()
            if tag == "table":
                self.open.pop()

    def handle_data(self, data: str) -> None:
        if self.open and not self.cdata_elem:
            self.open[-1].add(data)


def _span(text: str | None) -> int:
    return max(int(text), 1) if text and text.isdecimal() and len(text) < 6 else 1
