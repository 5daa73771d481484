"""One place's series at each step from the panel to a model and a chart.

stored → less the days left out → `observations` → screened up to the window's end → `values`
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from dashboard.analysis import weeks
from dashboard.analysis.provisional import allowing_for_revision
from dashboard.analysis.scaling import as_counts
from dashboard.panel.measures import Measure
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.findings import Finding
from models.core.lazy import cached_property
from models.core.observations import Array, Observations
from models.core.series import known_days
from models.evaluation.backtesting import BASELINE
from models.screening import Screening, believed, screen
from models.screening.batches import evenly


@dataclass(frozen=True, eq=False)
class Counts:
    """`kept` lacks the days that the user or the panel's findings leave out.

    With `sums_days`, a daily flow is shown as weekly totals. If it also `comes_weekly`, those are
    what a model gets. Without `allows_revision`, it gets the newest week as it was published.
    """

    panel: Panel
    place: Place
    kept: Observations
    model: str
    end: int
    knots: Sequence[int]
    sums_days: bool
    comes_weekly: bool
    allows_revision: bool

    @property
    def measure(self) -> Measure:
        return self.panel.measure_of(self.kept.target, self.place)

    @cached_property
    def stored(self) -> Array:
        """The series as the panel has it."""
        return np.asarray(self.panel.series[self.kept.target][self.panel.row_of(self.place)])

    @cached_property
    def known_span(self) -> tuple[int, int]:
        known = known_days(self.stored)
        return int(known[0]), int(known[-1])

    @property
    def is_summed_afterwards(self) -> bool:
        """Whether a model forecasts days, which are then added up."""
        return self.sums_days and not self.comes_weekly

    @cached_property
    def observations(self) -> Observations:
        return (
            self.once_a_week(self.outcomes) if self.sums_days and self.comes_weekly else self.kept
        )

    def once_a_week(self, totals: Array) -> Observations:
        """These weekly totals of a daily flow, with those of its peers."""
        name, peers = self.kept.target, {}
        if (others := self.kept.peers.get(name)) is not None:
            is_rolling = self.measure.averaged == "rolling"
            sums = weeks.totals(self.measure, others) if is_rolling else weeks.trailing_sums(others)
            peers[name] = weeks.at_week_ends(sums, self.end)
        series = {name: weeks.at_week_ends(totals, self.end)}
        return replace(self.kept, series=series, peers=peers, events="week")

    def given_to(self, model: str) -> Observations:
        """The baseline stays what it claims to be: no change from the published figure."""
        observations = self.observations
        if self.allows_revision and model != BASELINE:
            observations = allowing_for_revision(observations, self.panel, self.place)
        return as_counts(observations, self.measure.unit)

    @cached_property
    def given(self) -> Observations:
        """What the chosen `model` is fitted to."""
        return self.given_to(self.model)

    @cached_property
    def screening(self) -> Screening:
        return screen(self.given.until(min(max(self.end, 0), self.panel.days - 1)), self.knots)

    @cached_property
    def findings(self) -> tuple[Finding, ...]:
        """The screening's, under the series' own name and in its unit."""
        names, unit = {self.given.target: self.kept.target}, self.measure.unit
        return tuple(
            replace(each.scaled(1 / unit.scale), series=names.get(each.series, each.series))
            for each in self.screening.findings
        )

    @cached_property
    def outcomes(self) -> Array:
        """What a forecast for each day is scored against."""
        return self._figures(self.kept.values)

    @cached_property
    def believed(self) -> Array:
        """The counts of `observations` that no finding leaves out."""
        own = (each for each in self.findings if each.series == self.kept.target)
        return believed(self.observations.values, own)

    @cached_property
    def values(self) -> Array:
        """The series as it is shown and told of."""
        if self.sums_days and self.comes_weekly:
            return self.believed
        return self._thinned(self._figures(self.believed))

    @cached_property
    def reported(self) -> Array:
        """The same, with the counts that are left out."""
        return self._thinned(self._figures(self.stored))

    def _figures(self, values: Array) -> Array:
        if self.sums_days:
            return weeks.totals(self.measure, values)
        return evenly(values) if self.measure.is_daily_flow else values

    def _thinned(self, figures: Array) -> Array:
        return weeks.at_week_ends(figures, self.end) if self.sums_days else figures
