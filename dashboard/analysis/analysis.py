"""`Selection` to `Analysis`: the one path behind the page, the command line and the briefing."""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

import models
from dashboard.analysis import weeks
from dashboard.analysis.query import Query
from dashboard.analysis.scaling import forecast_back
from dashboard.analysis.selection import Selection, select
from dashboard.analysis.summing import summed
from dashboard.analysis.tightness import RUNG_LEVELS, Days, tenths_over, threshold_of
from dashboard.panel.units import PERCENT, Unit
from models import forecasting
from models.core.exhibits import Exhibit
from models.core.lazy import cached_property
from models.core.model import Change, Knot, KnotResult, WhatIf
from models.core.notes import Day, Note, Refusal, info, warning
from models.core.observations import Array
from models.core.result import QUANTILE_LEVELS, Forecast
from models.core.series import EVENTS, WEEK, quantiles_by_day, weekly_phase
from models.evaluation import scoring
from models.evaluation.whiteness import Whiteness, whiteness_of
from models.planning import levers, outlook

# A forecast that starts this long after the last count would rest on nothing.
MAX_SILENT_DAYS = 21
HEADLINE_DAYS = 14
LIKELY = 80  # the band behind the word "likely"
LEAST_CHANCE = 0.05  # an imperfect model cannot tell 1% from 4%
DRIVER = ".driver_note."  # in the code of a note that says what drives a forecast
LAST_LEFT_OUT, LEFT_OUT = "auto.last_left_out", "auto.left_out"


@dataclass(frozen=True, eq=False)
class Analysis:
    selection: Selection
    forecast: Forecast

    @property
    def unit(self) -> Unit:
        return self.selection.unit

    @property
    def days(self) -> range:
        """The forecast's days."""
        return range(self.forecast.end + 1, self.forecast.end + 1 + self.forecast.central.size)

    @cached_property
    def dates(self) -> list[date]:
        return [self.selection.panel.date_of(day) for day in self.days]

    @cached_property
    def latest(self) -> tuple[int, float] | None:
        """The last day with a count that the fit could see, and that count."""
        known = np.flatnonzero(np.isfinite(self.selection.values[: self.forecast.end + 1]))
        return (int(known[-1]), float(self.selection.values[known[-1]])) if known.size else None

    @property
    def is_everyday(self) -> bool:
        return not self.forecast.is_wave

    @cached_property
    def weekday(self) -> int | None:
        """With one census a week, its weekday. Nothing is known of how full the others are."""
        if self.selection.series in EVENTS:
            return None
        phase = weekly_phase(self.selection.values[: self.forecast.end + 1])
        return None if phase is None else self.selection.panel.date_of(phase).weekday()

    @property
    def is_weekly(self) -> bool:
        """Whether people get one figure a week: a total, or a census."""
        return self.selection.is_summed or self.weekday is not None

    @property
    def week_ends(self) -> Days:
        return np.arange(WEEK - 1, len(self.days), WEEK)

    @property
    def exported(self) -> Days:
        """The forecast's days that programs get figures for, counted from its first."""
        if not self.selection.by_week:
            return np.arange(len(self.days))
        return self.shown if self.is_weekly else self.week_ends

    @cached_property
    def shown(self) -> Days:
        """The forecast's days that people get figures for, counted from its first."""
        if self.selection.is_summed:
            return self.week_ends
        if self.weekday is None:
            return np.arange(len(self.days))
        return np.arange((self.weekday - self.dates[0].weekday()) % 7, len(self.days), 7)

    @cached_property
    def held_out(self) -> Array:
        """What happened on the forecast's days, NaN where that is not known."""
        later = self.selection.values[self.days.start : self.days.stop]
        return np.concatenate([later, np.full(len(self.days) - later.size, np.nan)])

    @cached_property
    def metrics(self) -> dict[str, float | None]:
        forecast = self.forecast
        window = self.selection.values[forecast.start : forecast.end + 1]
        # What happened is no test of an assumption that may never have held.
        is_assumed = bool(self.selection.query.assumptions)
        later = np.full(len(self.days), np.nan) if is_assumed else self.held_out
        return {
            "mape_train": scoring.mape(window, forecast.fit.fitted),
            "mape_test": scoring.mape(later, forecast.central),
            "rmse_train": scoring.rmse(window, forecast.fit.fitted),
            "rmse_test": scoring.rmse(later, forecast.central),
            "coverage95_test": scoring.coverage(later, *forecast.band(95)),
            "aic": forecast.fit.aic,
        }

    @cached_property
    def whiteness(self) -> Whiteness | None:
        return whiteness_of(self.forecast.fit)

    @cached_property
    def peak(self) -> outlook.Peak:
        return self.peak_of(self.forecast.paths)

    def peak_of(self, paths: Array) -> outlook.Peak:
        """Among the days shown, of which there must be one."""
        scale = self.unit.scale
        peak = self._peak_in_patients(paths * scale)
        return replace(
            peak, height=peak.height / scale, low=peak.low / scale, high=peak.high / scale
        )

    def _peak_in_patients(self, paths: Array) -> outlook.Peak:
        if not self.is_weekly:
            return outlook.peak(paths)
        # Each count stands for its week, which keeps the peak's rules in days.
        peak = outlook.peak(np.repeat(paths[:, self.shown], 7, axis=1))
        if peak.day is None:
            return peak
        day = int(self.shown[peak.day // 7])
        return replace(peak, day=day, still_rising=day == self.shown[-1])

    @cached_property
    def capacity(self) -> Array:
        """Unknown where the counts are too low to hold against it."""
        if self.selection.is_too_low:
            return np.full(len(self.days), np.nan)
        return self.selection.capacity(self.days)

    @cached_property
    def full_level(self) -> Array:
        """What the threshold is a share of."""
        return self.selection.full_level(self.days) if self.unit == PERCENT else self.capacity

    @property
    def knows_tight_days(self) -> bool:
        return self.risk is not None or (self.unit == PERCENT and self.shown.size > 0)

    @cached_property
    def risk(self) -> outlook.CapacityRisk | None:
        return self.risk_of(self.forecast.demand)

    def risk_of(self, demand: Array) -> outlook.CapacityRisk | None:
        """Only with a capacity for every day: a chance over part of the period would mislead."""
        shown = self.shown
        if np.isnan(self.capacity).any() or not shown.size:
            return None
        risk = outlook.capacity_risk(demand[:, shown], self.capacity[shown])
        if risk.first_days is None:
            return risk
        early, likely, late = shown[list(risk.first_days)].tolist()
        return replace(risk, first_days=(early, likely, late))

    @property
    def enough(self) -> int | None:
        """Beds that would do 9 times in 10. Those that have often been full are known not to."""
        if self.risk is None or self.selection.recent_doubts:
            return None
        full_at = self.forecast.fit.full_at
        if full_at is not None and self.risk.enough <= max(full_at, self.capacity[0]):
            return None
        return self.risk.enough

    @cached_property
    def full_chance(self) -> float | None:
        """Of being full on some day, if the counts pile up at a ceiling."""
        full_at = self.forecast.fit.full_at
        if full_at is None or not self.shown.size or self.selection.is_too_low:
            return None
        demand, scale = self.forecast.demand[:, self.shown], self.unit.scale
        return outlook.chance_full(demand * scale, full_at * scale).any_day

    @property
    def threshold(self) -> float:
        return threshold_of(self.selection.query)

    @cached_property
    def rungs(self) -> Array:
        """Demand at `RUNG_LEVELS`. Where it is the counts, their quantiles save a sort."""
        if self.forecast.fit.full_at is None and self.forecast.uncapped is None:
            return self.forecast.quantiles[[QUANTILE_LEVELS.index(q) for q in RUNG_LEVELS]]
        return quantiles_by_day(self.forecast.demand, RUNG_LEVELS)

    @cached_property
    def tenths(self) -> Array:
        """Each day's chance of passing the threshold; NaN with no capacity."""
        return tenths_over(self.rungs, self.full_level, self.threshold, self.unit)

    @cached_property
    def drivers(self) -> tuple[Note, ...]:
        """What drives the forecast, most important first."""
        return tuple(note for note in self.forecast.notes if DRIVER in note.code)

    @property
    def ignores_doubts(self) -> bool:
        """Whether the model has itself left out every recent count that looks wrong."""
        days = {note.code: note.values.get("day") for note in self.forecast.notes}
        since, single = days.get(LAST_LEFT_OUT), days.get(LEFT_OUT)
        doubts = self.selection.recent_doubts
        return bool(doubts) and all(
            (isinstance(since, int) and doubt.first >= since) or doubt.last == single
            for doubt in doubts
        )

    @cached_property
    def knots(self) -> tuple[KnotResult, ...]:
        """One result for each knot of the query, in its order."""
        tried = {(knot.asked, knot.pinned): knot for knot in self.forecast.fit.knots}
        untried = info("analysis.knot_not_taken")
        return tuple(
            tried.get((knot.day, knot.pinned))
            or KnotResult(knot.day, None, False, None, knot.pinned, untried)
            for knot in _knots(self.selection)
        )

    @cached_property
    def notes(self) -> tuple[Note, ...]:
        """What the reader should know about this forecast, warnings first."""
        notes = [*self.selection.overtaken, *self.forecast.notes, *self.about_weeks]
        if self.selection.provisional:
            notes += self.selection.provisional.notes
        if self.latest and self.latest[0] < self.forecast.end:
            notes.append(info("analysis.last_count", day=Day(self.latest[0])))
        late = (item.day for item in self.selection.query.what_ifs if item.day > self.dates[-1])
        notes += [warning("analysis.what_if_late", day=day) for day in late]
        if 0 < np.isnan(self.capacity).sum() < len(self.days):
            notes.append(warning("analysis.capacity_partial"))
        if self.selection.query.knots and not self.selection.model.takes_knots:
            notes.append(info("analysis.knot_not_taken"))
        return tuple(sorted(notes, key=lambda note: note.level == "info"))

    @property
    def about_weeks(self) -> list[Note]:
        """What a figure stands for, where weeks come into it."""
        selection, panel = self.selection, self.selection.panel
        last_weekday = weekday_name(selection.end_date.weekday())
        are_means = selection.series in EVENTS and weeks.holds_means(panel, selection.series)
        if selection.is_summed:
            return [info("weeks.as_given" if are_means else "weeks.summed", weekday=last_weekday)]
        if self.weekday is not None:
            code = "weeks.census" if selection.by_week else "analysis.one_weekday"
            return [info(code, weekday=weekday_name(self.weekday))]
        if selection.by_week:
            return [info("weeks.daily_census", weekday=last_weekday)]
        if panel.step_days == 1:
            return []
        return [info("analysis.weekly"), *[info("weeks.sevenths")] * are_means]

    @cached_property
    def baseline(self) -> "Analysis":
        """The same fit and random draws, without the what-ifs and changes."""
        query = self.selection.query
        if not query.assumptions:
            return self
        plain = replace(self.selection, query=query.without_assumptions())
        if query.what_ifs or plain.is_summed:
            return analyse(plain)
        return Analysis(plain, levers.undone(self.forecast))

    @cached_property
    def scenarios(self) -> list[tuple[str, "Analysis | Note"]]:
        """Each saved scenario's name, with its analysis or the reason that it has none."""
        query = self.selection.query
        return [
            (
                saved.name,
                attempt(
                    replace(
                        query,
                        start=saved.start,
                        end=saved.end,
                        knots=saved.knots,
                        what_ifs=saved.what_ifs,
                        changes=saved.changes,
                        # All end together, or their peaks and totals could not be compared.
                        horizon=max(self.days[-1] - self.selection.ending_by(saved.end), 1),
                    ),
                    self.selection,
                ),
            )
            for saved in query.scenarios
        ]

    def level_after(self, days: int) -> tuple[float, float, float]:
        """The forecast that many days ahead, with its likely range."""
        low, high = self.forecast.band(LIKELY)
        return self.forecast.central[days - 1], low[days - 1], high[days - 1]

    def paths_over(self, days: range, demand: bool = False) -> Array:
        """Sample paths over other days. Those before the forecast are as they were counted."""
        values = self.selection.values[: self.days.start]
        known = np.flatnonzero(np.isfinite(values))
        past = range(days.start, min(self.days.start, days.stop))
        counted = np.interp(past, known, values[known]) if known.size else np.zeros(len(past))
        paths = self.forecast.demand if demand else self.forecast.paths
        paths = paths[:, max(days.start - self.days.start, 0) :]
        return np.hstack([np.tile(counted, (len(paths), 1)), paths])[:, : len(days)]

    @cached_property
    def exhibits(self) -> tuple[Exhibit, ...]:
        with np.errstate(all="ignore"):  # far corners of a parameter grid overflow
            return self.forecast.fit.exhibits(len(self.days))


def weekday_name(weekday: int, form: str = "plural") -> Note:
    return info(f"weekday.{form}.{weekday}")


def analyse(selection: Selection) -> Analysis:
    _check_window(selection)
    query, panel, unit = selection.query, selection.panel, selection.unit
    if query.what_ifs and not unit.is_count:
        raise Refusal("unit.no_what_if")
    if not unit.is_count and (query.changes or selection.objection(selection.model)):
        no_lever = "analysis.no_lever" if unit == PERCENT else "unit.no_lever"
        raise Refusal(no_lever if query.changes else "analysis.needs_counts")
    if selection.is_summed and query.horizon < WEEK:
        raise Refusal("weeks.horizon")
    forecast = models.forecast(
        selection.model.name,
        selection.given_to(selection.model.name),
        start=selection.start,
        end=selection.end,
        horizon=query.horizon,
        knots=_knots(selection) if selection.model.takes_knots else (),
        what_ifs=[WhatIf(panel.day_of(item.day), item.factor) for item in query.what_ifs],
        changes=[Change(each.kind, each.amount, each.start, each.end) for each in query.changes],
        stay_days=selection.given_stay,
        options=selection.options,
    )
    forecast = forecast_back(forecast, selection.observations, unit)
    return Analysis(selection, summed(forecast, selection) if selection.is_summed else forecast)


def attempt(query: Query, beside: Selection) -> Analysis | Note:
    """Another analysis of the same data, or the reason that there is none."""
    try:
        return analyse(select(query, beside.panel))
    except Refusal as refusal:
        return refusal.note


def suggested_knots(selection: Selection) -> list[date]:
    days = models.suggest_knots(
        selection.model.name,
        selection.given_to(selection.model.name),
        start=selection.start,
        end=selection.end,
        knots=_knots(selection),
        options=selection.options,
    )
    return [selection.panel.date_of(day) for day in days]


def knot_evidence(selection: Selection) -> Array:
    """For each day of the window, the ΔAIC of one more knot."""
    _check_window(selection)
    return forecasting.knot_evidence(
        selection.model.name,
        selection.given_to(selection.model.name),
        selection.start,
        selection.end,
        knots=_knots(selection),
        options=selection.options,
    )


def _knots(selection: Selection) -> list[Knot]:
    return [Knot(selection.panel.day_of(k.day), k.pinned) for k in selection.query.knots]


def _check_window(selection: Selection) -> None:
    """A series may stop long before the others in its panel do."""
    first, last = selection.known_span
    start, end = selection.start, selection.end
    if start <= end and (start < 0 or end >= min(selection.panel.days, last + MAX_SILENT_DAYS)):
        raise Refusal(
            "input.window_outside", start=Day(start), end=Day(end), first=Day(first), last=Day(last)
        )
