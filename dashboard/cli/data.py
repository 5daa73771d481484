"""`bedcast data`: the cleaned table, with its repairs on stderr."""

import sys

from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.cli.common import Invocation, chosen_places
from dashboard.exports.delimited import to_csv
from dashboard.exports.rows import panel_rows
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.screening.unknown import screened
from dashboard.report.answer import doubts
from models.core.findings import Consequence
from models.core.notes import Note, Refusal, info, warning


def run(invocation: Invocation) -> None:
    panel, name, by = screened(invocation.panel), invocation.flags.place, invocation.flags.by
    places = chosen_places(panel, name or "all")
    is_weekly = all(panel.measure_of(series).is_weekly for series in panel.series)
    if is_weekly and by == "day":
        raise Refusal("weeks.no_days")
    by_week = is_weekly or by == "week"
    text = to_csv(panel_rows(panel, places, by_week))
    if by_week and text.count("\n") == 1:
        raise Refusal("weeks.none_whole")
    if panel.simulated:
        invocation.tell([warning("export.simulated")])
    invocation.tell([*panel.repairs, *_findings(panel, places), *[info("weeks.table")] * by_week])
    if not name and panel.places[0].added:  # printed too, a sum of the rows would double
        invocation.tell([info("cli.total_not_printed", place=panel.places[0].name)])
    sys.stdout.write(text)


def _findings(panel: Panel, places: list[Place]) -> list[Note]:
    """Why figures are missing from the table, and what a forecast would doubt in its last week."""
    shown = {None, *(place.name for place in places)}
    unknown = (each for each in panel.findings if each.consequence is Consequence.UNKNOWN)
    notes = [
        info("every_place.about", place=name, note=each.note)
        if name and len(places) > 1
        else each.note
        for (_, name), each in {(each.kind, each.place): each for each in unknown}.items()
        if name in shown
    ]
    place = places[0] if len(places) == 1 else panel.places[0]
    for series in panel.forecast_series(place)[:1]:
        selection = select(Query(place=place.name, series=series), panel)
        notes += [doubts.describe(each, selection) for each in selection.findings.recent]
    return notes
