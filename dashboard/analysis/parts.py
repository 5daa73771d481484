"""The same question at another place, and which places make up a sum."""

from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, cast

import numpy as np

from dashboard.analysis.jobs import Result, Slice, Steps
from dashboard.analysis.query import Query
from dashboard.analysis.selection import Selection, select
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place

SAME_COUNT = 0.01  # counts this close are the same patients

_known: Steps[Any] = Steps(most=1000)  # up to 10 MB


def query_for(place: Place, selection: Selection) -> Query:
    """With the beds, lists and changes that bear on that place. Knots and options belong to one."""
    query, there = selection.query, replace(selection, place=place)
    changed = (
        each for each in selection.changes_by_place.items() if there.is_in_line(each[0].name)
    )
    asked = Query(
        place=place.name,
        series=selection.series,
        end=query.end,
        by=query.by or "day",  # all places in one unit, however often each reports
        skipped=query.skipped,
        capacities=selection.capacities_in(there),
        lists=there.lists,
        elsewhere=tuple(Query(place=at.name, changes=changes) for at, changes in changed),
    )
    return replace(asked, stays=selection.stays) if asked.lists or asked.elsewhere else asked


def part_query(selection: Selection, place: Place, series: str | None = None) -> Query:
    """Up to the same day. Nothing that was supposed of one series is supposed of another."""
    if series and series != selection.series:
        selection = replace(selection, series=series, query=selection.query.without_assumptions())
    return replace(query_for(place, selection), end=selection.end_date, by="day")


def of_part(selection: Selection, place: Place, series: str | None = None) -> Selection:
    return select(part_query(selection, place, series), selection.panel)


def remembered(selection: Selection, about: Hashable, work: Callable[[], Result]) -> Result:
    """For what each ward, or each move of a lever, would work out again from the same counts."""
    counts = selection.panel.fingerprint, selection.series, selection.query.skipped, selection.end
    return cast(Result, _known.run([((counts, about), work)], Slice())[0])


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
