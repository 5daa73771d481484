"""A sheet's grid, with what the file says about its cells besides their text."""

from collections.abc import Sequence
from dataclasses import dataclass

from dashboard.reading.cells.grid import Grid

Spot = tuple[int, int]  # a row of the file and a column, from 0


@dataclass(frozen=True, eq=False)
class Sheet:
    """`merges` has the corners of merged cells, and `uncomputed` the formulas with no result.

    In a sheet that counts `from_1904`, a bare serial is four years and a day later than it seems.
    """

    grid: Grid
    merges: Sequence[tuple[Spot, Spot]] = ()
    uncomputed: Sequence[Spot] = ()
    from_1904: bool = False
