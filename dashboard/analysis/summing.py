"""A forecast of a flow, as weekly totals: on each day, those of the week that ends on it.

Quantiles do not add up, so days are summed within each sample path. A model that was given weekly
means forecasts weekly means, and a week's total is then seven times its last day's value.
"""

from dataclasses import replace

import numpy as np

from dashboard.analysis import weeks
from dashboard.analysis.selection import Selection
from models.core.notes import Note
from models.core.observations import Array
from models.core.result import Forecast
from models.core.series import WEEK, filled, weekly_phase
from models.evaluation.backtesting import BASELINE

_MISFIT, _BY_WEEKDAY = "fit.ends_far", (".driver_note.week", ".driver_note.week_undated")


def summed(made: Forecast, selection: Selection) -> Forecast:
    """`made` is in any unit, from what the selection gives to its model."""
    past = made.history.values
    if (
        made.model == BASELINE
        or weeks.holds_means(selection.panel, selection.series)
        or weekly_phase(past) is not None
    ):
        return _from_means(made)
    counted = filled(past)[-WEEK:]

    def sums(days: Array) -> Array:
        before = np.broadcast_to(counted, (len(days), counted.size))
        return np.nan_to_num(weeks.trailing_sums(np.hstack([before, days]))[:, counted.size :])

    paths = sums(made.paths)
    return replace(
        made,
        fit=replace(made.fit, fitted=weeks.trailing_sums(made.fit.fitted), full_at=None),
        central=np.median(paths, axis=0),
        paths=paths,
        uncapped=None,
        overlays=tuple(replace(line, y=weeks.trailing_sums(line.y)) for line in made.overlays),
        notes=tuple(note for note in made.notes if not note.code.endswith(_BY_WEEKDAY)),
    )


def _from_means(made: Forecast) -> Forecast:
    parameters = dict(made.fit.parameters)
    if made.model == BASELINE:
        parameters["level"] = round(WEEK * float(made.central[0]), 2)
    fit = replace(made.fit, fitted=WEEK * made.fit.fitted, parameters=parameters, full_at=None)
    return replace(
        made,
        fit=fit,
        central=WEEK * made.central,
        paths=WEEK * made.paths,
        uncapped=None,
        overlays=tuple(replace(line, y=WEEK * line.y) for line in made.overlays),
        notes=tuple(map(_in_weeks, made.notes)),
    )


def _in_weeks(note: Note) -> Note:
    if note.code == _MISFIT:
        return weeks.quoting_totals(note, ("fitted", "observed"))
    return replace(note, code=weeks.worded(note.code))
