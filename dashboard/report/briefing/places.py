"""The places of a whole: as the bed board, as a map, or else as a list."""

from collections.abc import Sequence

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.board import Board, Row, bed_board
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.jobs import Slice
from dashboard.analysis.levels import chosen_level, levels_of
from dashboard.analysis.places import DAYS_AHEAD, Summary, summarise_places
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS, threshold_of
from dashboard.locales import UNKNOWN, on_paper
from dashboard.panel.places import Place
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.phrases import ahead, place_name, ranged
from dashboard.report.board_words import board_notes, counted_columns, row_flags
from dashboard.report.briefing import palette
from dashboard.report.briefing.content import (
    Cell,
    Key,
    Paragraph,
    Part,
    Picture,
    Section,
    Span,
    Table,
)
from dashboard.report.briefing.wording import Words, shortened
from dashboard.report.maps import place_map
from dashboard.report.maps.scales import Shade
from dashboard.report.rounding import exact, told
from dashboard.sources.public.tiles import positions
from models.core.notes import Day, Note, info, warning
from models.core.observations import Array

MOST_PLACES = 60  # a briefing is made in one request, which must stay short
MOST_ROWS = 10  # unless more than these will be tight
PLACES_NAMED = 6
NAME_LENGTH = 40
FIGURES_ACROSS = 80  # the digits that a board's row has room for
Done = Sequence[tuple[Place, Summary | Note]]


def places_section(analysis: Analysis, t: Words) -> Section | None:
    """Not for one ward among others, nor where the counts are so low that all would have room."""
    selection = analysis.selection
    panel, whole = selection.panel, selection.panel.tree.whole
    if (
        len(panel.places) < 2
        or whole not in (None, selection.place)
        or selection.findings.is_too_low
    ):
        return None
    level, parts = chosen_level(selection)
    if len(parts) > MOST_PLACES:
        level, parts = min(levels_of(panel).items(), key=lambda each: len(each[1]))
    if len(parts) < 2:
        return None
    if len(parts) > MOST_PLACES:
        said = Span(t("briefing.places.too_many", count=len(parts)))
        return Section(t("briefing.places.title"), [Paragraph([said])])
    has_map = bool(positions(level, parts))
    if selection.beds.can_be_tight and (not has_map or _has_tight_days(analysis)):
        _, board = bed_board(selection, Slice(), parts)
        # With room everywhere, a map says more of regions than a board's bare figures do.
        if board and board.parts and (not has_map or any(map(_may_be_tight, board.parts))):
            return _board_section(board, selection, t)
    done = summarise_places(selection, Slice(), parts)
    return _map_section(selection, level, parts, done, t) or _list_section(selection, done, t)


def _has_tight_days(analysis: Analysis) -> bool:
    return analysis.is_everyday and analysis.pressure.knows_tight_days


def _may_be_tight(row: Row) -> bool:
    return bool((row.tenths >= POSSIBLE_TENTHS).any())


def _rows_shown(board: Board) -> list[Row]:
    """The tightest, and then the largest, in the board's order."""
    roomy = [row for row in board.parts if not _may_be_tight(row)]
    roomy.sort(key=lambda row: -np.nan_to_num(row.patients).max(initial=0))
    ranked = [*filter(_may_be_tight, board.parts), *roomy]
    chosen = {row.place for row in ranked[:MOST_ROWS]}
    return [r for r in board.parts if r.place in chosen or (r.tenths >= LIKELY_TENTHS).any()]


def _divisions(board: Board) -> list[Row]:
    """The tightest of those whose beds are known. Their wards' may not be."""
    listed = {row.place for row in board.rows}
    rows = (r for _, r in board.levels if r.place not in listed and np.isfinite(r.tenths).any())
    return sorted(rows, key=lambda row: row.concern, reverse=True)[:PLACES_NAMED]


def _name(place: Place, t: Words) -> str:
    return shortened(t.value(place_name(place)), NAME_LENGTH)


def _some(places: Sequence[Place], t: Words) -> list[object]:
    names: list[object] = [_name(place, t) for place in places[:PLACES_NAMED]]
    others = len(places) - PLACES_NAMED
    return names + [info("places.more", count=others)] * (others > 0)


def _board_section(board: Board, selection: Selection, t: Words) -> Section:
    rows = _rows_shown(board)
    notes = board_notes(board, selection.query)
    if hidden := len(board.parts) - len(rows):
        are_judged = all(np.isfinite(row.tenths).any() for row in board.parts)
        code = "briefing.places.hidden" if are_judged else "briefing.places.unlisted"
        notes.insert(0, info(code, count=hidden))
    if board.missing:
        notes.append(_without_forecast([place for place, _ in board.missing], t))
    notes += _flagged(board, t)
    shown = [*filter(None, [board.total]), *_divisions(board), *rows]
    parts: list[Part] = [*_grids(board, shown, selection, t)]
    if notes:
        parts.append(Paragraph(t.spans(map(on_paper, notes)), "small"))
    return Section(t("briefing.places.title"), parts, is_wide=True)


def _without_forecast(places: Sequence[Place], t: Words) -> Note:
    return warning("briefing.places.missing", places=_some(places, t))


def _flagged(board: Board, t: Words) -> list[Note]:
    """Each of the rows' flags once, with the places that have it."""
    places: dict[str, list[Place]] = {}
    for row in board.rows:
        for flag in row_flags(row, board):
            places.setdefault(t.note(flag), []).append(row.place)
    return [
        warning("briefing.places.flag", flag=flag, places=_some(each, t))
        for flag, each in places.items()
    ]


def _grids(board: Board, rows: list[Row], selection: Selection, t: Words) -> list[Table]:
    """Beds short or spare where beds are known, and apart from those, the counts of the others."""
    unit, columns = selection.unit, counted_columns(board)
    limit, parts = threshold(threshold_of(selection)), {row.place for row in board.parts}
    short = Shade(t("briefing.places.short"), palette.SHORT)
    tight = Shade(t("briefing.places.tight", threshold=limit), palette.TIGHT)

    def cell(value: float, shade: Shade | None = None) -> Cell:
        text = t.value(exact(value, unit)).replace("-", "−") if np.isfinite(value) else UNKNOWN
        return Cell(text, shade.fill, shade is short, shade.label) if shade else Cell(text)

    def line(row: Row, figures: Array) -> list[Cell]:
        is_tight = row.tenths >= LIKELY_TENTHS
        shades = (short if figures[at] < 0 else tight if is_tight[at] else None for at in columns)
        name = Cell(_name(row.place, t), is_strong=row.place not in parts)
        return [name, *map(cell, figures[columns], shades)]

    spare, counted = [], []
    for row in rows:
        if unit.is_count and np.isfinite(room := row.outlook.capacity - row.patients).any():
            spare.append(line(row, room))
        else:
            counted.append(line(row, row.patients))
    if board.rest is not None:
        counted.append([Cell(t("board.rest")), *map(cell, board.rest[columns])])
    widest = max(len(each.text.lstrip("−")) for cells in spare + counted for each in cells[1:])
    if len(columns) * widest > FIGURES_ACROSS:
        columns = columns[: min(DAYS_AHEAD, FIGURES_ACROSS // widest)]
    days, grids = _day_headings([board.days[at] for at in columns], selection, t), []
    for code, lines in (("spare", spare), ("patients" if unit.is_count else "expected", counted)):
        if lines := [cells[: len(days) + 1] for cells in lines]:
            fills = {each.fill for cells in lines for each in cells}
            keys = [Key.of(shade) for shade in (short, tight) if shade.fill in fills]
            grids.append(Table([[Cell(t(f"briefing.places.{code}")), *days], *lines], "grid", keys))
    return grids


def _day_headings(days: list[int], selection: Selection, t: Words) -> list[Cell]:
    """A month is named where it is new, and days off are shaded."""
    panel, calendar = selection.panel, selection.counts.observations.calendar
    holidays, headings, month = panel.holiday_names(selection.place, t.language), [], None
    for when in map(panel.date_of, days):
        lines = [t(f"month.{when.month}")] * (when.month != month)
        lines += [t.note(weekday_name(when.weekday(), "short")), str(when.day)]
        is_off = when in holidays or bool(calendar and when.weekday() in calendar.weekend)
        headings.append(Cell("\n".join(lines).replace(".", ""), palette.PAPER if is_off else None))
        month = when.month
    return headings


def _map_section(
    selection: Selection, level: str, places: Sequence[Place], done: Done, t: Words
) -> Section | None:
    if (drawn := place_map(selection, level, places, done, t)) is None:
        return None
    notes = [info("map.off", places=_some(drawn.elsewhere, t))] if drawn.elsewhere else []
    remarks = _about_places(selection, notes, t)
    return Section(drawn.title, [Picture.of_map(drawn), *remarks])


def _list_section(selection: Selection, done: Done, t: Words) -> Section | None:
    found = [(place, each) for place, each in done if isinstance(each, Summary)]
    if not found:
        return None
    later = t.note(ahead(DAYS_AHEAD, selection.in_weeks))
    rows = [[t("page.place"), t("briefing.places.latest"), later]]
    if len(found) > MOST_ROWS:
        found.sort(key=lambda each: -each[1].now)
    for place, summary in found[:MOST_ROWS]:
        level = told(summary.ahead, summary.unit, summary.is_everyday, summary.full_at)
        now = exact(summary.now, summary.unit)
        rows.append(
            [
                _name(place, t),
                t("briefing.places.dated", count=now, day=Day(summary.day)),
                t.note(ranged("months.ranged", level, summary.unit)),
            ]
        )
    notes = [info("briefing.places.ranges")]
    if len(found) > MOST_ROWS:
        notes.append(info("briefing.places.unlisted", count=len(found) - MOST_ROWS))
    if doubted := [place for place, summary in found if summary.doubt]:
        notes.append(warning("places.unranked", places=_some(doubted, t)))
    if missing := [place for place, each in done if isinstance(each, Note)]:
        notes.append(_without_forecast(missing, t))
    return Section(
        t("briefing.places.title"), [Table.of(rows), *_about_places(selection, notes, t)]
    )


def _about_places(selection: Selection, notes: list[Note], t: Words) -> list[Paragraph]:
    query = selection.query
    if query.assumptions:
        notes = [*notes, warning("board.no_what_if")]
    if query.knots or query.options:
        notes = [*notes, warning("board.plain")]
    return [Paragraph(t.spans(notes), "small")] if notes else []
