"""Forecasts to fit on, drawn at random: some with all that a panel has, and some with less."""

from dataclasses import dataclass, replace

import numpy as np

from benchmarks.panels import Panel
from models import Observations
from models.auto.steps import Levelled
from models.auto.team import believed
from models.core.observations import Array
from models.screening import screen

AHEAD = 364
SHORTEST = 21
# Few days a year, but those on which a hospital most needs a forecast.
CHRISTMAS_WEIGHT = 2


@dataclass(frozen=True)
class Sample:
    """`history` is screened and levelled, and `outcomes` are the next year's screened counts."""

    history: Observations
    outcomes: Array


def samples(panel: Panel, count: int, longest: int | None = None) -> list[Sample]:
    """Half have the other places.

    A third have from three weeks to a year of history, or else all have up to `longest` days.
    """
    random, drawn = np.random.default_rng(0), []
    days = np.arange(panel.origins.start, panel.origins.stop)
    festive = np.abs(panel.places[0].calendar.since_christmas(days) + 1) <= 14
    odds = np.where(festive & panel.is_everyday, CHRISTMAS_WEIGHT, 1)
    cleaned = [levelled(place) for place in panel.places]
    while len(drawn) < count:
        row, origin = random.integers(len(panel.places)), random.choice(days, p=odds / odds.sum())
        place = panel.places[row].until(origin)
        if random.random() < 1 / 2:
            place = replace(place, peers={})
        if random.random() < 1 / 3 or longest:
            place = place.since(
                max(origin - int(SHORTEST * ((longest or 364) / SHORTEST) ** random.random()), 0)
            )
        if np.isfinite(place.values).sum() < SHORTEST:
            continue
        counts = levelled(place).counts
        if np.isfinite(counts[-1]):
            later = np.r_[cleaned[row].counts / cleaned[row].scale, np.full(AHEAD, np.nan)]
            drawn.append(Sample(believed(place, counts)[0], later[origin + 1 :][:AHEAD]))
    return drawn


def levelled(place: Observations) -> Levelled:
    return Levelled.of(screen(place).history)
