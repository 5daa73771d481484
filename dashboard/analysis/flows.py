"""The morning's table: the bed board, with who comes and who leaves at every level."""

from dataclasses import dataclass, replace
from functools import reduce
from operator import add

import numpy as np

from dashboard.analysis.board import Board, bed_board
from dashboard.analysis.jobs import Slice
from dashboard.analysis.lines import lines_of
from dashboard.analysis.lists import changes_of, effect_of_lists
from dashboard.analysis.parts import of_part, part_query
from dashboard.analysis.selection import Selection
from dashboard.analysis.wholes import whole_patients
from dashboard.panel.places import Place, Tree
from models import Flows
from models.core.notes import Note, Refusal
from models.core.observations import Array
from models.planning import bookings, levers
from models.planning.flows import changed, coming

ByPlace = dict[Place, Flows]


@dataclass(frozen=True)
class FlowTable:
    """`exact` and `whole` hold the same flows, by the places of `board.levels`.

    After an export made during the first day, that day `is_under_way`.
    """

    board: Board
    exact: ByPlace
    whole: ByPlace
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
    panel, rows = selection.panel, {row.place: row for _, row in board.levels}
    inside = {place: panel.tree.parts_of(place) for place in rows if board.rest is None}
    sums = {place: parts for place, parts in inside.items() if parts and {*parts} <= {*rows}}
    # A place that reported late has no flows on the days between, but its beds are forecast.
    at_end = replace(selection, end=board.days.start - 1)
    own = [place for place in rows if place not in sums]
    came = lines_of([part_query(at_end, p, "admissions") for p in own], panel, days, time_slice)
    if len(came) < len(own):
        return None

    def with_sums(flows: ByPlace) -> ByPlace:
        added = {place: reduce(add, map(flows.__getitem__, parts)) for place, parts in sums.items()}
        # Where one part's flows are unknown, the sum's are too: its whole change is unexplained.
        return flows | {place: each.ending_with(each.beds) for place, each in added.items()}

    censuses = {place: of_part(at_end, place) for place in own}
    pairs = zip(own, came, strict=True)
    exact = with_sums(
        {p: _coming(censuses[p], n, board.days).ending_with(rows[p].exact) for p, n in pairs}
    )
    rounded = _in_whole_patients(exact, panel.tree)
    whole = with_sums({place: rounded[place].ending_with(rows[place].patients) for place in own})
    is_under_way = any(bookings.is_morning(e.counts.screening.history) for e in censuses.values())
    return FlowTable(board, exact, whole, is_under_way)


def _coming(census: Selection, admissions: Array | Note, days: range) -> Flows:
    history = census.counts.screening.history
    flows = coming(history, len(days), None if isinstance(admissions, Note) else admissions)
    _, more = effect_of_lists(census, days)
    planned, admitted = ((each + more).clip(0) for each in (flows.planned, flows.admissions))
    schedule = levers.Schedule.of(changes_of(census, days, census.place), days)
    return changed(replace(flows, admissions=admitted, planned=planned), schedule)


def _in_whole_patients(exact: ByPlace, tree: Tree) -> ByPlace:
    """All but the beds and the discharges."""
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
            flows,
            start=start[place],
            admissions=others[place] + np.nan_to_num(planned[place]),
            planned=planned[place],
            other=other[place],
        )
        for place, flows in exact.items()
    }
