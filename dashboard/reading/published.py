"""A file in a known layout as checked columns. Whatever cannot be read is refused with its row."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dashboard.panel.places import fold
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole, stacked
from dashboard.reading.cells.splitting import SEPARATORS, BrokenRow, split, split_line
from dashboard.reading.cells.text import decode
from dashboard.reading.values import dates
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import NULLS, quoted, trim
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal, info, warning
from models.core.observations import Array

HEAD_BYTES = 1 << 16
_HEAD_LINES = 30
_EARLIEST = date(2019, 1, 1).toordinal()  # no source is older


@dataclass(frozen=True)
class Header:
    """`line` counts from 0."""

    line: int
    separator: str
    names: tuple[str, ...]

    @cached_property
    def folded(self) -> list[str]:
        return [fold(name) for name in self.names]


def possible_headers(content: bytes) -> Iterator[Header]:
    """Every way to read one of the first lines as a header, since titles may come above it."""
    lines = decode(content[:HEAD_BYTES]).text.split("\n")[:_HEAD_LINES]
    for number, line in enumerate(lines):
        for separator in SEPARATORS:
            if separator in line:
                yield Header(number, separator, tuple(map(trim, split_line(line, separator))))


class Table:
    """The rows below a header. Columns are asked for by name, whatever their case.

    `columns` limits which can be read, `title` names the kind of file in messages, `rows` has the
    rows' numbers in the file, and `repairs` collects what reading changed.
    """

    def __init__(
        self, content: bytes, header: Header, title: Note, columns: Sequence[str] = ()
    ) -> None:
        self.header, self.title = header, title
        self.repairs: list[Note] = []
        text, assumed = decode(content)
        if assumed:
            self.repairs.append(info("repair.encoding", file=title))
        wanted = set(map(fold, columns))
        for at, name in enumerate(header.folded):
            if name in wanted and header.folded.index(name) != at:
                raise self.refusal("table.column_twice", column=header.names[at])
        self._unused = {
            at for at, name in enumerate(header.folded) if wanted and name not in wanted
        }
        # Rebound, so that a large file's text is not held twice.
        text = "".join(text.split("\n", header.line + 1)[header.line + 1 :])
        self._grid = self._body(text)
        self._kept = np.arange(len(self._grid))
        self.rows = self._grid.numbers
        self.keep(~self._header_again())
        self._check_widths()

    def __contains__(self, column: str) -> bool:
        return fold(column) in self.header.folded

    def refusal(self, code: str, **values: object) -> Refusal:
        return Refusal(code, file=self.title, **values)

    def keep(self, chosen: Marks) -> None:
        if not chosen.all():
            self._kept, self.rows = self._kept[chosen], self.rows[chosen]
        if not self.rows.size:
            raise self.refusal("table.no_rows")

    def texts(self, column: str) -> NDArray[Any]:
        return self._cells([self._position(column)]).each(str, object)

    def labels(
        self, column: str, known: Mapping[str, str], otherwise: str | None = None
    ) -> NDArray[Any]:
        """Each cell's entry in `known`, whose keys are folded. Blank cells give "".

        Any other cell gives `otherwise`, or without that is refused.
        """
        positions = [self._position(column)]
        cells = self._cells(positions)
        labels = [_label(text, known) for text in cells.texts]
        labels = [otherwise if label is None else label for label in labels]
        unknown = np.array([label is None for label in labels])
        faults = {"table.unknown_label": unknown}
        return self._by_row(np.array(labels, object), positions, cells, faults)

    def days(self, column: str) -> Whole:
        """Dates as ordinals, with 0 for blanks."""
        positions = [self._position(column)]
        cells = self._cells(positions)
        days, faults = _read_days(cells.texts)
        by_row = self._by_row(days, positions, cells, faults)
        pairs = zip(cells.texts, days.tolist(), strict=True)
        read = [(text, date.fromordinal(day)) for text, day in pairs if day]
        if other := [(text, day) for text, day in read if str(day) not in text]:
            cell, day = other[0]
            self.repairs.append(
                info("repair.dates", file=self.title, days=len(other), cell=cell, day=day)
            )
        return by_row

    def iso_week_ends(self, column: str) -> Whole:
        """The Sundays of weeks such as 2026-W03, as ordinals."""
        positions = [self._position(column)]
        cells = self._cells(positions)
        weeks = [text if dates.week_of(text) else "" for text in cells.texts]
        days = dates.readings_of(weeks)[:, 0]
        faults = {"table.not_week": days <= dates.BLANK, "table.far_date": _is_far(days)}
        return self._by_row(days, positions, cells, faults)

    def header_days(self, positions: Sequence[int]) -> Whole:
        """The dates that head these columns, as ordinals."""
        names = [self.header.names[at] for at in positions]
        days, faults = _read_days(names)
        for code, marks in faults.items():
            if marks.any():
                cell = quoted(names[marks.argmax()])
                raise self.refusal(code, row=self.header.line + 1, cell=cell)
        return days

    def counts(self, column: str) -> Array:
        return self.count_block([self._position(column)])[:, 0]

    def measures(self, column: str) -> Array:
        """Like counts, but they may have decimals."""
        return self.count_block([self._position(column)], whole=False)[:, 0]

    def count_block(self, positions: Sequence[int], whole: bool = True) -> Array:
        """Several columns, shaped (rows, columns). A negative count becomes unknown."""
        cells = self._cells(positions)
        numbers = read_numbers(cells.texts, whole=whole)
        faults = {
            "table.not_count" if whole else "table.not_number": numbers.bad | numbers.hidden,
            "table.doubtful_count": numbers.doubtful & (numbers.mark is None),
        }
        counts = (
            self._by_row(numbers.values, [*positions], cells, faults).reshape(len(positions), -1).T
        )
        if (negative := counts < 0).any():
            row = int(self.rows[negative.any(axis=1)][0])
            self.repairs.append(
                warning("repair.negative", file=self.title, cells=int(negative.sum()), row=row)
            )
            counts[negative] = np.nan
        return counts

    def _body(self, body: str) -> Grid:
        lines_above = self.header.line + 1
        try:
            if (damage := body.find("\0")) >= 0:
                raise BrokenRow(body.count("\n", 0, damage) + 1)
            grid = split(body, self.header.separator, self._unused)
        except BrokenRow as broken:
            raise self.refusal("table.broken", row=lines_above + broken.line) from None
        missing = [Column.blank(len(grid))] * (len(self.header.names) - len(grid.columns))
        return replace(grid, columns=grid.columns + missing, numbers=grid.numbers + lines_above)

    def _header_again(self) -> Marks:
        """Where files were joined end to end."""
        same = np.ones(len(self._grid), bool)
        for at, name in enumerate(self.header.names):
            if at not in self._unused and same.any():
                same &= self._grid.columns[at].each(name.__eq__)
        return same

    def _check_widths(self) -> None:
        """A stray or missing separator would put counts under the wrong header."""
        names, grid = self.header.names, self._grid
        needed = max(at for at, name in enumerate(names) if name) + 1
        uneven = grid.widths < needed
        for column in grid.columns[len(names) :]:
            uneven |= column.each(bool)
        if uneven.any():
            row, found = int(grid.numbers[uneven][0]), int(grid.widths[uneven][0])
            raise self.refusal("table.width", row=row, found=found, width=needed)

    def _position(self, column: str) -> int:
        return self.header.folded.index(fold(column))

    def _cells(self, positions: Sequence[int]) -> Column:
        """The kept rows of these columns, one column after another."""
        columns = [self._grid.columns[at].take(self._kept) for at in positions]
        return stacked(columns) if len(columns) > 1 else columns[0]

    def _by_row(
        self, values: NDArray[Any], positions: list[int], cells: Column, faults: dict[str, Marks]
    ) -> NDArray[Any]:
        """`faults` marks, for the code of each refusal, the texts of `cells` that earn it."""
        for code, marks in faults.items():
            if marks.any():
                codes = cells.codes.reshape(len(positions), -1).T
                row, column = np.argwhere(marks[codes])[0].tolist()
                raise self.refusal(
                    code,
                    row=int(self.rows[row]),
                    column=self.header.names[positions[column]],
                    cell=quoted(cells.texts[codes[row, column]]),
                )
        return np.asarray(values[cells.codes])


def _read_days(texts: Sequence[str]) -> tuple[Whole, dict[str, Marks]]:
    """The ordinals, and the texts that each refusal is for."""
    readings = dates.readings_of([dates.without_time(text) for text in texts])
    if settled := dates.settle_order(readings, daily=True):
        order = settled.position
    else:  # the order that holds longest shows which cell breaks it
        order = int(np.logical_and.accumulate(readings != dates.BAD).sum(axis=0).argmax())
    days = readings[:, order]
    return days, {
        "table.not_date": days == dates.BAD,
        "table.far_date": _is_far(days),
        "table.doubtful_date": dates.depends_on_order(readings) & (settled is None),
    }


def _is_far(days: Whole) -> Marks:
    return (days > dates.BLANK) & ((days < _EARLIEST) | (days > dates.latest_allowed()))


def _label(text: str, known: Mapping[str, str]) -> str | None:
    if text.lower() in NULLS:
        return ""
    label = known.get(fold(re.sub(r"[.,]0+$", "", text)))
    if label is None and not text.isascii():
        # An accent saved in some other code page: the plain letters still tell which name it is.
        pattern = ".".join(fold(part) for part in re.split(r"[^\x00-\x7f]+", text))
        matches = {name for key, name in known.items() if re.fullmatch(pattern, key)}
        label = matches.pop() if len(matches) == 1 and len(pattern) > 3 else None
    return label
