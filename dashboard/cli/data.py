"""`bedcast data`: the cleaned table, with its repairs on stderr."""

import sys
from collections.abc import Sequence

from dashboard.analysis.query import Query
from dashboard.analysis.selection import select
from dashboard.cli.common import Invocation, chosen_places
from dashboard.cli.flags import as_flags
from dashboard.exports.delimited import to_csv
from dashboard.exports.json_report import to_json
from dashboard.exports.rows import panel_rows
from dashboard.history.privacy import without_patients
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.screening.unknown import screened
from dashboard.report.answer import doubts
from models.core.findings import Consequence
from models.core.notes import Note, Refusal, info, warning


def run(invocation: Invocation) -> None:
    is_json = invocation.flags.format == "json"
    try:
        rows = _table(invocation)
        _save_recipe(invocation)
    except Refusal as refusal:
        if is_json:
            sys.stdout.write(to_json(_refused(refusal, invocation)))
        raise
    if is_json:
        header, *cells = rows
        table = [
            {name: None if cell == "" else cell for name, cell in zip(header, row, strict=True)}
            for row in cells
        ]
        recipe = invocation.recipe and invocation.recipe.plain()
        sys.stdout.write(to_json({"table": table, "recipe": recipe}))
    else:
        sys.stdout.write(to_csv(rows))


def _refused(refusal: Refusal, invocation: Invocation) -> dict[str, object]:
    t, question = invocation.t, invocation.log.question
    if question is None:
        return {"error": {"message": t.note(refusal.note)}}
    choices = [{"label": t.note(each.label), "flags": as_flags(each)} for each in question.answers]
    text = f"{t.note(question.note)} {t('cli.anything_else')}"
    return {"question": {"text": text, "choices": choices}}


def _save_recipe(invocation: Invocation) -> None:
    if path := invocation.flags.save_recipe:
        if invocation.recipe is None:
            raise Refusal("recipe.not_needed")
        kept = without_patients(invocation.recipe, invocation.log)
        try:
            path.write_text(kept.as_toml(), "utf-8")
        except OSError as error:
            raise Refusal("recipe.unwritable", path=str(path), cause=error.strerror) from None
        if kept != invocation.recipe:
            invocation.tell([warning("upload.filter_not_kept", columns=[*kept.ask_where])])


def _table(invocation: Invocation) -> list[Sequence[object]]:
    panel, name, by = screened(invocation.panel), invocation.flags.place, invocation.flags.by
    places = chosen_places(panel, name or "all")
    is_weekly = all(panel.measure_of(series).is_weekly for series in panel.series)
    if is_weekly and by == "day":
        raise Refusal("weeks.no_days")
    by_week = is_weekly or by == "week"
    rows = [*panel_rows(panel, places, by_week)]
    if by_week and len(rows) == 1:
        raise Refusal("weeks.none_whole")
    if panel.simulated:
        invocation.tell([warning("export.simulated")])
    invocation.tell([*panel.repairs, *_findings(panel, places), *[info("weeks.table")] * by_week])
    if not name and panel.places[0].added:  # printed too, a sum of the rows would double
        invocation.tell([info("cli.total_not_printed", place=panel.places[0].name)])
    return rows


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
