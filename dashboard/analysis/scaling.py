"""A rate or a percentage through the models, which take counts: as patients, by its unit's scale.

Taken for 87 patients, 87% would get the noise of a ward, and a rate of 0.4 would be lost in it.
"""

from dataclasses import replace

import numpy as np

from dashboard.locales import Percentage
from dashboard.panel.units import PERCENT, Unit
from models.core.notes import Note, info
from models.core.observations import Array, Observations
from models.core.result import Forecast
from models.evaluation.backtesting import Trial

FULL = 100.0  # percent


def as_counts(observations: Observations, unit: Unit) -> Observations:
    """With its peers, but without the other series, which are on another scale."""
    if unit.is_count:
        return observations
    target = "beds" if unit == PERCENT else observations.target
    patients = _patients(observations.values, unit)
    others = observations.peers.get(observations.target)
    peers = {} if others is None else {target: _patients(others, unit)}
    return replace(
        observations, series={target: patients}, target=target, population=None, peers=peers
    )


def forecast_back(made: Forecast, observations: Observations, unit: Unit) -> Forecast:
    """A forecast of `as_counts(observations, unit)`, in that unit."""
    if unit.is_count:
        return made
    made = made.scaled(1 / unit.scale, observations.until(made.end))
    most, notes = _ceiling(observations, unit, made.end), [with_signs(n, unit) for n in made.notes]
    if made.band(95)[1].max() > most:
        notes.append(info("unit.held_at_full"))
    return replace(
        made,
        fit=replace(made.fit, fitted=np.minimum(made.fit.fitted, most), exhibits=lambda days: ()),
        central=np.minimum(made.central, most),
        paths=np.minimum(made.paths, most),
        uncapped=made.demand if made.uncapped is not None or made.paths.max() > most else None,
        notes=tuple(notes),
    )


def trial_back(made: Trial, observations: Observations, unit: Unit) -> Trial:
    if unit.is_count:
        return made
    most = _ceiling(observations, unit, made.origin)
    central, quantiles = (np.minimum(x / unit.scale, most) for x in (made.central, made.quantiles))
    return replace(made, central=central, quantiles=quantiles)


def with_signs(note: Note, unit: Unit) -> Note:
    """A note about a percentage quotes percentages."""
    return note.with_counts(Percentage) if unit == PERCENT else note


def _patients(values: Array, unit: Unit) -> Array:
    return (values * unit.scale).round() if unit == PERCENT else values * unit.scale


def _ceiling(observations: Observations, unit: Unit, day: int) -> float:
    """Some hospitals count extra beds as over 100%. Only the past can show that this one does."""
    is_bounded = unit == PERCENT and not (observations.values[: day + 1] > FULL).any()
    return FULL if is_bounded else np.inf
