"""A rate or a percentage through the models, which take counts: as patients, by its unit's scale.

Taken for 87 patients, 87% would get the noise of a ward, and a rate of 0.4 would be lost in it.
"""

from dataclasses import replace

import numpy as np

from dashboard.locales import Percentage
from dashboard.panel.suspects import LEVELS_QUOTED
from dashboard.panel.units import PERCENT, Unit
from models.core.notes import Note, info
from models.core.observations import Array, Observations
from models.core.result import Forecast
from models.evaluation.backtesting import Trial

SUITED_MODELS = ("auto", "flat")
FULL = 100.0  # percent
_LEVEL_IN_NOTE = {"auto.often_full": "count"}


def as_counts(observations: Observations, unit: Unit) -> Observations:
    """With its peers, but without the other series, which are on another scale."""
    if unit.is_count:
        return observations
    target = "beds" if unit == PERCENT else observations.target
    patients = _patients(observations.values, unit)
    others = observations.peers.get(observations.target)
    peers = {} if others is None else {target: _patients(others, unit)}
    return Observations({target: patients}, target, None, peers, observations.calendar)


def forecast_back(made: Forecast, observations: Observations, unit: Unit) -> Forecast:
    """A forecast of `as_counts(observations, unit)`, in that unit."""
    if unit.is_count:
        return made
    fit, plain, scale = made.fit, made.unchanged, unit.scale
    most = _ceiling(observations, unit, made.end)
    notes = [_note_back(note, unit) for note in made.notes]
    if made.band(95)[1].max() > most * scale:
        notes.append(info("unit.held_at_full"))
    is_held = made.uncapped is not None or made.paths.max() > most * scale
    return replace(
        made,
        fit=replace(
            fit,
            fitted=np.minimum(fit.fitted / scale, most),
            full_at=None if fit.full_at is None else fit.full_at / scale,
            exhibits=lambda horizon: (),
        ),
        fitted_to=made.fitted_to / scale,
        central=np.minimum(made.central / scale, most),
        paths=np.minimum(made.paths / scale, most),
        uncapped=made.demand / scale if is_held else None,
        unchanged=replace(
            plain, central=plain.central / scale, paths=plain.paths / scale, overlays=()
        ),
        overlays=(),
        notes=tuple(notes),
        history=observations.until(made.end),
    )


def trial_back(made: Trial, observations: Observations, unit: Unit) -> Trial:
    if unit.is_count:
        return made
    most = _ceiling(observations, unit, made.origin)
    central, quantiles = (np.minimum(x / unit.scale, most) for x in (made.central, made.quantiles))
    return replace(made, central=central, quantiles=quantiles)


def with_signs(doubt: Note, unit: Unit) -> Note:
    """A doubt about a percentage quotes percentages."""
    if unit != PERCENT:
        return doubt
    levels = {name: _signed(doubt.values[name]) for name in doubt.values.keys() & LEVELS_QUOTED}
    return replace(doubt, values={**doubt.values, **levels})


def _signed(level: object) -> object:
    if isinstance(level, list):
        return [*map(_signed, level)]
    return Percentage(level) if isinstance(level, int | float) else level


def _patients(values: Array, unit: Unit) -> Array:
    """A week's rate is held as its seventh, so rounding that would lose several patients."""
    return (values * unit.scale).round() if unit == PERCENT else values * unit.scale


def _ceiling(observations: Observations, unit: Unit, day: int) -> float:
    """Some hospitals count extra beds as over 100%. Only the past can show that this one does."""
    is_bounded = unit == PERCENT and not (observations.values[: day + 1] > FULL).any()
    return FULL if is_bounded else np.inf


def _note_back(note: Note, unit: Unit) -> Note:
    level = note.values.get(name := _LEVEL_IN_NOTE.get(note.code, ""))
    if not isinstance(level, int | float):
        return note
    level /= unit.scale
    written = Percentage(level) if unit == PERCENT else level
    return replace(note, values={**note.values, name: written})
