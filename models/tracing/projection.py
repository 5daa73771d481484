"""The fitted epidemic carried on from the window's last day, with its sample paths."""

import math
from typing import NamedTuple

import numpy as np

from models.core.model import Projection
from models.core.observations import Array
from models.fitting.calibration import TINY, Calibration
from models.planning.what_if import moved_wave
from models.tracing.epidemic import Epidemic
from models.tracing.kernel import K
from models.tracing.objective import Objective
from models.uncertainty.bands import Uncertainty, find_uncertainty

# A path's state may stray far on a poor fit, but must stay finite.
MAX_LOG_STATE = 60


class Today(NamedTuple):
    """The best fit first, then one epidemic for each path. `transmission` is R₀/2 for each."""

    epidemics: Epidemic
    transmission: Array
    uncertainty: Uncertainty

    @property
    def reproduction_factor(self) -> float:
        """The best fit's R, as a multiple of R at R₀ = 2 with everyone susceptible."""
        epidemics = self.epidemics
        return float(self.transmission[0] * epidemics.susceptible[0] / epidemics.setting.population)


def find_today(objective: Objective, calibration: Calibration) -> Today:
    def course(values: Array, factors: Array) -> tuple[Array, Array]:
        """The state is the log of H + 1, S, the transmission and Y, so that paths stay positive."""
        run = objective.run(values, factors)
        scalars = [run.icu[-1] + 1, run.susceptible[-1], math.exp(values[1]) * factors[-1]]
        return run.icu, np.log(np.maximum(np.r_[scalars, run.recent.ravel()], TINY))

    problem, setting = objective.problem, objective.setting
    linearised = calibration.linearise(course)
    uncertainty = find_uncertainty(problem, linearised)
    states = np.exp(np.minimum(np.c_[linearised.state, uncertainty.states], MAX_LOG_STATE))
    icu, susceptible, transmission = states[:3]
    recent = np.ascontiguousarray(states[3:].T).reshape(-1, K, K)
    susceptible = np.minimum(susceptible, setting.population)
    epidemics = Epidemic(setting, recent, susceptible, np.maximum(icu - 1, 0))
    return Today(epidemics, transmission, uncertainty)


def carry_on(objective: Objective, today: Today, factors: Array) -> Projection:
    problem, run = objective.problem, today.epidemics.run
    kernels = objective.kernels(problem.end, factors.size)
    baseline = scenario = run(kernels, np.outer(np.ones(factors.size), today.transmission))
    if (factors != 1).any():
        scenario = run(kernels, np.outer(factors, today.transmission))
    curves = scenario.icu[:, 1:]
    paths = today.uncertainty.observed(curves[1:], baseline.icu[0, 1:])
    most = max(objective.setting.population, float(np.nanmax(problem.window)))
    notes = moved_wave(problem.end, baseline.icu[0, 1:], curves[0], factors)
    return Projection(np.minimum(curves[0], most), np.minimum(paths, most), notes=notes, most=most)
