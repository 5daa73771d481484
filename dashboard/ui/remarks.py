"""Under the main chart: a what-if's effect, verdicts, warnings, and the forecast's grounds."""

from dash import html

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import drivers_of
from dashboard.report import answer
from dashboard.report.answer.planning import effect_notes
from dashboard.ui import overtaken
from dashboard.ui.components import Node, message, prose
from dashboard.ui.doubts import doubts
from dashboard.ui.fitting import knot_rows
from dashboard.ui.page import Page
from models.core.notes import Note, Topic

REASONS_SHOWN = 2


def remarks(page: Page) -> list[Node]:
    t, analysis = page.t, page.analysis
    if analysis is None:
        return [html.P(t("page.stale"), className="reading"), *knot_rows(page), *doubts(page)]
    notes = answer.other_notes(analysis)
    about_knots = [note for note in analysis.forecast.notes if note.topic == Topic.KNOT]
    warnings = [note for note in notes if not _is_lesser(note)]
    effect = " ".join(map(t.note, effect_notes(analysis))) if page.selection.is_supposed else ""
    error = answer.held_out_error(analysis)
    return [
        html.P(effect, id="effect") if effect else None,
        html.P(t.note(error), id="held-out") if error else None,
        *(message(note, t) for note in warnings if note not in page.selection.overtaken),
        *overtaken.scenarios(page),
        *doubts(page),
        *knot_rows(page),
        prose(about_knots, t, "reading", id="knot-notes") if about_knots else None,
    ]


def reasons(page: Page) -> list[Node]:
    """A wave's pace and peak, what drives the forecast, and the model's lesser notes, folded."""
    t, analysis = page.t, page.analysis
    if analysis is None:
        return []
    drivers = answer.drivers(analysis)
    notes = [*drivers, *_lesser_notes(analysis), *answer.holidays_ahead(analysis, t.language)]
    figures = [
        html.Div(
            [
                html.Dt(t.note(each.label)),
                html.Dd([html.B(t.note(each.value)), t.note(each.detail)]),
            ],
            id=f"figure-{each.name}",
        )
        for each in answer.key_figures(analysis)
    ]
    if not (notes or figures):
        return []
    title = t("everyday.drivers" if drivers_of(analysis) else "page.notes")
    folds = notes[max(REASONS_SHOWN, len(drivers)) :]
    listing = html.Dl(figures, className="figures") if figures else None
    return [html.H2(title), listing, prose(notes, t, id="drivers", folds=folds)]


def _lesser_notes(analysis: Analysis) -> list[Note]:
    notes = filter(_is_lesser, answer.other_notes(analysis))
    return [note for note in notes if note.topic != Topic.KNOT]


def _is_lesser(note: Note) -> bool:
    """The headline has already said that the beds are often full."""
    return note.level == "info" or note.topic == Topic.FULL
