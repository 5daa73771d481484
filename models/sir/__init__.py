"""The SIR and SIRD models, fitted to every compartment that is counted.

    S′ = −β·S·I/N      I′ = β·S·I/N − (γ + δ)·I      R′ = γ·I      D′ = δ·I      R₀ = β/(γ + δ)

SIR has δ = 0. On active cases N is the population; on hospital data it is the number at risk of
admission, and is fitted too.

Gartin, "Modeling Covid-19 with the SIR(D) Model", 2020.
"""

from functools import partial

import numpy as np

from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem
from models.core.observations import Array
from models.core.options import Option
from models.core.series import needs_occupancy
from models.fitting.population import AT_RISK_OPTION
from models.fitting.wave import Wave, wave_projector
from models.sir.compartments import needs_deaths
from models.sir.exhibits import exhibits
from models.sir.objective import pose
from models.uncertainty.shifts import SHIFTS_OPTION


def fit(problem: Problem, has_deaths: bool) -> Fit:
    objective = pose(problem, has_deaths)
    calibration = objective.calibrator().calibrate()
    values, factors = calibration.split()
    beta, gamma, delta, at_risk, infected, recovered, dead = objective.parameters(values)
    entry_rate = objective.run(values, factors).entry_rate

    def course(values: Array, factors: Array) -> tuple[Array, Wave]:
        run = objective.run(values, factors)
        return run.states[0], run.last

    return calibration.report(
        growth=entry_rate - (gamma + delta),
        reproduction_number=float(entry_rate[-1] / (gamma + delta)),
        parameters={
            "beta": beta,
            "gamma": gamma,
            "delta": delta,
            "r0": beta / (gamma + delta),
            "at_risk": at_risk,
            "infected_start": infected,
            "recovered_start": recovered,
            "dead_start": dead,
            "rmse": float(np.sqrt(np.mean(objective.residuals(values, factors) ** 2))),
        },
        project=wave_projector(calibration, course),
        exhibits=partial(exhibits, objective, calibration),
    )


SIR = Model(
    "sir",
    partial(fit, has_deaths=False),
    min_days=10,
    options=(AT_RISK_OPTION, STAY_OPTION, SHIFTS_OPTION),
    objection=needs_occupancy,
    knots=lambda problem: pose(problem, has_deaths=False).calibrator().search,
)
SIRD = Model(
    "sird",
    partial(fit, has_deaths=True),
    min_days=10,
    options=(Option("fit_deaths", "switch", True, prominent=True), AT_RISK_OPTION, SHIFTS_OPTION),
    objection=needs_deaths,
    knots=lambda problem: pose(problem, has_deaths=True).calibrator().search,
)
