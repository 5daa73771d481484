"""`bedcast data`: the cleaned table, with its repairs on stderr."""

import sys

from dashboard import exports
from dashboard.analysis import weeks
from dashboard.cli.common import Invocation, chosen_places
from dashboard.panel.panel import Panel
from models.core.notes import Note, Refusal, info, warning
from models.core.series import EVENTS


def run(invocation: Invocation) -> None:
    panel, name = invocation.panel, invocation.flags.place
    places = chosen_places(panel, name or "all")
    has_rates = any(weeks.is_weekly_rate(panel, p, n) for p in places for n in panel.series)
    by_week = invocation.flags.by == weeks.BY_WEEK if invocation.flags.by else has_rates
    text = exports.to_csv(exports.panel_rows(panel, places, by_week))
    if by_week and text.count("\n") == 1:
        raise Refusal("weeks.none_whole")
    if panel.simulated:
        invocation.tell([warning("export.simulated")])
    invocation.tell(_how_read(panel, by_week))
    if not name and panel.places[0].added:  # printed too, a sum of the rows would double
        invocation.tell([info("cli.total_not_printed", place=panel.places[0].name)])
    sys.stdout.write(text)


def _how_read(panel: Panel, by_week: bool) -> list[Note]:
    if by_week:
        return [*map(weeks.without_sevenths, panel.repairs), info("weeks.table")]
    flows = EVENTS & {*panel.series} if panel.step_days > 1 else ()
    are_sevenths = any(weeks.holds_means(panel, name) for name in flows)
    return [*panel.repairs, *[info("weeks.sevenths")] * are_sevenths]
