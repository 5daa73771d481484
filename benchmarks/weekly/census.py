"""The odds on the weekly member against the wave member: those that score best on censuses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

import numpy as np

from benchmarks.panels import HORIZONS, LEVELS, read_cases
from benchmarks.weekly.folds import season_of
from benchmarks.weekly.panels import fold_of
from models import Observations
from models.auto.blend import weekly_odds
from models.auto.fitted import FITTED
from models.auto.seasonal import Weekly
from models.auto.seasonal.network import Constants
from models.auto.seasonal.weeks import has_enough_weeks
from models.auto.spread import PATHS
from models.auto.team import believed
from models.auto.wave import Wave
from models.core.observations import Array
from models.core.series import WEEK

ODDS = np.geomspace(1 / 16, 4, 25)
# Of each nation, and of its parts.
FORECASTS = 150


@dataclass(frozen=True)
class Evidence:
    """Each forecast's season, and its score by day and by week at each of `ODDS`."""

    seasons: Array
    scores: Array

    @classmethod
    def of(cls, benchmark: Path, folds: Sequence[Constants]) -> Self:
        """On the COVID-19 panels without their admissions, by networks blind to the season."""
        random, seasons, scores = np.random.default_rng(0), [], []
        for case in read_cases(benchmark):
            trials = list(case)
            for index in random.permutation(len(trials))[:FORECASTS]:
                place, origin = trials[index]
                assert place.calendar
                alone = replace(place, series={place.target: place.values}).until(origin)
                if not has_enough_weeks(alone):
                    continue
                seasons.append(season := season_of(place.calendar.date_of(origin)))
                later = np.r_[place.values, [np.nan] * HORIZONS[-1]][origin + HORIZONS]
                constants = folds[fold_of(season)]
                scores.append([_scores(_every(n, alone), later, constants) for n in (1, WEEK)])
        return cls(np.array(seasons), np.array(scores))

    def shared(self, constants: Constants, without: Sequence[int]) -> Constants:
        totals = self.scores[~np.isin(self.seasons, without)].sum(axis=(0, 1))
        return replace(constants, odds=round(float(ODDS[totals.argmin()]), 2))


def _every(days: int, place: Observations) -> Observations:
    hidden = np.arange(place.values.size)[::-1] % days > 0
    peers = {name: np.where(hidden, np.nan, rows) for name, rows in place.peers.items()}
    return believed(replace(place, peers=peers), np.where(hidden, np.nan, place.values))[0]


def _scores(history: Observations, later: Array, constants: Constants) -> Array:
    rows = np.ix_(np.round(LEVELS * (PATHS - 1)).astype(int), HORIZONS - 1)
    wave, weekly = Wave.of(history, FITTED.wave), Weekly.of(history, constants)
    odds = ODDS * weekly_odds(weekly, wave, 1.0)
    shares = odds / (1 + odds)
    first, other = (np.log1p(m.outlook(HORIZONS[-1]).counts[rows].clip(0)) for m in (wave, weekly))
    excess = first + shares[:, None, None] * (other - first) - np.log1p(later)
    return np.asarray(np.nansum(((excess > 0) - LEVELS[:, None]) * excess, axis=(1, 2)))
