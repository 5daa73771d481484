"""Bayesian regression with AR(1) noise, on days that may have gaps.

    y = X·δ + e        δ ~ N(0, I)        e(t) = ρ·e(t−1) + N(0, σ²)

ρ has an equal prior chance of being each of `PERSISTENCES`. For each ρ:

1. Whiten the rows, so that their noise is independent with variance σ².
2. Rotate by X = U·diag(d)·Vᵀ. Along direction j the data say zⱼ = (Uᵀy)ⱼ, and the prior keeps a
   share wⱼ = σ²/(σ² + dⱼ²) of the say. No δ can explain r² = |y|² − |z|².
3. Estimate σ² by maximising the marginal likelihood.
4. Weigh ρ by that likelihood.

Each path then draws ρ, σ given ρ, and δ given both. Shapes are in terms of persistences, days,
unknowns, directions (the columns of V) and paths.
"""

from typing import NamedTuple

import numpy as np

from models.core.observations import Array
from models.core.series import Days

# Closer together near 1, where the noise's memory of 1/(1 − ρ) days changes fastest.
PERSISTENCES = np.array([0, 0.15, 0.3, 0.45, 0.6, 0.7, 0.8, 0.87, 0.92, 0.96, 0.98, 0.995])
# σ² enters its own equation only through w, so a few rounds come close enough for a band.
ROUNDS = 6
# Keeps log σ² finite when the curve passes through every count.
LEAST_VARIANCE = 1e-12
# With fewer degrees of freedom, draws of σ would have no finite mean.
LEAST_FREEDOM = 2


class Draws(NamedTuple):
    """One draw of δ is `mean + scatter`."""

    persistence: Array  # ρ, (paths,)
    spread: Array  # σ, (paths,)
    mean: Array  # E[δ | ρ], (unknowns, paths)
    scatter: Array  # (unknowns, paths)


class _Rotated(NamedTuple):
    days: int  # n
    directions: Array  # Vᵀ, (persistences, directions, unknowns)
    d: Array  # (persistences, directions)
    z: Array  # (persistences, directions)
    total: Array  # |y|², (persistences,)
    unexplained: Array  # r², (persistences,)


class _Noise(NamedTuple):
    variance: Array  # σ², (persistences,)
    freedom: Array  # ν, (persistences,)
    prior_share: Array  # w, (persistences, directions)


def draw_posterior(
    design: Array, response: Array, days: Days, random: np.random.Generator, paths: int
) -> Draws:
    """`design` is X, shaped (days, unknowns), and `response` is y, on these `days`."""
    white, row_variances = _whiten(np.c_[design, response], days)
    rotated = _rotate(design=white[..., :-1], response=white[..., -1])
    noise = _estimate_noise(rotated)
    chosen = _share_out(_deviance(rotated, noise, row_variances), paths)

    # σ² = σ̂²·ν/χ²(ν)
    freedom = noise.freedom[chosen]
    spread_ratio = np.sqrt(freedom / random.chisquare(freedom))
    # Along direction j, δ has the standard deviation √wⱼ·σ/σ̂, and never more than the prior's 1.
    deviations = np.minimum(np.sqrt(noise.prior_share[chosen]) * spread_ratio[:, None], 1)
    return Draws(
        persistence=PERSISTENCES[chosen],
        spread=np.sqrt(noise.variance[chosen]) * spread_ratio,
        mean=_mean(rotated, noise)[chosen].T,
        scatter=_scatter(rotated.directions[chosen], deviations, random).T,
    )


def _whiten(rows: Array, days: Days) -> tuple[Array, Array]:
    """The Prais-Winsten transform. For a row that comes k days after the one before it,

        white row = (row − ρᵏ·row before)/√v        v = (1 − ρ²ᵏ)/(1 − ρ²)

    Returns the white rows, shaped (persistences, days, columns), and v, (persistences, days).
    """
    rho = PERSISTENCES[:, None]
    gaps = np.diff(days, prepend=-np.inf)  # nothing carries over into the first row
    carried = rho**gaps
    variances = (1 - carried**2) / (1 - rho**2)
    innovations = rows - carried[..., None] * np.roll(rows, 1, axis=0)
    return innovations / np.sqrt(variances)[..., None], variances


def _rotate(design: Array, response: Array) -> _Rotated:
    """`design` is shaped (persistences, days, unknowns), and `response` (persistences, days)."""
    u, d, v_transposed = np.linalg.svd(design, full_matrices=False)
    z = np.vecmat(response, u)
    total = (response**2).sum(axis=-1)
    unexplained = np.maximum(total - (z**2).sum(axis=-1), 0)
    return _Rotated(response.shape[-1], v_transposed, d, z, total, unexplained)


def _estimate_noise(rotated: _Rotated) -> _Noise:
    """The fixed point of σ² = (r² + Σ(wⱼ·zⱼ)²)/ν, with ν = n − Σ(1 − wⱼ).

    That is the residual sum of squares at δ's mean, over n less the effective number of unknowns.
    """
    variance = rotated.total / rotated.days + LEAST_VARIANCE
    for _ in range(ROUNDS):
        prior_share = variance[:, None] / (variance[:, None] + rotated.d**2)
        effective_unknowns = (1 - prior_share).sum(axis=-1)
        freedom = np.maximum(rotated.days - effective_unknowns, LEAST_FREEDOM)
        squares = rotated.unexplained + ((prior_share * rotated.z) ** 2).sum(axis=-1)
        variance = squares / freedom + LEAST_VARIANCE
    return _Noise(variance, freedom, prior_share)


def _deviance(rotated: _Rotated, noise: _Noise, row_variances: Array) -> Array:
    """−2·log p(y | ρ, σ²) = n·log σ² + Σlog v − Σlog wⱼ + (r² + Σwⱼ·zⱼ²)/σ², plus a constant."""
    log_determinant = (
        rotated.days * np.log(noise.variance)
        + np.log(row_variances).sum(axis=-1)
        - np.log(noise.prior_share).sum(axis=-1)
    )
    squares = rotated.unexplained + (noise.prior_share * rotated.z**2).sum(axis=-1)
    return np.asarray(log_determinant + squares / noise.variance)


def _share_out(deviance: Array, paths: int) -> Days:
    """Each path's index into `PERSISTENCES`, by systematic sampling on exp(−deviance/2)."""
    cumulative = np.exp((deviance.min() - deviance) / 2).cumsum()
    midpoints = (np.arange(paths) + 0.5) / paths
    return np.asarray(np.searchsorted(cumulative, midpoints * cumulative[-1]))


def _mean(rotated: _Rotated, noise: _Noise) -> Array:
    """E[δ | ρ] = Σⱼ Vⱼ·zⱼ·dⱼ/(σ² + dⱼ²), shaped (persistences, unknowns)."""
    coordinates = rotated.z * rotated.d / (noise.variance[:, None] + rotated.d**2)
    return np.asarray(np.vecmat(coordinates, rotated.directions))


def _scatter(directions: Array, deviations: Array, random: np.random.Generator) -> Array:
    """Draws from the prior, shrunk to `deviations` along each direction, as (paths, unknowns).

    With fewer days than unknowns, what lies outside those directions keeps the prior's spread.
    """
    paths, _, unknowns = directions.shape
    prior = random.standard_normal((paths, unknowns))
    excess = (1 - deviations) * np.matvec(directions, prior)
    return np.asarray(prior - np.vecmat(excess, directions))
