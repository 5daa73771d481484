"""The answer on a first slide that can stand alone, and all the rest on those that follow."""

import io
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, cast
from urllib.parse import urlsplit

from pptx.enum.chart import XL_CHART_TYPE
from pptx.enum.text import PP_ALIGN

from dashboard.report.briefing.content import (
    BedBoard,
    Briefing,
    Paragraph,
    Section,
    Span,
    TileMap,
)
from dashboard.report.briefing.drawing import Chart
from dashboard.report.briefing.fonts import clipped, in_arial
from dashboard.report.briefing.palette import ACCENT, ASSUMED_SOFT, LINE, MUTED, PAPER
from dashboard.report.briefing.slides.chart import NativeChart
from dashboard.report.briefing.slides.flow import Flow
from dashboard.report.briefing.slides.master import (
    LANGUAGE_TAGS,
    SIDE,
    SLIDE,
    TITLE_SIZE,
    TITLE_TOP,
    WIDTH,
    new_deck,
)
from dashboard.report.briefing.slides.sheet import Area, Sheet, describe
from dashboard.report.briefing.slides.text import Passage, heading, height_of, passage

FOOT = SLIDE[1] - 12  # where the last line ends
GUTTER, INSET = 24, 10
PANEL, INSET_CHART, MAP = 290, 480, 650  # widths
MOST_LEAD = 125  # the height of what stands between the headline and the key figures
TITLE_SIZES, SIZES = (TITLE_SIZE, 22, 20), (14, 13, 12, 11)  # tried in this order


def as_slides(briefing: Briefing) -> bytes:
    writer = _Writer(briefing)
    left_over = writer.answer()
    groups: list[list[Section]] = []
    for section in briefing.sections:
        groups += [] if section.follows else [[]]
        groups[-1].append(section)
    others = [section for group in groups if not writer.own_slide(group) for section in group]
    writer.details([*left_over, *others])
    output = io.BytesIO()
    writer.deck.save(output)
    return output.getvalue()


def _fitted(
    at_size: Callable[[float], list[Passage]], width: float, height: float
) -> tuple[list[Passage], int]:
    """At the largest size that fits; or else as many as fit, with the number of the others."""
    for size in SIZES:
        if height_of(passages := at_size(size), width) <= height:
            return passages, 0
    count = next(
        n for n in range(len(passages), -1, -1) if height_of(passages[:n], width) <= height
    )
    return passages[:count], len(passages) - count


class _Writer:
    def __init__(self, briefing: Briefing) -> None:
        self.briefing, self.deck = briefing, new_deck(briefing)

    def answer(self) -> list[Section]:
        """Returns what had no room, which is all but never anything."""
        briefing = self.briefing
        sheet, area = self._slide(briefing.headline, is_first=True)
        top, unsaid = self._lead(sheet, area)
        width = WIDTH - PANEL - GUTTER / 2
        panel = Area(SIDE + WIDTH - PANEL, top, PANEL, area.bottom - top)
        top = self._key_figures(sheet, Area(SIDE, top, width, 0)) + 4
        self._chart(sheet, briefing.chart, Area(SIDE, top, width, area.bottom - top))
        is_week_whole = self._panel(sheet, panel, has_more=bool(unsaid))
        sections = [Section(briefing.headline, unsaid)] if unsaid else []
        return sections + [briefing.past_week] * (not is_week_whole)

    def own_slide(self, group: Sequence[Section]) -> bool:
        """Makes one, if the first section has a picture or needs the whole width."""
        first, *following = group
        picture = next((part for part in first.parts if isinstance(part, Chart | TileMap)), None)
        if not (picture or first.is_wide):
            return False
        sheet, area = self._slide(first.title)
        if isinstance(picture, Chart):
            self._chart(sheet, picture, replace(area, width=INSET_CHART))
            area = _right_of(area, INSET_CHART)
        elif picture:
            sheet.tile_map(picture, replace(area, width=MAP), first.title)
            area = sheet.legend(picture.legend, _right_of(area, MAP))
        flow = Flow(sheet, [area], lambda: self._continued(first.title, columns=1))
        is_dense = following or any(isinstance(part, BedBoard) for part in first.parts)
        flow.add(first, 12 if is_dense else 14, has_heading=False)
        for section in following:
            flow.add(section, 12)
        flow.finish()
        return True

    def details(self, sections: Sequence[Section]) -> None:
        title = self.briefing.words["details"]
        sheet, area = self._slide(title)
        flow = Flow(sheet, _columns(area, 2), lambda: self._continued(title, columns=2))
        flow.add_evenly(sections)
        flow.finish()

    def _continued(self, title: str, columns: int) -> tuple[Sheet, list[Area]]:
        sheet, area = self._slide(f"{title} {self.briefing.words['continued']}")
        return sheet, _columns(area, columns)

    def _slide(self, title: str, is_first: bool = False) -> tuple[Sheet, Area]:
        """With its title, subject and credit, and the room that is left between them."""
        briefing, slide = self.briefing, self.deck.slides.add_slide(self.deck.slide_layouts[0])
        sheet = Sheet(slide, LANGUAGE_TAGS[briefing.language])
        sized = [Passage([Span(title, "strong")], size) for size in TITLE_SIZES]
        said = next((each for each in sized if len(each.lines(WIDTH)) == 1), sized[-1])
        place = Area(SIDE, TITLE_TOP, WIDTH, height_of([said], WIDTH) + 2)
        shape = cast(Any, slide.shapes.title)
        shape.left, shape.top, shape.width, shape.height = place.lengths
        sheet.write(shape, [said], 0, 0)
        subject = clipped(briefing.subject, (WIDTH - 220) / 13, in_arial, is_bold=True)
        sheet.text(
            [Passage([Span(subject, "strong")], 13, ACCENT)], Area(SIDE, 16, WIDTH - 200, 17)
        )
        made = Passage([Span(briefing.made)], 10, MUTED, align=PP_ALIGN.RIGHT)
        sheet.text([made], Area(SIDE + WIDTH - 200, 19, 200, 14))
        sheet.rule(Area(SIDE, 35, WIDTH, 1.5), ACCENT)
        foot = self._foot(is_first)
        height = height_of(foot, WIDTH)
        sheet.text(foot, Area(SIDE, FOOT - height, WIDTH, height))
        top = place.bottom + (6 if is_first else 14)
        return sheet, Area(SIDE, top, WIDTH, FOOT - height - 6 - top)

    def _foot(self, is_first: bool) -> list[Passage]:
        briefing = self.briefing
        foot = [Passage(briefing.credit.spans, 9, MUTED)]
        if not is_first:  # any slide may be copied out of the deck
            alerts = [Span(alert, "warning") for alert in briefing.alerts]
            return [Passage([*alerts, *briefing.credit.spans], 9, MUTED)]
        if link := briefing.link:  # nobody types a link from a slide, so its host will do
            said = Span(f"{link.label} {urlsplit(link.address).hostname}")
            foot.append(Passage([said], 9, MUTED, link=link.address))
        return foot + [Passage(paragraph.spans, 9, MUTED) for paragraph in briefing.origin]

    def _lead(self, sheet: Sheet, area: Area) -> tuple[float, list[Paragraph]]:
        """Returns where it ends, and what did not fit. An assumption always stays."""
        briefing, top = self.briefing, area.top
        warnings = [Span(text, "warning") for text in (*briefing.alerts, *briefing.reasons)]
        said = [Paragraph([span]) for span in warnings] + [briefing.lead] * bool(
            briefing.lead.spans
        )
        shown, left = _fitted(lambda size: [passage(p, size) for p in said], WIDTH, MOST_LEAD)
        if shown:
            height = height_of(shown, WIDTH)
            sheet.text(shown, Area(SIDE, top, WIDTH, height))
            top += height + 6
        if briefing.assumption:
            assumed = [passage(briefing.assumption, 12)]
            height = height_of(assumed, WIDTH - 2 * INSET) + INSET
            sheet.text(assumed, Area(SIDE, top, WIDTH, height), ASSUMED_SOFT, INSET)
            top += height + 6
        return top + 4, said[len(said) - left :]

    def _key_figures(self, sheet: Sheet, area: Area) -> float:
        """Returns where they end."""
        figures = self.briefing.figures
        step = area.width / max(len(figures), 1)
        room, bottom = step - 10, area.top

        def small(text: str) -> Passage:
            return Passage([Span(text)], 10, MUTED)

        labels = max((height_of([small(each.label)], room) for each in figures), default=0)
        for at, figure in enumerate(figures):
            size = max(min(int(0.97 * room / in_arial(figure.value, True)), 22), 12)
            value = Passage([Span(figure.value, "strong")], size, above=22 - size)
            said = [small(figure.label), value, small(figure.detail)]
            top, height = area.top + labels - height_of(said[:1], room), height_of(said, room)
            sheet.text(said, Area(area.left + at * step + 7, top, room, height))
            bottom = max(bottom, top + height)
        for at in range(len(figures)):
            sheet.rule(Area(area.left + at * step, area.top, 1, bottom - area.top), LINE)
        return bottom

    def _panel(self, sheet: Sheet, area: Area, has_more: bool) -> bool:
        """The week, any warnings and the record. Returns whether all of the first found room."""
        briefing = self.briefing
        warnings = [p for p in briefing.caveats.paragraphs if p.spans[0].tone == "warning"]
        groups = [
            (briefing.past_week.title, briefing.past_week.paragraphs),
            *[(briefing.caveats.title, warnings)] * bool(warnings),
            (briefing.trust.title, briefing.trust.paragraphs),
        ]

        def at_size(size: float) -> list[Passage]:
            return [
                each
                for title, said in groups
                for each in (heading(title, size), *(passage(p, size) for p in said))
            ]

        width, height = area.width - 2 * INSET, area.height - INSET
        more = Passage([Span(briefing.words["more_warnings"], "warning")], SIZES[-1], above=6)
        shown, left = _fitted(at_size, width, height)
        unsaid = at_size(SIZES[-1])[len(shown) :]
        if has_more or any(span.tone == "warning" for each in unsaid for span in each.spans):
            has_more = True
            shown, left = _fitted(at_size, width, height - more.above - height_of([more], width))
        if left and shown and shown[-1].colour == ACCENT:  # a heading with nothing under it
            shown.pop()
        sheet.text(shown + [more] * has_more, area, PAPER, INSET)
        return len(shown) > len(briefing.past_week.paragraphs)

    def _chart(self, sheet: Sheet, drawn: Chart, area: Area) -> None:
        data = cast(Any, NativeChart(drawn, self.briefing))
        frame = sheet.slide.shapes.add_chart(XL_CHART_TYPE.LINE, *area.lengths, data)
        about = ". ".join([drawn.title, *drawn.remarks, drawn.description])
        describe(frame, drawn.title, about)


def _right_of(area: Area, width: float) -> Area:
    return replace(area, left=area.left + width + GUTTER, width=area.width - width - GUTTER)


def _columns(area: Area, count: int) -> list[Area]:
    width = (area.width - (count - 1) * GUTTER) / count
    return [replace(area, left=area.left + n * (width + GUTTER), width=width) for n in range(count)]
