"""From a model's forecast to a place's: a hospital's lines add up, from the wards upwards.

A ward's line is its own forecast, with all that is supposed at it or above it. A sum's line is
that of its wards together. Its own paths are moved onto that line, since wards are busy together
and only the sum's own past errors show by how much.
"""

from dataclasses import replace
from functools import partial

import numpy as np

import models
from dashboard.analysis import budget
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.lists import changes_of, effect_of_lists, patients_at
from dashboard.analysis.parts import adding_up, of_part, part_query, remembered
from dashboard.analysis.query import Query
from dashboard.analysis.selection import Selection, select
from dashboard.analysis.workings import knots_of
from dashboard.panel.panel import Panel
from models.core.model import Change, Fit, Projection, WhatIf
from models.core.notes import Note, Refusal
from models.core.observations import Array
from models.core.result import Forecast, Growth
from models.planning import bookings, levers
from models.planning.flows import coming
from models.planning.moves import PLAN_DAYS
from models.registry import DEFAULT_MODEL

# A page must come within seconds. Beyond these, the sum's own forecast stands.
MOST_PARTS, MOST_PART_DAYS = 100, 22_000

_lines: Steps[Array | Note] = Steps(most=4000)


def own_forecast(selection: Selection) -> Forecast:
    """The model's, which knows of no lever, list or other place."""
    query, counts = selection.query, selection.counts
    budget.announce(budget.work_of(selection))
    return models.forecast(
        selection.model.name,
        counts.given,
        start=selection.start,
        end=selection.end,
        horizon=query.horizon,
        knots=knots_of(selection) if selection.model.takes_knots else (),
        what_ifs=[WhatIf(selection.panel.day_of(each.day), each.factor) for each in query.what_ifs],
        stay_days=selection.given_stay,
        options=selection.options,
        screening=counts.screening,
    )


def in_its_hospital(own: Forecast, selection: Selection, is_hurried: bool = False) -> Forecast:
    """A frame of a drag `is_hurried`, and adds up only those lines that are at hand."""
    if not selection.unit.is_count:
        return own
    made = _supposing(own, selection)
    line = _agreed_line(own, selection, Slice(0) if is_hurried else Slice())
    shift = _effect_of_parts(selection, len(own.days)) if line is None else line - made.central
    if not np.any(shift := np.nan_to_num(shift)):
        return made
    central, paths = ((each + shift).clip(0, made.ceiling) for each in (made.central, made.paths))
    demand = None if made.uncapped is None else (made.uncapped + shift).clip(0)
    return replace(made, central=central, paths=paths, uncapped=demand)


def lines_of(queries: list[Query], panel: Panel, days: int, time: Slice) -> list[Array | Note]:
    """As many as the time allows."""
    ahead = max(days, PLAN_DAYS)  # one fit serves the chart and the plan
    asked = (replace(query, horizon=ahead) for query in queries)
    steps = (((panel.fingerprint, query), partial(_line, query, panel)) for query in asked)
    return [each if isinstance(each, Note) else each[:days] for each in _lines.run(steps, time)]


def _line(query: Query, panel: Panel) -> Array | Note:
    try:
        selection = select(query, panel)
        return in_its_hospital(_outline(selection), selection).central.copy()
    except Refusal as refusal:
        return refusal.note


def _outline(selection: Selection) -> Forecast:
    """A part's own forecast with its line as its only path, which is little enough to remember."""

    def fitted() -> tuple[Array, float, float | None]:
        own = own_forecast(selection)
        return own.unchanged.central.copy(), own.fit.wave_share, own.fit.full_at

    about = selection.place, selection.query.horizon
    central, wave_share, full_at = remembered(selection, about, fitted)
    line, none, end = Projection(central, central[None]), np.empty(0), selection.end
    fit = Fit(none, none, none, {}, lambda _: line, wave_share=wave_share, full_at=full_at)
    rest = Growth(), (), (), selection.counts.given.until(end), line
    return Forecast(DEFAULT_MODEL, selection.start, end, fit, none, central, line.paths, *rest)


def _supposing(own: Forecast, selection: Selection) -> Forecast:
    """With the beds that have been added, the lists as they were set, and the changes."""
    asked = selection.query.changes
    levers.checked([Change(e.kind, e.amount, e.start, e.end) for e in asked], own.history)
    changes = changes_of(selection, own.days, selection.place)
    if (full_at := own.fit.full_at) is not None:
        own = replace(own, opened=selection.beds.opened(own.days, full_at))
    if selection.lists:
        beds, relisted = effect_of_lists(selection, own.days)
        listed = own.unchanged.shifted(beds if selection.series == "beds" else relisted)
        own = replace(own, unchanged=listed, relisted=relisted)
    is_outline, known = len(own.paths) == 1, None
    if changes and is_outline:
        known = patients_at(selection, selection.place, len(own.days), own)
    return levers.applied(own, changes, known) if changes or full_at or selection.lists else own


def _agreed_line(own: Forecast, selection: Selection, time: Slice) -> Array | None:
    """None for an epidemic, for a fit that the user has steered, or if a part has no line."""
    query, series, days = selection.query, selection.series, len(own.days)
    is_steered = bool(query.knots or query.options or query.what_ifs) or own.model != DEFAULT_MODEL
    is_of_hospital = not (own.is_wave or selection.measure.disease or selection.in_weeks)
    if is_steered or not is_of_hospital or series not in ("beds", "admissions", "discharges"):
        return None
    parts = adding_up(selection, selection.place, series)
    if 0 < len(parts) <= min(MOST_PARTS, MOST_PART_DAYS / days):
        lines = _all_lines([part_query(selection, each) for each in parts], selection, days, time)
        return np.sum(lines, axis=0) if lines else None
    if parts or series != "discharges":
        return None
    asked = [part_query(selection, selection.place, name) for name in ("beds", "admissions")]
    if not (lines := _all_lines(asked, selection, days, time)):
        return None
    history = of_part(selection, selection.place, "beds").counts.screening.history
    balancing = coming(history, days, lines[1]).ending_with(lines[0]).discharges
    return np.asarray(balancing + bookings.so_far(history)[-1] * (np.arange(days) == 0))


def _all_lines(queries: list[Query], selection: Selection, days: int, time: Slice) -> list[Array]:
    """Or else none."""
    found = lines_of(queries, selection.panel, days, time)
    lines = [each for each in found if not isinstance(each, Note)]
    return lines if len(lines) == len(queries) else []


def _effect_of_parts(selection: Selection, days: int) -> Array:
    """What the changes that were made within this place do there."""
    query, tree = selection.query, selection.panel.tree
    within = [each for each in selection.changes_around if selection.holds(each.name)]
    outside = tuple(each for each in query.elsewhere if not selection.holds(each.place))
    both = selection, replace(selection, query=replace(query, elsewhere=outside))
    effect = np.zeros(days)
    for place in (each for each in within if not {*tree.above(each)} & {*within}):
        if lines := _all_lines(
            [part_query(each, place) for each in both], selection, days, Slice()
        ):
            effect += lines[0] - lines[1]
    return effect
