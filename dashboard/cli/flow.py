"""`bedcast flow`: who comes, who leaves, and the beds, at one place or at every level."""

import sys

from dashboard.analysis.analysis import analyse
from dashboard.analysis.caveats import repairs_of
from dashboard.analysis.flows import flow_table
from dashboard.analysis.jobs import Slice
from dashboard.cli.common import Invocation, aligned
from dashboard.cli.forecast import refuse_overtaken, selection_of
from dashboard.exports.delimited import to_csv
from dashboard.exports.flows import flow_rows
from dashboard.exports.json_report import to_json
from dashboard.report import flows
from dashboard.report.answer import doubts
from dashboard.report.answer.planning import assumption
from dashboard.report.board_words import flagged
from models.core.notes import Refusal, warning


def run(invocation: Invocation) -> None:
    flags = invocation.flags
    is_all = flags.place == "all"
    selection = selection_of(invocation, None if is_all else flags.place)
    if selection.query.changes:
        analyse(selection)  # for its refusal of a change that cannot apply
    refuse_overtaken(invocation, selection)
    only, t = None if is_all else selection.place, invocation.t
    table = flow_table(selection, Slice(), selection.query.horizon, only)
    assert table  # the slice has no end
    board = table.board
    missing = [
        warning("every_place.left_out", place=p.name, reason=why) for p, why in board.missing
    ]
    rows = [row for _, row in board.levels if only in (None, row.place)]
    if not rows:
        raise Refusal.of(next(why for place, why in board.missing if only in (None, place)))
    if flags.format == "table":
        said = " ".join(map(t.note, flows.tonight(table, rows[0], selection)))
        blocks = [said, aligned(flows.first_day_rows(table, t))] if len(rows) > 1 else [said]
        for row in rows:
            blocks.append(f"{row.place.name}\n{aligned(flows.day_rows(table, row, selection, t))}")
        print("\n\n".join(blocks))
    else:
        header, *lines = flow_rows(table, selection.panel, only)
        records = [dict(zip(header, line, strict=True)) for line in lines]
        sys.stdout.write(to_json(records) if flags.format == "json" else to_csv([header, *lines]))
    first = [warning("export.simulated")] * selection.panel.simulated
    first += [assumption(selection)] if selection.is_supposed else []
    first += flows.if_past(table, selection)
    notes = *first, *doubts.reasons(selection), *board.notes, *flagged(board), *missing
    invocation.tell([*repairs_of(selection), *selection.overtaken, *notes])
