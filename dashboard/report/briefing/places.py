"""The places of a whole: as the bed board, as a map, or else as a list."""

from collections.abc import Sequence

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.board import Board, Row, bed_board, level_of
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.jobs import Slice
from dashboard.analysis.levels import chosen_level, levels_of
from dashboard.analysis.places import DAYS_AHEAD, Summary, summarise_places
from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS, threshold_of
from dashboard.locales import UNKNOWN, on_paper
from dashboard.panel.places import Place
from dashboard.report import answer
from dashboard.report.answer.everyday import threshold
from dashboard.report.answer.phrases import ahead, place_name
from dashboard.report.board_words import board_notes, counted_columns, row_flags, where_changed
from dashboard.report.briefing.content import (
    BedBoard,
    BoardRow,
    Column,
    MapTile,
    Paragraph,
    Part,
    Section,
    Span,
    Table,
    TileMap,
)
from dashboard.report.briefing.wording import Words, shortened
from dashboard.report.maps import place_map
from dashboard.report.rounding import exact, rounded
from dashboard.report.tight_places import tight_places
from dashboard.sources.public.tiles import positions
from models.core.notes import Day, Note, info, warning

MOST_PLACES = 60  # a briefing is made in one request, which must stay short
MOST_ROWS = 10  # unless more than these will be tight
PLACES_NAMED = 6
NAME_LENGTH = 40
FIGURES_ACROSS = 100  # the characters that a board's row has room for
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


def _name(place: Place, t: Words) -> str:
    return shortened(t.value(place_name(place)), NAME_LENGTH)


def _some(places: Sequence[Place], t: Words) -> list[object]:
    names: list[object] = [_name(place, t) for place in places[:PLACES_NAMED]]
    others = len(places) - PLACES_NAMED
    return names + [info("places.more", count=others)] * (others > 0)


def _board_section(board: Board, selection: Selection, t: Words) -> Section:
    rows = _rows_shown(board)
    notes = board_notes(board, selection.query)
    if selection.changes_by_place:
        notes.append(where_changed(board))
    if hidden := len(board.parts) - len(rows):
        are_judged = all(np.isfinite(row.tenths).any() for row in board.parts)
        code = "briefing.places.hidden" if are_judged else "briefing.places.unlisted"
        notes.insert(0, info(code, count=hidden))
    if board.missing:
        notes.append(_without_forecast([place for place, _ in board.missing], t))
    notes += _flagged(board, t)
    notes = [*map(on_paper, notes)]
    grid = _grid(board, [board.total, *rows] if board.total else rows, selection, t)
    parts: list[Part] = [*_tight_line(board, selection, notes, t), grid]
    if notes:
        parts.append(Paragraph(t.spans(notes), "small"))
    code = "board.caption_simulated" if selection.panel.simulated else "board.caption"
    title = t(code, series=answer.shown_series(selection))
    return Section(title, parts, is_wide=True)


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


def _tight_line(board: Board, selection: Selection, said: list[Note], t: Words) -> list[Paragraph]:
    found = tight_places(board, selection, PLACES_NAMED)
    if not found.opening:
        return []
    named = [t.note(when) for _, when in found.places]
    named += [t.note(found.more)] if found.more else []
    listed = [Span(t("briefing.places.listed", places=" · ".join(named)))] * bool(named)
    closing = t.spans(note for note in found.closing if note not in said)
    return [Paragraph([Span(t.note(found.opening), "strong"), *listed, *closing])]


def _grid(board: Board, rows: list[Row], selection: Selection, t: Words) -> BedBoard:
    unit, columns = selection.unit, counted_columns(board)

    def figure(value: float) -> str:
        return t.value(exact(value, unit)).replace("-", "−") if np.isfinite(value) else UNKNOWN

    widest = max(len(figure(row.patients[at])) for row in rows for at in columns)
    if len(columns) * widest > FIGURES_ACROSS:
        columns = columns[: min(DAYS_AHEAD, FIGURES_ACROSS // widest)]
    lines = [
        BoardRow(
            _name(row.place, t),
            figure(row.outlook.capacity[0]) if unit.is_count else "",
            [(figure(row.patients[at]), level_of(row.tenths[at])) for at in columns],
            is_total=row is board.total,
        )
        for row in rows
    ]
    shown = {row.place for row in rows}
    hidden = [row.patients for row in board.parts if row.place not in shown]
    others = np.nansum(hidden, axis=0) if hidden and unit.is_count else None  # so that rows add up
    sums = {
        "briefing.places.others": others,
        "board.effect": board.effect,
        "board.rest": board.rest,
    }
    for code, patients in sums.items():
        if patients is not None:
            lines.append(BoardRow(t(code), "", [(figure(patients[at]), 0) for at in columns]))
    limit = threshold(threshold_of(selection))
    key = [(2, t("briefing.places.tight", threshold=limit)), (1, t("board.key_1"))]
    is_judged = any(np.isfinite(row.tenths).any() for row in rows)
    corner = t("page.place"), t("briefing.places.beds") if unit.is_count else ""
    days = _columns([board.days[at] for at in columns], selection, t)
    reading = t("briefing.places.patients" if unit.is_count else "briefing.places.expected")
    return BedBoard(corner, days, lines, reading, key if is_judged else [])


def _columns(days: list[int], selection: Selection, t: Words) -> list[Column]:
    panel, calendar = selection.panel, selection.counts.observations.calendar
    holidays = panel.holiday_names(selection.place, t.language)
    return [
        Column(
            t.note(weekday_name(when.weekday(), "short")).rstrip("."),
            str(when.day),
            t(f"month.{when.month}"),
            when in holidays or bool(calendar and when.weekday() in calendar.weekend),
        )
        for when in map(panel.date_of, days)
    ]


def _map_section(
    selection: Selection, level: str, places: Sequence[Place], done: Done, t: Words
) -> Section | None:
    if (drawn := place_map(selection, level, places, done, t)) is None:
        return None
    tiles = [
        MapTile(at.column, at.row, tile.label, tile.figure, tile.description, tile.shade)
        for tile in drawn.tiles
        if (at := tile.position)
    ]
    notes = [info("map.off", places=_some(drawn.elsewhere, t))] if drawn.elsewhere else []
    remarks = _about_places(selection, notes, t)
    return Section(drawn.title, [TileMap(tiles, drawn.legend), *remarks])


def _list_section(selection: Selection, done: Done, t: Words) -> Section | None:
    found = [(place, each) for place, each in done if isinstance(each, Summary)]
    if not found:
        return None
    later = t.note(ahead(DAYS_AHEAD, selection.in_weeks))
    rows = [[t("page.place"), t("briefing.places.latest"), later]]
    if len(found) > MOST_ROWS:
        found.sort(key=lambda each: -each[1].now)
    for place, summary in found[:MOST_ROWS]:
        value, low, high = (rounded(level, summary.unit) for level in summary.ahead)
        now = exact(summary.now, summary.unit)
        rows.append(
            [
                _name(place, t),
                t("briefing.places.dated", count=now, day=Day(summary.day)),
                t("months.ranged", value=value, low=low, high=high),
            ]
        )
    notes = [info("briefing.places.ranges")]
    if len(found) > MOST_ROWS:
        notes.append(info("briefing.places.unlisted", count=len(found) - MOST_ROWS))
    if doubted := [place for place, summary in found if summary.doubt]:
        notes.append(warning("places.unranked", places=_some(doubted, t)))
    if missing := [place for place, each in done if isinstance(each, Note)]:
        notes.append(_without_forecast(missing, t))
    return Section(t("briefing.places.title"), [Table(rows), *_about_places(selection, notes, t)])


def _about_places(selection: Selection, notes: list[Note], t: Words) -> list[Paragraph]:
    query = selection.query
    if selection.panel.simulated:
        notes = [info("briefing.places.simulated"), *notes]
    if query.assumptions:
        notes = [*notes, warning("board.no_what_if")]
    if query.knots or query.options:
        notes = [*notes, warning("board.plain")]
    return [Paragraph(t.spans(notes), "small")] if notes else []
