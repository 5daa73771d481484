"""A forecast held against the beds: the chance of passing them, tight days, and what would do."""

from dataclasses import dataclass

import numpy as np

from dashboard.analysis.selection import Selection
from dashboard.analysis.tightness import RUNG_LEVELS, Days, tenths_over, threshold_of
from dashboard.panel.units import PERCENT, Unit
from models.core.lazy import cached_property
from models.core.observations import Array
from models.core.result import QUANTILE_LEVELS, Forecast
from models.core.series import quantiles_by_day
from models.planning import outlook

HOPELESS_RATIO = 8  # a likely range wider than this says nothing
NOTABLE_COUNT = 20

HEADLINE_DAYS = 14


@dataclass(frozen=True, eq=False)
class Pressure:
    """Arrays run over the forecast's days, of which only those `shown` are judged."""

    selection: Selection
    forecast: Forecast
    shown: Days

    @cached_property
    def capacity(self) -> Array:
        """Unknown where the counts are too low to hold against it."""
        if self.selection.findings.is_too_low:
            return np.full(len(self.forecast.days), np.nan)
        return self.selection.beds.capacity(self.forecast.days)

    @cached_property
    def full_level(self) -> Array:
        """What the threshold is a share of."""
        is_percent = self.selection.unit == PERCENT
        return self.selection.beds.full_level(self.forecast.days) if is_percent else self.capacity

    @property
    def threshold(self) -> float:
        return threshold_of(self.selection)

    @property
    def knows_tight_days(self) -> bool:
        return self.risk is not None or (self.selection.unit == PERCENT and self.shown.size > 0)

    @cached_property
    def risk(self) -> outlook.CapacityRisk | None:
        return self.risk_of(self.forecast.demand)

    def risk_of(self, demand: Array) -> outlook.CapacityRisk | None:
        """Only with a capacity for every day: a chance over part of the period would mislead."""
        shown = self.shown
        if np.isnan(self.capacity).any() or not shown.size:
            return None
        return outlook.capacity_risk(demand[:, shown], self.capacity[shown], shown)

    @property
    def enough(self) -> int | None:
        """Beds that would do 9 times in 10. Those that have often been full are known not to."""
        if self.risk is None or self.selection.findings.withholds_advice:
            return None
        full_at = self.forecast.fit.full_at
        if full_at is not None and self.risk.enough <= max(full_at, self.capacity[0]):
            return None
        return None if self._is_too_wide(self.risk.enough) else self.risk.enough

    def _is_too_wide(self, enough: int) -> bool:
        """No number of beds is drawn from a band of which the answer says that it cannot tell."""
        near, unit = self.shown[self.shown < HEADLINE_DAYS], self.selection.unit
        low, high = (self.forecast.quantiles[QUANTILE_LEVELS.index(q), near] for q in (0.1, 0.9))
        peak = float(self.forecast.central[self.shown].max())
        bands = [*zip(low, high, strict=True), (peak, enough)]
        return any(is_hopeless(least, most, unit) for least, most in bands)

    @cached_property
    def full_chance(self) -> float | None:
        """Of being full on some day, if the counts pile up at a ceiling."""
        full_at = self.forecast.fit.full_at
        if full_at is None or not self.shown.size or self.selection.findings.is_too_low:
            return None
        demand, scale = self.forecast.demand[:, self.shown], self.selection.unit.scale
        return outlook.chance_full(demand * scale, self.forecast.ceiling[self.shown] * scale)

    @cached_property
    def rungs(self) -> Array:
        """Demand at `RUNG_LEVELS`. Where it is the counts, their quantiles save a sort."""
        if self.forecast.fit.full_at is None and self.forecast.uncapped is None:
            return self.forecast.quantiles[[QUANTILE_LEVELS.index(q) for q in RUNG_LEVELS]]
        return quantiles_by_day(self.forecast.demand, RUNG_LEVELS)

    @cached_property
    def tenths(self) -> Array:
        """Each day's chance of passing the threshold; NaN with no capacity."""
        return tenths_over(self.rungs, self.full_level, self.threshold, self.selection.unit)


def is_hopeless(low: float, high: float, unit: Unit) -> bool:
    low, high = low * unit.scale, high * unit.scale
    return high > NOTABLE_COUNT and high > HOPELESS_RATIO * max(low, 1)
