"""Which planned admissions to move, as far as that can still be done and can be told."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial
from typing import Literal

import numpy as np

import models
from dashboard.analysis.analysis import Analysis, analyse
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.lists import wards_of
from dashboard.analysis.places import Outlook, Summary, summaries_of
from dashboard.analysis.query import FixedList, Query
from dashboard.analysis.selection import Selection
from dashboard.panel.places import Place
from models.core.observations import Array
from models.planning.bookings import is_morning
from models.planning.moves import LISTS_DAYS, NOTICE_DAYS, PLAN_DAYS, Move, Ward, limits_of

OLD_AFTER_DAYS = 28


@dataclass(frozen=True)
class Advice:
    """Besides the library's verdicts, `doubtful`: it would rest on a count that looks wrong.

    The `wards` keep the place's lists, one for each of `places`, and the plan's moves count them.
    Those that are `still_short` of their own beds afterwards have lists that could be cut further.
    """

    verdict: Literal["not_needed", "move", "cannot_help", "doubtful"]
    plan: models.Plan | None = None
    places: tuple[Place, ...] = ()
    wards: tuple[Ward, ...] = ()
    still_short: tuple[Place, ...] = ()

    @property
    def moves(self) -> list[Move]:
        """The plan's, and those that the lists set by hand amount to."""
        assert self.plan
        days = self.plan.days
        by_hand = (
            Move(days[origin], days[destination], patients, at)
            for at, ward in enumerate(self.wards)
            for origin, destination, patients, _ in ward.moved
        )
        return [*self.plan.moves, *by_hand]

    @property
    def listed(self) -> Array:
        """Each ward's lists as they stand, shaped (wards, days)."""
        return np.array([ward.lists.listed + ward.added for ward in self.wards])

    @property
    def planned(self) -> Array:
        """The same after the moves. Those who were taken off by hand are off already."""
        lists = self.listed
        assert self.plan
        for *days, patients, ward in self.plan.moves:
            origin, destination = map(self.plan.days.index, days)
            lists[ward, origin] -= patients * (not self.wards[ward].fixed[origin])
            lists[ward, destination] += patients
        return lists


_advice: Steps[Advice] = Steps(most=50)


def is_current(selection: Selection) -> bool:
    """Whether someone could act on these data, and is not looking back on them."""
    return not selection.looks_back and (date.today() - selection.end_date).days <= OLD_AFTER_DAYS


def soonest_day(selection: Selection) -> date:
    """The first day on which anything can be changed."""
    first = selection.end_date + timedelta(days=1)
    return max(first, date.today()) if is_current(selection) else first


def can_plan(analysis: Analysis) -> bool:
    """Whether there are beds to hold a daily census against."""
    selection = analysis.selection
    is_daily = selection.beds.has_capacity and not analysis.is_weekly
    return is_daily and (analysis.pressure.risk is not None or selection.findings.is_too_low)


def advise(analysis: Analysis, time_slice: Slice | None = None) -> Advice | None:
    """None unless it `can_plan`, or if there was no time. Too slow for a drag."""
    if not can_plan(analysis):
        return None
    selection = analysis.selection
    if selection.findings.withholds_advice:
        return Advice("doubtful")
    query = replace(selection.query, horizon=PLAN_DAYS, scenarios=()).without_display()
    key = selection.panel.fingerprint, query, date.today(), is_current(selection)
    step = key, partial(_advise, replace(selection, query=query), _notice(selection))
    return next(iter(_advice.run([step], time_slice or Slice())), None)


def applying(advice: Advice, selection: Selection) -> Query:
    """The query with the lists that the plan leaves."""
    planned = advice.planned
    changed = [
        FixedList(
            advice.places[ward].name,
            selection.end_date + timedelta(int(day) + 1),
            int(planned[ward, day]),
        )
        for ward, day in np.argwhere(planned != advice.listed)
    ]
    return replace(selection.query, lists=(*selection.lists_ahead, *changed))


def _notice(selection: Selection) -> int:
    """The days ahead that are over or under way, and those that the user wants left alone."""
    today = selection.end_date + timedelta(days=is_morning(selection.counts.screening.history))
    today = max(today, date.today()) if is_current(selection) else today
    asked = NOTICE_DAYS if selection.query.notice is None else selection.query.notice
    return min((today - selection.end_date).days + asked, LISTS_DAYS)


def _advise(selection: Selection, notice: int) -> Advice:
    analysis = analyse(selection)
    has_lists = selection.series == "beds" and not selection.measure.disease
    wards = wards_of(selection, analysis.days) if has_lists else {}
    if not analysis.is_everyday:  # a wave's patients cannot wait, and no others are known
        wards = {place: each for place, each in wards.items() if each.lists.source != "assumed"}
    wards = {p: ward.within(selection.beds.capacity(analysis.days, p)) for p, ward in wards.items()}
    outlooks = _with_own_beds(selection, [*wards], analysis.days)
    for place, own in outlooks.items():
        excess = own.rungs - limits_of(own.capacity, analysis.pressure.threshold)
        wards[place] = replace(wards[place], excess=excess)
    plan = models.plan(
        analysis.forecast,
        analysis.pressure.capacity,
        threshold=analysis.pressure.threshold,
        notice=notice,
        wards=[*wards.values()],
    )
    advice = Advice(plan.verdict, plan, (*wards,), (*wards.values(),))
    return replace(advice, still_short=(*_still_short(advice, outlooks, notice),))


def _with_own_beds(selection: Selection, places: list[Place], days: range) -> dict[Place, Outlook]:
    parts = [p for p in places if np.isfinite(selection.beds.capacity(days, p)).all()]
    found = summaries_of(parts, selection, Slice(), days) if places[1:] else []
    outlooks = {p: own.outlook for p, own in found if isinstance(own, Summary) and not own.doubt}
    return {p: own for p, own in outlooks.items() if np.isfinite(own.rungs + own.capacity).all()}


def _still_short(advice: Advice, outlooks: dict[Place, Outlook], notice: int) -> Iterator[Place]:
    moved = advice.planned - advice.listed
    for place, ward, change in zip(advice.places, advice.wards, moved, strict=True):
        if own := outlooks.get(place):
            is_short = (np.median(own.rungs, axis=0) + ward.beds @ change).round() > own.capacity
            if (is_short & (ward.lists.listed + ward.added + change > 1))[notice:LISTS_DAYS].any():
                yield place
