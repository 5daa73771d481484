"""A forecast of a daily flow, as weekly totals: on each day, those of the week that ends on it.

Quantiles do not add up, so days are summed within each sample path.
"""

from dataclasses import replace

import numpy as np

import models
from dashboard.analysis import weeks
from dashboard.panel.measures import Measure
from models.core.notes import Topic
from models.core.observations import Array, Observations
from models.core.result import Forecast
from models.core.series import WEEK, filled
from models.evaluation.backtesting import BASELINE


def summed(made: Forecast, measure: Measure) -> Forecast:
    history = made.history
    if made.model == BASELINE:  # no change is last week's total again, and not its last day's
        past = {history.target: weeks.totals(measure, history.values)}
        totals = Observations(past, history.target, calendar=history.calendar, events="week")
        return models.forecast(BASELINE, totals, start=made.start, horizon=made.central.size)
    if measure.averaged == "rolling":
        return made.scaled(WEEK, history)
    counted = filled(history.values)[-WEEK:]

    def sums(days: Array) -> Array:
        before = np.broadcast_to(counted, (len(days), counted.size))
        return np.nan_to_num(weeks.trailing_sums(np.hstack([before, days]))[:, counted.size :])

    paths = sums(made.paths)
    return replace(
        made,
        fit=replace(made.fit, fitted=weeks.trailing_sums(made.fit.fitted)),
        central=np.median(paths, axis=0),
        paths=paths,
        overlays=tuple(replace(line, y=weeks.trailing_sums(line.y)) for line in made.overlays),
        notes=tuple(note for note in made.notes if note.topic != Topic.WEEKDAYS),
    )
