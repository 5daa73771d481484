"""Where a season is heading, from sample paths of its remaining weeks, and how that turned out.

    rising = P(the figure in two weeks > the latest)
    passed = P(no week to come is above the highest so far)

A path's peak is the highest of the weeks seen and its own. Paths are too sure of a rise, so that
chance is corrected on its log odds. `benchmarks.weekly.peaks` sets that, and checks the rest.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from models.core.observations import Array
from models.planning.seasons import Season, Seasons

RISING_WEEKS = 2
LEVELS = (0.1, 0.5, 0.9)
PROBABLE = 0.7
# A range wider than these says no more than "some time this winter" or "anything".
WIDEST_WEEKS, WIDEST_RATIO = 13, 8.0
# The intercept and slope on the log odds of a rise.
CORRECTION = (-0.18, 0.77)
LEAST_CHANCE = 0.005
CLAIMS = ("direction", "passed", "to_come", "week", "height")


@dataclass(frozen=True)
class Statement:
    """`weeks` of the season and `heights` are the peak's, at `LEVELS`. None is "we can't tell"."""

    rising: float
    passed: float | None = None
    weeks: tuple[int, ...] | None = None
    heights: tuple[float, ...] | None = None

    @property
    def is_passed(self) -> bool:
        return self.passed is not None and self.passed >= PROBABLE

    @property
    def is_to_come(self) -> bool:
        return self.passed is not None and 1 - self.passed >= PROBABLE


@dataclass(frozen=True)
class Tally:
    made: int
    right: int


def weeks_needed(seasons: Seasons) -> int:
    return max(seasons.current.weeks_left * seasons.has_peak, RISING_WEEKS)


def log_odds(chance: float) -> float:
    chance = min(max(chance, LEAST_CHANCE), 1 - LEAST_CHANCE)
    return math.log(chance / (1 - chance))


def corrected(chance: float, correction: tuple[float, float]) -> float:
    intercept, slope = correction
    return 1 / (1 + math.exp(-intercept - slope * log_odds(chance)))


def statement(
    seasons: Seasons, paths: Array, step: float = 0.0, correction: tuple[float, float] = CORRECTION
) -> Statement:
    """`paths` are shaped (paths, weeks needed). Figures are published in whole `step`s."""
    season = seasons.current
    is_higher = paths[:, RISING_WEEKS - 1] > seasons.latest + step / 2
    rising = corrected(float(is_higher.mean()), correction)
    if not seasons.has_peak:
        return Statement(rising)
    ahead = paths[:, : season.weeks_left]
    highest = ahead.max(axis=1, initial=0)
    is_passed = highest <= season.peak + step / 2
    if (passed := float(is_passed.mean())) >= PROBABLE:
        return Statement(rising, passed)
    peak_weeks = np.where(is_passed, season.peak_week, season.values.size + ahead.argmax(axis=1))
    weeks = tuple(np.quantile(peak_weeks, LEVELS, method="nearest").tolist())
    heights = tuple(np.quantile(np.where(is_passed, season.peak, highest), LEVELS).tolist())
    return Statement(
        rising,
        passed,
        weeks if weeks[-1] - weeks[0] <= WIDEST_WEEKS else None,
        heights if heights[-1] <= WIDEST_RATIO * max(heights[0], step) else None,
    )


def has_risen(whole: Season, week: int) -> bool | None:
    now, later = whole.values[[week, week + RISING_WEEKS]]
    return None if np.isnan(later) else bool(later > now)


def verdicts(said: Statement, week: int, whole: Season) -> dict[str, bool]:
    """For each claim that was made in that week, whether the finished season bore it out."""
    found = {}
    if max(said.rising, 1 - said.rising) >= PROBABLE and has_risen(whole, week) is not None:
        found["direction"] = has_risen(whole, week) == (said.rising > 0.5)
    if said.is_passed:
        found["passed"] = whole.peak_week <= week
    if said.is_to_come:
        found["to_come"] = whole.peak_week > week
    if said.weeks:
        found["week"] = said.weeks[0] <= whole.peak_week <= said.weeks[-1]
    if said.heights:
        found["height"] = said.heights[0] <= whole.peak <= said.heights[-1]
    return found


def tallies(judged: Iterable[dict[str, bool]]) -> dict[str, Tally]:
    judged = list(judged)
    by_claim = {claim: [each[claim] for each in judged if claim in each] for claim in CLAIMS}
    return {claim: Tally(len(found), sum(found)) for claim, found in by_claim.items()}
