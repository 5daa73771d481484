"""Every place of a dataset in brief, most worrying first."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from dashboard.analysis.analysis import HEADLINE_DAYS, LEAST_CHANCE, LIKELY, attempt
from dashboard.analysis.jobs import Slice, Steps
from dashboard.analysis.query import Query
from dashboard.analysis.selection import Selection
from dashboard.data.dataset import Dataset, Place
from models.core.notes import Note
from models.core.observations import Array

DAYS_BEFORE = 42
DAYS_AHEAD = HEADLINE_DAYS


@dataclass(frozen=True)
class Summary:
    """`ahead` is the forecast with its likely range, and `forecast` the same for every day."""

    day: int
    now: float
    ahead: tuple[float, float, float]
    daily_growth: float | None
    chance: float | None
    doubtful: bool
    history: Array
    forecast: Array

    @property
    def concern(self) -> tuple[float, float]:
        """A real chance of overflow, then the rise in units of a count's chance variation."""
        chance = self.chance if self.chance and self.chance >= LEAST_CHANCE else 0
        return chance, (self.ahead[0] - self.now) / math.sqrt(self.now + 10)


_summaries: Steps[Summary | Note] = Steps(most=3000)


def listed_places(dataset: Dataset) -> list[Place]:
    return [place for place in dataset.places if place.is_part] or list(dataset.places)


def summarise_places(selection: Selection, time_slice: Slice) -> list[tuple[Place, Summary | Note]]:
    """The places done so far. One with no forecast has the reason instead, and comes last."""
    places, dataset = listed_places(selection.dataset), selection.dataset
    queries = (query_for(place, selection) for place in places)
    steps = (((dataset.fingerprint, q), partial(_summarise, q, selection)) for q in queries)
    done = zip(places, _summaries.run(steps, time_slice), strict=False)
    return sorted(done, key=lambda pair: _concern(pair[1]), reverse=True)


def query_for(place: Place, selection: Selection) -> Query:
    """The same window and model. Knots and options belong to one place."""
    query = selection.query
    return Query(
        place=place.name,
        series=selection.series,
        model=selection.model.name,
        start=query.start,
        end=query.end,
        horizon=max(query.horizon, DAYS_AHEAD),
        skipped=query.skipped,
        capacities=tuple(
            c for c in query.capacities if (c.place or selection.place.name) == place.name
        ),
    )


def _concern(result: Summary | Note) -> tuple[float, float]:
    return result.concern if isinstance(result, Summary) else (-1, 0)


def _summarise(query: Query, beside: Selection) -> Summary | Note:
    analysis = attempt(query, beside)
    if isinstance(analysis, Note):
        return analysis
    forecast = analysis.forecast
    day, now = analysis.latest or (forecast.end, 0)
    past = np.concatenate(
        [np.full(DAYS_BEFORE, np.nan), analysis.selection.values[: forecast.end + 1]]
    )
    return Summary(
        day=day,
        now=now,
        ahead=analysis.level_after(DAYS_AHEAD),
        daily_growth=forecast.growth.daily,
        chance=analysis.risk.probability if analysis.risk else None,
        doubtful=bool(analysis.selection.recent_doubts),
        history=past[-DAYS_BEFORE:].copy(),
        forecast=np.array([forecast.central, *forecast.band(LIKELY)])[:, :DAYS_AHEAD].copy(),
    )
