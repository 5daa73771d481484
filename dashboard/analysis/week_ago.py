"""A forecast beside the one that the same model would have made a week earlier.

No forecast is stored, so that one is replayed as the track record's are: from the counts up to its
day, as they were published then if that is known. It has the standard window and options, and no
knots or what-ifs, since any of those may have been chosen in hindsight.
"""

from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dashboard.analysis.analysis import LIKELY, Analysis, Level, attempt
from dashboard.analysis.pressure import HEADLINE_DAYS
from dashboard.analysis.replay import as_known, past_forecast, real_time_origins
from dashboard.analysis.selection import Selection
from dashboard.analysis.trust import is_adjusted
from models.core.notes import Note
from models.core.result import band_index
from models.core.series import WEEK, default_start
from models.evaluation.backtesting import Trial


@dataclass(frozen=True)
class Replay:
    """`published` is the release that it saw, or None if it had today's figures.

    `count` is its own last figure, which may have been revised since.
    """

    trial: Trial
    published: date | None
    count: float

    def level_on(self, day: int) -> Level:
        at, edge = day - self.trial.origin - 1, band_index(LIKELY)
        low, high = self.trial.quantiles[[edge, -1 - edge], at]
        return float(self.trial.central[at]), float(low), float(high)


@dataclass(frozen=True)
class WeekAgo:
    """`now` has no what-if. Its latest count is of `day`, and the one to compare is of `earlier`.

    Both forecasts are quoted for the day `ahead`. A `replay` that failed is the reason why.
    """

    now: Analysis
    day: int
    earlier: int
    ahead: int | None
    replay: Replay | Note

    @property
    def is_in_doubt(self) -> bool:
        """Whether either count looks wrong, or a later one that was left out."""
        findings = self.now.selection.findings
        if any(each.last > self.day for each in findings.recent):
            return True
        doubts = (each for each in findings.marked if each.doubts_counts)
        days_summed = WEEK if self.now.selection.counts.is_summed_afterwards else 1
        return any(
            doubt.first <= day < doubt.last + days_summed
            for doubt in doubts
            for day in (self.day, self.day - WEEK, self.earlier)
        )

    @property
    def is_like_for_like(self) -> bool:
        """Whether today's forecast is as standard as the replay."""
        selection = self.now.selection
        usual = default_start(selection.counts.observations.values, selection.end, selection.model)
        return (selection.is_open or selection.start == usual) and not is_adjusted(self.now)


def week_ago(analysis: Analysis) -> WeekAgo | None:
    """None with no count in the second week before the latest."""
    now = _comparable(analysis.baseline)
    if now.latest is None:
        return None
    selection, day = now.selection, now.latest[0]
    week = range(day - WEEK, max(day - 2 * WEEK, -1), -1)
    if not (counted := [each for each in week if np.isfinite(selection.counts.values[each])]):
        return None
    released = real_time_origins(selection)
    earlier = next((each for each in counted if each in released), counted[0])
    soon = now.shown[now.shown < HEADLINE_DAYS]
    ahead = now.days[soon[-1]] if soon.size else None
    replay = _replay(selection, earlier, ahead or day, released.get(earlier))
    return WeekAgo(now, day, earlier, ahead, replay)


def _comparable(plain: Analysis) -> Analysis:
    """Events that come in batches are compared by the week."""
    if plain.selection.by_week or not (plain.latest and plain.selection.findings.come_in_batches):
        return plain
    last = plain.selection.panel.date_of(plain.latest[0])
    summed = attempt(replace(plain.selection.pinned(), by="week", end=last), plain.selection)
    return summed if isinstance(summed, Analysis) else plain


def _replay(selection: Selection, origin: int, last: int, release: date | None) -> Replay | Note:
    known = as_known(selection, release) if release else None
    seen = known or selection
    made = past_forecast(seen, selection.model.name, origin, last - origin)
    return made.failure or Replay(
        made, release if known else None, float(seen.counts.outcomes[origin])
    )
