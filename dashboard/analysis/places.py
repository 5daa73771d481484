"""Every place of a panel in brief, most worrying first."""

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from dashboard.analysis.analysis import LEAST_CHANCE, LIKELY, Analysis, attempt
from dashboard.analysis.busiest import highest
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.parts import query_for
from dashboard.analysis.pressure import HEADLINE_DAYS
from dashboard.analysis.query import Query
from dashboard.analysis.scaling import with_signs
from dashboard.analysis.selection import Selection
from dashboard.analysis.workings import MAX_SILENT_DAYS
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.units import Unit
from models.core.findings import Kind
from models.core.notes import Note, Topic, info
from models.core.observations import Array
from models.core.series import WEEK
from models.registry import DEFAULT_MODEL

DAYS_BEFORE = 42
DAYS_AHEAD = HEADLINE_DAYS
MOST_BOARD_DAYS = 2 * DAYS_AHEAD
STOPPED_AFTER_DAYS = 56  # a weekly place this far behind is not ranked by a forecast of the past


@dataclass(frozen=True)
class Doubt:
    """Why a place's last counts are no ground for ranking it: in a few words, and in full."""

    mark: Note
    reason: Note


@dataclass(frozen=True)
class Outlook:
    """A place over the days that all places share, with NaN on those that it has no figures for."""

    central: Array
    low: Array
    high: Array
    rungs: Array
    capacity: Array


@dataclass(frozen=True)
class Summary:
    """`ahead` is the forecast with its likely range, and `forecast` the same for every day.

    `busiest` is the same on `busiest_day`. `peaks` holds each path's highest demand.
    """

    day: int
    now: float
    ahead: tuple[float, float, float]
    busiest: tuple[float, float, float]
    busiest_day: int
    daily_growth: float | None
    chance: float | None
    doubt: Doubt | None
    is_everyday: bool
    full_at: float | None
    weekday: int | None
    history: Array
    forecast: Array
    outlook: Outlook
    peaks: Array
    unit: Unit

    @property
    def concern(self) -> tuple[float, float]:
        """A real chance of overflow, then the rise."""
        chance = self.chance if self.chance and self.chance >= LEAST_CHANCE else 0
        return chance, self.rise_to((self.busiest if self.is_everyday else self.ahead)[0])

    def rise_to(self, level: float) -> float:
        """From the latest count, in its chance variation; 0 if it may well stay empty."""
        if not (self.now or self.ahead[1] > 0.1 * self.ahead[0]):
            return 0
        now = self.now * self.unit.scale
        return (level * self.unit.scale - now) / math.sqrt(now + 10)

    def with_beds(self, beds: float) -> "Summary":
        outlook = replace(self.outlook, capacity=np.full(self.outlook.central.size, float(beds)))
        return replace(self, chance=float((self.peaks > beds).mean()), outlook=outlook)


_summaries: Steps[Summary | Note] = Steps(most=2000)  # about 20 MB


def listed_places(panel: Panel) -> list[Place]:
    return panel.tree.parts or [place for place in panel.places if place != panel.tree.whole]


def days_ahead(selection: Selection, days: int | None = None) -> range:
    """The days that all places share: those after the window, or else the newest count anywhere."""
    query, panel = selection.query, selection.panel
    counted = np.isfinite(panel.series[selection.series]).sum(axis=0)
    for span in query.skipped:
        counted[max(panel.day_of(span.first), 0) : max(panel.day_of(span.last) + 1, 0)] = 0
    for unfilled in (each for each in selection.left_out if each.kind is Kind.UNFILLED):
        counted[unfilled.first :] = 0
    if selection.measure.origin == "stays":
        counted[[day for day in map(panel.day_of, panel.unfinished_days) if day < panel.days]] = 0
    newest = int(np.flatnonzero(counted).max(initial=selection.end))
    end = selection.end if query.end else newest
    return range(end + 1, end + 1 + (days or min(max(query.horizon, DAYS_AHEAD), MOST_BOARD_DAYS)))


def summarise_places(
    selection: Selection, time_slice: Slice, places: Sequence[Place] = ()
) -> list[tuple[Place, Summary | Note]]:
    """The places done so far, by default the smallest, with no what-if.

    Those in doubt follow the others, unranked. One with no forecast has the reason, and comes last.
    """
    plain = replace(selection, query=replace(selection.query, changes=(), elsewhere=()))
    done = summaries_of(places or listed_places(selection.panel), plain, time_slice)
    return sorted(done, key=lambda pair: _concern(pair[1]), reverse=True)


def summaries_of(
    places: Sequence[Place], selection: Selection, time_slice: Slice, days: range | None = None
) -> list[tuple[Place, Summary | Note]]:
    """As many as are done, in order."""
    days = days or days_ahead(selection)

    def step(query: Query) -> tuple[Hashable, Callable[[], Summary | Note]]:
        return (selection.panel.fingerprint, query, days), partial(
            _summarise, query, selection, days
        )

    def finished(place: Place, query: Query, found: Summary | Note) -> Summary | Note:
        if isinstance(found, Note):
            return found
        if found.unit != selection.unit:
            return info("unit.differs", unit=info(f"unit.{found.unit.code}"))
        if query == _without_fixed_beds(query) or not found.unit.is_count:
            return found
        beds = selection.beds.capacity([days.start], place)[0]
        if place not in full and np.isfinite(beds):
            return found.with_beds(beds)
        return _summaries.run([step(query)], Slice())[0]  # a full ward would use added beds

    asked = [_asked(place, selection, days) for place in places]
    done = _summaries.run((step(_without_fixed_beds(query)) for query in asked), time_slice)
    capped = (p for p, s in zip(places, done, strict=False) if isinstance(s, Summary) and s.full_at)
    full = {each for place in capped for each in (place, *selection.panel.tree.above(place))}
    return [(each[0], finished(*each)) for each in zip(places, asked, done, strict=False)]


def _asked(place: Place, selection: Selection, days: range) -> Query:
    """The same window and model."""
    query = selection.query
    horizon = max(query.horizon, DAYS_AHEAD, len(days))
    same = query_for(place, selection)
    return replace(same, model=selection.model.name, start=query.start, horizon=horizon)


def _without_fixed_beds(query: Query) -> Query:
    """A capacity typed on the board is applied afterwards, so that the board need not wait."""
    return (
        query
        if any(each.step.since for each in query.capacities)
        else replace(query, capacities=())
    )


def _concern(result: Summary | Note) -> tuple[float, float]:
    if isinstance(result, Note):
        return -2, 0
    return (-1, 0) if result.doubt else result.concern


def doubt_of(analysis: Analysis) -> Doubt | None:
    """A finding, or else a jolt or a step of the last week that the default model allows for."""
    selection = analysis.selection
    for finding in selection.findings.recent[-1:]:
        return Doubt(info("board.doubtful"), with_signs(finding.note, selection.unit))
    judge: Analysis | Note = analysis
    if selection.model.name != DEFAULT_MODEL:
        judge = attempt(replace(selection.query, model=DEFAULT_MODEL, options=()), selection)
    if isinstance(judge, Note):
        return None
    last, _ = judge.latest or (selection.end, 0)
    for note in judge.forecast.notes:
        day = note.values.get("day")
        if note.topic == Topic.JOLT:
            return Doubt(info("places.mark.jolt", day=day), note)
        if note.topic == Topic.STEP and isinstance(day, int) and day > last - WEEK:
            return Doubt(info("places.mark.step", day=day), note)
    return None


def _summarise(query: Query, beside: Selection, days: range) -> Summary | Note:
    analysis = attempt(query, beside)
    if isinstance(analysis, Note):
        return analysis
    forecast = analysis.forecast
    day, now = analysis.latest or (forecast.end, 0)
    if beside.panel.step_days > 1 and days.start - day > STOPPED_AFTER_DAYS:
        return info("places.stopped", day=beside.panel.date_of(day))
    past = np.concatenate(
        [np.full(DAYS_BEFORE, np.nan), analysis.selection.counts.values[: forecast.end + 1]]
    )
    top = highest(analysis, analysis.shown)
    return Summary(
        day=day,
        now=now,
        ahead=analysis.level_after(analysis.shown[analysis.shown < DAYS_AHEAD][-1] + 1),
        busiest=analysis.level_after(top + 1),
        busiest_day=analysis.days[top],
        daily_growth=forecast.growth.daily,
        chance=analysis.pressure.risk.probability if analysis.pressure.risk else None,
        doubt=doubt_of(analysis),
        is_everyday=analysis.is_everyday,
        full_at=forecast.most,
        weekday=analysis.weekday,
        history=past[-DAYS_BEFORE:].copy(),
        forecast=np.array([forecast.central, *forecast.band(LIKELY)])[:, :DAYS_AHEAD].copy(),
        outlook=_outlook(_reaching(analysis, days), days),
        peaks=np.round(forecast.demand[:, analysis.shown].max(axis=1)),
        unit=analysis.unit,
    )


def _reaching(analysis: Analysis, days: range) -> Analysis:
    """A place that reported late needs a longer forecast, whose first days are the same."""
    horizon = days.stop - analysis.days.start
    if not len(analysis.days) < horizon <= len(days) + MAX_SILENT_DAYS:
        return analysis
    longer = attempt(replace(analysis.selection.query, horizon=horizon), analysis.selection)
    return longer if isinstance(longer, Analysis) else analysis


def _outlook(analysis: Analysis, days: range) -> Outlook:
    offsets = np.array(days) - analysis.days.start
    given = np.isin(offsets, analysis.shown) & (offsets[0] <= MAX_SILENT_DAYS)

    def over_days(values: Array) -> Array:
        return np.where(given, values.take(offsets, axis=-1, mode="clip"), np.nan)

    lines = analysis.forecast.central, *analysis.forecast.band(LIKELY), analysis.pressure.rungs
    central, low, high, rungs = map(over_days, lines)
    return Outlook(central, low, high, rungs, analysis.selection.beds.full_level(days))
