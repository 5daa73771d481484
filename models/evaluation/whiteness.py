"""Are a fit's residuals plain noise?

For white residuals the periodogram |X(ω)|²/N is (σ²/2)·χ²₂ at each ω ≠ 0. One point in twenty
leaves its 95% bounds by chance, so the verdict comes from the Ljung-Box test of all lags at once.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.core.observations import Array

MIN_RESIDUALS = 10
MAX_LAGS = 10
FALSE_ALARM_RATE = 0.05
_FLOOR_DB = -60  # below the mean: a frequency that the fit removed has no power at all


@dataclass(frozen=True)
class Whiteness:
    """The periodogram at `frequencies` in cycles a day, with its mean and 95% bounds if white."""

    frequencies: Array
    power_db: Array
    mean_db: float
    low_db: float
    high_db: float
    p_value: float

    @property
    def is_white(self) -> bool:
        return self.p_value >= FALSE_ALARM_RATE


def whiteness(residuals: ArrayLike) -> Whiteness | None:
    """Test daily residuals, with NaN for unknown days. None if they are too few or constant."""
    values = np.asarray(residuals, float)
    days = np.flatnonzero(np.isfinite(values))
    if days.size < MIN_RESIDUALS:
        return None
    spread = float(values[days].std())
    if spread <= 1e-9 * max(1.0, float(np.abs(values[days]).max())):
        return None
    step = int(np.gcd.reduce(np.diff(days)))  # 7 for weekly counts
    values = values[days[0] : days[-1] + 1 : step]
    known = np.isfinite(values)
    scaled = np.where(known, (values - values[known].mean()) / spread, 0)
    p_value = _ljung_box(scaled, known.astype(float))
    if p_value is None:
        return None
    power = np.abs(np.fft.rfft(scaled)[1:]) ** 2 / days.size
    mean_db = 20 * float(np.log10(spread))
    low_db, high_db = mean_db + 10 * np.log10(-np.log([0.975, 0.025]))
    return Whiteness(
        frequencies=np.asarray(np.fft.rfftfreq(scaled.size, step)[1:], float),
        power_db=mean_db + 10 * np.log10(np.maximum(power, 10 ** (_FLOOR_DB / 10))),
        mean_db=mean_db,
        low_db=float(low_db),
        high_db=float(high_db),
        p_value=p_value,
    )


def _ljung_box(scaled: Array, known: Array) -> float | None:
    """Each lag counts the pairs of days that are really known, so gaps raise no false alarm."""
    count = int(known.sum())
    # Seven lags show a weekly pattern; short series cannot afford them.
    lags = range(1, min(MAX_LAGS, count // 3) + 1)
    terms = [
        float(scaled[lag:] @ scaled[:-lag] + pairs / (count - 1)) ** 2 / pairs
        for lag in lags
        if (pairs := float(known[lag:] @ known[:-lag]))
    ]
    return chi_square_tail(sum(terms) * (count + 2) / count, len(terms)) if terms else None


def chi_square_tail(statistic: float, freedom: int) -> float:
    """Q(k) = P(χ²ₖ > x). Every forecast needs it, and scipy.special is slow to import.

    Q(0) = 0      Q(1) = erfc(√(x/2))      Q(k + 2) = Q(k) + (x/2)^(k/2)·exp(−x/2)/Γ(k/2 + 1)
    """
    half = statistic / 2
    tail = math.erfc(math.sqrt(half)) if freedom % 2 else 0.0
    for k in range(freedom % 2, freedom, 2):
        tail += math.pow(half, k / 2) * math.exp(-half) / math.gamma(k / 2 + 1)
    return min(tail, 1.0)
