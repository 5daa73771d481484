"""A briefing on one page if it can be read there, and else on as many as it needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product

from dashboard.report.briefing.content import Briefing, Section, Span
from dashboard.report.briefing.fonts import clipped, in_source_sans
from dashboard.report.briefing.palette import (
    ACCENT,
    ALERT,
    ALERT_SOFT,
    ASSUMED,
    ASSUMED_SOFT,
    LINE,
    MUTED,
    PAPER,
)
from dashboard.report.briefing.paper import plots
from dashboard.report.briefing.paper.marks import (
    Box,
    Mark,
    Path,
    Strip,
    Text,
    height_of,
    lines,
    rule,
    stacked,
)
from dashboard.report.briefing.paper.parts import PART_GAP, Density, section

A4 = 595.28, 841.89
SIDE, TOP = 36, 30
WIDTH, HEIGHT = A4[0] - 2 * SIDE, A4[1] - 2 * TOP
GUTTER, PANEL, PADDING = 16, 176, 7
COLUMN = (WIDTH - GUTTER) / 2
LEAST_CHART, MOST_CHART = 140, 240
FOOT_SIZE, LEAST_HEADLINE, RUNNING_HEAD = 7, 14, 20
# Tried in this order. Smaller text could not be read, so after the last comes a second page.
DENSITIES = Density(9.5), Density(9), Density(8.5), Density(8.5, False), Density(8, False)
FLOWING = Density(9)


@dataclass(frozen=True)
class Plan:
    """`columns` hold the sections that are not `wide`. With `spare` room, it is one page."""

    density: Density
    wide: Sequence[Section]
    columns: tuple[Sequence[Section], Sequence[Section]]
    spare: float

    @property
    def is_one_page(self) -> bool:
        return self.spare >= 0


def plan(briefing: Briefing, reserve: float = 0) -> Plan:
    """`reserve` is room to leave, if there is any, for a browser whose font is wider."""
    for density in DENSITIES:
        if (planned := _plan_at(briefing, density)).spare >= reserve:
            return planned
    return planned if planned.is_one_page else _plan_at(briefing, FLOWING)


def _plan_at(briefing: Briefing, density: Density) -> Plan:
    kept = [each for each in briefing.sections if density.keeps(each)]
    wide, narrow = ([each for each in kept if each.is_wide == side] for side in (True, False))
    planned = Plan(density, wide, _balanced(narrow, density), 0)
    used = height_of([*_body(briefing, planned), *_foot(briefing)])
    return replace(planned, spare=HEIGHT - used)


def _balanced(sections: list[Section], density: Density) -> tuple[list[Section], list[Section]]:
    """Two columns of like length. Of those nearly as good, the one nearest to the given order."""
    heights = [height_of(_sections([each], COLUMN, density)) for each in sections]

    def cost(sides: tuple[bool, ...]) -> float:
        right = sum(height for height, side in zip(heights, sides, strict=True) if side)
        return max(right, sum(heights) - right) + density.size * (list(sides) != sorted(sides))

    tied = [at for at, each in enumerate(sections) if each.follows]
    every = ((False, *rest) for rest in product((False, True), repeat=len(sections) - 1))
    choices = (sides for sides in every if all(sides[at] == sides[at - 1] for at in tied))
    placed = list(zip(sections, min(choices, key=cost), strict=True))
    return [each for each, side in placed if not side], [each for each, side in placed if side]


def pages(briefing: Briefing) -> list[list[Mark]]:
    planned = plan(briefing)
    strips = list(_body(briefing, planned))
    foot = _foot(briefing)
    if planned.is_one_page:
        filled = [[*strips, *foot]]
    else:
        filled = _broken([*strips, *(replace(s, leads=True) for s in foot[:-1]), foot[-1]])
    last = filled[-1]
    if len(last) >= len(foot):  # the foot stands at the bottom
        room = HEIGHT - height_of(last) - RUNNING_HEAD * (len(filled) > 1)
        last.insert(len(last) - len(foot), Strip(room))
    return [
        [
            stacked([_running_head(briefing)] * (number > 1) + page).at(SIDE, TOP),
            *[_page_number(number, len(filled))] * (len(filled) > 1),
        ]
        for number, page in enumerate(filled, start=1)
    ]


def _broken(strips: list[Strip]) -> list[list[Strip]]:
    filled: list[list[Strip]] = [[]]
    for strip in strips:
        page = filled[-1]
        if height_of([*page, strip]) > HEIGHT - RUNNING_HEAD * (len(filled) > 1):
            cut = next((at for at in range(len(page), 0, -1) if not page[at - 1].leads), len(page))
            if height_of([*page[cut:], strip]) > HEIGHT - RUNNING_HEAD:
                cut = len(page)
            filled[-1:] = page[:cut], page[cut:]
        filled[-1].append(strip)
    return filled


def _body(briefing: Briefing, planned: Plan) -> Iterator[Strip]:
    density = planned.density
    yield from _answer(briefing, density)
    yield Strip(density.gap)
    yield _key_figures(briefing, density)
    yield Strip(density.gap)
    yield _chart_and_week(briefing, density, planned.spare if planned.is_one_page else 50)
    yield from _sections(planned.wide, WIDTH, density)
    left, right = (stacked(_sections(each, COLUMN, density)) for each in planned.columns)
    height = max(left.height, right.height)
    if planned.is_one_page:
        yield Strip(height, [left.at(0, 0), right.at(COLUMN + GUTTER, 0)])
    else:  # one column can break anywhere
        narrow = [each for each in briefing.sections if not each.is_wide]
        yield from _sections(narrow, WIDTH, density)


def _sections(sections: Sequence[Section], width: float, density: Density) -> Iterator[Strip]:
    for each in sections:
        yield Strip(density.gap, leads=True)
        yield from section(each, width, density)


def _answer(briefing: Briefing, density: Density) -> Iterator[Strip]:
    size = density.size
    made = Text(WIDTH, 7.5, briefing.made, density.small, MUTED, anchor=1)
    room = WIDTH - GUTTER - density.small * in_source_sans(briefing.made, False)
    subject = stacked(lines([Span(briefing.subject, "strong")], room, 11, ACCENT))
    underline = rule(0, subject.height + 3, WIDTH, ACCENT, 1.2)
    yield Strip(subject.height + 4, [subject.at(0, 0), made, underline])
    for alert in briefing.alerts:
        yield from _banner([Span(alert, "warning")], size, ALERT, ALERT_SOFT)
    yield Strip(density.gap - 1)
    yield from lines([Span(briefing.headline, "strong")], WIDTH, headline_size(briefing, density))
    for reason in briefing.reasons:
        yield from lines([Span(reason, "warning")], WIDTH, size + 1.5)
    yield Strip(2)
    yield from lines(briefing.lead.spans, WIDTH, size + 1)
    if briefing.assumption:
        yield from _banner(briefing.assumption.spans, size, ASSUMED, ASSUMED_SOFT)


def headline_size(briefing: Briefing, density: Density) -> float:
    """A little smaller, if that keeps a last word from a line of its own."""
    usual, fitting = 2 * density.size - 1.5, (WIDTH - 1) / in_source_sans(briefing.headline, True)
    return fitting if LEAST_HEADLINE <= fitting < usual else usual


def _banner(spans: Sequence[Span], size: float, edge: str, fill: str) -> Iterator[Strip]:
    yield Strip(4)
    for line in (Strip(2.5), *lines(spans, WIDTH - 2 * PADDING, size), Strip(2.5)):
        height = line.height + 0.3  # or a viewer shows a hairline between two lines
        ground = Box(0, 0, WIDTH, height, fill), Box(0, 0, 2, height, edge)
        yield Strip(line.height, [*ground, line.at(PADDING, 0)])


def _key_figures(briefing: Briefing, density: Density) -> Strip:
    """Labels, values and details each stay in line, however they wrap."""
    step = (WIDTH + PADDING) / max(len(briefing.figures), 1)
    room, top, marks = step - 2 * PADDING, 0.0, list[Mark]()

    def small(text: str) -> Strip:
        return stacked(lines([Span(text, "muted")], room, density.small))

    def large(text: str) -> Strip:
        usual = 2 * density.size - 3
        size = min(usual, max((room - 1) / in_source_sans(text, True), density.size + 1))
        return stacked([Strip(0.9 * (usual - size)), *lines([Span(text, "strong")], room, size)])

    figures = [(small(f.label), large(f.value), small(f.detail)) for f in briefing.figures]
    for cells in zip(*figures, strict=True):
        marks += [cell.at(at * step + PADDING, top) for at, cell in enumerate(cells)]
        top += max(cell.height for cell in cells)
    edges = (at * step + 0.5 for at in range(len(briefing.figures)))
    return Strip(top, [*marks, *(Path([(x, 1), (x, top - 1)], LINE, 1) for x in edges)])


def _chart_and_week(briefing: Briefing, density: Density, spare: float) -> Strip:
    """The chart takes what room the page has left."""
    said, width = briefing.past_week, PANEL - 2 * PADDING
    needed = height_of(section(said, width, density)) + 2 * PADDING - 2
    least = max(needed, LEAST_CHART)
    height = max(least, min(least + spare, MOST_CHART))
    gap = PART_GAP + min((height - needed) / len(said.parts), 8)
    week = stacked(section(said, width, density, gap))
    chart = plots.chart(briefing.chart, WIDTH - PANEL - 10, height)
    panel = Box(WIDTH - PANEL, 0, PANEL, height, PAPER, 3)
    return Strip(height, [chart.at(0, 0), panel, week.at(WIDTH - PANEL + PADDING, PADDING - 1)])


def _foot(briefing: Briefing) -> list[Strip]:
    strips = [Strip(9, [rule(0, 6, WIDTH, LINE)])]
    strips += lines(briefing.credit.spans, WIDTH, FOOT_SIZE, MUTED)
    if link := briefing.link:
        strips += lines(
            [Span(link.label), Span(link.shown)], WIDTH, FOOT_SIZE, ACCENT, 0, link.address
        )
    for paragraph in briefing.origin:
        strips += lines(paragraph.spans, WIDTH, FOOT_SIZE, MUTED)
    return strips


def _running_head(briefing: Briefing) -> Strip:
    subject = clipped(briefing.subject, WIDTH / 9, in_source_sans, is_bold=True)
    return Strip(RUNNING_HEAD, [Text(0, 6, subject, 9, ACCENT, True), rule(0, 14, WIDTH, ACCENT)])


def _page_number(number: int, of: int) -> Text:
    return Text(SIDE + WIDTH, TOP + HEIGHT + 9, f"{number} / {of}", FOOT_SIZE, MUTED, anchor=1)
