"""An `Analysis` in a few sentences and figures, rounded to what the forecast can support."""

from datetime import date

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.busiest import is_seasonal
from dashboard.analysis.caveats import drivers_of, notes_on, weekday_name
from dashboard.analysis.plans import OLD_AFTER_DAYS
from dashboard.analysis.query import DateRange
from dashboard.analysis.season import season_of
from dashboard.analysis.selection import Selection
from dashboard.locales import worded
from dashboard.report.answer import doubts, everyday, season, wave
from dashboard.report.answer.phrases import KeyFigure, place_name, series_name
from models.core.findings import Kind
from models.core.model import KnotResult
from models.core.notes import Day, Note, Topic, info, warning
from models.core.series import WEEK

MOST_DRIVERS = 3
# By the usual rule of thumb, fits within this much AIC of each other cannot be told apart.
CLEAR_GAIN = 2


def subject(selection: Selection) -> Note:
    code = "page.subject_simulated" if selection.panel.simulated else "page.subject"
    return info(code, place=place_name(selection.place), series=shown_series(selection))


def _with_disease(name: Note, selection: Selection) -> Note:
    patients = selection.measure.patients
    if patients is None or selection.series == "icu_all":  # whose name says so
        return name
    of = selection.panel.diseases.get(patients) or info(f"disease.{patients}")
    return info("disease.series", disease=of, series=name)


def shown_series(selection: Selection) -> Note:
    name = _with_disease(series_name(selection.series, selection.unit), selection)
    return info("weeks.series", series=name) if selection.is_summed else name


def ending(selection: Selection) -> Note:
    """Where the data stop. A file that nobody has updated must not pass for today's."""
    panel = selection.panel
    day = panel.date_of(selection.last_counted)
    age = (date.today() - day).days
    if panel.archived:
        return info("page.archived", day=day)
    if selection.measure.is_weekly:
        # A week is published some days after its end, and stands until the next one is.
        if age > OLD_AFTER_DAYS + WEEK and not panel.simulated:
            return warning("weeks.last_old", day=day, weeks=age // WEEK)
        return info("weeks.last", day=day)
    if age > OLD_AFTER_DAYS and not panel.simulated:
        return warning("page.last_day_old", day=day, days=age)
    return info("page.last_day", day=day)


def sentences(analysis: Analysis) -> list[Note]:
    """The headline first."""
    weekday = None if analysis.weekday is None else weekday_name(analysis.weekday)
    if not analysis.shown.size:
        return [info("answer.no_counted_day", weekday=weekday)]
    closure = [note for note in analysis.forecast.notes if note.topic == Topic.CLOSED]
    if closure and not analysis.selection.query.changes:
        notes = [info("answer.closed", day=closure[0].values["day"])]
    elif analysis.selection.is_summed:
        notes = wave.sentences(analysis)
    elif analysis.selection.findings.has_lately(Kind.CATCH_UP) and len(analysis.days) >= WEEK:
        notes = everyday.week_mean(analysis)
    else:
        notes = everyday.sentences(analysis) if analysis.is_everyday else wave.sentences(analysis)
    pressure = analysis.pressure
    if not analysis.is_everyday and pressure.knows_tight_days and pressure.risk is None:
        notes += everyday.tight_days(analysis)  # a percentage has no chance of overflow to give
    if weekday:
        notes.insert(1, warning("answer.one_weekday", weekday=weekday))
    if any(map(_faults_the_fit, analysis.forecast.notes)):
        notes.append(warning("answer.caution"))
    selection = analysis.selection
    reasons = [*doubts.reasons(selection), *doubts.how_to_settle(selection)]
    if doubt := doubts.headline(selection):  # then that is the news, and the figures come second
        return [doubt, *reasons, *notes]
    return [notes[0], *reasons, *notes[1:]]


def _faults_the_fit(note: Note) -> bool:
    """Findings and being often full have their own sentences. A lever is no part of the fit."""
    return note.level != "info" and note.topic not in (Topic.FINDING, Topic.FULL, Topic.LEVER)


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    """A season's peak stands in for the highest of the few weeks forecast."""
    figures, outlook = wave.key_figures(analysis), season_of(analysis)
    peak = season.peak_figure(outlook) if outlook else None
    return [peak if peak and figure.name == peak.name else figure for figure in figures]


def drivers(analysis: Analysis) -> list[Note]:
    """Those that stand beside the answer. The others stay among the notes."""
    if not analysis.is_everyday:
        return []
    found = drivers_of(analysis)
    if is_seasonal(analysis):  # over months, a single day off matters least
        found = sorted(found, key=lambda note: note.topic == Topic.HOLIDAY)
    return found[:MOST_DRIVERS]


def other_notes(analysis: Analysis) -> list[Note]:
    beside, notes = drivers(analysis), [*notes_on(analysis), *doubts.remarks(analysis.selection)]
    return [note for note in notes if note not in beside and note.topic != Topic.MOVED_WAVE]


def holidays_ahead(analysis: Analysis, language: str) -> list[Note]:
    """In words too, since a small chart has no room for their names."""
    if not analysis.is_everyday:
        return []
    selection, first, last = analysis.selection, analysis.dates[0], analysis.dates[-1]
    named = selection.panel.holiday_names(selection.place, language).items()
    days = [info("everyday.holiday", name=name, day=d) for d, name in named if first <= d <= last]
    return [info("everyday.holidays", days=days)] if days else []


def describe_days(span: DateRange) -> Note:
    return info("answer.day" if span.first == span.last else "answer.span", **vars(span))


def describe_knot(knot: KnotResult) -> Note:
    """Whether the data support a change on that day."""
    if knot.reason or knot.placed is None:
        return knot.reason or info("answer.knot_untried")
    supported = knot.delta_aic is not None and knot.delta_aic < 0
    if knot.pinned:
        code = "answer.knot_pinned_supported" if supported else "answer.knot_pinned_unsupported"
    elif knot.kept and knot.delta_aic is not None and knot.delta_aic > -CLEAR_GAIN:
        code = "answer.knot_barely_kept"
    else:
        code = "answer.knot_kept" if knot.kept else "answer.knot_dropped"
    return info(code, placed=Day(knot.placed), delta=knot.delta_aic)


def held_out_error(analysis: Analysis) -> Note | None:
    metrics = analysis.workings.metrics
    error, inside = metrics["mape_test"], metrics["coverage95_test"]
    if error is None or inside is None:
        return None
    known = int(np.isfinite(analysis.workings.held_out).sum())
    code = worded("answer.held_out", analysis.selection.in_weeks)
    return info(code, days=known, weeks=known, error=error / 100, inside=inside / 100)


def knot_verdicts(analysis: Analysis) -> list[Note]:
    knots = analysis.workings.knots
    return [info("knots.verdict", day=Day(k.asked), verdict=describe_knot(k)) for k in knots]
