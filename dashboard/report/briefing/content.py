"""What a briefing says, in the reader's language and in no format. Every writer takes only this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.report.briefing.drawing import Chart
from dashboard.report.maps.scales import Shade

Tone = Literal["plain", "strong", "warning", "muted"]


@dataclass(frozen=True)
class Span:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Paragraph:
    """Its spans are set with a space between them."""

    spans: Sequence[Span]
    kind: Literal["text", "bullet", "small"] = "text"

    @property
    def text(self) -> str:
        return " ".join(span.text for span in self.spans)


@dataclass(frozen=True)
class Table:
    """The first row is the header. Sentences nearby give the gist of one that `is_detail`."""

    rows: Sequence[Sequence[str]]
    is_detail: bool = False


@dataclass(frozen=True)
class Column:
    weekday: str
    day: str
    month: str
    is_day_off: bool


@dataclass(frozen=True)
class BoardRow:
    """Each cell is a figure and its level of tightness, from 0 to 2."""

    name: str
    beds: str
    cells: Sequence[tuple[str, int]]
    is_total: bool = False


@dataclass(frozen=True)
class BedBoard:
    """`reading` says what the figures are, and `key` names the levels that shade them."""

    corner: tuple[str, str]
    columns: Sequence[Column]
    rows: Sequence[BoardRow]
    reading: str
    key: Sequence[tuple[int, str]]


@dataclass(frozen=True)
class MapTile:
    """`column` and `row` count tiles from the top left, and may be fractions."""

    column: float
    row: float
    label: str
    figure: str
    description: str
    shade: Shade


@dataclass(frozen=True)
class TileMap:
    tiles: Sequence[MapTile]
    legend: Sequence[Shade]

    @property
    def columns(self) -> float:
        return max(tile.column for tile in self.tiles) + 1

    @property
    def rows(self) -> float:
        return max(tile.row for tile in self.tiles) + 1


Part = Paragraph | Table | Chart | BedBoard | TileMap


@dataclass(frozen=True, eq=False)
class Section:
    """One that `is_wide` needs the page's whole width, and one that `is_detail` has no warning.

    One that `follows` is about the one before it, and stays with that.
    """

    title: str
    parts: Sequence[Part]
    is_wide: bool = False
    is_detail: bool = False
    follows: bool = False

    @property
    def paragraphs(self) -> list[Paragraph]:
        return [part for part in self.parts if isinstance(part, Paragraph)]


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Link:
    label: str
    address: str
    shown: str


@dataclass(frozen=True)
class Briefing:
    """`reasons` say why the headline doubts the counts, and `alerts` what to know before it.

    `trust` and `caveats` are among the `sections`. `words` are those that only some formats need.
    """

    language: str
    title: str
    subject: str
    made: str
    alerts: Sequence[str]
    headline: str
    reasons: Sequence[str]
    lead: Paragraph
    assumption: Paragraph | None
    figures: Sequence[KeyFigure]
    chart: Chart
    past_week: Section
    trust: Section
    caveats: Section
    sections: Sequence[Section]
    credit: Paragraph
    origin: Sequence[Paragraph]
    link: Link | None
    words: dict[str, str]
