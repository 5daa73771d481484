"""A published CSV file as checked columns. Whatever cannot be read is refused with its row."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dashboard.data.dataset import fold
from dashboard.data.reading import cells
from dashboard.data.reading.splitting import Header, split
from dashboard.data.reading.text import decode
from models.core.notes import Note, Refusal, info, warning
from models.core.observations import Array

Value = TypeVar("Value")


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
        self._texts, self._cells, self.rows = split(text, header, kept, title)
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
        codes, distinct = pd.factorize(block.ravel())
        texts = [self._texts[at] for at in distinct.tolist()]
        try:
            values: NDArray[Any] = np.array(read(texts), kind)
        except cells.BadCell as bad:
            row, column = divmod(int(np.argmax(codes == bad.position)), len(positions))
            raise self.refusal(
                bad.code,
                row=int(self.rows[row]),
                column=self.header.names[positions[column]],
                cell=cells.quoted(texts[bad.position]),
            ) from None
        return values[codes].reshape(block.shape)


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
