"""The tracing model's recursion over infection age.

    Y(t, τ) = S(t)/N · Σⱼ kernel(τ, j)·Y(t − τ, j)        infections on day t = Σ_τ Y(t, τ)
    H(t+1) = H(t) + γ_KH·I_K(t) − (γ_HD + γ_HR)·H(t)

Those infected on day t reach intensive care on day t + `LAG`. Arrays here date infections by that
later day, so a simulation that starts with the window starts its infections before it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.core.observations import Array
from models.tracing.kernel import AGES, K, growth_rate, kernel

LAG = K + 1
ICU_CHANCE = 0.026445154
DEATH_SHARE = 0.03718003  # of those who leave intensive care


def daily_kernel(isolation: float, tracing: float) -> Array:
    """The kernel in the order of `Epidemic.recent`."""
    return np.ascontiguousarray(kernel(isolation, tracing)[::-1, ::-1])


@dataclass(frozen=True)
class Setting:
    population: float
    icu_chance: float
    leaving_rate: float


@dataclass(frozen=True)
class Course:
    """Days last, from the starting day. `recent` is Y over the last K days."""

    icu: Array
    infections: Array
    susceptible: Array
    recent: Array


@dataclass(frozen=True)
class Epidemic:
    """The state on one day, for one epidemic or a leading axis of many.

    `recent` is Y, shaped (K days, K ages), each with the longest ago first.
    """

    setting: Setting
    recent: Array
    susceptible: Array
    icu: Array

    @classmethod
    def steady(
        cls, setting: Setting, infections: float, reproduction: float, immune: float, icu: float
    ) -> "Epidemic":
        """After steady growth up to this many infections a day, split over τ as the kernel is."""
        cohorts = infections * np.exp(growth_rate(reproduction) * (1 - AGES[::-1]))
        split = daily_kernel(0, 0)[:, 0]
        susceptible = max(setting.population * (1 - immune) - icu, 1)
        recent = np.outer(cohorts, split / split.sum())
        return cls(setting, recent, np.array(susceptible), np.array(icu))

    def run(self, kernels: Sequence[Array], factors: Array) -> Course:
        """One step for each `daily_kernel` and row of factors."""
        setting, staying = self.setting, 1 - self.setting.leaving_rate
        history = np.concatenate([self.recent, np.empty((*self.icu.shape, len(kernels), K))], -2)
        ones = np.ones(K)
        # One epidemic is stepped thousands of times in a fit, and plain numbers are much faster.
        least: Any = np.minimum if self.icu.ndim else min
        left, icu = self.susceptible[()], self.icu[()]
        lefts, icus, infections = [left], [icu], [self.recent[..., -1, :] @ ones]
        for day, (weights, factor) in enumerate(zip(kernels, factors, strict=True)):
            pressure = np.vecdot(weights, history[..., day : day + K, :])
            total = pressure.dot(ones) + 1e-300
            new = left * least(factor * total / setting.population, 1)
            left = left - new
            history[..., day + K, :] = (pressure.T * (new / total)).T
            icu = staying * icu + setting.icu_chance * new
            lefts.append(left)
            icus.append(icu)
            infections.append(new)
        return Course(
            np.array(icus).T, np.array(infections).T, np.array(lefts).T, history[..., -K:, :]
        )

    def compartments(self, course: Course) -> Array:
        """S, ΣI_k, H, R and D by their true dates, for all but the course's last K days."""
        setting, icu = self.setting, course.icu[:-K]
        ever = course.infections.cumsum() - course.infections[0]
        left_icu = setting.leaving_rate * (icu.cumsum() - icu)
        immune = setting.population - self.susceptible - self.icu
        recovered = immune + (1 - setting.icu_chance) * ever[:-K] + (1 - DEATH_SHARE) * left_icu
        infected = ever[K:] - ever[:-K]
        return np.array([course.susceptible[K:], infected, icu, recovered, DEATH_SHARE * left_icu])
