"""Lasting steps in a census, as when wards merge. Earlier counts are brought to the new level."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.smoothing import WEEK, YEAR
from models.core.calendar import Calendar, Flags
from models.core.findings import Consequence, Finding, Kind
from models.core.observations import Array, Observations
from models.core.series import EVENTS, Days, known_days, median
from models.screening.distance import (
    FAR_ON_HOLIDAYS,
    SETTLED_COUNTS,
    far_limits,
    is_far,
    medians_around,
    near_holidays,
    with_sudden_steps,
)
from models.screening.schedule import unscheduled

# Across a gap or a holiday season, less than this may be the time of year.
FAR_ACROSS_WEEKS = np.log(1.3)
# In hospitals' own censuses, a last count that jumped started a new level about this often, alone
# and when a second agreed. Beyond the factor, one such count is a misplaced digit.
STEP_CHANCES, LARGEST_STEP = (1 / 8, 1 / 3), 2.5
# And a new step was undone about this often, a doubt that fades over two weeks.
UNDONE_CHANCE, PROOF_DAYS = 1 / 5, 2 * WEEK


@dataclass(frozen=True)
class OtherLevel:
    """With this chance, the counts will go on at `factor` times the level that is believed."""

    factor: float
    chance: float


@dataclass(frozen=True)
class Levelled:
    """`counts` are at today's scale: a day's real count is its count divided by its `scale`.

    `steps` holds the day and factor of each lasting step.
    """

    counts: Array
    scale: Array
    steps: tuple[tuple[int, float], ...] = ()

    @classmethod
    def of(cls, history: Observations) -> Self:
        counts, days = history.values.copy(), known_days(history.values)
        scale = np.ones(counts.size)
        if history.target in EVENTS:
            return cls(counts, scale)
        is_near = near_holidays(history.calendar, days)
        counts[days] = with_sudden_steps(counts[days], days, far_limits(counts[days], is_near))
        steps = _steps(counts[days], days, is_near, history.calendar)
        for day, factor in steps:
            scale[:day] *= factor
        return cls(counts * scale, scale, steps)

    def other_level(self, late: Sequence[Finding], reported: Array) -> OtherLevel | None:
        """A jump that was left out may yet last, and a step that was believed may yet be undone."""
        last = known_days(self.counts)[-1]
        for finding in late:
            if finding.kind is Kind.JUMP and finding.consequence is Consequence.LEAVE_OUT:
                jump = reported[finding.days][np.isfinite(reported[finding.days])]
                factor = (jump.mean() + 0.5) / (self.counts[last] + 0.5)
                is_a_digit = jump.size == 1 and max(factor, 1 / factor) > LARGEST_STEP
                return None if is_a_digit else OtherLevel(factor, STEP_CHANCES[jump.size > 1])
        for day, factor in self.steps[-1:]:
            # An empty ward can reopen at any time.
            proof = PROOF_DAYS if self.counts[last] else YEAR / 2
            if (age := last - day) < proof:
                return OtherLevel(1 / factor, UNDONE_CHANCE * (1 - age / proof))
        return None


def _steps(
    counts: Array, days: Days, is_near_holidays: Flags, calendar: Calendar | None
) -> tuple[tuple[int, float], ...]:
    """Jumps between two counts that the weeks on either side confirm, as when wards merge."""
    counts, steps = _without_weekdays(counts, days), []
    limits = np.maximum(far_limits(counts)[1:], FAR_ACROSS_WEEKS * (np.diff(days) > WEEK))
    jumps = np.r_[False, is_far(counts[1:], counts[:-1], limits)]
    for early in (0, 1):  # a leap that was made sudden may have come a count early
        jumps = np.roll(unscheduled(np.roll(jumps, early), counts, days, calendar), -early)
    if calendar and jumps.any():
        jumps &= ~calendar.is_ramadans_edge(days)
    for index in np.flatnonzero(jumps[: 1 - SETTLED_COUNTS]):
        by_day = np.log((counts[index] + 0.5) / (counts[index - 1] + 0.5))
        before, after = counts[max(index - WEEK, 0) : index], counts[index : index + WEEK]
        # In a wave, the weeks differ by much more than the jump.
        least, most = 0.0, 1.5
        if is_near_holidays[index] and abs(by_day) < FAR_ON_HOLIDAYS:
            # Wards also merge on New Year's Day, when the dip hides part of the jump. A fall
            # must outlast the dip.
            least, most = FAR_ACROSS_WEEKS, 2.5
            before = counts[max(index - 5 * WEEK, 0) : index]
            after = counts[index + 2 * WEEK * (by_day < 0) : index + 5 * WEEK]
        if after.size >= SETTLED_COUNTS:
            by_week = np.log((median(after) + 0.5) / (median(before) + 0.5))
            if 0.5 < by_week / by_day < most and abs(by_week) > least:
                steps.append((int(days[index]), float(np.exp((by_week + by_day) / 2))))
    return tuple(steps)


def _without_weekdays(counts: Array, days: Days) -> Array:
    """Divided by each weekday's mean ratio to the median of its week."""
    ratios = (counts + 1) / (medians_around(counts) + 1)
    # Two ordinary days on each weekday keep a short series from inventing a pattern.
    pattern = (np.bincount(days % WEEK, ratios, WEEK) + 2) / (
        np.bincount(days % WEEK, None, WEEK) + 2
    )
    return np.asarray(counts / pattern[days % WEEK])
