"""The roles that columns have been given so far, and the columns that are still free."""

import re
from collections.abc import Callable, Sequence

from dashboard.panel.places import fold
from dashboard.reading.cells.grid import Grid
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number, read_numbers
from dashboard.reading.values.spelling import is_blank
from dashboard.reading.words import BIRTH, PERSONAL, says
from dashboard.topics import About
from models.core.notes import Refusal

HEADERS_SHOWN = 20
_MOST_CELLS = 400


class Roles:
    """Columns are held by position. In a wide table, `across` gives each a place and a series."""

    def __init__(self, grid: Grid, recipe: Recipe) -> None:
        self._samples = [_given(column.sample()) or _given(column.texts) for column in grid.columns]
        self._chosen = recipe.columns
        self.headers = [column.header for column in grid.columns]
        self.columns: dict[str, int] = {}
        self.across = {
            self.headers.index(n): meant for n, meant in recipe.across.items() if n in self.headers
        }
        self.measures = dict(recipe.measures)  # by label of the `measure` column, its role
        self.left_out: dict[int, str] = {}  # why a column has no role: a key of `own.left_out`
        self.labels = {role: label for label, role in recipe.measures.items()}
        self.unnamed = ""  # the role of the only count, if nothing says what it counts
        dropped = (n for n in recipe.without if n in self.headers or not recipe.complete)
        self.left_out |= {position_of(name, self.headers): "chosen" for name in dropped}
        filled = [at for at, cells in enumerate(self._samples) if cells and at not in self.left_out]
        self.empty = [at for at, cells in enumerate(self._samples) if not cells]
        births = self.saying(BIRTH, filled)
        self.numeric = [at for at in filled if self.mostly(is_number, at)]
        self.dated = [at for at in filled if self.mostly(is_date, at) and at not in births]
        self.textual = sorted({*filled} - {*self.numeric, *self.dated, *births})
        self.columns = {
            role: position_of(name, self.headers) for role, name in self._chosen.items() if name
        }

    @property
    def counts(self) -> dict[str, int]:
        return {role: at for role, at in self.columns.items() if role in COUNT_ROLES}

    @property
    def ruled_out(self) -> set[str]:
        return {role for role, name in self._chosen.items() if not name}

    @property
    def rates(self) -> list[int]:
        return [at for at, why in self.left_out.items() if why == "rate"]

    @property
    def is_stays(self) -> bool:
        return "admitted" in self.columns

    @property
    def is_about_patients(self) -> bool:
        return any(says(PERSONAL, self.headers[at]) for at in self.textual)

    def header(self, role: str) -> str:
        """The words that name a role: its column's header, or its rows' label."""
        at = self.columns.get(role)
        return self.labels.get(role, "") if at is None else self.headers[at]

    def is_guessed(self, role: str) -> bool:
        return role in self.columns and role not in self._chosen

    def mostly(self, test: Callable[[str], bool], at: int) -> bool:
        return sum(map(test, self._samples[at])) > len(self._samples[at]) / 2

    def free(self, positions: list[int]) -> list[int]:
        taken = {*self.columns.values(), *self.across, *self.left_out}
        return [at for at in positions if at not in taken]

    def saying(self, pattern: re.Pattern[str], positions: list[int]) -> list[int]:
        return [at for at in self.free(positions) if says(pattern, self.headers[at])]

    def give(self, role: str, candidates: list[int]) -> bool:
        """The first candidate gets the role, unless it is taken or the user ruled it out."""
        if not candidates or role in self._chosen or role in self.columns:
            return False
        self.columns[role] = candidates[0]
        return True

    def refusal(self, code: str, topic: About | None = None, *, remedy: str) -> Refusal:
        """Where a count is sought, only the columns that could be one are listed."""
        counts = [self.headers[at] for at in self.free(self.numeric) if remedy != "date"]
        return Refusal(code, topic, known=(counts or self.headers)[:HEADERS_SHOWN], remedy=remedy)


def position_of(name: str, headers: list[str]) -> int:
    for same in (str, fold):
        for at, header in enumerate(headers):
            if same(header) == same(name):
                return at
    raise Refusal(
        "own.no_column", About.NOT_IN_FILE, column=name[:100], known=headers[:HEADERS_SHOWN]
    )


def is_withheld(texts: Sequence[str]) -> list[bool]:
    """Marks such as `*` and `<5`, which stand for a number."""
    return [not text[:1].isalnum() and bool(read_numbers([text]).hidden[0]) for text in texts]


def _given(cells: Sequence[str]) -> list[str]:
    distinct = list(dict.fromkeys(cells[:_MOST_CELLS]))
    withheld = is_withheld(distinct)
    given = {c for c, held in zip(distinct, withheld, strict=True) if not (held or is_blank(c))}
    return [cell for cell in cells[:_MOST_CELLS] if cell in given]
