"""A `Query` resolved against a `Panel`: the place, series, model and window that it means."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dashboard.analysis import overtaken, weeks
from dashboard.analysis.caveats import concerning
from dashboard.analysis.provisional import Provisional, allowing_for_revision, provisional
from dashboard.analysis.query import CapacityStep, DateRange, Query, parse_date, parse_number
from dashboard.analysis.scaling import FULL, SUITED_MODELS, as_counts, with_signs
from dashboard.panel.panel import ALL_CAUSES_SERIES, CAPACITY_SERIES, Panel, Place
from dashboard.panel.suspects import Suspect, suspects, unfilled
from dashboard.panel.units import PERCENT, Unit
from dashboard.settings import parse_switch
from models.core.lazy import cached_property
from models.core.model import Model
from models.core.notes import Note, Refusal
from models.core.observations import Array, Observations
from models.core.options import resolve_options
from models.core.series import EVENTS, WEEK, default_start, weekly_phase
from models.evaluation.backtesting import BASELINE
from models.planning import levers
from models.registry import DEFAULT_MODEL, MODELS, get_model

# How the codes of the reader's doubts start.
DOUBT, TOO_LOW = "doubt.", "doubt.too_low"
GAP = "suspect.gap"


@dataclass(frozen=True, eq=False)
class Selection:
    """`start` and `end` count days of the panel. They are as asked, so may make no window.

    `panel` has the query's calendar, so whatever is cached under its fingerprint has too.
    `unfilled` are closing zeros, taken as unknown unless the user's window reaches into them.
    Without `allows_revision`, models get the newest week as it was published.
    """

    query: Query
    panel: Panel
    place: Place
    series: str
    model: Model
    observations: Observations
    options: dict[str, object]
    start: int
    end: int
    unfilled: DateRange | None = None
    allows_revision: bool = True

    def given_to(self, model: str) -> Observations:
        """What that model is fitted to."""
        observations = self.observations
        if self._allows_revision(model):
            observations = allowing_for_revision(observations, self.panel, self.place)
        if self.is_summed and model == BASELINE:
            # No change is last week's total again, and not seven times its last day.
            means = {self.series: self.outcomes / WEEK}
            observations = replace(observations, series={**observations.series, **means})
        return as_counts(observations, self.unit)

    def _allows_revision(self, model: str) -> bool:
        """The baseline stays what it claims to be: no change from the published figure."""
        return self.allows_revision and model != BASELINE

    @cached_property
    def provisional(self) -> Provisional | None:
        is_allowed_for = self._allows_revision(self.model.name)
        return provisional(self.panel, self.place, self.observations, self.end, is_allowed_for)

    @property
    def by_week(self) -> bool:
        return self.query.by == weeks.BY_WEEK

    @property
    def is_summed(self) -> bool:
        """Whether figures are weekly totals. The models' `observations` stay by the day."""
        return self.by_week and self.series in EVENTS

    @property
    def in_weeks(self) -> bool:
        """Whether time is told in weeks. A daily census keeps its days: any may be the fullest."""
        return self.is_summed or (self.by_week and self.panel.step_days == WEEK)

    @cached_property
    def outcomes(self) -> Array:
        """What a forecast for each day is scored against."""
        return self._figures(self.observations.values)

    @cached_property
    def values(self) -> Array:
        """The series as it is shown, without the days that the user left out."""
        return self._thinned(self.outcomes)

    @cached_property
    def reported(self) -> Array:
        """The series as it is shown, with the days that the user left out."""
        return self._thinned(self._figures(self.stored))

    @cached_property
    def stored(self) -> Array:
        """The series as the data have it."""
        return self.panel.series_of(self.place)[self.series]

    def _figures(self, values: Array) -> Array:
        if not self.is_summed:
            return values
        return weeks.totals(self.panel, self.place, self.series, values)

    def _thinned(self, figures: Array) -> Array:
        return weeks.at_week_ends(self.panel, figures, self.end) if self.is_summed else figures

    @cached_property
    def known_span(self) -> tuple[int, int]:
        known = np.flatnonzero(np.isfinite(self.stored))
        return int(known[0]), int(known[-1])

    @cached_property
    def suspects(self) -> list[Suspect]:
        """Days that look wrong, unless the user has left them out."""
        found = suspects(self.panel, self.place, self.series)
        if self.series in EVENTS and weeks.has_batches(self.panel):  # the next report has them
            found = tuple(each for each in found if not each.note.code.startswith(GAP))
        return [
            replace(suspect, note=self._as_shown(suspect.note))
            for suspect in found
            if not suspect.can_skip
            or np.isfinite(self.observations.values[suspect.first : suspect.last + 1]).any()
        ]

    def _as_shown(self, doubt: Note) -> Note:
        if self.is_summed and weeks.holds_means(self.panel, self.series):
            return weeks.quoting_totals(doubt, ("count", "before"), self.unit.decimals)
        return with_signs(doubt, self.unit)

    @property
    def doubts(self) -> list[Suspect]:
        """The suspect days that the fit sees."""
        return [s for s in self.suspects if s.first <= self.end and s.last >= self.start]

    @property
    def recent_doubts(self) -> list[Suspect]:
        """Wrong-looking counts in the window's last week, on which a forecast leans hardest."""
        return [doubt for doubt in self.doubts if doubt.can_skip and doubt.last > self.end - 7]

    @property
    def repairs(self) -> list[Note]:
        """How the data were read, as far as that concerns this place."""
        return concerning(self.all_repairs, self.place, self.panel)

    @property
    def all_repairs(self) -> list[Note]:
        """For output that covers several places."""
        repairs = self.panel.repairs
        return [*map(weeks.without_sevenths, repairs)] if self.by_week else [*repairs]

    @property
    def reading_doubts(self) -> list[Note]:
        """What the reader doubts about the file as a whole."""
        repairs = self.panel.repairs
        return [note for note in repairs if note.level == "warning" and note.code.startswith(DOUBT)]

    @property
    def is_too_low(self) -> bool:
        """Whether patients are missing from the counts, so that any beds would seem to do."""
        return any(note.code.startswith(TOO_LOW) for note in self.reading_doubts)

    @cached_property
    def suited_models(self) -> list[str]:
        """The models that have no objection to these data."""
        return [name for name, model in MODELS.items() if not self.objection(model)]

    def objection(self, model: Model) -> Note | None:
        if not self.unit.is_count and model.name not in SUITED_MODELS:
            return Note("analysis.needs_counts", level="error")
        return model.objection(self.observations)

    @property
    def disease(self) -> str | None:
        """That of the patients in this series. None if they are of all causes, or it is unknown."""
        return None if self.series in ALL_CAUSES_SERIES else self.panel.counted_disease

    @property
    def unit(self) -> Unit:
        return self.panel.unit_of(self.series, self.place)

    @property
    def start_date(self) -> date:
        return self.panel.date_of(self.start)

    @property
    def end_date(self) -> date:
        return self.panel.date_of(self.end)

    @cached_property
    def newest_date(self) -> date:
        """Where a window that follows the data ends."""
        if self.query.end is None:
            return self.end_date
        return select(replace(self.query, end=None), self.panel).end_date

    @cached_property
    def overtaken(self) -> list[Note]:
        """About the what-ifs and scenarios that the counts have reached."""
        query, panel = self.query, self.panel
        if not (query.overtaken or query.assumptions or query.scenarios):
            return []
        is_live = not (panel.archived or panel.simulated)
        return overtaken.notes(query, self.end_date, self.newest_date, is_live)

    def ending_by(self, when: date) -> int:
        """The last day of a window that is asked to end then."""
        day = self.panel.day_of(when)
        return _on_week_end(self.panel, self.observations, day) if self.by_week else day

    @property
    def has_capacity(self) -> bool:
        """Whether the series counts occupied beds, which can run out."""
        return self.series in CAPACITY_SERIES and self.unit.is_count

    @property
    def can_be_tight(self) -> bool:
        """Whether the threshold applies."""
        return self.has_capacity or self.unit == PERCENT

    @property
    def capacity_steps(self) -> tuple[CapacityStep, ...]:
        """Those that the user gave for this series and place."""
        given = (each for each in self.query.capacities if each.series == self.series)
        return tuple(each.step for each in given if each.place in (None, self.place.name))

    @cached_property
    def change_kinds(self) -> tuple[str, ...]:
        """The levers that mean something for this series."""
        if not self.unit.is_count:
            return ()
        if self.series in levers.ADMISSIONS and weekly_phase(self.observations.values) is not None:
            return ()
        return levers.kinds_for(self.series)

    @property
    def takes_what_ifs(self) -> bool:
        """A change in transmission acts on patients, as the other levers do."""
        return self.model.takes_what_ifs and self.unit.is_count

    @property
    def has_stay(self) -> bool:
        return levers.is_occupancy(self.series) and self.unit.is_count

    @property
    def given_stay(self) -> float | None:
        """The user's, for this series and place."""
        for stay in reversed(self.query.stays):
            if stay.series in (None, self.series) and stay.place in (None, self.place.name):
                return stay.days
        return None

    def pinned(self) -> Query:
        """The query with its defaults written out, so that it outlives newer data."""
        # A source's calendar stays as it is, but an upload's may change with its file.
        may_change = self.query.upload and not self.panel.place_calendars
        return replace(
            self.query,
            calendar=self.query.calendar or (self.panel.calendar if may_change else None),
            disease=self.panel.disease if self.query.source else None,
            place=self.place.name,
            series=self.series,
            model=self.model.name,
            start=self.start_date,
            end=self.end_date,
        )

    def capacity(self, days: Sequence[int]) -> Array:
        """Beds available on each of these days; NaN if unknown.

        The user's steps win over the data's, whose last value in the window is carried forward.
        """
        wanted = np.asarray(days, int)
        line = np.full(wanted.size, np.nan)
        if not self.unit.is_count:
            return line
        stated = self.observations.series.get(CAPACITY_SERIES.get(self.series, ""))
        if stated is not None:
            known = np.flatnonzero(np.isfinite(stated[: max(self.end + 1, 0)]))
            latest = np.searchsorted(known, wanted, side="right") - 1
            line[latest >= 0] = stated[known[latest[latest >= 0]]]
        for step in sorted(self.capacity_steps, key=lambda s: s.since or date.min):
            line[wanted >= self.panel.day_of(step.since or date.min)] = step.beds
        return line

    def full_level(self, days: Sequence[int]) -> Array:
        """What the series would be with every bed in use; NaN if unknown."""
        return np.full(len(days), FULL) if self.unit == PERCENT else self.capacity(days)


def select(query: Query, panel: Panel) -> Selection:
    panel = panel.with_calendar(query.calendar)
    place = panel.find_place(query.place)
    available = panel.forecast_series(place)
    if not available:
        raise Refusal("selection.empty_place", place=place.name)
    series = query.series or available[0]
    if series not in available:
        raise Refusal("input.no_series", series=series, known=available)
    model = get_model(query.model or DEFAULT_MODEL)
    observations = panel.observations(place, series)
    known = np.flatnonzero(np.isfinite(observations.values))
    zeros = _unfilled(query, panel, series, observations.values)
    if skipped := (*query.skipped, *filter(None, [zeros])):
        observations = _without(observations, skipped, panel)
        kept = np.flatnonzero(np.isfinite(observations.values))
        known = kept if kept.size else known
    end = panel.day_of(query.end) if query.end else int(known[-1])
    if query.by is None and weeks.is_weekly_rate(panel, place, series):
        query = replace(query, by=weeks.BY_WEEK)
    if query.by == weeks.BY_WEEK:
        if objection := weeks.objection(panel, place, series):
            raise Refusal.of(objection)
        end = _on_week_end(panel, observations, end)
    query = overtaken.set_aside(query, panel.date_of(end)) if query.assumptions else query
    start = (
        panel.day_of(query.start) if query.start else default_start(observations.values, end, model)
    )
    options = parse_options(query.options, model, panel)
    return Selection(query, panel, place, series, model, observations, options, start, end, zeros)


def _on_week_end(panel: Panel, observations: Observations, day: int) -> int:
    """Weekly data bring their own weeks, and a window cannot end inside one."""
    seen = observations.values[: max(day + 1, 0)]
    is_weekly = weeks.comes_weekly(panel, observations.target, seen)
    return weeks.last_week_end(seen, day) if is_weekly else day


def in_own_step(selection: Selection) -> Selection:
    """For people: data that come once a week go by the week, unless they asked otherwise."""
    query, panel, series = selection.query, selection.panel, selection.series
    seen = selection.observations.values[: max(selection.end + 1, 0)]
    if query.by or not weeks.comes_weekly(panel, series, seen):
        return selection
    if weeks.objection(panel, selection.place, series):
        return selection
    return select(replace(query, by=weeks.BY_WEEK), panel)


def _unfilled(query: Query, panel: Panel, series: str, values: Array) -> DateRange | None:
    if values[-1] > 0 or not (days := unfilled(panel, series)):
        return None
    span = DateRange(panel.date_of(days[0]), panel.date_of(days[-1]))
    is_counted = (values[days.start :] > 0).any() or np.isnan(values[: days.start]).all()
    return None if is_counted or (query.end and query.end >= span.first) else span


def parse_options(
    texts: tuple[tuple[str, str], ...], model: Model, panel: Panel
) -> dict[str, object]:
    kinds = {option.name: option.kind for option in model.options}
    options: dict[str, object] = {}
    for name, text in texts:
        try:
            match kinds.get(name):
                case "switch":
                    options[name] = parse_switch(text)
                case "number" | "integer":
                    options[name] = parse_number(text)
                case "day":
                    options[name] = panel.day_of(parse_date(text))
                case _:
                    options[name] = text
        except ValueError:
            if kinds[name] == "day":
                raise
            options[name] = text  # the option itself says what it wants instead
    resolve_options(model.options, options)
    return options


def _without(
    observations: Observations, skipped: tuple[DateRange, ...], panel: Panel
) -> Observations:
    left_out = np.zeros(panel.days, bool)
    for span in skipped:
        first, last = panel.day_of(span.first), panel.day_of(span.last)
        left_out[max(first, 0) : max(last + 1, 0)] = True
    return replace(
        observations,
        series={n: np.where(left_out, np.nan, v) for n, v in observations.series.items()},
        peers={n: np.where(left_out, np.nan, v) for n, v in observations.peers.items()},
    )
