"""A briefing as slides: the answer and its chart on the first, and then each section in turn."""

import io
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pptx.enum.chart import XL_CHART_TYPE
from pptx.util import Pt

from dashboard.locales import Translator
from dashboard.report.briefing.content import (
    Briefing,
    Paragraph,
    Part,
    Picture,
    Section,
    Span,
    Table,
)
from dashboard.report.briefing.palette import ACCENT
from dashboard.report.briefing.slides import shapes
from dashboard.report.briefing.slides.chart import NativeChart
from dashboard.report.briefing.slides.master import (
    SIDE,
    SLIDE,
    TITLE_SIZE,
    TITLE_TOP,
    WIDTH,
    new_deck,
)
from dashboard.report.briefing.slides.shapes import LEADING, lines_of
from dashboard.report.figures.chart import Chart

GAP, TEXT, SMALL, FOOT = 8, 14, 12, 9  # in points
SPACE = 0.25  # above a paragraph, in ems
LEAST_PICTURE = 230
MOST_LETTERS = 1500  # of one paragraph on a slide


def as_slides(briefing: Briefing) -> bytes:
    slides = _Slides(briefing)
    slides.start(briefing.headline)
    warnings = [
        Paragraph([Span(text, "warning")]) for text in (*briefing.alerts, *briefing.reasons)
    ]
    slides.add([*warnings, *briefing.lead, briefing.chart])
    for section in (each for each in briefing.sections if not each.is_text):
        slides.start(section.title)
        slides.add(section.parts)
    slides.start(Translator(briefing.language)("briefing.details"))
    for section in (each for each in briefing.sections if each.is_text):
        slides.add_under_heading(section)
    for section in briefing.annex:
        slides.start(section.title)
        slides.add(section.parts)
    output = io.BytesIO()
    slides.deck.save(output)
    return output.getvalue()


class _Slides:
    """Parts are stacked from the top, and go on to another slide when one is full."""

    def __init__(self, briefing: Briefing) -> None:
        self.briefing, self.deck = briefing, new_deck(briefing)

    def start(self, title: str, is_continued: bool = False) -> None:
        briefing, is_first = self.briefing, not self.deck.slides
        self.title = title
        self.slide: Any = self.deck.slides.add_slide(self.deck.slide_layouts[0])
        if is_continued:
            title += " " + Translator(briefing.language)("briefing.continued")
        heading, height = self.slide.shapes.title, _height([title], TITLE_SIZE)
        heading.text = title
        heading.left, heading.top = Pt(SIDE), Pt(TITLE_TOP)
        heading.width, heading.height = Pt(WIDTH), Pt(height)
        masthead = Paragraph([Span(briefing.subject, "strong"), Span(f"· {briefing.made}")])
        shapes.write(self._box(12, TITLE_TOP - 12).text_frame, masthead, SMALL, ACCENT)
        # Any slide may be copied out of the deck.
        alerts = [Span(alert, "warning") for alert in briefing.alerts if not is_first]
        foot = [Paragraph([*alerts, *briefing.credit.spans], "small")]
        foot += [Paragraph(each.spans, "small") for each in briefing.origin if is_first]
        self.bottom = SLIDE[1] - 10 - _height([each.text for each in foot], FOOT)
        frame = self._box(self.bottom, SLIDE[1] - 10 - self.bottom).text_frame
        for said in foot:
            shapes.write(frame, said, FOOT)
        if briefing.link and is_first:
            shapes.add_link(frame, briefing.link, FOOT)
        self.box: Any = None
        self.top = self.ceiling = TITLE_TOP + height + GAP

    def add_under_heading(self, section: Section) -> None:
        heading = Paragraph([Span(section.title, "strong")])
        self._make_room(GAP + _height([section.title, *(p.text for p in section.paragraphs)], TEXT))
        self._paragraph(heading, ACCENT, GAP * bool(self.box))
        self.add(section.parts)

    def add(self, parts: Sequence[Part]) -> None:
        for at, part in enumerate(parts):
            if isinstance(part, Paragraph):
                for piece in _pieces(part):
                    self._paragraph(piece)
                continue
            if isinstance(part, Table):
                self._table(part)
            else:
                self._picture(part, [p.text for p in parts[at:] if isinstance(p, Paragraph)])
            self._legend(part)
            self.box = None

    def _paragraph(self, said: Paragraph, ink: str | None = None, above: float = 0) -> None:
        """Those that follow each other share a box, so that they can be edited together."""
        size = SMALL if said.kind == "small" else TEXT
        self._make_room(height := above + _height([said.text], size))
        self.box = self.box or self._box(self.top)
        shapes.write(self.box.text_frame, said, size, ink).space_before = Pt(above + SPACE * size)
        self.box.height += Pt(height)
        self.top += height

    def _make_room(self, height: float) -> None:
        if self.top + height > self.bottom and self.top > self.ceiling:
            self.start(self.title, is_continued=True)

    def _box(self, top: float, height: float = 0) -> Any:
        return self.slide.shapes.add_textbox(*map(Pt, (SIDE, top, WIDTH, height)))

    def _picture(self, picture: Picture, beneath: Sequence[str]) -> None:
        """It takes the room that the text `beneath` it leaves."""
        self._make_room(LEAST_PICTURE)
        under = _height(beneath, TEXT) + _legend_height(picture) + 1
        height = max(self.bottom - self.top - under - GAP, LEAST_PICTURE - GAP)
        area = SIDE, self.top, WIDTH, height
        if isinstance(picture.drawn, Chart):
            data = NativeChart(picture.drawn, self.briefing)
            shape = self.slide.shapes.add_chart(XL_CHART_TYPE.LINE, *map(Pt, area), data)
        else:
            shape = shapes.add_map(self.slide, picture.drawn, *area)
        shapes.describe(shape, picture.description)
        self.top += height + GAP

    def _table(self, table: Table) -> None:
        """One that is too long goes on under its header again."""
        widths, size = shapes.columns_of(table, WIDTH)
        header, *rows = ((row, shapes.row_height(row, widths, size)) for row in table.rows)
        while rows:
            self._make_room(header[1] + sum(height for _, height in rows[:3]))
            shown = [header, rows.pop(0)]
            while rows and self.top + sum(h for _, h in [*shown, rows[0]]) <= self.bottom:
                shown.append(rows.pop(0))
            shape = shapes.add_table(self.slide, shown, table.kind, widths, size, (SIDE, self.top))
            shapes.describe(shape, self.title)
            self.top += sum(height for _, height in shown) + GAP

    def _legend(self, part: Table | Picture) -> None:
        if found := [key.shade for key in part.keys if key.shade]:
            self._make_room(height := _legend_height(part))
            shapes.write_legend(self._box(self.top, height).text_frame, found, SMALL)
            self.top += height


def _height(paragraphs: Sequence[str], size: float) -> float:
    lines = sum(lines_of(text, WIDTH, size) for text in paragraphs)
    return size * (LEADING * lines + SPACE * len(paragraphs))


def _legend_height(part: Table | Picture) -> float:
    """A chart has its legend inside it."""
    text = "".join(f"■ {key.label}    " for key in part.keys if key.shade)
    return _height([text], SMALL) if text else 0


def _pieces(said: Paragraph) -> Iterator[Paragraph]:
    """Itself, unless it is more than a slide can hold."""
    if len(said.text) > MOST_LETTERS:
        for span in said.spans:
            for text in textwrap.wrap(span.text, MOST_LETTERS):
                yield replace(said, spans=[replace(span, text=text)])
    else:
        yield said
