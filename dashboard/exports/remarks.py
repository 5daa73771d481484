"""What is said beside the numbers."""

from dashboard.analysis.analysis import Analysis
from dashboard.report import answer
from models.core.notes import Note, warning


def disclaimers(analysis: Analysis) -> list[Note]:
    """What must travel with the numbers wherever they go, lest they be taken for a prediction."""
    selection = analysis.selection
    notes = [warning("export.simulated")] if selection.dataset.simulated else []
    if selection.query.assumptions:
        notes.append(answer.assumption(selection.query.assumptions))
    return notes


def caveats(analysis: Analysis) -> list[Note]:
    doubts = [suspect.note for suspect in analysis.selection.doubts]
    return [*disclaimers(analysis), *analysis.notes, *doubts]
