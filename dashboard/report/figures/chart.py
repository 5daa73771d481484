"""What a chart of counts over time shows, in no format. Plotly, SVG and a slide each draw this.

Days count from the chart's `origin`, sizes are in the page's pixels, and NaN is unknown.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

from dashboard.analysis.tightness import Days
from dashboard.panel.units import Unit
from dashboard.report.figures.frame import Frame
from models.core.observations import Array

Dash = Literal["solid", "dash", "dot"]
Marker = Literal["circle", "circle-open", "x", "diamond"]


@dataclass(frozen=True)
class Line:
    """With no `width` it is markers alone. One that `marks_days` has no figures, only places."""

    name: str
    days: Days
    values: Array
    colour: str
    width: float = 0
    dash: Dash = "solid"
    marker: Marker | None = None
    size: float = 5
    opacity: float = 1
    is_stepped: bool = False
    is_in_legend: bool = True
    marks_days: bool = False


@dataclass(frozen=True)
class Band:
    name: str
    days: Days
    low: Array
    high: Array
    colour: str
    opacity: float


@dataclass(frozen=True)
class Holiday:
    """Its mark stands at the height of `count`, with as much of its name as has room beside it."""

    day: int
    name: str
    count: float
    label: str = ""
    side: Literal["left", "right"] = "right"


@dataclass(frozen=True)
class Stray:
    """A count beyond the axis, written at its edge."""

    day: int
    text: str
    is_above: bool


@dataclass(frozen=True)
class Remark:
    """In a corner of the plot, so that no copy of the chart is without it."""

    text: str
    is_right: bool = False
    is_above: bool = True


@dataclass(frozen=True)
class Chart:
    """`bands` come widest first, and `lines` in the order of painting.

    `window` is the first and last day fitted. `rules` are days, each with its colour.
    """

    origin: date
    frame: Frame
    unit: Unit
    lines: Sequence[Line]
    bands: Sequence[Band] = ()
    period: Literal["day", "week", "season"] = "day"
    window: tuple[int, int] | None = None
    rules: Sequence[tuple[int, str]] = ()
    holidays: Sequence[Holiday] = ()
    strays: Sequence[Stray] = ()
    remarks: Sequence[Remark] = ()

    def date_of(self, day: float) -> date:
        return self.origin + timedelta(round(day))
