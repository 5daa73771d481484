"""A small ward as a queue, whose ups and downs are chance alone.

If patients arrive at random and each stays another day with chance ρ, then h days on the count has

    mean m = μ + ρʰ·(x − μ),    variance m − ρ²ʰ·x,    skewness about 1/√m.

With only μ and ρ to learn, this is far surer than a regression, as long as it is true.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto.smoothing import YEAR
from models.auto.spread import LEVELS, student
from models.core.observations import Array

# Larger wards have ups and downs of their own, which outweigh chance at this many patients.
LARGE_WARD = 10
# Until days show otherwise, four patients in five stay on; that counts for this many days.
USUAL_STAYING, STAYING_DAYS = 0.8, 14
# Variances that differ by this much, as a log ratio, beyond sampling error, are not the same.
TOLERANCE = 0.35


@dataclass(frozen=True)
class Queue:
    """`doubt` is the variance of the estimated `mean`. `trust` runs from 0 to 1."""

    mean: float
    doubt: float
    staying: float
    last: float
    trust: float

    @classmethod
    def of(cls, counts: Array) -> Self:
        """`counts` are without the calendar's effects, and NaN on unknown days."""
        known = np.isfinite(counts)
        weights = known * np.exp(np.arange(-counts.size, 0) / YEAR)
        mean = max(float(np.nansum(weights * counts) / weights.sum()), 0.0)
        deviations = np.nan_to_num(counts - mean)
        variance = float(weights @ deviations**2 / weights.sum())

        steps = np.diff(counts)
        pairs = np.isfinite(steps).sum()
        leaving = np.nansum(steps**2) / 2 / (variance + 1e-9) + (1 - USUAL_STAYING) * STAYING_DAYS
        staying = float(np.clip(1 - leaving / (pairs + STAYING_DAYS), 0, 0.95))
        days = weights.sum() ** 2 / (weights @ weights)
        independent = max(days * (1 - staying) / (1 + staying), 1)

        # A Poisson count's variance equals its mean.
        excess = np.log((variance * (1 + 1 / independent) + 0.01) / (mean + 0.01))
        agreement = np.exp(-((excess**2 / (TOLERANCE**2 + 2 / independent) / 2) ** 2))
        # The last count may be the first sign that it is one no longer.
        surprise = abs(counts[-1] - mean) / np.sqrt(mean + 1)
        agreement *= np.interp(surprise, (2.5, 4), (1, 0))
        trust = float(agreement / (1 + (mean / LARGE_WARD) ** 2))
        return cls(mean, mean / independent, staying, max(float(counts[-1]), 0), trust)

    def outlook(self, ahead: Array) -> tuple[Array, Array]:
        """The mean and the standard deviation on each day ahead."""
        kept = self.staying**ahead
        means = self.mean + kept * (self.last - self.mean)
        variances = (1 - kept) * self.mean + kept * (1 - kept) * self.last
        return means, np.sqrt(variances + (1 - kept) ** 2 * self.doubt)


def poisson_like(means: Array, deviations: Array) -> Array:
    """Quantiles shaped (paths, days), by Cornish and Fisher's expansion."""
    # Rounding to whole patients will add a variance of a twelfth.
    deviations = np.sqrt(np.maximum(deviations**2 - 1 / 12, deviations**2 / 2))
    skewness = deviations / np.maximum(means, deviations + 1e-9)
    # The expansion turns back on itself below −3/skewness.
    normal = np.maximum(student(LEVELS, 1000)[:, None], -3 / (skewness + 1e-9))
    return np.asarray(means + deviations * (normal + skewness * (normal**2 - 1) / 6))
