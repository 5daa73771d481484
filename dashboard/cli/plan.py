"""`bedcast plan`: which planned admissions to move, and to which days."""

import sys

from dashboard.analysis.analysis import analyse
from dashboard.analysis.caveats import repairs_of
from dashboard.analysis.plans import advise
from dashboard.analysis.trust import whole_trust
from dashboard.cli.common import Invocation, aligned
from dashboard.cli.forecast import refuse_overtaken, selection_of
from dashboard.exports.json_report import as_json
from dashboard.exports.remarks import disclaimers
from dashboard.report.answer import doubts, plans
from models.core.notes import Refusal


def run(invocation: Invocation) -> None:
    flags = invocation.flags
    selection = selection_of(invocation, flags.place)
    refuse_overtaken(invocation, selection)
    analysis, t = analyse(selection), invocation.t
    if (advice := advise(analysis)) is None:
        is_daily = selection.beds.has_capacity and not analysis.is_weekly
        raise Refusal("plan.needs_capacity" if is_daily else "flow.needs_census")
    if flags.format == "json":
        sys.stdout.write(as_json(analysis, t, whole_trust(analysis).record))
        return
    said = "\n".join(map(t.note, [*disclaimers(analysis), *plans.summary(analysis, advice)]))
    rows = plans.move_rows(analysis, advice, t)
    lines = zip(aligned([row[:-1] for row in rows]).splitlines(), rows, strict=True)
    listing = "\n".join(f"{line}  {row[-1]}" for line, row in lines)  # its last cell is a phrase
    grounds = "\n".join(map(t.note, [*doubts.reasons(selection), *plans.grounds(analysis, advice)]))
    print("\n\n".join(filter(None, [said, listing, grounds])))
    invocation.tell([*repairs_of(selection), *selection.overtaken])
