"""What a series has to do with beds: how many there are, its stay, and the levers that it takes."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from dashboard.analysis.counts import Counts
from dashboard.analysis.query import CapacityStep, Query
from dashboard.analysis.scaling import FULL
from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.panel.panel import OpenBeds, Panel
from dashboard.panel.places import Place
from dashboard.panel.units import PERCENT
from models.core.observations import Array
from models.core.series import Days, known_days, weekly_phase
from models.planning import levers


def steps_of(
    query: Query, panel: Panel, series: str, place: str, is_asked: bool = True
) -> tuple[CapacityStep, ...]:
    """Those that the user gave, or else those saved. One with no place is of the place asked."""
    names = (None, place) if is_asked else (place,)
    given = (c.step for c in query.capacities if c.series == series and c.place in names)
    saved = (CapacityStep(*each[2:]) for each in panel.beds if each[:2] == (series, place))
    return tuple(given) or tuple(saved)


def with_beds_saved(panel: Panel, query: Query) -> Panel:
    """With the query's beds and threshold as its own."""
    given = [
        OpenBeds(each.series, panel.find_place(each.place).name, *astuple(each.step))
        for each in query.capacities
    ]
    kept = [each for each in panel.beds if each[:2] not in {new[:2] for new in given}]
    return replace(panel, beds=(*kept, *given), threshold=query.threshold or panel.threshold)


@dataclass(frozen=True, eq=False)
class Beds:
    query: Query
    counts: Counts

    @property
    def _series(self) -> str:
        return self.counts.kept.target

    @property
    def _is_count(self) -> bool:
        return self.counts.measure.unit.is_count

    @property
    def has_capacity(self) -> bool:
        """Whether the series counts occupied beds, which can run out."""
        return self._series in CAPACITY_SERIES and self._is_count

    @property
    def can_be_tight(self) -> bool:
        """Whether the threshold applies."""
        return self.has_capacity or self.counts.measure.unit == PERCENT

    @property
    def has_stay(self) -> bool:
        return levers.is_occupancy(self._series) and self._is_count

    @property
    def change_kinds(self) -> tuple[str, ...]:
        """The levers that mean something for this series. They act by the day."""
        is_weekly = weekly_phase(self.counts.observations.values) is not None
        if not self._is_count or (self.counts.measure.is_flow and is_weekly):
            return ()
        return levers.kinds_for(self._series)

    @property
    def capacity_steps(self) -> tuple[CapacityStep, ...]:
        return steps_of(self.query, self.counts.panel, self._series, self.counts.place.name)

    @property
    def source(self) -> Literal["data", "parts"] | None:
        """Of today's beds, unless the user gave them or nobody did."""
        today, date_of = np.array([self.counts.end]), self.counts.panel.date_of
        is_given = any(
            (s.since or date.min) <= date_of(self.counts.end) for s in self.capacity_steps
        )
        if is_given or np.isnan(now := self.capacity([self.counts.end])):
            return None
        return "data" if now == self._stated(self.counts.place, today) else "parts"

    def capacity(self, days: Sequence[int], place: Place | None = None) -> Array:
        """Beds available on each of these days, here or at another place; NaN if unknown."""
        panel, given = self.counts.panel, self.query.capacities or self.counts.panel.beds
        if not (self.has_capacity and (given or CAPACITY_SERIES[self._series] in panel.series)):
            return np.full(len(days), np.nan)
        return self._line(place or self.counts.place, np.asarray(days, int))

    def opened(self, days: Sequence[int], full_at: float) -> Array:
        """Beds beyond those with which the place was often full."""
        now = np.array([self.counts.end])
        had = self._stated(self.counts.place, now) if self.has_capacity else now * np.nan
        had = np.where(np.isnan(had), np.fmin(self.capacity([self.counts.end]), full_at), had)
        return np.asarray(np.nan_to_num(self.capacity(days) - had).clip(0))

    def _line(self, place: Place, days: Days) -> Array:
        """The user's steps win over the data's figure, and that over the sum of the parts.

        Beds that open or close in a part count on top of either.
        """
        panel, end = self.counts.panel, self.counts.end
        line, inside = self._stated(place, days), panel.tree.children(place)
        if not (self.query.capacities or panel.beds or np.isnan(line).any()):
            return line

        def of_parts(when: Days) -> Array:
            return np.array([self._line(each, when) for each in inside]).reshape(-1, when.size)

        parts = of_parts(days)
        if inside:
            changes = parts - np.array([self._stated(each, days) for each in inside])
            line = np.where(np.isnan(line), parts.sum(axis=0), line + np.nansum(changes, axis=0))
        here = self.counts.place.name
        steps = steps_of(self.query, panel, self._series, place.name, place.name == here)
        for step in sorted(steps, key=lambda each: each.since or date.min):
            since = panel.day_of(step.since or date.min)
            changes = parts - of_parts(np.array([since if step.since else end]))
            line = np.where(days >= since, step.beds + np.nansum(changes, axis=0), line)
        return line.clip(0)

    def _stated(self, place: Place, days: Days) -> Array:
        """The data's last figure in the window is carried forward."""
        panel, line = self.counts.panel, np.full(days.size, np.nan)
        if (name := CAPACITY_SERIES[self._series]) in panel.series:
            is_here = place == self.counts.place and name in self.counts.kept.series
            stated = (
                self.counts.kept.series[name]
                if is_here
                else panel.series[name][panel.row_of(place)]
            )
            known = known_days(stated[: max(self.counts.end + 1, 0)])
            latest = np.searchsorted(known, days, side="right") - 1
            line[latest >= 0] = stated[known[latest[latest >= 0]]]
        return line

    def full_level(self, days: Sequence[int]) -> Array:
        """What the series would be with every bed in use; NaN if unknown."""
        is_percent = self.counts.measure.unit == PERCENT
        return np.full(len(days), FULL) if is_percent else self.capacity(days)
