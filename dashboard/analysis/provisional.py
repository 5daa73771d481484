"""The newest figures, which a later release may revise, and the allowance made for that."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.panel.measures import FORECAST_SERIES
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.revisions import revisions_of
from models.core.notes import Day, Note, info
from models.core.observations import Array, Observations
from models.core.series import WEEK

PROVISIONAL_WEEKS = 2
_LEAST_TOLD = 0.005  # which rounds to 1%


@dataclass(frozen=True)
class Provisional:
    """Days `first` to `last` may be revised. A model takes the last at `factor` times its value."""

    first: int
    last: int
    factor: float

    @property
    def notes(self) -> list[Note]:
        notes = [info("releases.provisional", day=Day(self.first))]
        if abs(self.factor - 1) >= _LEAST_TOLD:
            code = "releases.raised" if self.factor > 1 else "releases.lowered"
            notes.append(info(code, day=Day(self.last), share=abs(self.factor - 1)))
        return notes


def provisional(
    panel: Panel, place: Place, observations: Observations, end: int, is_allowed_for: bool
) -> Provisional | None:
    """For a forecast from day `end`. None if it uses no figure that is likely to be revised."""
    revisions = revisions_of(panel, observations.target)
    if revisions is None or not revisions.are_expected:
        return None
    row = panel.places.index(place)
    last = int(revisions.newest_days[row])
    span = (PROVISIONAL_WEEKS - 1) * WEEK if panel.step_days == WEEK else WEEK - 1
    if end < last - span or not revisions.is_current[row]:
        return None
    is_used = end >= last and np.isfinite(observations.values[last]) and is_allowed_for
    first = max(last - span, 0)
    return Provisional(first, last, float(revisions.factors[row]) if is_used else 1.0)


def allowing_for_revision(observations: Observations, panel: Panel, place: Place) -> Observations:
    """With the newest week of the place and its peers at the level where it usually ends."""
    if panel.releases is None or panel.step_days != WEEK:
        return observations

    def raised(name: str, values: Array, rows: list[int]) -> Array:
        revisions = revisions_of(panel, name) if name in FORECAST_SERIES else None
        if revisions is None or (revisions.factors[rows] == 1).all():
            return values
        table = np.array(values, ndmin=2)
        table[np.arange(len(rows)), revisions.newest_days[rows]] *= revisions.factors[rows]
        return table.reshape(values.shape)

    own = [panel.places.index(place)]
    parts = panel.peer_rows(observations.target, place)
    return replace(
        observations,
        series={name: raised(name, values, own) for name, values in observations.series.items()},
        peers={name: raised(name, values, parts) for name, values in observations.peers.items()},
    )
