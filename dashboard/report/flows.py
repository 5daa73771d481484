"""The morning's table in words: tonight in a sentence, and each place's figures."""

from datetime import date

import numpy as np

from dashboard.analysis.board import Row
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.flows import FlowTable
from dashboard.analysis.selection import Selection
from dashboard.locales import UNKNOWN, Translator
from dashboard.report.answer.phrases import name_under_parent, named_day, place_name
from models.core.notes import Note, info, warning

Rows = list[list[str]]  # the first is the header
_INDENT = "\N{EM SPACE}"


def room(beds: float) -> Note:
    """Beds less patients."""
    return info("flow.short" if beds < 0 else "flow.spare", count=abs(round(beds)))


def if_past(table: FlowTable, selection: Selection) -> list[Note]:
    """An earlier morning's export must not pass for today's."""
    day = selection.panel.date_of(table.board.days.start)
    is_past = table.is_under_way and day < date.today()
    return [warning("flow.not_today", day=day)] * is_past


def tonight(table: FlowTable, row: Row, selection: Selection) -> list[Note]:
    """The first day at one place, and then how sure that is."""
    figures = {name: values[0] for name, values in table.whole[row.place].columns().items()}
    if np.isnan(figures["beds"]):
        return [info("flow.unknown", place=place_name(row.place))]
    beds, (low, high) = row.outlook.capacity[0], (round(each[0]) for each in row.likely)
    code = "flow.tonight" if table.is_under_way else "flow.first_day"
    result = "flow.in_beds" if np.isfinite(beds) else "flow.patients"
    said = info(
        code,
        place=place_name(row.place),
        day=named_day(selection.panel.date_of(table.board.days.start)),
        start=figures["start"],
        flows=_movements(figures),
        result=info(result, count=figures["beds"], beds=beds),
    )
    if np.isnan(beds):
        return [said, info("flow.likely", low=low, high=high)]
    worst, best = beds - high, beds - low
    if worst < 0 <= best:
        span: dict[str, object] = {"start": room(worst), "end": room(best)}
    else:  # all short or all spare, which is said once
        least, most = sorted((worst, best), key=abs)
        span = {"start": abs(round(least)), "end": room(most)}
    return [said, info("flow.likely_room", room=room(beds - figures["beds"]), **span)]


def _movements(figures: dict[str, float]) -> Note:
    came, planned, other = figures["admissions"], figures["planned"], figures["other"]
    if np.isnan(came):
        return info("flow.no_movements")
    coming = info("flow.come", count=came)
    if np.isfinite(planned):
        coming = info("flow.come_by_kind", emergencies=came - planned, planned=planned)
    moved = info("flow.moved_in" if other > 0 else "flow.moved_out", count=abs(other))
    code = "flow.movements_and_other" if other else "flow.movements"
    return info(code, coming=coming, leaving=figures["discharges"], other=moved)


def first_day_rows(table: FlowTable, t: Translator) -> Rows:
    """Every place, each under the one that it is part of."""
    lines = [
        [_INDENT * depth + t.value(name_under_parent(row.place)), *_cells(table, row, 0, t)]
        for depth, row in table.board.levels
    ]
    return _without_unknown([[t("page.place"), *_header(table, t)], *lines])


def day_rows(table: FlowTable, row: Row, selection: Selection, t: Translator) -> Rows:
    """One place on every day."""
    dates = map(selection.panel.date_of, table.board.days)
    lines = [
        [f"{day} {t.note(weekday_name(day.weekday(), 'short'))}", *_cells(table, row, at, t)]
        for at, day in enumerate(dates)
    ]
    header = _header(table, t)
    return _without_unknown([[t("table.date"), t("flow.column.start"), *header[1:]], *lines])


def _header(table: FlowTable, t: Translator) -> list[str]:
    names = "admissions", "planned", "discharges", "other", "beds", "likely", "capacity", "room"
    return [t(f"flow.column.{name}") for name in ("now" if table.is_under_way else "start", *names)]


def _cells(table: FlowTable, row: Row, at: int, t: Translator) -> list[str]:
    flows, (low, high) = table.whole[row.place], (each[at].round() for each in row.likely)
    other = flows.other[at] if np.isfinite(flows.admissions[at]) and flows.other.any() else np.nan
    figures = flows.start[at], flows.admissions[at], flows.planned[at], flows.discharges[at], other
    beds, patients = row.outlook.capacity[at], flows.beds[at]
    return [
        *(t.value(each).replace("-", "−") for each in (*figures, patients)),
        f"{t.value(low)}–{t.value(high)}" if np.isfinite(low) else UNKNOWN,
        t.value(beds),
        t.note(room(beds - patients)) if np.isfinite(beds - patients) else UNKNOWN,
    ]


def _without_unknown(rows: Rows) -> Rows:
    columns = [each for each in zip(*rows, strict=True) if {*each[1:]} != {UNKNOWN}]
    return [list(row) for row in zip(*columns, strict=True)]
