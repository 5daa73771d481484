"""A column as the guess sees it: by its header and by its numbers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from dashboard.reading import words
from dashboard.reading.cells.grid import Column, Whole
from dashboard.reading.lexicon import says
from dashboard.reading.values.numbers import is_fraction, is_withheld, read_numbers
from dashboard.reading.values.spelling import is_blank, plain
from models.core.lazy import cached_property
from models.core.observations import Array

ROWS_TESTED = 2000
_MOST_CELLS = 400


@dataclass(eq=False)
class Field:
    """`left_out` says why it can have no role, as a key of `own.left_out`."""

    column: Column
    left_out: str = ""

    @property
    def header(self) -> str:
        return self.column.header

    @property
    def texts(self) -> Sequence[str]:
        return self.column.texts

    @property
    def codes(self) -> Whole:
        return self.column.codes

    def says(self, *entries: str) -> bool:
        return says(self.header, *entries)

    @property
    def role(self) -> str:
        """By its header alone."""
        return words.role_of(self.header)

    @cached_property
    def rest(self) -> str:
        return words.remainder(self.header)

    @cached_property
    def words(self) -> list[str]:
        return plain(self.header).split()

    @cached_property
    def sample(self) -> list[str]:
        """Of the cells that hold a value."""
        for cells in (self.column.sample(), self.texts[:_MOST_CELLS]):
            if given := [c for c in cells[:_MOST_CELLS] if not (is_blank(c) or is_withheld(c))]:
                return given
        return []

    def mostly(self, test: Callable[[str], object]) -> bool:
        passing = {cell for cell in {*self.sample} if test(cell)}
        return 2 * sum(cell in passing for cell in self.sample) > len(self.sample)

    @property
    def numbers(self) -> Array:
        return numbers(self.column)

    @property
    def has_fractions(self) -> bool:
        return self.mostly(is_fraction)

    @property
    def is_steady(self) -> bool:
        return is_steady(self.column)

    @property
    def is_fixed(self) -> bool:
        """No census of several patients stays the same for four weeks."""
        return len(self.codes) >= 28 and len(self.texts) == 1 and bool(self.numbers[0] > 3)

    def holds(self, part: "Field") -> bool:
        """As “beds” holds “beds used”, in its words and in its numbers."""
        return {*self.words} < {*part.words} and within(part.numbers, self.numbers)


def saying(fields: Sequence[Field], *entries: str) -> list[Field]:
    return [field for field in fields if field.says(*entries)]


def preferring(fields: list[Field], *tests: Callable[[Field], object]) -> list[Field]:
    """Narrowed by each test in turn, unless none would be left."""
    for test in tests:
        fields = [*filter(test, fields)] or fields
    return fields


def headers(fields: Sequence[Field]) -> list[str]:
    return [field.header for field in fields]


def numbers(column: Column) -> Array:
    """The values of rows from all along a column: enough to test a reading, at a fixed cost."""
    step = max(len(column.codes) // ROWS_TESTED, 1)
    used, codes = np.unique(column.codes[::step], return_inverse=True)
    return np.asarray(read_numbers([column.texts[code] for code in used.tolist()]).values[codes])


def is_steady(column: Column) -> bool:
    """Capacity takes a few values; free beds take many."""
    return len(column.texts) <= max(2, min(len(column.codes), 200) / 10)


def agree(one: Array, other: Array) -> bool:
    """Equal on nearly every row that has both."""
    both = ~np.isnan(one + other) & (one != 0)
    return bool(both.sum() >= 3 and (np.abs(one - other)[both] < 1e-6).mean() >= 0.95)


def within(part: Array, whole: Array) -> bool:
    both = ~np.isnan(part + whole)
    return bool(both.any() and (part <= whole)[both].mean() >= 0.95)
