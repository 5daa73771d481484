"""What a series has to do with beds: how many there are, its stay, and the levers that it takes."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from datetime import date

import numpy as np

from dashboard.analysis.counts import Counts
from dashboard.analysis.query import CapacityStep, Query
from dashboard.analysis.scaling import FULL
from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.panel.panel import OpenBeds, Panel
from dashboard.panel.units import PERCENT
from models.core.observations import Array
from models.core.series import known_days, weekly_phase
from models.planning import levers


def steps_of(query: Query, panel: Panel, series: str, place: str) -> tuple[CapacityStep, ...]:
    """Those that the user gave, or else those saved with the counts."""
    given = (c.step for c in query.capacities if c.series == series and c.place in (None, place))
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
    def given_stay(self) -> float | None:
        """The user's, for this series and place."""
        for stay in reversed(self.query.stays):
            if stay.series in (None, self._series) and stay.place in (None, self.counts.place.name):
                return stay.days
        return None

    @property
    def capacity_steps(self) -> tuple[CapacityStep, ...]:
        return steps_of(self.query, self.counts.panel, self._series, self.counts.place.name)

    def capacity(self, days: Sequence[int]) -> Array:
        """Beds available on each of these days; NaN if unknown.

        The user's steps win over the data's, whose last value in the window is carried forward.
        """
        wanted, counts = np.asarray(days, int), self.counts
        line = np.full(wanted.size, np.nan)
        if not self._is_count:
            return line
        if (stated := counts.kept.series.get(CAPACITY_SERIES.get(self._series, ""))) is not None:
            known = known_days(stated[: max(counts.end + 1, 0)])
            latest = np.searchsorted(known, wanted, side="right") - 1
            line[latest >= 0] = stated[known[latest[latest >= 0]]]
        for step in sorted(self.capacity_steps, key=lambda s: s.since or date.min):
            line[wanted >= counts.panel.day_of(step.since or date.min)] = step.beds
        return line

    def full_level(self, days: Sequence[int]) -> Array:
        """What the series would be with every bed in use; NaN if unknown."""
        is_percent = self.counts.measure.unit == PERCENT
        return np.full(len(days), FULL) if is_percent else self.capacity(days)
