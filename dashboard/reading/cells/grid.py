"""Cells as text. A column holds each distinct text once, which keeps large files quick."""

from collections import defaultdict
from collections.abc import Callable, Container, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import count, islice, zip_longest
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from dashboard.reading.limits import check_cells
from dashboard.reading.values.spelling import quoted, trim
from dashboard.topics import About
from models.core.notes import Note, info

Marks = NDArray[np.bool_]
Whole = NDArray[np.int64]
_BATCH_ROWS = 500
_SAMPLE = 200


@dataclass(frozen=True, eq=False)
class Column:
    """Row `r` holds `texts[codes[r]]`."""

    codes: NDArray[Any]
    texts: Sequence[str]
    header: str = ""

    @classmethod
    def of(cls, cells: Sequence[str], header: str = "") -> Self:
        distinct: defaultdict[str, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(distinct.__getitem__, cells), np.int32, len(cells))
        return cls(codes, list(distinct), header)

    @classmethod
    def blank(cls, rows: int) -> Self:
        return cls(np.zeros(rows, np.int32), [""])

    def __getitem__(self, row: int) -> str:
        return self.texts[int(self.codes[row])]

    def each(self, read: Callable[[str], object], kind: type = bool) -> NDArray[Any]:
        values: NDArray[Any] = np.array([read(text) for text in self.texts], kind)[self.codes]
        return values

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

    @classmethod
    def of(
        cls,
        rows: Iterable[Sequence[Any]],
        as_text: Callable[[Any], str] = trim,
        unused: Container[int] = (),
    ) -> "Grid":
        """Blank rows are dropped. The columns at `unused` positions may be left blank."""
        distinct: list[defaultdict[Any, int]] = []
        batches: list[list[NDArray[np.int32]]] = []
        widths: list[int] = []
        remaining = iter(rows)
        while batch := list(islice(remaining, _BATCH_ROWS)):
            sizes = list(map(len, batch))
            check_cells(len(widths) + len(batch), max(len(distinct), *sizes))
            for _ in range(len(distinct), max(sizes)):
                distinct.append(defaultdict(count(1).__next__, {"": 0}))
                batches.append([np.zeros(len(widths), np.int32)])
            across = zip_longest(distinct, batches, zip_longest(*batch, fillvalue=""))
            # A row must not look blank for having its only cells in unused columns.
            is_filled = False
            for at, (codes, done, cells) in enumerate(across):
                if not cells or (at in unused and is_filled):
                    done.append(np.zeros(len(batch), np.int32))
                    continue
                done.append(np.fromiter(map(codes.__getitem__, cells), np.int32, len(batch)))
                if unused and not is_filled:
                    is_filled = all(map(as_text, set(cells)))
            widths += sizes
        columns = []
        for codes, done in zip(distinct, batches, strict=True):
            texts = list(codes)
            codes.clear()  # it takes as much memory as the texts, and merging may need another
            columns.append(merged(np.concatenate(done), list(map(as_text, texts))))
        return cls.of_columns(columns, np.array(widths, np.int64))

    @classmethod
    def of_columns(cls, columns: list[Column], widths: Whole) -> "Grid":
        """Blank rows are dropped."""
        filled = np.zeros(len(widths), bool)
        for column in columns:
            if not filled.all():
                filled |= column.each(bool)
        return cls(columns, np.arange(len(widths)) + 1, widths).take(filled)

    def __len__(self) -> int:
        return len(self.numbers)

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
