"""What-ifs and scenarios whose dates newer counts have reached.

Counts already show whatever was really done, so a what-if is never applied to them a second time:
once they reach its first day it is left out, until the user starts it anew.
"""

from dataclasses import replace
from datetime import date, timedelta

from dashboard.analysis.query import (
    MAX_OVERTAKEN,
    Assumption,
    DatedChange,
    DatedWhatIf,
    Query,
    Scenario,
)
from dashboard.topics import About
from models.core.notes import Note, info, warning

_MISTYPED = timedelta(days=365)  # so far back, it is a wrong year, and is refused


def describe(item: Assumption, place: str | None = None) -> Note:
    if place:
        return info("overtaken.in_place", what=describe(item), place=place)
    if isinstance(item, DatedWhatIf):
        code = "answer.what_if_rises" if item.factor > 1 else "answer.what_if_falls"
        return info(code, share=abs(item.factor - 1), day=item.day)
    when = info("change.between" if item.end else "change.since", start=item.start, end=item.end)
    return info(f"change.{item.direction}.clause", size=abs(item.size), when=when)


def set_aside(query: Query, end: date) -> Query:
    """For a window that follows the newest day. One with a chosen `end` is overtaken by nothing."""
    passed = [item for item in query.assumptions if end - _MISTYPED < item.start <= end]
    if query.end or not passed:
        return query
    ahead = query.assuming([item for item in query.assumptions if item not in passed])
    return replace(ahead, overtaken=(*query.overtaken, *passed)[-MAX_OVERTAKEN:])


def objections(asked: Query, selected: Query, newest: date) -> list[Note]:
    """A program reads no note, so gets no numbers that lack a what-if which it asked for."""
    passed = (item for item in selected.overtaken if item not in asked.overtaken)
    return [warning("overtaken.refused", what=describe(item), newest=newest) for item in passed]


def left_out(item: Assumption, newest: date) -> Note:
    code = f"overtaken.left_out.{'partly' if resumed(item, newest) else 'wholly'}"
    return warning(code, what=describe(item), newest=newest)


def notes(query: Query, end: date, newest: date, is_live: bool) -> list[Note]:
    """On archived or simulated data, a window in the past is an experiment and no oversight."""
    found = [left_out(item, newest) for item in query.overtaken]
    if reached := [describe(item) for item in query.assumptions if item.start <= newest]:
        say = warning if is_live else info
        found.append(say("overtaken.reached", About.REACHED, what=reached, end=end, newest=newest))
    for saved in query.scenarios:
        if (kept := saved.query.end) and kept < newest:
            found.append(old_scenario(saved, newest, is_live or kept < end))
    return found


def old_scenario(saved: Scenario, newest: date, warns: bool) -> Note:
    is_reached = any(item.start <= newest for item in saved.query.assumptions)
    code = f"overtaken.scenario.{'reached' if is_reached else 'old'}"
    return (warning if warns else info)(code, name=saved.name, end=saved.query.end, newest=newest)


def resumed(item: Assumption, end: date) -> Assumption | None:
    """What is left of it after a window that ends then."""
    start = max(item.start, end + timedelta(days=1))
    if isinstance(item, DatedWhatIf):
        return replace(item, day=start)
    return None if item.end and item.end < start else replace(item, start=start)


def repeated(change: DatedChange, end: date) -> DatedChange:
    """For as many days as before, from the day after the window."""
    later = end + timedelta(days=1) - change.start
    return replace(change, start=change.start + later, end=change.end and change.end + later)


def updated(saved: Scenario, end: date) -> Scenario:
    """With as long a window, which ends then, and what is left of its knots and what-ifs."""
    query = saved.query
    start = query.start and query.start + (end - (query.end or end))

    def left(of: Query) -> Query:
        ahead = of.assuming([resumed(item, end) for item in of.assumptions])
        return replace(ahead, elsewhere=tuple(map(left, of.elsewhere)))

    knots = tuple(knot for knot in query.knots if not start or knot.day > start)
    return replace(saved, query=replace(left(query), start=start, end=end, knots=knots))
