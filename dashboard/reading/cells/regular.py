"""Splitting by pandas, for a long table in which every line is one full row."""

import io
from collections.abc import Container, Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dashboard.reading.cells.grid import Column, Grid, merged
from dashboard.reading.limits import check_cells
from dashboard.reading.values.spelling import trim

_FEW_COLUMNS = 100  # pandas takes a while to set up each one
_BLOCK_LETTERS = 1_500_000
_SHORT, _LONG = np.dtype("S16"), np.dtype(object)


class _Coded(NamedTuple):
    """Row `r` holds `distinct[codes[r]]`."""

    codes: NDArray[np.int32]
    distinct: NDArray[Any]


def split_regular(text: str, separator: str, unused: Container[int]) -> Grid | None:
    """None if the text is not such a table."""
    width = text.count(separator, 0, text.index("\n")) + 1
    used = [at for at in range(width) if at not in unused]
    if width < 2 or not 0 < len(used) <= _FEW_COLUMNS:
        return None
    parts: dict[int, list[_Coded]] = {at: [] for at in used}
    rows = 0
    for block in _blocks(text):
        if not _is_regular(block, separator, width):
            return None
        for at, part in _split_block(block, separator, used).items():
            parts[at].append(part)
        rows += len(part.codes)
        check_cells(rows, width)
    columns = [_column(parts.pop(at)) if at in used else Column.blank(rows) for at in range(width)]
    grid = Grid.of_columns(columns, np.full(rows, width))
    # A row that looks blank may have something in an unused column.
    return grid if len(grid) == rows or len(used) == width else None


def _blocks(text: str) -> Iterator[bytes]:
    """Whole lines, not too many at a time to keep memory low."""
    start, stop = 0, len(text)
    while text.endswith("\n", 0, stop):  # rstrip would copy the whole text
        stop -= 1
    while start < stop:
        end = text.find("\n", start + _BLOCK_LETTERS, stop)
        end = stop if end < 0 else end
        yield text[start:end].encode()
        start = end + 1


def _is_regular(block: bytes, separator: str, width: int) -> bool:
    """Quotation marks must pair up within each cell, and pandas ends a cell at a zero byte."""
    others = bytes(set(range(256)) - set(f'{separator}\n"\0'.encode()))
    outline = block.translate(None, others).replace(b'""', b"") + b"\n"
    return outline == f"{separator * (width - 1)}\n".encode() * (len(outline) // width)


def _split_block(block: bytes, separator: str, used: list[int]) -> dict[int, _Coded]:
    """Columns that seem short are read as bytes, which saves making a string of each cell."""
    last_row = block.rpartition(b"\n")[2].split(separator.encode())
    kinds = {at: _SHORT if len(last_row[at]) < _SHORT.itemsize else _LONG for at in used}
    cells = _read_csv(block, separator, kinds)
    if cut := [at for at in kinds if kinds[at] == _SHORT and _is_full(cells[at])]:
        cells |= _read_csv(block, separator, dict.fromkeys(cut, _LONG))
    return {at: _coded(cells[at]) for at in used}


def _read_csv(
    block: bytes, separator: str, kinds: dict[int, np.dtype[Any]]
) -> dict[int, NDArray[Any]]:
    frame = pd.read_csv(
        io.BytesIO(block),
        sep=separator,
        header=None,
        usecols=list(kinds),
        dtype=kinds,
        na_filter=False,
        skipinitialspace=True,
        skip_blank_lines=False,
    )
    return {at: np.ascontiguousarray(frame[at].to_numpy(), kinds[at]) for at in kinds}


def _is_full(cells: NDArray[np.bytes_]) -> bool:
    """Whether a cell reaches the last byte, and so may have been cut short."""
    return bool(cells.view(np.uint8)[_SHORT.itemsize - 1 :: _SHORT.itemsize].any())


def _coded(cells: NDArray[Any]) -> _Coded:
    if cells.dtype == _LONG:
        codes, distinct = pd.factorize(cells)
        return _Coded(codes.astype(np.int32), distinct)
    # As two numbers, which pandas tells apart far sooner than bytes.
    front, back = cells.view(np.int64).reshape(-1, 2).T
    codes = pd.factorize(front)[0]
    if back.any():
        codes = pd.factorize(codes * len(cells) + pd.factorize(back)[0])[0]
    examples = np.zeros(codes.max() + 1, np.int64)
    examples[codes] = np.arange(len(cells))
    return _Coded(codes.astype(np.int32), cells[examples])


def _column(parts: list[_Coded]) -> Column:
    """One column from its part in each block."""
    distinct = [part.distinct for part in parts]
    if any(cells.dtype == _LONG for cells in distinct):
        distinct = [np.array(_texts(cells), _LONG) for cells in distinct]
    whole = _coded(np.concatenate(distinct))
    recodings = np.split(whole.codes, np.cumsum([len(cells) for cells in distinct])[:-1])
    codes = np.concatenate([new[part.codes] for new, part in zip(recodings, parts, strict=True)])
    return merged(codes, list(map(trim, _texts(whole.distinct))))


def _texts(cells: NDArray[Any]) -> list[str]:
    return [cell.decode() for cell in cells.tolist()] if cells.dtype == _SHORT else list(cells)
