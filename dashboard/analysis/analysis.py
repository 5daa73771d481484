"""`Selection` to `Analysis`: the one path behind the page, the command line and the briefing."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Self

import numpy as np

from dashboard.analysis.lines import in_its_hospital, own_forecast
from dashboard.analysis.pressure import Pressure
from dashboard.analysis.query import Query, Scenario
from dashboard.analysis.scaling import forecast_back
from dashboard.analysis.selection import Selection, select
from dashboard.analysis.summing import summed
from dashboard.analysis.tightness import Days
from dashboard.analysis.workings import Workings, check_window
from dashboard.panel.units import PERCENT, Unit
from models.core.lazy import cached_property
from models.core.notes import Note, Refusal, info
from models.core.result import Forecast
from models.core.series import WEEK, known_days, weekly_phase
from models.planning import outlook

LIKELY = 80  # the band behind the word "likely"
Level = tuple[float, float, float]  # a forecast, and its likely range
LEAST_CHANCE = 0.05  # an imperfect model cannot tell 1% from 4%


@dataclass(frozen=True, eq=False)
class Analysis:
    """`own` is the model's forecast, and `is_hurried` is for a frame of a drag."""

    selection: Selection
    forecast: Forecast
    own: Forecast
    is_hurried: bool

    @classmethod
    def of(cls, selection: Selection, own: Forecast, is_hurried: bool) -> Self:
        made, counts = in_its_hospital(own, selection, is_hurried), selection.counts
        if counts.is_summed_afterwards:
            made = summed(made, selection.measure)
        made = forecast_back(made, counts.observations, selection.unit)
        return cls(selection, made, own, is_hurried)

    @property
    def unit(self) -> Unit:
        return self.selection.unit

    @property
    def days(self) -> range:
        return self.forecast.days

    @cached_property
    def dates(self) -> list[date]:
        return [self.selection.panel.date_of(day) for day in self.days]

    @cached_property
    def latest(self) -> tuple[int, float] | None:
        """The last day with a count that the fit believed, and that count."""
        values = self.selection.counts.values
        known = known_days(values[: self.forecast.end + 1])
        return (int(known[-1]), float(values[known[-1]])) if known.size else None

    @property
    def is_everyday(self) -> bool:
        return not self.forecast.is_wave

    @cached_property
    def weekday(self) -> int | None:
        """With one census a week, its weekday. Nothing is known of how full the others are."""
        selection = self.selection
        if selection.measure.is_flow:
            return None
        phase = weekly_phase(selection.counts.values[: selection.end + 1])
        day = selection.end if phase is None and selection.counts.comes_weekly else phase
        return None if day is None else selection.panel.date_of(day).weekday()

    @property
    def is_weekly(self) -> bool:
        """Whether there is one figure a week: a total, or a census."""
        return self.selection.is_summed or self.weekday is not None

    @cached_property
    def shown(self) -> Days:
        """The forecast's days that have figures, counted from its first."""
        if self.weekday is not None:
            return np.arange((self.weekday - self.dates[0].weekday()) % WEEK, len(self.days), WEEK)
        step = WEEK if self.selection.is_summed else 1
        return np.arange(step - 1, len(self.days), step)

    @property
    def exported(self) -> Days:
        """Those that get a row. By the week, a daily census has one for each week's last day."""
        is_thinned = self.selection.by_week and not self.is_weekly
        return self.shown[WEEK - 1 :: WEEK] if is_thinned else self.shown

    @cached_property
    def pressure(self) -> Pressure:
        return Pressure(self.selection, self.forecast, self.shown)

    @cached_property
    def workings(self) -> Workings:
        return Workings(self.selection, self.forecast)

    @cached_property
    def peak(self) -> outlook.Peak:
        scale, shown, paths = self.unit.scale, self.shown, self.forecast.paths
        # A weekly figure stands for its week, which keeps the peak's rules in days.
        days = np.repeat(paths[:, shown], WEEK, axis=1) if self.is_weekly else paths
        peak = outlook.peak(days * scale)
        if self.is_weekly and peak.day is not None:
            day = int(shown[peak.day // WEEK])
            peak = replace(peak, day=day, still_rising=day == shown[-1])
        return replace(
            peak, height=peak.height / scale, low=peak.low / scale, high=peak.high / scale
        )

    def level_after(self, days: int) -> Level:
        """The forecast that many days ahead, with its likely range."""
        low, high = self.forecast.band(LIKELY)
        return self.forecast.central[days - 1], low[days - 1], high[days - 1]

    @cached_property
    def baseline(self) -> "Analysis":
        """The same fit and random draws, without the what-ifs and changes."""
        query = self.selection.query
        if not self.selection.is_supposed:
            return self
        plain = replace(self.selection, query=query.without_assumptions())
        own = own_forecast(plain) if query.what_ifs else self.own
        return Analysis.of(plain, own, self.is_hurried)

    @cached_property
    def scenarios(self) -> list[tuple[str, "Analysis | Note"]]:
        """Each saved scenario's name, with its analysis or the reason that it has none."""
        return [(saved.name, self._scenario(saved)) for saved in self.selection.scenarios]

    def _scenario(self, saved: Scenario) -> "Analysis | Note":
        here = self.selection
        query = replace(saved.query, source=here.query.source, upload=here.query.upload)
        if query.disease not in (None, here.panel.disease):
            return info("scenarios.elsewhere")
        try:
            own = select(query, here.panel)
            is_alike = (own.place, own.series, own.is_summed) == (
                here.place,
                here.series,
                here.is_summed,
            )
            return analyse(own) if is_alike else info("scenarios.elsewhere")
        except Refusal as refusal:
            return refusal.note


def analyse(selection: Selection, is_hurried: bool = False) -> Analysis:
    check_window(selection)
    query, unit = selection.query, selection.unit
    if query.what_ifs and not unit.is_count:
        raise Refusal("unit.no_what_if")
    if not unit.is_count and (query.changes or selection.objection(selection.model)):
        no_lever = "analysis.no_lever" if unit == PERCENT else "unit.no_lever"
        raise Refusal(no_lever if query.changes else "analysis.needs_counts")
    if selection.by_week and query.horizon < WEEK:
        raise Refusal("weeks.horizon")
    return Analysis.of(selection, own_forecast(selection), is_hurried)


def attempt(query: Query, beside: Selection) -> Analysis | Note:
    """Another analysis of the same data, or the reason that there is none."""
    try:
        return analyse(select(query, beside.panel))
    except Refusal as refusal:
        return refusal.note
