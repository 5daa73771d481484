"""The roles that columns have been given so far, and the columns that are still free."""

import re
from collections.abc import Callable

from dashboard.data.dataset import fold
from dashboard.data.reading.cells.grid import Grid
from dashboard.data.reading.own.choices import COUNT_ROLES, Choices
from dashboard.data.reading.own.words import BIRTH, says
from dashboard.data.reading.values.dates import is_date
from dashboard.data.reading.values.numbers import is_number
from dashboard.data.reading.values.spelling import is_blank
from models.core.notes import Refusal

HEADERS_SHOWN = 20


class Roles:
    """Columns are held by position. In a wide table, `across` gives each a place and a series."""

    def __init__(self, grid: Grid, choices: Choices) -> None:
        self._samples = [
            [cell for cell in column.sample() if not is_blank(cell)] for column in grid.columns
        ]
        self._chosen = choices.columns
        self.headers = [column.header for column in grid.columns]
        self.columns: dict[str, int] = {}
        self.across: dict[int, tuple[str, str]] = {}
        filled = [at for at, cells in enumerate(self._samples) if cells]
        births = self.saying(BIRTH, filled)
        self.numeric = [at for at in filled if self.mostly(is_number, at)]
        self.dated = [at for at in filled if self.mostly(is_date, at) and at not in births]
        self.textual = sorted({*filled} - {*self.numeric, *self.dated, *births})
        self.columns = {role: self._named(name) for role, name in self._chosen.items() if name}

    @property
    def counts(self) -> dict[str, int]:
        return {role: at for role, at in self.columns.items() if role in COUNT_ROLES}

    @property
    def is_stays(self) -> bool:
        return "admitted" in self.columns

    def mostly(self, test: Callable[[str], bool], at: int) -> bool:
        return sum(map(test, self._samples[at])) > len(self._samples[at]) / 2

    def free(self, positions: list[int]) -> list[int]:
        taken = {*self.columns.values(), *self.across}
        return [at for at in positions if at not in taken]

    def saying(self, pattern: re.Pattern[str], positions: list[int]) -> list[int]:
        return [at for at in self.free(positions) if says(pattern, self.headers[at])]

    def give(self, role: str, candidates: list[int]) -> bool:
        """The first candidate gets the role, unless it is taken or the user ruled it out."""
        if not candidates or role in self._chosen or role in self.columns:
            return False
        self.columns[role] = candidates[0]
        return True

    def refusal(self, code: str, remedy: str) -> Refusal:
        return Refusal(code, known=self.headers[:HEADERS_SHOWN], remedy=remedy)

    def _named(self, name: str) -> int:
        for same in (str, fold):
            for at, header in enumerate(self.headers):
                if same(header) == same(name):
                    return at
        raise Refusal("own.no_column", column=name[:100], known=self.headers[:HEADERS_SHOWN])
