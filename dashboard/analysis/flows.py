"""The morning's table: the bed board, with who comes and who leaves at every level."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from dashboard.analysis import parts
from dashboard.analysis.board import Board, Row, bed_board
from dashboard.analysis.jobs import Slice
from dashboard.analysis.lists import effect_of_lists
from dashboard.analysis.selection import Selection
from dashboard.analysis.wholes import whole_patients
from dashboard.panel.places import Place, Tree
from models import Change, Flows
from models.core.notes import Refusal
from models.planning import bookings, levers
from models.planning.flows import changed, coming


@dataclass(frozen=True)
class FlowTable:
    """`exact` and `whole` hold the same flows, by the places of `board.levels`.

    After an export made during the first day, that day `is_under_way`.
    """

    board: Board
    exact: dict[Place, Flows]
    whole: dict[Place, Flows]
    is_under_way: bool


def has_flows(selection: Selection) -> bool:
    """Whether it is a daily census of beds."""
    is_daily = not (selection.in_weeks or selection.panel.step_days > 1)
    return selection.series == "beds" and selection.unit.is_count and is_daily


def flow_table(
    selection: Selection, time_slice: Slice, days: int, within: Place | None = None
) -> FlowTable | None:
    """Of every place, or of those `within` one. None until it is all worked out."""
    if not has_flows(selection):
        raise Refusal("flow.needs_census")
    _, board = bed_board(selection, time_slice, within=within, days=days)
    if board is None:
        return None
    tree, rows = selection.panel.tree, {row.place: row for _, row in board.levels}
    # A place that reported late has no flows on the days between, but its beds are forecast.
    at_end = replace(selection, end=board.days.start - 1)
    sums = [] if board.rest is not None else [p for p in rows if _inside(p, rows, tree)]
    own = {place: parts.of_part(at_end, place) for place in rows if place not in sums}
    came = {place: found for place in own if (found := _admissions(at_end, place))}
    if not parts.prepare([*came.values()], days, time_slice):
        return None
    flows = {place: _flows(each, came.get(place), rows[place]) for place, each in own.items()}
    exact = _summed(flows, sums, rows, tree)
    whole = _summed(_in_whole_patients(exact, rows, tree, own), sums, rows, tree)
    for place in filter(rows.__contains__, board.changed):
        exact, whole = (
            _with_changes(each, board, selection, place, is_whole)
            for each, is_whole in ((exact, False), (whole, True))
        )
    is_under_way = any(bookings.is_morning(each.counts.screening.history) for each in own.values())
    return FlowTable(board, exact, whole, is_under_way)


def _inside(place: Place, rows: dict[Place, Row], tree: Tree) -> list[Place]:
    """Its parts, if the table has them all."""
    inside = tree.parts_of(place)
    return inside if all(each in rows for each in inside) else []


def _admissions(selection: Selection, place: Place) -> Selection | None:
    with suppress(Refusal):
        return parts.of_part(selection, place, "admissions")
    return None


def _flows(census: Selection, came: Selection | None, row: Row) -> Flows:
    days, admissions = row.exact.size, None
    with suppress(Refusal):
        admissions = parts.expected(came, days) if came else None
    flows = coming(census.counts.screening.history, days, admissions)
    more = effect_of_lists(replace(census, series="admissions"), days)
    planned, admissions = ((each + more).clip(0) for each in (flows.planned, flows.admissions))
    return replace(flows, admissions=admissions, planned=planned).ending_with(row.exact)


def _summed(
    own: dict[Place, Flows], sums: list[Place], rows: dict[Place, Row], tree: Tree
) -> dict[Place, Flows]:
    added = {place: reduce(add, (own[each] for each in tree.parts_of(place))) for place in sums}
    # Where one part's flows are unknown, the sum's are too, and its whole change is unexplained.
    return own | {place: flows.ending_with(flows.beds) for place, flows in added.items()}


def _in_whole_patients(
    exact: dict[Place, Flows], rows: dict[Place, Row], tree: Tree, own: dict[Place, Selection]
) -> dict[Place, Flows]:
    columns = {
        place: (each.start, each.admissions - np.nan_to_num(each.planned), each.planned, each.other)
        for place, each in exact.items()
    }
    start, others, planned, other = (
        whole_patients({place: each[at] for place, each in columns.items()}, tree)
        for at in range(4)
    )
    return {
        place: replace(
            exact[place],
            start=start[place],
            admissions=others[place] + np.nan_to_num(planned[place]),
            planned=planned[place],
            other=other[place],
        ).ending_with(rows[place].patients)
        for place in own
    }


def _with_changes(
    flows: dict[Place, Flows], board: Board, selection: Selection, place: Place, is_whole: bool
) -> dict[Place, Flows]:
    """The what-if's admissions, at its place and above. The board has its beds already."""
    day_of, before = selection.panel.day_of, flows[place]
    changes = [
        Change(each.kind, each.amount, day_of(each.start), day_of(each.end) if each.end else None)
        for each in selection.changes_by_place[place]
    ]
    after = changed(before, levers.Schedule.of(changes, board.days))
    more, listed = after.admissions - before.admissions, after.planned - before.planned
    more, listed = (np.round(each, 0 if is_whole else 6) for each in (more, listed))
    affected = place, *selection.panel.tree.above(place)
    return flows | {
        row.place: replace(
            was := flows[row.place], admissions=was.admissions + more, planned=was.planned + listed
        ).ending_with(row.patients if is_whole else row.exact)
        for _, row in board.levels
        if row.place in affected
    }
