"""A recipe in the making: what was given, the roles so far, and the columns that are still free."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from dashboard.reading.apply.header import ITS_BEDS
from dashboard.reading.apply.table import Table
from dashboard.reading.cells.grid import Grid, Marks, Whole, keys_of, last_marked
from dashboard.reading.guess.field import Field, numbers, saying
from dashboard.reading.log import Log, role_name
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.numbers import is_number
from dashboard.topics import About
from models.core.notes import warning
from models.core.observations import Array

_LAST_ROWS = 400


class Draft:
    """Other guesses go into the log's `options` and `settled`.

    In a wide table, `across` gives each column a place and a role.
    """

    def __init__(self, grid: Grid, given: Recipe, log: Log) -> None:
        self.grid, self.given, self.log = grid, given, log
        by_column = {column: Field(column) for column in grid.columns}
        self.fields = [*by_column.values()]
        for name in given.without:
            if name in grid.by_header or not given.complete:
                by_column[grid.named(name)].left_out = "chosen"
        filled = [field for field in self.fields if field.sample and not field.left_out]
        # A row or column of beds has given these. They follow the column that they are named after.
        self.beds = {
            by_column[column]: field
            for field in filled
            if (column := grid.by_header.get(field.header.removesuffix(ITS_BEDS)))
            if column is not field.column
        }
        following = {*self.beds.values()}
        filled = [field for field in filled if field not in following]
        self.numeric = [field for field in filled if field.mostly(is_number)]
        self.dated = [f for f in filled if f.mostly(is_date) and not f.says("birth")]
        typed = {*self.numeric, *self.dated}
        self.textual = [field for field in filled if field not in typed and not field.says("birth")]
        self.roles = {role: by_column[grid.named(n)] for role, n in given.columns.items() if n}
        self.across = {
            by_column[grid.named(name)]: meant
            for name, meant in given.across.items()
            if name in grid.by_header
        }
        self.is_unnamed = False  # nothing says what the only column of numbers counts

    @property
    def recipe(self) -> Recipe:
        return replace(
            replace(self.given, **self.log.settled),
            across={field.header: meant for field, meant in self.across.items()},
            columns={role: field.header for role, field in self.roles.items()},
            options={**self.log.options, **self.given.options},
        )

    def close(self) -> None:
        """Leaves the roles in the log, also if the file was refused."""
        self.log.columns = {**self.recipe.columns}
        if not self.given.complete:
            self.log.settled["across"] = self.recipe.across

    @property
    def table(self) -> Table:
        return Table(self.grid, self.recipe, self.log)

    @property
    def counts(self) -> set[str]:
        return {*self.roles} & {*COUNT_ROLES}

    @property
    def places(self) -> list[Field]:
        """The finest last."""
        return [self.roles[role] for role in ("place", "ward") if role in self.roles]

    @property
    def free_level(self) -> str:
        return next((role for role in ("place", "ward") if role not in self.roles), "")

    @property
    def rates(self) -> list[Field]:
        return [field for field in self.fields if field.left_out == "rate"]

    @property
    def is_stays(self) -> bool:
        return "admitted" in self.roles

    def header(self, role: str) -> str:
        return self.roles[role].header if role in self.roles else ""

    def is_guessed(self, role: str) -> bool:
        return role in self.roles and role not in self.given.columns

    def is_told(self, *options: str) -> bool:
        return any(option in self.given.options for option in options)

    def free(self, fields: Iterable[Field]) -> list[Field]:
        taken = {*self.roles.values(), *self.across}
        return [field for field in fields if not (field in taken or field.left_out)]

    def saying(self, fields: Iterable[Field], *entries: str) -> list[Field]:
        """Of those that are free."""
        return saying(self.free(fields), *entries)

    def give(self, role: str, candidates: list[Field]) -> bool:
        """The first candidate gets the role, unless it is taken or the user ruled it out."""
        if not candidates or role in self.given.columns or role in self.roles:
            return False
        self.roles[role] = candidates[0]
        return True

    def note_assumed(self, role: str) -> None:
        about = {"column": self.header(role), "role": role_name(role)}
        self.log.note(warning("own.note.count_assumed", About.ASSUMED_ROLE, **about))

    def rename(self, old: str, new: str) -> None:
        def renamed(role: str) -> str:
            return new if role == old else role

        self.roles = {renamed(role): field for role, field in self.roles.items()}
        self.across = {f: (place, renamed(role)) for f, (place, role) in self.across.items()}
        measures = self.log.settled.get("measures", {})
        measures |= {label: renamed(role) for label, role in measures.items()}

    def keep(self, rows: Marks) -> None:
        self.grid = self.grid.take(rows)
        for field, column in zip(self.fields, self.grid.columns, strict=True):
            field.column = column

    def keys(self, *roles: str) -> Whole:
        """Equal for the rows of one day and measure, and alike in these roles."""
        dates = self.roles["date"].column  # a date may be written once, above its rows
        others = ("year", "month", "measure", "as_of", *roles)
        codes = (self.roles[role].codes for role in others if role in self.roles)
        return keys_of(dates.codes[last_marked(dates.each(bool))], *codes)

    def of_one_place(self, field: Field) -> Array:
        """The last numbers of the last row's place."""
        column = field.column
        for places in self.places[-1:]:
            column = column.take(places.codes == places.codes[-1])
        return numbers(column.take(slice(-_LAST_ROWS, None)))

    def is_label(self, field: Field) -> bool:
        """Its values have as many rows on one day as on the next, as codes do and counts do not."""
        days = self.keys()
        if not 1 < len(field.texts) <= len(days) / 3:
            return False
        cells, rows = np.unique(days * len(field.texts) + field.codes, return_counts=True)
        is_full = cells.size >= 0.9 * (days.max() + 1) * len(field.texts)
        kinds = keys_of(cells % len(field.texts), rows)
        return bool(is_full and kinds.max() < 2 * len(field.texts) and not field.role)

    def moves_daily(self, field: Field) -> bool:
        """Patients come and go on most days. Beds are opened and closed now and then."""
        order = np.lexsort([np.arange(len(self.grid)), *(place.codes for place in self.places)])
        return bool((np.diff(field.codes[order]) != 0).sum() > len(self.grid) / 3)
