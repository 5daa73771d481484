"""Who infects whom under isolation and contact tracing, after Ferretti and others (Science, 2020).

Someone infected τ days ago, by someone infected τ′ days ago, infects others at the rate

    f(τ′, τ) = β(τ)·(1 − ε_I·s(τ))·(1 − ε_T + ε_T·(1 − s(τ′))/(1 − s(τ′ − τ)))

where β is R₀ times the generation time's density, and s the chance of having had symptoms.
"""

from functools import cache

import numpy as np

from models.core.observations import Array

K = 13
R0 = 2.0
WEIBULL_SHAPE, WEIBULL_SCALE = 2.826027, 5.665302
INCUBATION_MEANLOG, INCUBATION_SDLOG = 1.644, 0.363
AGES = np.arange(1.0, K + 1)
EFFICACIES = np.linspace(0, 1, 21)


def kernel(isolation: float, tracing: float) -> Array:
    """f summed over each day, by τ in rows and the infector's own interval τ′ − τ in columns."""
    plain, isolated, traced, both = _four_kernels()
    return np.asarray(plain - isolation * isolated - tracing * traced + isolation * tracing * both)


def reproduction_number(isolation: float, tracing: float) -> float:
    """R at R₀ = 2 with everyone susceptible."""
    return float(np.abs(np.linalg.eigvals(kernel(isolation, tracing))).max())


@cache
def reproduction_map() -> Array:
    """R by tracing in rows and isolation in columns, at `EFFICACIES`."""
    return np.array([[reproduction_number(i, t) for i in EFFICACIES] for t in EFFICACIES])


def growth_rate(reproduction: float) -> float:
    """The steady daily growth at this R, by Newton's method on the Euler-Lotka equation."""
    plain = _four_kernels()[0, :, 0]
    weights = plain / plain.sum()
    rate = 0.0
    for _ in range(6):
        terms = weights * np.exp(-rate * AGES)
        rate += float(np.log(reproduction * terms.sum()) * terms.sum() / (terms @ AGES))
    return rate


@cache
def _four_kernels() -> Array:
    """f is linear in ε_I, ε_T and their product, so these are the only integrals ever needed."""
    nodes, weights = np.polynomial.legendre.leggauss(8)
    nodes, weights = (nodes + 1) / 2, weights / 2
    age = AGES[:, None, None, None] + nodes[:, None]
    infector_age = (AGES[:, None] + AGES)[..., None, None] + nodes
    scaled = age / WEIBULL_SCALE
    rate = R0 * WEIBULL_SHAPE / age * scaled**WEIBULL_SHAPE * np.exp(-(scaled**WEIBULL_SHAPE))
    isolated = 1 - _no_symptoms(age)
    traced = 1 - _no_symptoms(infector_age) / _no_symptoms(infector_age - age)
    terms = np.broadcast_arrays(rate, rate * isolated, rate * traced, rate * isolated * traced)
    return np.asarray(np.array(terms) @ weights @ weights)


def _no_symptoms(age: Array) -> Array:
    from scipy.special import ndtr  # slow to import

    return ndtr((INCUBATION_MEANLOG - np.log(age)) / INCUBATION_SDLOG)
