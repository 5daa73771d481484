"""The SIR equations, in the form that every model with a pool of susceptibles shares.

With a factor f on transmission, and β for one susceptible and one infected person:

    S′ = −f·β·S·I        I′ = f·β·S·I − γ·I

Multiplied through by β, they need only the products β·S and β·I. Both are rates per day, which
data settle even when they cannot tell β from S:

    (βS)′ = −f·βS·βI        (βI)′ = f·βS·βI − γ·βI

The same code steps plain floats, which is fastest for one curve, and arrays of many curves.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from models.core.model import Projection
from models.core.observations import Array, Observations
from models.core.series import ceiling
from models.fitting.calibration import TINY, Calibration
from models.planning.what_if import moved_wave
from models.uncertainty.bands import find_uncertainty

Rate = Any  # a float, or an array with one for each curve

# Steps of one day are stable below these.
MAX_RATE = 1.5
MAX_BETA_I = 0.7


@dataclass(frozen=True)
class Wave:
    """The state on one day: `count` is I, the people infected or in hospital."""

    count: Rate
    beta_s: Rate
    beta_i: Rate
    gamma: Rate

    @property
    def beta(self) -> Rate:
        return self.beta_i / self.count

    @property
    def susceptible(self) -> Rate:
        return self.beta_s / self.beta

    @staticmethod
    def step(beta_s: Rate, beta_i: Rate, gamma: Rate, factor: float) -> tuple[Rate, Rate]:
        """βS and βI a day later, by the classical Runge-Kutta method."""
        in1, out1 = factor * beta_s * beta_i, gamma * beta_i
        at = beta_i + 0.5 * (in1 - out1)
        in2, out2 = factor * (beta_s - 0.5 * in1) * at, gamma * at
        at = beta_i + 0.5 * (in2 - out2)
        in3, out3 = factor * (beta_s - 0.5 * in2) * at, gamma * at
        at = beta_i + in3 - out3
        entering = (in1 + 2 * (in2 + in3) + factor * (beta_s - in3) * at) / 6
        leaving = (out1 + 2 * (out2 + out3) + gamma * at) / 6
        return beta_s - entering, beta_i + entering - leaving

    def run(self, factors: Iterable[float]) -> tuple[Array, Array]:
        """I and βS, days last, on this day and after each daily factor."""
        step, beta_s, beta_i, gamma = self.step, self.beta_s, self.beta_i, self.gamma
        daily_s, daily_i = [beta_s], [beta_i]
        for factor in factors:
            beta_s, beta_i = step(beta_s, beta_i, gamma, factor)
            daily_s.append(beta_s)
            daily_i.append(beta_i)
        return (np.array(daily_i) * (self.count / self.beta_i)).T, np.array(daily_s).T

    def after(self, count: float, beta_s: float, factor: float) -> Self:
        """The wave at a point of its run, with that day's factor made permanent."""
        beta_i = max(self.beta_i * factor * count / self.count, TINY)
        return type(self)(max(count, TINY), beta_s * factor, beta_i, self.gamma)

    def project(self, transmission: Array) -> Array:
        """The following days' counts. Those whom a what-if spares stay susceptible."""
        beta_s, beta_i, daily = self.beta_s, self.beta_i, []
        for factor in transmission.tolist():
            step = self.step if factor == 1 else self.changed_step
            beta_s, beta_i = step(beta_s, beta_i, self.gamma, factor)
            daily.append(beta_i)
        return np.asarray((np.array(daily) * (self.count / self.beta_i)).T)

    def changed_step(
        self, beta_s: Rate, beta_i: Rate, gamma: Rate, factor: float, pace: Rate = 1.0
    ) -> tuple[Rate, Rate]:
        """`pace` days under a what-if, in parts short enough to stay stable at its rates."""
        parts = max(math.ceil(factor), 1)
        length = pace / parts  # all three are rates, so scaling them scales time
        beta_s, beta_i, gamma = beta_s * length, beta_i * length, gamma * length
        for _ in range(parts):
            beta_s, beta_i = self.step(beta_s, beta_i, gamma, factor)
        return beta_s / length, beta_i / length

    def summary(self) -> Array:
        """Level, growth, slowing and γ: what data settle, and so what errs about linearly."""
        growth = self.beta_s - self.gamma
        return np.array([np.log(self.count + 1), growth, self.beta_s * self.beta_i, self.gamma])

    @classmethod
    def from_summaries(cls, summaries: Array, most: float) -> Self:
        """The nearest possible waves, with at most `most` susceptibles."""
        level, growth, slowing, gamma = summaries
        count = np.clip(np.expm1(level), 1e-6, most)
        gamma = np.clip(np.maximum(gamma, -growth), 1e-3, 0.95)
        beta_s = np.clip(growth + gamma, 1e-9, MAX_RATE)
        beta_i = np.minimum(np.maximum(slowing / beta_s, beta_s * count / most), MAX_BETA_I)
        return cls(count, beta_s, beta_i, gamma)


def guess_wave(counts: Array, gamma: float, scale: float) -> tuple[float, float]:
    """A start for the optimiser: log βS and `scale`/S on the first day.

    βS falls in step with the entries so far, so a straight line gives both.
    """
    entries = np.diff(counts) + gamma * counts[:-1]
    so_far = (entries.cumsum() - entries) / scale
    beta_s, slope = np.linalg.lstsq(np.c_[counts[:-1], -counts[:-1] * so_far], entries)[0]
    if slope <= 0 or beta_s <= 0:
        beta_s, slope = entries.sum() / max(counts[:-1].sum(), 1), 0
    beta_s = max(beta_s, 0.05 * gamma)
    return float(np.log(beta_s)), float(max(slope / beta_s, 0.02))


def least_depletion(history: Observations, scale: float) -> float:
    """The lower bound on `scale`/S: the pool holds no more people than a forecast may count."""
    return scale / max(ceiling(history), 2 * scale)


def wave_projector(
    calibration: Calibration, course: Callable[[Array, Array], tuple[Array, Wave]]
) -> Callable[[Array], Projection]:
    """`course` gives a calibrated model's curve, and its wave on the window's last day."""

    def summarised(values: Array, factors: Array) -> tuple[Array, Array]:
        curve, wave = course(values, factors)
        return curve, wave.summary()

    problem, best = calibration.calibrator.problem, course(*calibration.split())[1]
    uncertainty = find_uncertainty(problem, calibration.linearise(summarised))
    most = ceiling(problem.history)
    waves = best.from_summaries(uncertainty.states, most)

    def project(transmission: Array) -> Projection:
        baseline = best.project(np.ones(transmission.size))
        paths = uncertainty.observed(waves.project(transmission), baseline)
        central = np.minimum(best.project(transmission), most)
        notes = moved_wave(problem.end, baseline, central, transmission)
        return Projection(central, np.minimum(paths, most), notes=notes)

    return project
