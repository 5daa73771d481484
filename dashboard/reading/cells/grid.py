"""Cells as text. A column holds each distinct text once, which keeps large files quick."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dashboard.panel.places import fold
from dashboard.reading.values.dates import readings_of, without_time
from dashboard.reading.values.spelling import quoted
from dashboard.topics import About
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal, info

Marks = NDArray[np.bool_]
Whole = NDArray[np.int64]
HEADERS_SHOWN = 20
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    """Row `r` holds `texts[codes[r]]`."""

    codes: NDArray[Any]
    texts: Sequence[str]
    header: str = ""

    @classmethod
    def of(cls, cells: Iterable[str], header: str = "") -> Self:
        distinct: defaultdict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(distinct.__getitem__, cells), np.int32)
        return cls(codes, list(distinct), header)

    @classmethod
    def blank(cls, rows: int) -> Self:
        return cls(np.zeros(rows, np.int32), [""])

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def each(self, read: Callable[[str], object], kind: type = bool) -> NDArray[Any]:
        return np.asarray(np.array([read(text) for text in self.texts], kind)[self.codes])

    @cached_property
    def dates(self) -> tuple[Whole, Whole]:
        """The `readings_of` its distinct days, and the position of each text's among them."""
        days = Column.of(map(without_time, self.texts))
        return readings_of(days.texts), days.codes

    def days(self, order: int) -> Whole:
        """Each row's ordinal, or `BLANK` or `BAD`."""
        readings, positions = self.dates
        return np.asarray(readings[positions, order][self.codes])

    def among(self, rows: Marks, test: Callable[[str], object]) -> Marks:
        """Those of the marked rows that pass the test, which sees no other cell."""
        passing = np.zeros(len(rows), bool)
        passing[rows] = self.take(rows).each(test)
        return passing

    def take(self, rows: NDArray[Any] | slice) -> Self:
        """Texts that no remaining row holds are dropped."""
        codes, used = _renumbered(self.codes[rows], len(self.texts))
        texts = [self.texts[code] for code in used.tolist()]
        return replace(self, codes=codes, texts=texts)

    def sample(self) -> list[str]:
        """Cells from all along the column, without the blanks."""
        step = max(len(self.codes) // _SAMPLE, 1)
        cells = [self.texts[code] for code in self.codes[::step].tolist()]
        return [cell for cell in cells if cell] or [text for text in self.texts[:_SAMPLE] if text]

    def joined(self, other: "Column", join: Callable[[str, str], str]) -> Self:
        size = len(other.texts)
        pairs, ranks = np.unique(
            self.codes.astype(np.int64) * size + other.codes, return_inverse=True
        )
        codes, used = _renumbered(ranks, len(pairs))
        texts = [join(self.texts[pair // size], other.texts[pair % size]) for pair in pairs[used]]
        return replace(self, codes=codes, texts=texts)


@dataclass(frozen=True, eq=False)
class Grid:
    """`numbers` are the rows' numbers in the file, and `widths` how many cells each had there.

    A grid that was `turned` has the file's columns as its rows. `sheets` names each row's sheet.
    """

    columns: list[Column]
    numbers: Whole
    widths: Whole
    sheets: Column | None = None
    turned: bool = False

    def __len__(self) -> int:
        return len(self.numbers)

    @cached_property
    def by_header(self) -> dict[str, Column]:
        return {column.header: column for column in self.columns}

    def named(self, name: str) -> Column:
        """A user need not mind case, accents or punctuation."""
        alike = (column for column in self.columns if fold(column.header) == fold(name))
        if column := self.by_header.get(name) or next(alike, None):
            return column
        known = [*self.by_header][:HEADERS_SHOWN]
        raise Refusal("own.no_column", About.NOT_IN_FILE, column=name[:100], known=known)

    def row(self, at: int) -> list[str]:
        return [column[at] for column in self.columns]

    def take(self, rows: NDArray[Any] | slice) -> "Grid":
        numbers = self.numbers[rows]
        if len(numbers) == len(self):
            return self
        columns = [column.take(rows) for column in self.columns]
        sheets = self.sheets and self.sheets.take(rows)
        return Grid(columns, numbers, self.widths[rows], sheets, self.turned)

    def where(self, row: int | np.integer[Any]) -> Note:
        """How a user finds this row in the file."""
        number = int(self.numbers[row])
        spot = info("own.at.column", name=letter(number - 1)) if self.turned else None
        spot = spot or info("own.at.row", row=number)
        if self.sheets:
            return info("own.at.sheet", About.SHEET, spot=spot, sheet=quoted(self.sheets[int(row)]))
        return spot

    def marked(self, rows: Marks) -> dict[str, object]:
        """The values for a note on the marked rows: how many there are, and the first."""
        return {"count": int(rows.sum()), "where": self.where(rows.argmax())}

    def cell(self, column: Column, rows: Marks) -> dict[str, object]:
        """The values for a refusal that quotes the first marked cell."""
        row = int(rows.argmax())
        return {"where": self.where(row), "cell": quoted(column[row]), "column": column.header}


def stacked(columns: Sequence[Column]) -> Column:
    starts = np.cumsum([0, *(len(column.texts) for column in columns)])
    codes = np.concatenate(
        [c.codes + int(start) for c, start in zip(columns, starts, strict=False)]
    )
    texts = [text for column in columns for text in column.texts]
    return merged(codes, texts)


def keys_of(*columns: Whole) -> Whole:
    """Each row's rank among the distinct rows."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        pairs = keys * (np.ptp(column) + 1) + (column - column.min())
        keys = np.unique(pairs, return_inverse=True)[1]
    return keys


def last_marked(marks: Marks) -> Whole:
    """For each row, the nearest marked one at or above it."""
    return np.maximum.accumulate(np.where(marks, np.arange(marks.size), 0))


def letter(position: int) -> str:
    """A column's name in a spreadsheet: A, B, …, AA."""
    return (letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def merged(codes: NDArray[Any], texts: list[str]) -> Column:
    """A column from texts of which some may be equal."""
    if len(set(texts)) == len(texts):
        return Column(codes, texts)
    distinct = Column.of(texts)
    return Column(distinct.codes[codes], distinct.texts)


def _renumbered(codes: NDArray[Any], size: int) -> tuple[NDArray[np.int32], Whole]:
    """New codes for those below `size`, in order of first use, and the old code of each."""
    first_use = np.full(size, len(codes))
    np.minimum.at(first_use, codes, np.arange(len(codes)))
    used = codes[np.sort(first_use[first_use < len(codes)])]
    new = np.zeros(size, np.int32)
    new[used] = np.arange(len(used))
    return new[codes], used
