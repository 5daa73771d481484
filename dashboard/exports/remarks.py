"""What is said beside the numbers."""

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import notes_on
from dashboard.report.answer import doubts
from dashboard.report.answer.planning import assumption
from dashboard.topics import ALERTS
from models.core.notes import Day, Note, info, warning


def disclaimers(analysis: Analysis) -> list[Note]:
    """What must travel with the numbers wherever they go, lest they be taken for a prediction."""
    selection = analysis.selection
    notes = [warning("export.simulated")] if selection.panel.simulated else []
    notes += [note for note in selection.panel.repairs if note.topic in ALERTS]
    if not selection.unit.is_count:
        notes.append(info("unit.no_count", unit=info(f"unit.{selection.unit.code}")))
    if selection.is_supposed:
        notes.append(assumption(selection))
    return notes + [note for note in selection.overtaken if note.level != "info"]


def caveats(analysis: Analysis) -> list[Note]:
    selection = analysis.selection
    findings, first = selection.findings, disclaimers(analysis)
    about_file = [n for n in doubts.about_the_file(selection) if n not in findings.of_reading]
    about_days = [doubts.describe(each, selection) for each in findings.in_window]
    return [
        *first,
        *(note for note in notes_on(analysis) if note not in first),
        *doubts.remarks(selection),
        *about_file,
        *about_days,
        *doubts.how_to_settle(selection),
    ]


def place_warnings(analysis: Analysis) -> list[Note]:
    """Among many places, only what is amiss with each, under its name."""
    selection, end = analysis.selection, analysis.forecast.end
    found = [note for note in notes_on(analysis) if note.level != "info"]
    found += doubts.reasons(selection)
    if analysis.latest and analysis.latest[0] < end:
        found.append(info("analysis.last_count", day=Day(analysis.latest[0])))
    shared = *selection.findings.of_reading, *selection.overtaken
    own = (note for note in found if note not in shared)
    return [warning("every_place.about", place=selection.place.name, note=note) for note in own]
