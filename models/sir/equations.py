"""The SIRD equations, with a factor f on transmission. SIR has δ = 0.

S′ = −f·β·S·I/N      I′ = f·β·S·I/N − (γ + δ)·I      R′ = γ·I      D′ = δ·I
"""

from typing import NamedTuple

import numpy as np

from models.core.observations import Array
from models.fitting.wave import Wave

# The optimiser may try an N smaller than the people already counted.
LEAST_SUSCEPTIBLE_SHARE = 1e-3


class Parameters(NamedTuple):
    """Rates per day, N, and the first day's I, R and D."""

    beta: float
    gamma: float
    delta: float
    at_risk: float
    infected: float
    recovered: float
    dead: float


class Course(NamedTuple):
    states: Array  # I, R and D, shaped (3, days)
    entry_rate: Array  # f·β·S/N for each day
    last: Wave


def simulate(parameters: Parameters, factors: Array) -> Course:
    """From the first day on, for as many days as there are factors."""
    beta, gamma, delta, at_risk, infected, recovered, dead = parameters
    susceptible_share = max(1 - (infected + recovered + dead) / at_risk, LEAST_SUSCEPTIBLE_SHARE)
    wave = Wave(
        count=infected,
        beta_s=beta * susceptible_share,
        beta_i=beta * infected / at_risk,
        gamma=gamma + delta,
    )
    counts, beta_s = wave.run(factors[:-1].tolist())
    person_days = _person_days(counts, beta_s, factors[:-1], gamma + delta)
    states = np.array([counts, recovered + gamma * person_days, dead + delta * person_days])
    return Course(states, beta_s * factors, wave.after(counts[-1], beta_s[-1], factors[-1]))


def _person_days(infected: Array, beta_s: Array, factors: Array, leaving: float) -> Array:
    """∫I up to each day, by trapezoids with their end correction, which is as exact as the solver.

    Each day adds (I₀ + I₁)/2 + (I′₀ − I′₁)/12, from its start 0 and its end 1.
    """
    slope_at_start = (factors * beta_s[:-1] - leaving) * infected[:-1]
    slope_at_end = (factors * beta_s[1:] - leaving) * infected[1:]
    daily = (infected[:-1] + infected[1:]) / 2 + (slope_at_start - slope_at_end) / 12
    return np.concatenate([[0], daily.cumsum()])
