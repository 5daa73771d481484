"""A percentage through the models, which take counts: as patients in a nominal number of beds.

Taken for 87 patients, 87% would get the noise of a ward, and slips would pass for chance.
"""

from dataclasses import replace

from dashboard.data.dataset import PERCENT_SERIES
from models.core.notes import Note
from models.core.observations import Observations
from models.core.result import Forecast
from models.evaluation.backtesting import Trial

NOMINAL_BEDS = 1000
SUITED_MODELS = ("auto", "flat")
_PER_POINT = NOMINAL_BEDS / 100
_LEVEL_IN_NOTE = {"auto.often_full": "count"}


def as_counts(observations: Observations) -> Observations:
    """Alone, since the other series are on another scale. Counts stay as they are."""
    if observations.target not in PERCENT_SERIES:
        return observations
    patients = (observations.values * _PER_POINT).round()
    return Observations({"beds": patients}, calendar=observations.calendar)


def forecast_back(made: Forecast, observations: Observations) -> Forecast:
    """A forecast of `as_counts(observations)`, in their own unit."""
    if observations.target not in PERCENT_SERIES:
        return made
    fit, plain = made.fit, made.unchanged
    return replace(
        made,
        fit=replace(
            fit,
            fitted=fit.fitted / _PER_POINT,
            full_at=None if fit.full_at is None else fit.full_at / _PER_POINT,
            exhibits=lambda horizon: (),
        ),
        fitted_to=made.fitted_to / _PER_POINT,
        central=made.central / _PER_POINT,
        paths=made.paths / _PER_POINT,
        uncapped=None if made.uncapped is None else made.uncapped / _PER_POINT,
        unchanged=replace(
            plain, central=plain.central / _PER_POINT, paths=plain.paths / _PER_POINT, overlays=()
        ),
        overlays=(),
        notes=tuple(map(_note_back, made.notes)),
        history=observations.until(made.end),
    )


def trial_back(made: Trial, observations: Observations) -> Trial:
    if observations.target not in PERCENT_SERIES:
        return made
    return replace(made, central=made.central / _PER_POINT, quantiles=made.quantiles / _PER_POINT)


def _note_back(note: Note) -> Note:
    level = note.values.get(name := _LEVEL_IN_NOTE.get(note.code, ""))
    if not isinstance(level, int | float):
        return note
    percent = Note("everyday.percent", {"value": level / _PER_POINT})
    return replace(note, values={**note.values, name: percent})
