"""A hospital's figures agree: a sum's forecast is that of its wards, and discharges balance.

Each place and series has its own forecast, which gives its bands. Only the line is moved.
"""

from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import partial, reduce
from operator import add

import numpy as np

import models
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.query import Query
from dashboard.analysis.selection import Selection, select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.notes import Note, Refusal
from models.core.observations import Array
from models.core.result import Forecast
from models.planning import bookings
from models.planning.flows import coming
from models.planning.moves import PLAN_DAYS
from models.registry import DEFAULT_MODEL

MOST_PARTS = 40  # with more, the sum's own forecast stands, and a board shares out the difference
SAME_COUNT = 0.01  # counts this close are the same patients

Line = tuple[Array, float | None]  # of demand, and the ceiling of the counts
_lines: Steps[Line | Note] = Steps(most=4000)


def of_part(selection: Selection, place: Place, series: str | None = None) -> Selection:
    """The same days and beds at another place. Knots, options and stays belong to one."""
    query, here = selection.query, selection.place.name
    asked = Query(
        place=place.name,
        series=series or selection.series,
        end=selection.end_date,
        by="day",
        skipped=query.skipped,
        capacities=tuple(replace(each, place=each.place or here) for each in query.capacities),
        lists=query.lists,
    )
    return select(asked, selection.panel)


def make_up(panel: Panel, whole: Place, parts: list[Place], series: str, until: int) -> bool:
    """Whether they did on the last day when all were counted."""
    counts = panel.series[series][panel.rows_of([whole, *parts]), : until + 1]
    if not (complete := counts[:, np.isfinite(counts).all(axis=0)]).size:
        return False
    total, *each = complete[:, -1]
    return bool(abs(sum(each) - total) <= SAME_COUNT * total)


def adding_up(selection: Selection, place: Place, series: str) -> list[Place]:
    """Its parts, if they make it up."""
    panel, parts = selection.panel, selection.panel.tree.parts_of(place)
    are_counted = bool(parts) and series in panel.series
    return parts if are_counted and make_up(panel, place, parts, series, selection.end) else []


def gap_to_agree(selection: Selection, own: Forecast) -> Array:
    """What its own forecast lacks. Nothing for an epidemic, or a fit that the user has steered."""
    query, measure, nothing = selection.query, selection.measure, np.zeros(len(own.days))
    is_steered = bool(query.knots or query.options or query.what_ifs) or own.model != DEFAULT_MODEL
    is_of_hospital = not (own.is_wave or measure.disease or selection.in_weeks)
    if is_steered or not is_of_hospital or selection.series not in _AGREEING:
        return nothing
    parts = adding_up(selection, selection.place, selection.series)
    if len(parts) > MOST_PARTS or not (parts or selection.series == "discharges"):
        return nothing
    try:
        places = (of_part(selection, place) for place in parts or [selection.place])
        lines = (_AGREEING[selection.series](each, nothing.size) for each in places)
        return np.asarray(
            np.nan_to_num(reduce(add, lines) - np.minimum(own.unchanged.central, own.ceiling))
        )
    except Refusal:
        return nothing


def expected(selection: Selection, days: int) -> Array:
    """The line of a place's own forecast, with no what-if."""
    (found,) = _lines.run([_step(selection, days)], Slice())
    if isinstance(found, Note):
        raise Refusal.of(found)
    line, full_at = found[0][:days], found[1]
    if full_at is None:
        return line
    ahead = range(selection.end + 1, selection.end + 1 + days)
    return np.minimum(line, full_at + selection.beds.opened(ahead, full_at))


def prepare(selections: list[Selection], days: int, time_slice: Slice) -> bool:
    """Whether `expected` now has all of these at hand."""
    steps = [_step(each, days) for each in selections]
    return len(_lines.run(steps, time_slice)) == len(steps)


def _step(selection: Selection, days: int) -> tuple[Hashable, Callable[[], Line | Note]]:
    days = max(days, PLAN_DAYS)  # one fit serves the chart and the plan
    subject = selection.place.name, selection.series, selection.end, selection.query.skipped
    return (selection.panel.fingerprint, subject, days), partial(_line, selection, days)


def _line(selection: Selection, days: int) -> Line | Note:
    counts = selection.counts
    try:
        made = models.forecast(
            DEFAULT_MODEL, counts.given, end=selection.end, horizon=days, screening=counts.screening
        )
    except Refusal as refusal:
        return refusal.note
    return made.unchanged.central, made.fit.full_at


def _discharges(selection: Selection, days: int) -> Array:
    census, came = (of_part(selection, selection.place, name) for name in ("beds", "admissions"))
    history = census.counts.screening.history
    flows = coming(history, days, expected(came, days)).ending_with(expected(census, days))
    return np.asarray(flows.discharges + bookings.so_far(history)[-1] * (np.arange(days) == 0))


_AGREEING = {"beds": expected, "admissions": expected, "discharges": _discharges}
