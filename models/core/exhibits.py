"""A model's own plots and tables, as numbers. Each `code` names wording that lives elsewhere."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from models.core.notes import Note
from models.core.observations import Array


@dataclass(frozen=True)
class Line:
    """Lines with the same `group` share a colour, such as a compartment and its data."""

    label: Note
    x: Array
    y: Array
    style: Literal["solid", "dashed", "points", "path"] = "solid"
    group: int = 0


@dataclass(frozen=True)
class Curves:
    """With `by_day`, x counts days as the observations do. `level` draws a horizontal rule."""

    code: str
    lines: tuple[Line, ...]
    by_day: bool = True
    log_y: bool = False
    level: float | None = None


@dataclass(frozen=True)
class Surface:
    """Contours of z, shaped (y, x), with marked points and optionally one `level` stressed.

    Choosing a point on it gives its x and y to the two options named in `sets`.
    """

    code: str
    x: Array
    y: Array
    z: Array
    marks: tuple[Line, ...] = ()
    log_axes: bool = False
    level: float | None = None
    sets: tuple[str, str] | None = None


@dataclass(frozen=True)
class Table:
    """Cells are numbers, days, notes, lists of those, or None. `chosen` is a row's index."""

    code: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[object]]
    chosen: int | None = None


Exhibit = Curves | Surface | Table
