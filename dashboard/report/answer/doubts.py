"""Doubts about the counts that a forecast rests on. They come before its figures."""

import shlex

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.query import DateRange
from dashboard.analysis.selection import Selection
from dashboard.panel.catch_up import mean_with_catch_up
from dashboard.panel.panel import FORECAST_SERIES
from dashboard.reading.own.trust import confirmation
from dashboard.sources.feeds.remarks import confirmations, is_feed
from models.core.notes import Note, warning
from models.core.series import EVENTS

LATE_DAYS = 7
PLACES_NAMED = 3
FLAGS = {"doubt.long_stays": "--long-stays drop", "doubt.visits": "--visits drop"}


def headline(analysis: Analysis) -> Note | None:
    selection = analysis.selection
    if selection.is_too_low:
        return warning("answer.too_low")
    if selection.recent_doubts and not analysis.ignores_doubts:
        return warning("answer.doubtful")
    if selection.reading_doubts or _catch_up(selection):
        return warning("answer.doubtful_file")
    if selection.recent_doubts:
        return warning("answer.doubt_ignored")
    if _days_late(selection, selection.series):
        return warning("answer.stale", day=selection.panel.date_of(selection.known_span[1]))
    return None


def reasons(selection: Selection) -> list[Note]:
    return [*about_the_file(selection), *(doubt.note for doubt in selection.recent_doubts[-1:])]


def about_the_file(selection: Selection) -> list[Note]:
    """Those that leaving days out would not mend."""
    notes = [*selection.reading_doubts, *_early_end(selection), *_catch_up(selection)]
    if span := selection.unfilled:
        notes.append(warning("answer.unfilled", first=span.first, last=span.last))
    return notes


def how_to_leave_out(selection: Selection) -> list[Note]:
    """For a text that has no buttons."""
    is_in_an_entry = is_feed(selection.panel)
    notes = confirmations(selection.reading_doubts) if is_in_an_entry else _flags(selection)
    date_of = selection.panel.date_of
    for last in selection.recent_doubts[-1:]:
        days = DateRange(date_of(last.first), date_of(last.last))
        notes.append(warning("answer.skip", days=str(days)))
    return notes


def _flags(selection: Selection) -> list[Note]:
    flags = [FLAGS[note.code] for note in selection.reading_doubts if note.code in FLAGS]
    notes = [warning("stays.flag", flag=flag) for flag in flags]
    for choices in filter(None, map(confirmation, selection.reading_doubts)):
        words = [word for pair in choices.columns.items() for word in ("--column", "=".join(pair))]
        words += [word for name, value in choices.options.items() for word in (f"--{name}", value)]
        if (note := warning("stays.confirm", flag=shlex.join(words))) not in notes:
            notes.append(note)
    return notes


def _catch_up(selection: Selection) -> list[Note]:
    if selection.series not in EVENTS or selection.panel.step_days > 1:
        return []
    mean = mean_with_catch_up(selection.stored[: selection.end + 1])
    return [] if mean is None else [warning("doubt.catch_up", mean=round(mean))]


def _early_end(selection: Selection) -> list[Note]:
    panel, last = selection.panel, selection.known_span[1]
    names = [name for name in FORECAST_SERIES if name in panel.series]
    if not (days := max(_days_late(selection, name) for name in names)):
        return []
    notes = [warning("answer.ends_early", day=panel.date_of(last), days=days)]
    is_sum = selection.place == panel.places[0] and selection.unit.is_count
    if is_sum and _days_late(selection, selection.series):
        values = panel.series[selection.series]
        stopped = np.isfinite(values[:, last]) & np.isnan(values[:, last + panel.step_days])
        places = [panel.places[row] for row in np.flatnonzero(stopped)]
        if lacking := [place.name for place in places if place.is_part][:PLACES_NAMED]:
            notes.append(warning("answer.total_lacks", places=lacking))
    return notes


def _days_late(selection: Selection, series: str) -> int:
    """How long any place's counts go on after the selection's last; 0 unless that matters."""
    panel, last = selection.panel, selection.known_span[1]
    least = LATE_DAYS + panel.step_days - 1
    if selection.end < last:  # the user chose to look back
        return 0
    later = np.flatnonzero(np.isfinite(panel.series[series][:, last + least :]).any(axis=0))
    return least + int(later[-1]) if later.size else 0
