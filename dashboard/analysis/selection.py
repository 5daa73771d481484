"""A `Query` resolved against a `Panel`: the place, series, model and window that it means."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dashboard.analysis import overtaken, weeks
from dashboard.analysis.beds import Beds
from dashboard.analysis.counts import Counts
from dashboard.analysis.options import parse_options
from dashboard.analysis.provisional import Provisional, provisional
from dashboard.analysis.query import Capacity, DatedChange, FixedList, GivenStay, Query, Scenario
from dashboard.panel.measures import Measure
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.screening import Findings
from dashboard.panel.screening.parts import hidden_in
from dashboard.panel.screening.unknown import closing_zeros, screened
from dashboard.panel.units import Unit
from models.core.closures import closed, routine_zeros
from models.core.findings import Consequence, Finding, Kind
from models.core.lazy import cached_property
from models.core.model import Model
from models.core.notes import Note, Refusal
from models.core.observations import Observations
from models.core.series import WEEK, default_start, known_days
from models.evaluation.backtesting import BASELINE
from models.forecasting import MAX_HORIZON
from models.planning.moves import LISTS_DAYS
from models.registry import DEFAULT_MODEL, MODELS, get_model
from models.screening import believed, is_vouched

KNOT_ROOM = 7  # the days of a fit that are shown before its first knot


@dataclass(frozen=True, eq=False)
class Selection:
    """`start` and `end` count days of the panel. They are as asked, so may make no window.

    `panel` is screened and has the query's calendar, so whatever is cached under its fingerprint
    has too. `query.by` is "week" for data that come by the week.
    """

    query: Query
    panel: Panel
    place: Place
    series: str
    model: Model
    options: dict[str, object]
    start: int
    end: int
    newest: int  # where a window that follows the data ends
    counts: Counts
    left_out: tuple[Finding, ...] = ()  # before the screening of this one series

    @cached_property
    def measure(self) -> Measure:
        return self.panel.measure_of(self.series, self.place)

    @property
    def unit(self) -> Unit:
        return self.measure.unit

    @cached_property
    def findings(self) -> Findings:
        applied, about = (*self.counts.findings, *self.left_out), (self.panel, self.place)
        return Findings(*about, self.series, self.start, self.end, applied, self.counts.believed)

    @property
    def last_counted(self) -> int:
        """Not among the zeros of a sheet that was laid out ahead."""
        unfilled = (each.first for each in self.left_out if each.kind is Kind.UNFILLED)
        return int(known_days(self.counts.stored[: min(unfilled, default=None)])[-1])

    @cached_property
    def beds(self) -> Beds:
        return Beds(self.query, self.counts)

    @cached_property
    def lists_ahead(self) -> tuple[FixedList, ...]:
        """The query's, for the coming weeks. The counts show what was done on earlier days."""
        named = {place.name for place in self.panel.places}
        days = range(self.end + 1, self.end + 1 + LISTS_DAYS)
        lists = self.query.lists
        return tuple(e for e in lists if e.place in named and self.panel.day_of(e.day) in days)

    @cached_property
    def lists(self) -> tuple[FixedList, ...]:
        """Those that may bear on this series and place."""
        if not self.query.lists or self.series not in ("beds", "admissions") or self.in_weeks:
            return ()
        above = {place.name for place in self.panel.tree.above(self.place)}
        has_shared = any(each.place in above for each in self.lists_ahead)
        return tuple(each for each in self.lists_ahead if has_shared or self.is_in_line(each.place))

    @cached_property
    def changes_by_place(self) -> dict[Place, tuple[DatedChange, ...]]:
        """This place's, and those left at others that lie ahead and mean something here."""
        named, found = {place.name: place for place in self.panel.places}, {}
        for other in self.query.elsewhere:
            place = named.get(other.place or "")
            if place and self.series in self.panel.forecast_series(place):
                found[place] = tuple(
                    each
                    for each in other.changes
                    if each.start > self.end_date and each.kind in self.beds.change_kinds
                )
        found[self.place] = self.query.changes
        return {place: changes for place, changes in found.items() if changes}

    @cached_property
    def changes_around(self) -> dict[Place, tuple[DatedChange, ...]]:
        """Those of other places that count here."""
        others = (each for each in self.changes_by_place.items() if each[0] != self.place)
        return {place: changes for place, changes in others if self.is_in_line(place.name)}

    @property
    def capacities(self) -> tuple[Capacity, ...]:
        """The query's, each with its place."""
        return tuple(replace(e, place=e.place or self.place.name) for e in self.query.capacities)

    def capacities_in(self, there: "Selection") -> tuple[Capacity, ...]:
        return tuple(e for e in self.capacities if e.series == self.series and there.holds(e.place))

    @property
    def stays(self) -> tuple[GivenStay, ...]:
        """The query's, each with its series and place."""
        series, here, given = self.series, self.place.name, self.query.stays
        return tuple(GivenStay(e.days, e.series or series, e.place or here) for e in given)

    def stay_given_at(self, places: Sequence[Place]) -> float | None:
        """At the first of these that has one."""
        given = {each.place: each.days for each in self.stays if each.series == self.series}
        return next((given[place.name] for place in places if place.name in given), None)

    @property
    def given_stay(self) -> float | None:
        """A change that was made above this place brings its stay along."""
        above = filter(self.changes_around.__contains__, self.panel.tree.above(self.place))
        return self.stay_given_at([self.place, *above])

    @cached_property
    def _inside(self) -> set[str]:
        here, tree = self.place, self.panel.tree
        return {place.name for place in (here, *tree.children(here), *tree.parts_of(here))}

    def holds(self, name: str | None) -> bool:
        """Whether a place of that name is this one, or part of it."""
        return name in self._inside

    def is_in_line(self, name: str | None) -> bool:
        """Whether it has patients in common with this one."""
        return self.holds(name) or any(name == e.name for e in self.panel.tree.above(self.place))

    @property
    def is_supposed(self) -> bool:
        """Whether the figures are a supposition, and not a forecast."""
        return bool(self.query.assumptions or self.lists or self.changes_around)

    @cached_property
    def provisional(self) -> Provisional | None:
        is_allowed_for = self.counts.allows_revision and self.model.name != BASELINE
        return provisional(self.panel, self.place, self.counts.kept, self.end, is_allowed_for)

    @property
    def by_week(self) -> bool:
        return self.query.by == "week"

    @property
    def is_summed(self) -> bool:
        """Whether figures are weekly totals."""
        return self.by_week and self.measure.is_flow

    @property
    def in_weeks(self) -> bool:
        """Whether time is told in weeks. A daily census keeps its days: any may be the fullest."""
        return self.is_summed or self.counts.comes_weekly

    @property
    def is_open(self) -> bool:
        """Whether the model learns from every day up to the window's end."""
        return self.model.learns_from_all(self.options)

    @cached_property
    def suited_models(self) -> list[str]:
        """The models that have no objection to these data."""
        return [name for name, model in MODELS.items() if not self.objection(model)]

    def objection(self, model: Model) -> Note | None:
        if model.counts_people and not self.unit.is_count:
            return Note("analysis.needs_counts", level="error")
        return model.objection(self.counts.observations)

    @property
    def takes_what_ifs(self) -> bool:
        """A change in transmission acts on patients, as the other levers do."""
        return self.model.takes_what_ifs and self.unit.is_count

    @property
    def start_date(self) -> date:
        return self.panel.date_of(self.start)

    @property
    def end_date(self) -> date:
        return self.panel.date_of(self.end)

    @property
    def newest_date(self) -> date:
        return self.panel.date_of(self.newest) if self.query.end else self.end_date

    @property
    def looks_back(self) -> bool:
        return self.end_date < self.newest_date

    @property
    def counts_key(self) -> Hashable:
        """What decides the counts, whatever the window. Past forecasts are cached under it."""
        counts = self.counts
        manner = counts.allows_revision, counts.sums_days, counts.comes_weekly
        return self.panel.fingerprint, self.place.name, self.series, self.query.skipped, manner

    @cached_property
    def overtaken(self) -> list[Note]:
        """About the what-ifs and scenarios that the counts have reached."""
        query, panel = self.query, self.panel
        if not (query.overtaken or query.assumptions or query.scenarios):
            return []
        is_live = not (panel.archived or panel.simulated)
        return overtaken.notes(query, self.end_date, self.newest_date, is_live)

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

    def kept(self) -> Query:
        """For a scenario: every choice behind these figures, and no other."""
        query, series, around = self.pinned().without_display(), self.series, self.changes_around
        return replace(
            query,
            source=None,
            upload=None,
            scenarios=(),
            overtaken=(),
            notice=None,
            lists=self.lists,
            elsewhere=tuple(Query(place=at.name, changes=each) for at, each in around.items()),
            stays=tuple(e for e in self.stays if e.series == series and self.is_in_line(e.place)),
            capacities=self.capacities_in(self),
        )

    @cached_property
    def scenarios(self) -> tuple[Scenario, ...]:
        """All whole."""
        return tuple(each if each.is_whole else self._whole(each) for each in self.query.scenarios)

    def _whole(self, saved: Scenario) -> Scenario:
        """It ends with this forecast, if it starts before that does."""
        own, horizon = saved.query, self.query.horizon
        ended = select(replace(self.query, end=own.end), self.panel).end_date
        days = horizon + (self.end_date - ended).days
        query = replace(
            self.kept(),
            start=own.start,
            end=own.end,
            knots=own.knots,
            what_ifs=own.what_ifs,
            changes=own.changes,
            horizon=min(days, MAX_HORIZON) if days > 0 else horizon,
        )
        return Scenario(saved.name, query)


def select(query: Query, panel: Panel, allows_revision: bool = True) -> Selection:
    panel = screened(panel.with_calendar(query.calendar))
    place = panel.find_place(query.place)
    query = query.with_choices_of(place.name)
    if not (available := panel.forecast_series(place)):
        raise Refusal("selection.empty_place", place=place.name)
    if (series := query.series or available[0]) not in available:
        raise Refusal("input.no_series", series=series, known=available)
    if query.by and (objection := weeks.objection(panel, place, series, query.by)):
        raise Refusal.of(objection)
    model, measure = get_model(query.model or DEFAULT_MODEL), panel.measure_of(series, place)
    observations = panel.observations(place, series)
    unfilled = _unfilled(panel, observations)
    of_file = [
        each for each in panel.findings_of(place, series) if not _is_overruled(each, query, panel)
    ]
    kept = _without(observations, query, [*of_file, *unfilled], panel)
    known = known_days(kept.values if np.isfinite(kept.values).any() else observations.values)
    if (total := kept.series.get(f"total_{series}")) is not None and not unfilled:
        known = np.union1d(known, known_days(total))  # its fall may show a wrong last count

    def ending(day: int) -> tuple[int, bool]:
        """Data that come weekly bring their own weeks, and a window cannot end inside one."""
        report = weeks.last_weekly_report(panel, measure, kept.values[: max(day + 1, 0)])
        is_weekly = measure.is_weekly or (report is not None and query.by != "day")
        return day - (day - (report or day)) % WEEK * is_weekly, is_weekly

    newest, comes_weekly = ending(int(known[-1]))
    if unfilled and query.end and panel.day_of(query.end) >= unfilled[0].first:
        unfilled, kept = (), _without(observations, query, of_file, panel)  # the user wants them
    end, comes_weekly = ending(panel.day_of(query.end)) if query.end else (newest, comes_weekly)
    query = replace(query, by="week") if comes_weekly else query
    sums_days = query.by == "week" and measure.is_flow and not measure.is_weekly
    knots = [panel.day_of(knot.day) for knot in query.knots]
    if in_parts := _slips_in_parts(panel, place, kept, end, knots):
        kept = replace(kept, series={**kept.series, series: believed(kept.values, in_parts)})
    counts = Counts(
        panel, place, kept, model.name, end, knots, sums_days, comes_weekly, allows_revision
    )

    query = overtaken.set_aside(query, panel.date_of(end)) if query.assumptions else query
    values = counts.observations.values
    start = panel.day_of(query.start) if query.start else default_start(values, end, model)
    options = parse_options(query.options, model, panel)
    if not query.start and model.learns_from_all(options):  # any day may have a knot
        start = min([start, *(max(knot - KNOT_ROOM, int(known[0])) for knot in knots)])
    out = *unfilled, *in_parts
    return Selection(query, panel, place, series, model, options, start, end, newest, counts, out)


def _unfilled(panel: Panel, observations: Observations) -> tuple[Finding, ...]:
    """Closing zeros end the data."""
    series, values = observations.target, observations.values
    if values[-1] > 0 or not (days := closing_zeros(panel, series, panel.day_of(date.today()))):
        return ()
    if (values[days.start :] > 0).any() or np.isnan(values[: days.start]).all():
        return ()
    is_shut = closed(observations) | routine_zeros(values, observations.calendar)
    if is_shut[days[-1]] and panel.date_of(days[-1]) <= date.today():
        return ()
    return (Finding(Kind.UNFILLED, series, days[0], days[-1], Consequence.LEAVE_OUT),)


def _is_overruled(finding: Finding, query: Query, panel: Panel) -> bool:
    """A ward that has just opened fills up as an export by admission does."""
    starts_within = query.start is not None and panel.day_of(query.start) <= finding.first
    return finding.kind is Kind.EARLY_STAYS and starts_within


def _slips_in_parts(
    panel: Panel, place: Place, kept: Observations, end: int, knots: list[int]
) -> list[Finding]:
    """What is left out for a part is left out for the sum that it would move."""
    if not 0 <= end < panel.days or np.isfinite(kept.values[end + 1 :]).any():
        return []
    return [
        each
        for each in hidden_in(panel, place, kept.target)
        if each.consequence is Consequence.LEAVE_OUT
        and np.isfinite(kept.values[each.days]).any()
        and not is_vouched(each.first, knots)
    ]


def _without(
    observations: Observations, query: Query, findings: list[Finding], panel: Panel
) -> Observations:
    spans = [(panel.day_of(span.first), panel.day_of(span.last)) for span in query.skipped]
    spans += [(f.first, f.last) for f in findings if f.consequence is Consequence.LEAVE_OUT]
    if not spans:
        return observations
    left_out = np.zeros(panel.days, bool)
    for first, last in spans:
        left_out[max(first, 0) : max(last + 1, 0)] = True
    return replace(
        observations,
        series={n: np.where(left_out, np.nan, v) for n, v in observations.series.items()},
        peers={n: np.where(left_out, np.nan, v) for n, v in observations.peers.items()},
    )
