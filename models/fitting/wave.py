"""The SIR equations, in the form that every model with a pool of susceptibles shares.

With inflow = β·S and load = β·I, both rates per day, and a factor f on transmission:

    inflow′ = −f·inflow·load        load′ = (f·inflow − outflow)·load

The same code steps plain floats, which is fastest for one curve, and arrays of many curves.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.core.model import Problem, Projection
from models.core.observations import Array
from models.core.series import ceiling
from models.fitting.calibration import Calibration
from models.planning.what_if import scaled
from models.uncertainty.bands import find_uncertainty

Rate = Any  # a float, or an array with one for each curve
Step = Callable[[Rate, Rate, Rate, float], tuple[Rate, Rate]]

# Steps of one day are stable below these.
MAX_RATE = 1.5
MAX_LOAD = 0.7
TINY = 1e-200
# An empty hospital would stay empty for ever.
LEAST_START = 0.5


def euler(inflow: Rate, load: Rate, outflow: Rate, factor: float) -> tuple[Rate, Rate]:
    share = factor * load
    entering = inflow * (share - (share > 1) * (share - 1))  # never more than are left
    return inflow - entering, load * (1 - outflow) + entering


def runge_kutta(inflow: Rate, load: Rate, outflow: Rate, factor: float) -> tuple[Rate, Rate]:
    in1, out1 = factor * inflow * load, outflow * load
    at = load + 0.5 * (in1 - out1)
    in2, out2 = factor * (inflow - 0.5 * in1) * at, outflow * at
    at = load + 0.5 * (in2 - out2)
    in3, out3 = factor * (inflow - 0.5 * in2) * at, outflow * at
    at = load + in3 - out3
    entering = (in1 + 2 * (in2 + in3) + factor * (inflow - in3) * at) / 6
    return inflow - entering, load + entering - (out1 + 2 * (out2 + out3) + outflow * at) / 6


@dataclass(frozen=True)
class Wave:
    """The state on one day: `count` people are infected, or in hospital."""

    count: Rate
    inflow: Rate
    load: Rate
    outflow: Rate
    step: Step = runge_kutta

    def run(self, factors: Iterable[float]) -> tuple[Array, Array]:
        """Counts and inflows, days last, on this day and after each daily factor."""
        step, inflow, load, outflow = self.step, self.inflow, self.load, self.outflow
        inflows, loads = [inflow], [load]
        for factor in factors:
            inflow, load = step(inflow, load, outflow, factor)
            inflows.append(inflow)
            loads.append(load)
        return (np.array(loads) * (self.count / self.load)).T, np.array(inflows).T

    def after(self, count: float, inflow: float, factor: float) -> "Wave":
        """The wave at a point of its run, with that day's factor made permanent."""
        load = max(self.load * factor * count / self.count, TINY)
        return Wave(max(count, TINY), inflow * factor, load, self.outflow, self.step)

    def project(self, transmission: Array) -> Array:
        """The following days' counts.

        A what-if keeps the baseline's susceptibles, so that less transmission is never more people.
        """
        counts, inflows = self.run([1.0] * transmission.size)
        if (transmission == 1).all():
            return counts[..., 1:]
        if self.step is euler:
            staying = 1 - np.asarray(self.outflow)[..., None]
            rates = inflows[..., :-1]
            shifts = np.log((staying + transmission * rates) / (staying + rates))
        else:
            shifts = (transmission - 1) * (inflows[..., :-1] + inflows[..., 1:]) / 2
        everyone = np.asarray(self.count * (1 + self.inflow / self.load))[..., None]
        return scaled(counts[..., 1:], np.exp(np.minimum(shifts.cumsum(axis=-1), 200)), everyone)

    def summary(self) -> Array:
        """Level, growth, slowing and outflow: what data settle, and so what errs about linearly."""
        growth = self.inflow - self.outflow
        return np.array([np.log(self.count + 1), growth, self.inflow * self.load, self.outflow])

    @classmethod
    def from_summaries(cls, summaries: Array, step: Step, most: float) -> "Wave":
        """The nearest possible waves, with at most `most` susceptibles."""
        level, growth, slowing, outflow = summaries
        count = np.clip(np.expm1(level), 1e-6, most)
        outflow = np.clip(np.maximum(outflow, -growth), 1e-3, 0.95)
        inflow = np.clip(growth + outflow, 1e-9, MAX_RATE)
        load = np.minimum(np.maximum(slowing / inflow, inflow * count / most), MAX_LOAD)
        return cls(count, inflow, load, outflow, step)


def guess_wave(counts: Array, outflow: float, scale: float) -> tuple[float, float]:
    """A start for the optimiser: the log of the first inflow, and `scale` over the susceptibles.

    The inflow falls in step with the entries so far, so a straight line gives both.
    """
    entries = np.diff(counts) + outflow * counts[:-1]
    so_far = (entries.cumsum() - entries) / scale
    inflow, slope = np.linalg.lstsq(np.c_[counts[:-1], -counts[:-1] * so_far], entries)[0]
    if slope <= 0 or inflow <= 0:
        inflow, slope = entries.sum() / max(counts[:-1].sum(), 1), 0
    inflow = max(inflow, 0.05 * outflow)
    return float(np.log(inflow)), float(max(slope / inflow, 0.02))


def wave_projector(
    problem: Problem,
    calibration: Calibration,
    course: Callable[[Array, Array], tuple[Array, Wave]],
) -> Callable[[Array], Projection]:
    """`course` gives a calibrated model's curve, and its wave on the window's last day."""

    def summarised(values: Array, factors: Array) -> tuple[Array, Array]:
        curve, wave = course(values, factors)
        return curve, wave.summary()

    best = course(*calibration.split())[1]
    uncertainty = find_uncertainty(problem, calibration, summarised)
    most = ceiling(problem.history)
    waves = Wave.from_summaries(uncertainty.states, best.step, most)

    def project(transmission: Array) -> Projection:
        baseline = best.project(np.ones(transmission.size))
        paths = uncertainty.observed(waves.project(transmission), baseline)
        return Projection(np.minimum(best.project(transmission), most), np.minimum(paths, most))

    return project
