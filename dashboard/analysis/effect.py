"""What the user's assumptions do to the forecast."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.analysis import Analysis
from models.core.observations import Array


@dataclass(frozen=True)
class Effect:
    """Differences from the baseline, in demand. Days count from the forecast's first.

    `at_busiest` sets each one's busiest day against the other's, since a change may only move it.
    """

    at_busiest: float
    largest: float
    largest_day: int
    chance_before: float | None
    chance_after: float | None


def effect_of(analysis: Analysis) -> Effect | None:
    """None without a change, or a day to show it on."""
    selection = analysis.selection
    is_changed = selection.query.changes or selection.lists or selection.changes_around
    if not (is_changed and analysis.shown.size):
        return None
    baseline = analysis.baseline
    before, after = _expected(baseline), _expected(analysis)
    # A lasting change nears its full effect for ever, so take the day when whole beds reach it.
    widest = int(np.abs(np.round(after - before)).argmax())
    return Effect(
        float(after.max() - before.max()),
        float(after[widest] - before[widest]),
        int(analysis.shown[widest]),
        baseline.pressure.risk.probability if baseline.pressure.risk else None,
        analysis.pressure.risk.probability if analysis.pressure.risk else None,
    )


def _expected(analysis: Analysis) -> Array:
    forecast = analysis.forecast
    is_capped = forecast.fit.full_at is not None
    line: Array = np.median(forecast.demand, axis=0) if is_capped else forecast.central
    return line[analysis.shown]
