"""What calamine does not report of an ods workbook: its extent, and its merged cells."""

import html
import re
from collections.abc import Iterable
from itertools import chain

from dashboard.reading import limits
from dashboard.reading.cells.sheet import Spot

Merges = dict[str, list[tuple[Spot, Spot]]]  # by sheet

_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)([ />][^<]*)")
_REPEAT = re.compile(rb'-repeated="([0-9]{1,12})')
_SPAN = re.compile(rb'table:number-(rows|columns)-spanned="([0-9]{1,7})')
_NAME = re.compile(rb'table:name="([^"]*)')


def survey_ods(pieces: Iterable[bytes]) -> Merges:
    """The merged cells that hold a value. Sheets that are too large are refused on the way."""
    merges: Merges = {}
    name = ""
    top = row = column = columns = earlier = extent = 0
    for tag, attributes in chain.from_iterable(map(_TAG.findall, pieces)):
        times = int(found[1]) if (found := _REPEAT.search(attributes)) else 1
        if tag == b"table":
            row, columns, earlier = 0, 0, earlier + extent
            extent = 0
            found = _NAME.search(attributes)
            name = html.unescape(found[1].decode(errors="replace")) if found else ""
        elif tag == b"table-row":
            top, row, column = row, row + times, 0
        else:
            left, column = column, column + times
            if b"value" in attributes:
                columns = max(columns, column)
                extent = row * columns
                limits.check_cells(row, columns, limits.MAX_WORKBOOK_CELLS - earlier)
                if b"-spanned" in attributes:
                    spans = dict(_SPAN.findall(attributes))
                    down, across = (max(int(spans.get(s, 1)), 1) for s in (b"rows", b"columns"))
                    corner = top + down - 1, left + across - 1
                    merges.setdefault(name, []).append(((top, left), corner))
    return merges
