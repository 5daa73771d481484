"""Rows, with the recipe that says what they are."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.limits import MAX_NAME_LENGTH
from dashboard.reading.log import Log
from dashboard.reading.recipe import COUNT_ROLES, Recipe
from dashboard.reading.values.dates import BAD, BLANK, ORDERS, are_plausible
from dashboard.reading.values.weeks import as_cdc
from models.core.notes import Note, Refusal, warning


@dataclass(frozen=True, eq=False)
class Table:
    """`table["beds"]` is the column with that role."""

    grid: Grid
    recipe: Recipe
    log: Log

    def __len__(self) -> int:
        return len(self.grid)

    def __contains__(self, role: str) -> bool:
        return bool(self.recipe.columns.get(role))

    def __getitem__(self, role: str) -> Column:
        column = self.grid.named(self.recipe.columns[role])
        return self._whole_dates(column) if role == "date" else column

    @property
    def options(self) -> Mapping[str, str]:
        return self.recipe.options

    @property
    def counted(self) -> list[Column]:
        """The columns that hold counts."""
        if self.recipe.across:
            return [self.grid.named(header) for header in self.recipe.across]
        roles = ["value"] if "measure" in self else COUNT_ROLES
        return [self[role] for role in self.recipe.columns if role in roles]

    def header(self, role: str) -> str:
        """The words that name a role: its column's header, or its rows' label."""
        labels = (label for label, meant in self.recipe.measures.items() if meant == role)
        return self.recipe.columns.get(role) or next(labels, "")[:MAX_NAME_LENGTH]

    def days(self, role: str) -> Whole:
        return self[role].days(ORDERS.index(self.options.get("date_order", ORDERS[0])))

    def take(self, rows: NDArray[Any]) -> "Table":
        return replace(self, grid=self.grid.take(rows))

    def with_options(self, **options: str) -> "Table":
        """An empty value takes the option away."""
        kept = {name: value for name, value in {**self.options, **options}.items() if value}
        return replace(self, recipe=replace(self.recipe, options=kept))

    def quietly(self) -> "Table":
        """For a second look, whose notes nobody needs."""
        return replace(self, log=Log())

    def note_rows(self, rows: Marks, note: Note) -> None:
        """If there are any, with their number and the first."""
        if rows.any():
            self.log.note(replace(note, values={**note.values, **self.grid.marked(rows)}))

    def skipped(self, rows: Marks, column: Column, code: str) -> Marks:
        """Rows that cannot be read are refused, unless the recipe leaves them out."""
        if rows.any() and "unreadable" not in self.options:
            raise Refusal(code, **self.grid.cell(column, rows), **skipping(rows))
        self.note_rows(rows, warning("own.note.skipped"))
        return rows

    def misdated(self, rows: Marks, column: Column, days: Whole) -> Marks:
        bad = self.skipped(rows & (days == BAD), column, "own.not_date")
        far = rows & (days > BLANK) & ~are_plausible(days)
        return bad | self.skipped(far, column, "own.far_date")

    def _whole_dates(self, column: Column) -> Column:
        """Put together, if the year, the month or the word “week” stands elsewhere."""
        if "month" in self:
            column = column.joined(self["month"], lambda day, month: day and f"{month}-{day}")
        if "year" in self:
            column = column.joined(self["year"], lambda rest, year: rest and f"{year}-{rest}")
        if not (weeks := self.options.get("weeks")):
            return column
        texts = [re.sub(r"^(\d{4})[-/. _]?(\d\d?)$", r"\1-W\2", text) for text in column.texts]
        texts = [re.sub(r"^(\d\d?)[-/. ](\d{4})$", r"\2-W\1", text) for text in texts]
        return replace(column, texts=[*map(as_cdc, texts)] if weeks == "cdc" else texts)


def skipping(rows: Marks) -> dict[str, object]:
    """A refusal's remedy, unless leaving out these rows would lose over a tenth of the file."""
    return {"remedy": "unreadable"} if rows.sum() <= max(3, rows.size / 10) else {}
