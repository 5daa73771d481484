"""The few things that a page is drawn with, and the strips that they are stacked in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from dashboard.report.briefing.content import Span
from dashboard.report.briefing.drawing import Point
from dashboard.report.briefing.fonts import in_source_sans, is_bold, wrapped
from dashboard.report.briefing.palette import INK, TONES

LEADING = 1.26
BASELINE = 0.32  # ems below the middle of a line


@dataclass(frozen=True)
class Text:
    """`y` is its middle, and `anchor` the share of it that lies left of `x`."""

    x: float
    y: float
    text: str
    size: float
    colour: str = INK
    is_bold: bool = False
    anchor: float = 0
    link: str | None = None


@dataclass(frozen=True)
class Box:
    x: float
    y: float
    width: float
    height: float
    fill: str | None
    radius: float = 0
    edge: str | None = None
    dash: Sequence[float] = ()


@dataclass(frozen=True)
class Path:
    """Filled, if it has no `width`."""

    points: Sequence[Point]
    colour: str
    width: float = 0
    dash: Sequence[float] = ()


@dataclass(frozen=True)
class Group:
    """Marks moved by `x` and `y`, and cut to the width and height of any `clip`."""

    x: float
    y: float
    marks: Sequence["Mark"]
    clip: Point | None = None


Mark = Text | Box | Path | Group


@dataclass(frozen=True)
class Strip:
    """What no page break may part. One that `leads` stays with the next."""

    height: float
    marks: Sequence[Mark] = field(default_factory=tuple)
    leads: bool = False

    def at(self, x: float, y: float) -> Group:
        return Group(x, y, self.marks)


def height_of(strips: Iterable[Strip]) -> float:
    return sum(strip.height for strip in strips)


def stacked(strips: Iterable[Strip]) -> Strip:
    top, marks = 0.0, []
    for strip in strips:
        marks.append(strip.at(0, top))
        top += strip.height
    return Strip(top, marks)


def rule(x: float, y: float, length: float, colour: str, width: float = 0.5) -> Path:
    return Path([(x, y), (x + length, y)], colour, width)


def lines(
    spans: Iterable[Span],
    width: float,
    size: float,
    colour: str | None = None,
    anchor: float = 0,
    link: str | None = None,
) -> list[Strip]:
    """`colour` is that of all but warnings, and `anchor` aligns from left (0) to right (1)."""
    strips = []
    for line in wrapped(spans, width / size, in_source_sans):
        widths = [size * in_source_sans(span.text, is_bold(span)) for span in line]
        x, marks = anchor * (width - sum(widths) + size * in_source_sans(" ", False)), []
        for span, advance in zip(line, widths, strict=True):
            ink = colour if colour and span.tone != "warning" else TONES[span.tone]
            marks.append(Text(x, LEADING * size / 2, span.text, size, ink, is_bold(span), 0, link))
            x += advance
        strips.append(Strip(LEADING * size if line else 0, marks))
    return strips


def keys(items: Iterable[tuple[Sequence[Mark], str]], width: float, size: float) -> Strip:
    """A legend. Each sample is drawn in 12 points by 8, about the middle of its line."""
    x, y, step, marks = 0.0, 0.0, size * 1.45, list[Mark]()
    above = (step - LEADING * size) / 2
    for sample, name in items:
        indent = 15 if sample else 0
        length = indent + size * in_source_sans(name, False)
        if x and x + length > width:
            x, y = 0, y + step
        label = stacked(lines([Span(name, "muted")], width - indent, size))
        marks += [Group(x, y + step / 2, sample), label.at(x + indent, y + above)]
        x, y = x + length + 8, y + label.height - LEADING * size
    return Strip(y + step if marks else 0, marks)
