"""Cuts text into cells at a given separator, by the rules of `csv.reader`.

That reader makes a string of every cell, which takes four times as long as finding the cells with
numpy. Pandas' reader does not tell how many cells a row had, and importing it slows every command.
"""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

import numpy as np

from dashboard.reading.cells.grid import Column, Grid, Whole, stacked
from dashboard.reading.limits import check_cells
from dashboard.reading.values.spelling import trim

SEPARATORS = "\t;,|"
_QUOTED = ' *"[^"]*(?:""[^"]*)*"?'  # only at the start of a cell; if never closed, to the end
_INSIDE_QUOTES = re.compile(' *"([^"]*(?:""[^"]*)*)"?')
_NEWLINE, _QUOTE = b'\n"'
_BLOCK_LETTERS = 1 << 21
_LONGEST_CELL = 1 << 17
_COMPARED_BYTES = 64
_FIRST_BYTES = np.array([256**size - 1 for size in range(9)], np.uint64)
_MIXER = np.uint64(0x9E3779B97F4A7C15)  # Fibonacci hashing


class BrokenRow(ValueError):
    """The row that starts on this `line`, counting from 1, cannot be cut into cells."""

    def __init__(self, line: int) -> None:
        super().__init__(line)
        self.line = line


class _Block(NamedTuple):
    """Whole rows of `widths` cells. Cell `c` lies between `cuts[c]` and `cuts[c + 1]`."""

    content: bytes
    cuts: Whole
    widths: Whole


def split(text: str, separator: str, unused: Container[int] = ()) -> Grid:
    """The columns at `unused` positions may be left blank, which saves time."""
    parts: list[list[Column]] = []
    widths = np.zeros(0, np.int64)
    for block in _blocks(text, separator):
        width = max(len(parts), int(block.widths.max()))
        check_cells(len(widths) + len(block.widths), width)
        parts += [[Column.blank(len(widths))] for _ in range(len(parts), width)]
        for earlier, part in zip(parts, _columns(block, width, unused), strict=True):
            earlier.append(part)
        widths = np.concatenate([widths, block.widths])
    return Grid.of_columns([stacked(parts.pop(0)) for _ in range(len(parts))], widths)


def split_line(line: str, separator: str) -> list[str]:
    cells = re.findall(f"[{separator}]((?:{_QUOTED})?[^{separator}]*)", separator + line)
    return list(map(_text, cells))


def _text(cell: str) -> str:
    if '"' in cell and (inside := _INSIDE_QUOTES.match(cell)):
        cell = inside[1].replace('""', '"') + cell[inside.end() :]
    return trim(cell)


def _blocks(text: str, separator: str) -> Iterator[_Block]:
    """Some rows at a time, to keep memory low."""
    start, rest = 0, b""
    while start < len(text):
        end = text.find("\n", start + _BLOCK_LETTERS) + 1 or len(text)
        content, start = rest + text[start:end].encode(errors="surrogatepass"), end
        cuts = _cuts(content, separator)
        content += b"\n" + bytes(_COMPARED_BYTES)
        ends = np.flatnonzero(np.frombuffer(content, np.uint8)[cuts[1:]] == _NEWLINE) + 1
        bounds = np.concatenate([[0], ends])
        if (too_long := np.diff(cuts) > _LONGEST_CELL).any():
            row_start = cuts[bounds[bounds <= too_long.argmax()][-1]] + 1
            below = content.count(b"\n", row_start, cuts[-1])
            raise BrokenRow(text.count("\n", 0, end) - below + 1)
        check_cells(len(ends) - 1, int(np.diff(bounds).max()))
        rest = content[cuts[bounds[-2]] + 1 : cuts[-1]]
        if end < len(text) or not rest:  # the last row is empty, or has a quoted cell that goes on
            bounds = bounds[:-1]
        if len(bounds) > 1:
            yield _Block(content, cuts, np.diff(bounds))


def _cuts(content: bytes, separator: str) -> Whole:
    """Where the separators and line ends stand that are not in quotes, and the two ends."""
    letters = np.frombuffer(content, np.uint8)
    is_cut = (letters == ord(separator)) | (letters == _NEWLINE)
    if _QUOTE in content:
        quotes = np.flatnonzero(letters == _QUOTE)
        if quotes.size % 2 or np.logical_or.reduceat(is_cut, quotes)[::2].any():
            for cell in re.finditer(f"(?<![^{separator}\n]){_QUOTED}".encode(), content):
                is_cut[cell.start() : cell.end()] = False
    return np.flatnonzero(np.concatenate([[True], is_cut, [True]])) - 1


def _columns(block: _Block, width: int, unused: Container[int]) -> Iterator[Column]:
    ends = np.cumsum(block.widths)
    firsts = ends - block.widths
    # A row must not look blank for having its only cells in unused columns.
    may_be_lost = block.cuts[ends] - block.cuts[firsts] > block.widths
    for at in range(width):
        if at in unused and not may_be_lost.any():
            yield Column.blank(len(ends))
            continue
        cells = np.minimum(firsts + at, ends - 1)
        starts = block.cuts[cells] + 1
        sizes = (block.cuts[cells + 1] - starts) * (at < block.widths)
        column = _column(block.content, starts, sizes)
        if may_be_lost.any():
            may_be_lost &= ~column.each(bool)
        yield column


def _column(content: bytes, starts: Whole, sizes: Whole) -> Column:
    """Only the cells that are not known to repeat an earlier one become strings."""
    twins = _earlier_twins(content, starts, sizes)
    new = np.flatnonzero(twins == np.arange(len(twins)))
    spans = zip(starts[new].tolist(), (starts + sizes)[new].tolist(), strict=True)
    texts = [_text(content[start:end].decode("utf-8", "surrogatepass")) for start, end in spans]
    codes = np.empty(len(twins), np.int32)
    codes[new] = np.arange(len(new))
    return Column(codes[twins], texts)


def _earlier_twins(content: bytes, starts: Whole, sizes: Whole) -> Whole:
    """For each cell, the first with its hash if that has the very same bytes, and else itself."""
    eights = np.ndarray(len(content) - 7, "<u8", content, strides=(1,))  # from every position
    words = [
        eights[starts + done] & _FIRST_BYTES.take(sizes - done, mode="clip")
        for done in range(0, min(sizes.max(), _COMPARED_BYTES), 8)
    ]
    hashes = np.zeros(len(sizes), np.uint64)
    for word in words:
        hashes = (hashes ^ (hashes >> 32) ^ word) * _MIXER
    bits = len(sizes).bit_length() + 1
    slots, cells = (hashes >> (64 - bits)).view(np.int64), np.arange(len(sizes))
    first = np.full(1 << bits, len(sizes))
    np.minimum.at(first, slots, cells)
    twins = first[slots]
    same = (sizes[twins] == sizes) & (sizes <= _COMPARED_BYTES)
    for word in words:
        same &= word[twins] == word
    return np.where(same, twins, cells)
