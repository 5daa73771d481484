"""An epidemic's season: how it stands against earlier ones, where it is heading, and the record.

Statements come from the default model on weekly figures, with no what-ifs, whatever the main chart
shows: that is the forecast whose statements were checked.
"""

from dataclasses import dataclass
from datetime import date
from functools import partial

import numpy as np

import models
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.selection import Selection
from models.auto.blend import is_weekly_epidemic
from models.core.lazy import cached_property
from models.core.notes import Refusal
from models.core.observations import Array, Observations
from models.core.series import WEEK
from models.planning import season_peak
from models.planning.season_peak import Statement, Tally
from models.planning.seasons import Seasons, seasons_of
from models.registry import DEFAULT_MODEL

# COVID-19's summer waves come in some years only, so a few quiet summers prove nothing.
OF_WINTER: dict[str | None, bool] = {"flu": True, "rsv": True, "covid": False}
MOST_SILENT_WEEKS = 2
RECORD_SEASONS = 4
RECORD_WEEKS = range(9, 38, 4)  # October to April
# As printed by `python -m benchmarks.weekly.peaks`.
ELSEWHERE = {
    "direction": Tally(made=1092, right=884),
    "passed": Tally(made=748, right=705),
    "to_come": Tally(made=1011, right=969),
    "week": Tally(made=605, right=508),
    "height": Tally(made=755, right=637),
}

# False where the model gave none.
_statements: Steps[Statement | bool] = Steps(most=4000)


@dataclass(frozen=True, eq=False)
class SeasonOutlook:
    """`seasons` hold the figures as they are shown, up to the window's end."""

    selection: Selection
    seasons: Seasons

    def date_of(self, week: int) -> date:
        return self.selection.panel.date_of(self.seasons.current.day_of(week))

    @cached_property
    def statement(self) -> Statement | None:
        season = self.seasons.current
        last = season.day_of(season.values.size - 1)
        if self.selection.end - last > MOST_SILENT_WEEKS * WEEK:
            return None
        (said,) = self._said_on([last], Slice())
        return said if isinstance(said, Statement) else None

    def record(self, time_slice: Slice) -> dict[str, Tally] | None:
        """Of this series' earlier seasons. None until there has been time for all of them."""
        cases = [
            (season, week)
            for season in self.seasons.whole[-RECORD_SEASONS:]
            for week in RECORD_WEEKS
            if np.isfinite(season.values[week])
        ]
        made = self._said_on([season.day_of(week) for season, week in cases], time_slice)
        if len(made) < len(cases):
            return None
        return season_peak.tallies(
            season_peak.verdicts(said, week, season)
            for said, (season, week) in zip(made, cases, strict=True)
            if isinstance(said, Statement)
        )

    def _said_on(self, days: list[int], time_slice: Slice) -> list[Statement | bool]:
        subject = self.selection.counts_key
        steps = (((subject, day), partial(self._statement_on, day)) for day in days)
        return _statements.run(steps, time_slice)

    def _statement_on(self, day: int) -> Statement | bool:
        selection, given = self.selection, self.given
        # The newest week is taken at the level where it usually ends, as the model takes it.
        figures = selection.counts.values.copy()
        if not np.isclose(
            expected := given.values[day] / selection.unit.scale, figures[day], 0.005
        ):
            figures[day] = expected
        seasons = _seasons(selection, figures, day)
        horizon = WEEK * season_peak.weeks_needed(seasons)
        try:
            made = models.forecast(DEFAULT_MODEL, given, end=day, horizon=horizon)
        except Refusal:
            return False
        paths = made.paths[:, WEEK - 1 :: WEEK] / selection.unit.scale
        return season_peak.statement(seasons, paths, step=1 / selection.unit.scale)

    @cached_property
    def given(self) -> Observations:
        """What the model gets: one figure a week, however often the data come."""
        counts = self.selection.counts
        if counts.is_summed_afterwards:
            return counts.once_a_week(counts.values)
        return counts.given_to(DEFAULT_MODEL)


def season_of(analysis: Analysis) -> SeasonOutlook | None:
    """For an epidemic that is shown by the week. Nothing is forecast until it is asked for."""
    selection = analysis.selection
    if not analysis.is_weekly or not analysis.latest:
        return None
    last = analysis.latest[0]
    outlook = SeasonOutlook(selection, _seasons(selection, selection.counts.values, last))
    return outlook if is_weekly_epidemic(outlook.given.until(last)) else None


def _seasons(selection: Selection, figures: Array, last: int) -> Seasons:
    assert selection.counts.observations.calendar
    of_winter = OF_WINTER.get(selection.measure.disease)
    return seasons_of(figures, last, selection.counts.observations.calendar, of_winter)
