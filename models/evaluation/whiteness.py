"""Are a fit's residuals plain noise?

For white residuals the periodogram |X(ω)|²/N is (σ²/2)·χ²₂ at each ω ≠ 0. One point in twenty
leaves its 95% bounds by chance, so the verdict comes from the Ljung-Box test of all lags at once.

Two things make a right model's residuals look patterned, and are allowed for. Noise grows with the
count, so residuals are brought to one size. And a fit takes the slow and weekly parts out of the
noise, so each correlation is set against what that leaves of white noise, and not against 0.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.core.model import Fit
from models.core.observations import Array
from models.core.series import Days

MIN_RESIDUALS = 10
MAX_LAGS = 10
FALSE_ALARM_RATE = 0.05
_FLOOR_DB = -60  # below the mean: a frequency that the fit removed has no power at all
# The residuals' variance may go with any of these powers of the count: 1 for chance in a count, 2
# for an error in proportion, and 2 less for each in logs. The first stands unless one is likelier.
_POWERS = np.array([0, -2, -1, 1, 2])
_POWER_COST = 2.0
# Directions weaker than this share of the strongest are the rounding errors of derivatives.
_RANK_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Whiteness:
    """The periodogram at `frequencies` in cycles a day, with its mean and 95% bounds if white.

    `residuals` are the known ones, as they were tested.
    """

    residuals: Array
    frequencies: Array
    power_db: Array
    mean_db: float
    low_db: float
    high_db: float
    p_value: float

    @property
    def is_white(self) -> bool:
        return self.p_value >= FALSE_ALARM_RATE


def whiteness_of(fit: Fit) -> Whiteness | None:
    with np.errstate(all="ignore"):
        return whiteness(fit.residuals, fit.fitted, fit.effects())


def whiteness(
    residuals: ArrayLike, counts: Array | None = None, effects: Array | None = None
) -> Whiteness | None:
    """Test daily residuals, with NaN for unknown days. None if they are too few or constant.

    `counts` are the fitted ones, and `effects` is as in `Fit`.
    """
    values = np.asarray(residuals, float)
    days = np.flatnonzero(np.isfinite(values))
    if days.size < MIN_RESIDUALS:
        return None
    values = values[days]
    least = 1e-9 * max(1.0, float(np.abs(values).max()))
    if values.std() <= least:
        return None
    design = np.ones((days.size, 1)) if effects is None else effects[days]
    sizes = np.ones(days.size) if counts is None else 1 + np.fmax(counts[days], 0)
    values, taken = _evened(values, sizes, np.where(np.isfinite(design), design, 0))
    spread = float(np.sqrt(np.mean(values**2)))
    step = int(np.gcd.reduce(np.diff(days)))  # 7 for weekly counts
    places = (days - days[0]) // step
    if spread <= least or (p_value := _ljung_box(values / spread, taken, places)) is None:
        return None
    scaled = np.zeros(places[-1] + 1)
    scaled[places] = values / spread
    power = np.abs(np.fft.rfft(scaled)[1:]) ** 2 / days.size
    mean_db = 20 * float(np.log10(spread))
    low_db, high_db = mean_db + 10 * np.log10(-np.log([0.975, 0.025]))
    return Whiteness(
        residuals=values,
        frequencies=np.asarray(np.fft.rfftfreq(scaled.size, step)[1:], float),
        power_db=mean_db + 10 * np.log10(np.maximum(power, 10 ** (_FLOOR_DB / 10))),
        mean_db=mean_db,
        low_db=float(low_db),
        high_db=float(high_db),
        p_value=p_value,
    )


def _evened(values: Array, sizes: Array, design: Array) -> tuple[Array, Array]:
    """The residuals as on a day of typical size, less what `design` explains, and its basis."""
    logs = np.log(sizes) - np.log(sizes).mean()

    def at(power: float) -> tuple[Array, Array]:
        weights = np.exp(-power / 2 * logs)
        basis, reach, _ = np.linalg.svd(weights[:, None] * design, full_matrices=False)
        basis = basis[:, reach > _RANK_TOLERANCE * reach.max()]
        return weights * values - basis @ (basis.T @ (weights * values)), basis

    tried = [at(power) for power in _POWERS]
    deviances = values.size * np.log([left @ left + 1e-300 for left, _ in tried])
    return tried[int(np.argmin(deviances + _POWER_COST * (_POWERS != 0)))]


def _ljung_box(scaled: Array, taken: Array, places: Days) -> float | None:
    """With the exact mean and covariance of the lagged products, whatever the gaps and the fit.

    Let A pair the days that lie a lag apart, and M = I − U·Uᵀ remove the basis `taken`, leaving
    ν degrees of freedom. Of white noise, c = ν·eᵀAe/eᵀe has the mean μ = tr(MA), and two lags have
    the covariance 2ν/(ν + 2)·(tr(MAMB) − μ_A·μ_B/ν).
    """
    count, freedom = scaled.size, scaled.size - taken.shape[1]
    # Seven lags show a weekly pattern; short series cannot afford them.
    lags = range(1, min(MAX_LAGS, count // 3, freedom // 2) + 1)
    if not lags:
        return None
    columns = np.c_[scaled, np.ones(count), taken]
    spaced = np.zeros((places[-1] + 1 + 2 * MAX_LAGS, columns.shape[1]))
    rows = places + MAX_LAGS
    spaced[rows] = columns
    paired = np.array([spaced[rows - lag] + spaced[rows + lag] for lag in lags]) / 2
    of_residuals, pairs, of_basis = paired[..., 0], paired[..., 1].sum(axis=1), paired[..., 2:]
    within = taken.T @ of_basis
    mean = -np.trace(within, axis1=1, axis2=2)
    across, within = of_basis.reshape(len(lags), -1), within.reshape(len(lags), -1)
    traces = np.diag(pairs / 2) - 2 * across @ across.T + within @ within.T
    covariance = 2 * freedom / (freedom + 2) * (traces - np.outer(mean, mean) / freedom)
    variances, directions = np.linalg.eigh(covariance)
    if not (usable := variances > 1e-6).any():
        return None
    surprises = (freedom / count * of_residuals @ scaled - mean) @ directions[:, usable]
    statistic = float((surprises**2 / variances[usable]).sum())
    return _short_series_tail(statistic, int(usable.sum()), freedom)


def _short_series_tail(statistic: float, lags: int, freedom: int) -> float:
    """Of m lags the statistic has about the variance 2m·(1 + (2m − 5)/ν), where χ² has 2m.

    A scaled χ² with that variance has a fractional freedom, so its tail lies between two others.
    """
    scale = 1 + max(2 * lags - 5, 0) / freedom
    whole, part = divmod(lags / scale, 1)
    low, high = (chi_square_tail(statistic / scale, int(whole) + more) for more in (0, 1))
    return float(low ** (1 - part) * high**part)


def chi_square_tail(statistic: float, freedom: int) -> float:
    """Q(k) = P(χ²ₖ > x). Every forecast needs it, and scipy.special is slow to import.

    Q(0) = 0      Q(1) = erfc(√(x/2))      Q(k + 2) = Q(k) + (x/2)^(k/2)·exp(−x/2)/Γ(k/2 + 1)
    """
    half = statistic / 2
    tail = math.erfc(math.sqrt(half)) if freedom % 2 else 0.0
    for k in range(freedom % 2, freedom, 2):
        tail += math.pow(half, k / 2) * math.exp(-half) / math.gamma(k / 2 + 1)
    return min(tail, 1.0)
