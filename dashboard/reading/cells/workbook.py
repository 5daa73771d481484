"""The sheets of an xlsx, xls or ods workbook, as grids."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import replace
from datetime import date
from typing import TYPE_CHECKING

from dashboard.reading import limits
from dashboard.reading.cells import xlsx_marks as marks
from dashboard.reading.cells.building import grid_of
from dashboard.reading.cells.grid import Grid
from dashboard.reading.cells.ods_marks import Merges, survey_ods
from dashboard.reading.cells.sheet import Sheet
from dashboard.reading.values.spelling import trim
from models.core.notes import Refusal

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_CELL = re.compile(rb' r="([A-Z]{1,3})([0-9]+)"[^<>/]*>')  # empty cells close themselves


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_EXCEL))


def read_workbook(content: bytes, wanted: str) -> tuple[list[str], dict[str, Sheet]]:
    """The names of all sheets, and the `wanted` one or else all that are visible."""
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    try:
        ods_merges = _survey(content) if content.startswith(_ZIP) else None
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheets = [s for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
            if len(sheets) > limits.MAX_SHEETS:
                raise Refusal("own.too_many_sheets", most=limits.MAX_SHEETS)
            chosen = [s for s in sheets if s.name.casefold() == wanted.casefold()]
            if not wanted:
                chosen = [s for s in sheets if s.visible == SheetVisibleEnum.Visible]
            read, cells, from_1904 = {}, 0, marks.counts_from_1904(content)
            for name in (sheet.name for sheet in chosen):
                source = book.get_sheet_by_name(name, load_merged_cells=ods_merges is None)
                merges = (
                    source.merged_cell_ranges if ods_merges is None else ods_merges.get(name, [])
                )
                grid = _grid(source)
                read[name] = Sheet(
                    grid, merges, marks.uncomputed_formulas(content, name), from_1904
                )
                cells += len(grid) * len(grid.columns)
                limits.check_cells(len(grid), len(grid.columns), limits.MAX_WORKBOOK_CELLS)
                if cells > limits.MAX_WORKBOOK_CELLS:
                    raise Refusal("own.too_large_unpacked", cells=limits.MAX_WORKBOOK_CELLS)
            return [sheet.name for sheet in sheets], read
    except (Refusal, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise Refusal("own.password") from None
    except BaseException:  # damage can surface as any error, or as a panic of calamine's Rust
        raise Refusal("own.damaged_workbook") from None


def _grid(sheet: "CalamineSheet") -> Grid:
    if sheet.start is None:
        return grid_of([])
    margin = [""] * sheet.start[1]  # calamine keeps the blank rows above, but not the columns
    rows = sheet.iter_rows()
    grid = grid_of(([*margin, *row] for row in rows) if margin else rows, _text)
    return replace(grid, widths=grid.widths * 0)


def _text(cell: object) -> str:
    if isinstance(cell, float):
        # Six decimals, which cannot be taken for a group of thousands.
        return f"{cell:.0f}" if cell.is_integer() else f"{cell:.6f}"
    return cell.isoformat() if isinstance(cell, date) else trim(str(cell))


def _survey(content: bytes) -> Merges | None:
    """Checks the size first: calamine sets aside memory for the rectangle around the cells.

    Returns the merged cells of an ods workbook, which calamine cannot load, and else None.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > limits.MAX_UNPACKED_MEGABYTES * limits.MEGABYTE:
            raise Refusal("own.too_large_unpacked", cells=limits.MAX_WORKBOOK_CELLS)
        names = archive.namelist()
        if "content.xml" in names:
            return survey_ods(marks.pieces_of(archive, "content.xml"))
        if "xl/workbook.xml" not in names:
            raise Refusal("own.not_a_table")
        for name in names:
            if name.endswith(".xml"):
                _check_xlsx(marks.pieces_of(archive, name))
    return None


def _check_xlsx(pieces: Iterator[bytes]) -> None:
    rows = columns = 0
    for piece in pieces:
        if cells := _XLSX_CELL.findall(piece):
            letters, numbers = map(set, zip(*cells, strict=True))
            rows = max(rows, *map(int, numbers))
            columns = max(columns, *map(marks.column_number, letters))
            limits.check_cells(rows, columns, limits.MAX_WORKBOOK_CELLS)
