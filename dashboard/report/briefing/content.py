"""What a briefing says, in the reader's language and in no format. Every writer takes only this."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from dashboard.locales import Translator
from dashboard.report.figures.as_svg import as_svg, legend
from dashboard.report.figures.chart import Chart
from dashboard.report.maps import PlaceMap, key_svg, to_svg
from dashboard.report.maps.scales import Shade

Tone = Literal["plain", "strong", "warning"]


@dataclass(frozen=True)
class Span:
    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Paragraph:
    """Its spans are set with a space between them."""

    spans: Sequence[Span]
    kind: Literal["text", "bullet", "small", "assumed"] = "text"

    @property
    def text(self) -> str:
        return " ".join(span.text for span in self.spans)


@dataclass(frozen=True)
class Key:
    """An entry of a legend, with its sample as SVG."""

    label: str
    svg: str
    shade: Shade | None = None

    @classmethod
    def of(cls, shade: Shade) -> "Key":
        return cls(shade.label, key_svg(shade), shade)


@dataclass(frozen=True)
class Cell:
    """`meaning` says in words what its `fill` stands for."""

    text: str
    fill: str | None = None
    is_strong: bool = False
    meaning: str | None = None


@dataclass(frozen=True)
class Table:
    """The first row is the header. A `grid` has a narrow column for each day."""

    rows: Sequence[Sequence[Cell]]
    kind: Literal["figures", "words", "grid"] = "figures"
    keys: Sequence[Key] = ()

    @classmethod
    def of(cls, rows: Sequence[Sequence[str]], has_words: bool = False) -> "Table":
        return cls([[*map(Cell, row)] for row in rows], "words" if has_words else "figures")


@dataclass(frozen=True)
class Picture:
    """Documents show its `svg`. A slide draws it anew, so that it can be edited."""

    drawn: Chart | PlaceMap
    svg: str
    description: str
    keys: Sequence[Key]

    @classmethod
    def of_chart(cls, chart: Chart, about: str, size: tuple[int, int], t: Translator) -> "Picture":
        return cls(chart, as_svg(chart, t, *size), about, [Key(*each) for each in legend(chart, t)])

    @classmethod
    def of_map(cls, drawn: PlaceMap) -> "Picture":
        about = " ".join(tile.description for tile in drawn.tiles)
        return cls(drawn, to_svg(drawn), about, [*map(Key.of, drawn.legend)])


Part = Paragraph | Table | Picture


@dataclass(frozen=True)
class Section:
    """One that `is_wide` needs the page's whole width."""

    title: str
    parts: Sequence[Part]
    is_wide: bool = False

    @property
    def paragraphs(self) -> list[Paragraph]:
        return [part for part in self.parts if isinstance(part, Paragraph)]

    @property
    def is_text(self) -> bool:
        return len(self.paragraphs) == len(self.parts)


@dataclass(frozen=True)
class Link:
    label: str
    address: str


@dataclass(frozen=True)
class Briefing:
    """`reasons` say why the headline doubts the counts, and `alerts` what to know before it.

    The `sections` are for a board, and the `annex` holds the long tables.
    """

    language: str
    title: str
    subject: str
    made: str
    alerts: Sequence[str]
    headline: str
    reasons: Sequence[str]
    lead: Sequence[Paragraph]
    chart: Picture
    sections: Sequence[Section]
    annex: Sequence[Section]
    credit: Paragraph
    origin: Sequence[Paragraph]
    link: Link | None
