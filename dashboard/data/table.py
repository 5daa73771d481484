"""A published CSV file as checked columns. Whatever cannot be read is refused with its row."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dashboard.data import cells
from dashboard.data.dataset import fold
from dashboard.data.text import decode
from models.notes import Note, Refusal, info, warning
from models.observations import Array

HEAD_BYTES = 1 << 16
_HEAD_LINES = 30
_SEPARATORS = ",;\t|"

Value = TypeVar("Value")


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


class Table:
    """The rows below a header. Columns are asked for by name, whatever their case.

    `columns` limits which are kept, `title` names the kind of file in messages, and `repairs`
    collects what reading changed.
    """

    def __init__(
        self, content: bytes, header: Header, title: Note, columns: Sequence[str] = ()
    ) -> None:
        self.header, self.title = header, title
        self.repairs: list[Note] = []
        text, assumed = decode(content)
        if assumed:
            self.repairs.append(info("repair.encoding", file=title))
        wanted = {fold(name) for name in columns}
        self._names = header.folded
        kept = [at for at, name in enumerate(self._names) if name in wanted or not wanted]
        for at in kept:
            if wanted and self._names.index(self._names[at]) != at:
                raise self.refusal("table.column_twice", column=header.names[at])
        self._cells, self.rows = self._split(text, kept)
        self._columns = {at: position for position, at in enumerate(kept)}

    def __contains__(self, column: str) -> bool:
        return fold(column) in self._names

    def refusal(self, code: str, **values: object) -> Refusal:
        return Refusal(code, file=self.title, **values)

    def keep(self, chosen: NDArray[np.bool_]) -> None:
        if not chosen.all():
            self._cells, self.rows = self._cells[chosen], self.rows[chosen]
        if not self.rows.size:
            raise self.refusal("table.no_rows")

    def texts(self, column: str) -> NDArray[Any]:
        return self._read(column, lambda texts: [cells.trim(text) for text in texts], object)

    def labels(self, column: str, known: Mapping[str, str]) -> NDArray[Any]:
        """Each cell's entry in `known`, whose keys are folded. Blank cells give ""."""

        def look_up(texts: Sequence[str]) -> list[str]:
            return [_label(cells.trim(text), known, at) for at, text in enumerate(texts)]

        return self._read(column, look_up, object)

    def days(self, column: str) -> NDArray[np.int64]:
        """Dates as ordinals, with 0 for blanks."""

        def ordinals(texts: Sequence[str]) -> list[int]:
            days = cells.read_dates(texts)
            pairs = zip(texts, days, strict=True)
            other = [(text, day) for text, day in pairs if day and str(day) not in text]
            if other:
                cell, day = other[0]
                self.repairs.append(
                    info("repair.dates", file=self.title, days=len(other), cell=cell, day=day)
                )
            return [day.toordinal() if day else 0 for day in days]

        return self._read(column, ordinals, np.int64)

    def counts(self, column: str) -> Array:
        return self.count_block([self._names.index(fold(column))])[:, 0]

    def count_block(self, positions: Sequence[int]) -> Array:
        """Several columns, shaped (rows, columns). A negative count becomes unknown."""
        counts: Array = self._read_block(positions, cells.read_counts, float)
        if (negative := counts < 0).any():
            row = int(self.rows[negative.any(axis=1)][0])
            self.repairs.append(
                warning("repair.negative", file=self.title, cells=int(negative.sum()), row=row)
            )
            counts[negative] = np.nan
        return counts

    def _read(
        self, column: str, read: Callable[[Sequence[str]], list[Value]], kind: type
    ) -> NDArray[Any]:
        return self._read_block([self._names.index(fold(column))], read, kind)[:, 0]

    def _read_block(
        self, positions: Sequence[int], read: Callable[[Sequence[str]], list[Value]], kind: type
    ) -> NDArray[Any]:
        """Reads each distinct text once, which is what keeps large files quick."""
        block = self._cells[:, [self._columns[at] for at in positions]]
        codes, texts = pd.factorize(block.ravel())
        try:
            values: NDArray[Any] = np.array(read(texts.tolist()), kind)
        except cells.BadCell as bad:
            row, column = divmod(int(np.argmax(codes == bad.position)), len(positions))
            raise self.refusal(
                bad.code,
                row=int(self.rows[row]),
                column=self.header.names[positions[column]],
                cell=cells.quoted(texts[bad.position]),
            ) from None
        return values[codes].reshape(block.shape)

    def _split(self, text: str, kept: list[int]) -> tuple[NDArray[Any], NDArray[np.int64]]:
        """The cells, and each row's number as an editor shows it."""
        *above, body = text.split("\n", self.header.line + 1)
        if len(above) <= self.header.line or not body.strip():
            raise self.refusal("table.no_rows")
        first_row = self.header.line + 2
        if "\0" in body:
            raise self.refusal("table.broken", row=first_row + body.count("\n", 0, body.find("\0")))
        plain = self._split_plain(body, above[-1], kept)
        if plain is not None:
            return plain, np.arange(len(plain)) + first_row
        rows = dict(self._untidy_rows(body, first_row))
        if not rows:
            raise self.refusal("table.no_rows")
        return np.array(list(rows.values()), object)[:, kept], np.array(list(rows))

    def _split_plain(self, body: str, header_line: str, kept: list[int]) -> NDArray[Any] | None:
        """The fast way, for a file in which every line is one full row."""
        separator, width = self.header.separator, len(self._names)
        content = body.rstrip("\n").encode() + b"\n"
        others = bytes(set(range(256)) - set(f'{separator}\n"'.encode()))
        outline = content.translate(None, others).replace(b'""', b"")
        lines = len(outline) // width
        if outline != f"{separator * (width - 1)}\n".encode() * lines or header_line in body:
            return None
        try:
            frame = pd.read_csv(
                io.BytesIO(content),
                sep=separator,
                header=None,
                usecols=kept,
                dtype=object,
                na_filter=False,
                skipinitialspace=True,
            )
        except ValueError:
            return None
        split = frame.to_numpy()
        unnamed = split[split[:, 0] == ""]
        return split if len(split) == lines and (unnamed != "").any(axis=1).all() else None

    def _untidy_rows(self, body: str, first_row: int) -> Iterator[tuple[int, list[str]]]:
        """Passes over blank rows and repeats of the header, and refuses rows of another width."""
        names = list(self.header.names)
        needed = max(at for at, name in enumerate(names) if name) + 1
        reader = csv.reader(
            io.StringIO(body), delimiter=self.header.separator, skipinitialspace=True
        )
        number = first_row
        distinct: dict[str, str] = {}  # one copy of each text, or a large file takes 200 MB
        try:
            for row in reader:
                if "".join(row).strip() and row[:needed] != names[:needed]:
                    if len(row) < needed or "".join(row[len(names) :]).strip():
                        raise self.refusal("table.width", row=number, found=len(row), width=needed)
                    row = row[: len(names)] + [""] * (len(names) - len(row))
                    yield number, list(map(distinct.setdefault, row, row))
                number = first_row + reader.line_num
        except csv.Error:
            raise self.refusal("table.broken", row=number) from None


def _label(text: str, known: Mapping[str, str], position: int) -> str:
    if text.lower() in cells.BLANKS:
        return ""
    label = known.get(fold(re.sub(r"[.,]0+$", "", text)))
    if label is None and not text.isascii():
        # An accent saved in some other code page: the plain letters still tell which name it is.
        pattern = ".".join(fold(part) for part in re.split(r"[^\x00-\x7f]+", text))
        matches = {name for key, name in known.items() if re.fullmatch(pattern, key)}
        label = matches.pop() if len(matches) == 1 and len(pattern) > 3 else None
    if label is None:
        raise cells.BadCell("table.unknown_label", position)
    return label
