"""Finds a CSV file's header, and cuts the text below it into cells."""

import csv
import io
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dashboard.data.dataset import fold
from dashboard.data.reading import cells
from dashboard.data.reading.text import decode
from models.core.notes import Note, Refusal

HEAD_BYTES = 1 << 16
_HEAD_LINES = 30
_SEPARATORS = ",;\t|"


@dataclass(frozen=True)
class Header:
    """`line` counts from 0."""

    line: int
    separator: str
    names: tuple[str, ...]

    @property
    def folded(self) -> list[str]:
        return [fold(name) for name in self.names]


def possible_headers(content: bytes) -> Iterator[Header]:
    """Every way to read one of the first lines as a header, since titles may come above it."""
    lines = decode(content[:HEAD_BYTES]).text.split("\n")[:_HEAD_LINES]
    for number, line in enumerate(lines):
        for separator in _SEPARATORS:
            if separator in line:
                names = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
                yield Header(number, separator, tuple(cells.trim(name) for name in names))


class Split(NamedTuple):
    """`cells` has indices into `texts`. `rows` has each row's number as an editor shows it."""

    texts: list[str]
    cells: NDArray[np.int32]
    rows: NDArray[np.int64]


def split(text: str, header: Header, columns: list[int], title: Note) -> Split:
    """The columns at these positions. `title` names the file in refusals."""
    *above, body = text.split("\n", header.line + 1)
    first_row = header.line + 2
    if len(above) <= header.line:
        raise Refusal("table.no_rows", file=title)
    if (damage := body.find("\0")) >= 0:
        raise Refusal("table.broken", file=title, row=first_row + body.count("\n", 0, damage))
    if plain := _split_plain(body, header, columns):
        return plain
    texts: dict[str, int] = {}
    rows = {
        number: [texts.setdefault(row[at], len(texts)) for at in columns]
        for number, row in _untidy_rows(body, header, title)
    }
    if not rows:
        raise Refusal("table.no_rows", file=title)
    return Split(list(texts), np.array(list(rows.values()), np.int32), np.array(list(rows)))


def _split_plain(body: str, header: Header, columns: list[int]) -> Split | None:
    """The fast way, for a file in which every line is one full row."""
    separator, width = header.separator, len(header.names)
    content = body.encode()
    others = bytes(set(range(256)) - set(f'{separator}\n"'.encode()))
    outline = content.translate(None, others).replace(b'""', b"").rstrip(b"\n") + b"\n"
    lines = len(outline) // width
    if outline != f"{separator * (width - 1)}\n".encode() * lines:
        return None
    frame = _read_csv(content, separator, columns)
    if frame is None or len(frame) != lines:
        return None
    texts: list[str] = []
    indices = []
    filler = np.ones(lines, bool)  # blank rows, and repeats of the header
    for at in columns:
        codes, distinct = pd.factorize(frame[at].to_numpy())
        indices.append((codes + len(texts)).astype(np.int32))
        texts += map(str, distinct.tolist())
        if filler.any():
            filler &= frame[at].isin(["", header.names[at]]).to_numpy()
    if filler.any():
        return None
    return Split(texts, np.column_stack(indices), np.arange(lines) + header.line + 2)


def _read_csv(content: bytes, separator: str, columns: list[int]) -> pd.DataFrame | None:
    """Columns of plain digits are much quicker to read as integers than as text."""
    first = content[:HEAD_BYTES].partition(b"\n")[0].split(separator.encode())
    # With a point in the file, pandas would let 2.000 pass for 2.
    digits = set() if b"." in content else {at for at, cell in enumerate(first) if cell.isdigit()}
    for integers in (digits, set()):
        with suppress(ValueError, ArithmeticError), np.errstate(invalid="raise"):
            return pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                header=None,
                usecols=columns,
                dtype={at: np.int64 if at in integers else object for at in columns},
                na_filter=False,
                skipinitialspace=True,
            )
    return None


def _untidy_rows(body: str, header: Header, title: Note) -> Iterator[tuple[int, list[str]]]:
    """Passes over blank rows and repeats of the header, and refuses rows of another width."""
    names = list(header.names)
    needed = max(at for at, name in enumerate(names) if name) + 1
    reader = csv.reader(io.StringIO(body), delimiter=header.separator, skipinitialspace=True)
    number = first_row = header.line + 2
    try:
        for row in reader:
            if "".join(row).strip() and row[:needed] != names[:needed]:
                if len(row) < needed or "".join(row[len(names) :]).strip():
                    raise Refusal(
                        "table.width", file=title, row=number, found=len(row), width=needed
                    )
                yield number, row + [""] * (len(names) - len(row))
            number = first_row + reader.line_num
    except csv.Error:
        raise Refusal("table.broken", file=title, row=number) from None
