"""Whether an export looks half written. A file that was cut short still parses."""

from datetime import date

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.sources.feeds.reading import Reading
from models.core.notes import Note, warning
from models.core.observations import Array

_RECENT_COUNTS = 7
_LOST_DIGIT = 5  # a count without its last digit is a tenth of itself, so well under a fifth


def sign_of_a_cut(new: Reading, old: Panel | None, ended_its_line: bool) -> Note | None:
    if new.suspicion:
        return new.suspicion
    if new.ends_its_line is False and (ended_its_line or _has_a_cut_count(new.panel, old)):
        return warning("feed.unfit.open_line")
    before, now = old and last_counted(old, date.max), last_counted(new.panel, date.max)
    if before and now and now < before:
        return warning("feed.unfit.earlier", day=now, before=before)
    return None


def last_counted(panel: Panel, until: date) -> date | None:
    """Later days are planned or mistyped, and tell nothing of how far the counts have come."""
    values = panel.series[panel.main_series][:, : max(panel.day_of(until) + 1, 0)]
    days = np.flatnonzero(np.isfinite(values).any(axis=0))
    return panel.date_of(days[-1]) if days.size else None


def _has_a_cut_count(new: Panel, old: Panel | None) -> bool:
    """Some programs never end their last line. Then only a count that has shrunk shows a cut."""
    if new.is_of_stays:
        return False
    # The events of a day that has only begun are few too.
    levels = (values for name, values in new.series.items() if not new.measure_of(name).is_flow)
    rows = (row for values in levels for row in values)
    return any(map(_lost_a_digit, rows)) or bool(old and _ends_lost_a_digit(new, old))


def _ends_lost_a_digit(new: Panel, old: Panel) -> bool:
    """The last line is of the first or the last day, whose counts we may have seen whole."""
    name = new.main_series
    before, now = old.laid_out_as(new)[name][:, [0, -1]], new.series[name][:, [0, -1]]
    is_cut = (now > 0) & ((now == before // 10) | (now == before // 100))
    return bool(is_cut.any())


def _lost_a_digit(values: Array) -> bool:
    known = values[np.isfinite(values)]
    if known.size < 2 or np.isnan(values[-1]) or known[-1] == 0:
        return False
    return bool(_LOST_DIGIT * known[-1] <= known[-_RECENT_COUNTS - 1 : -1].min() >= 10)
