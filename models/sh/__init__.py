"""The SH model: SIR scaled so that its infected are the patients in hospital.

    E(t) = β̄·S̄(t)·H(t)      S̄(t+1) = S̄(t) − E(t)
    L(t) = γ·H(t)            H(t+1) = H(t) + E(t) − L(t)

H starts as observed, γ comes from the exits, and β̄ and the first S̄ minimise φ.

Absil, Diao and Diallo, "Assessment of COVID-19 hospitalization forecasts from a simplified SIR
model", 2020.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem, Projection
from models.core.observations import Array
from models.core.options import Option
from models.core.series import needs_occupancy
from models.fitting.wave import Wave, wave_projector
from models.sh.equations import LEAST_ENTRY_RATE
from models.sh.exhibits import exhibits, overlays
from models.sh.objective import pose
from models.uncertainty.shifts import SHIFTS_OPTION

OPTIONS = (
    Option("gamma_from", "choice", "recent", choices=("recent", "first_day", "window")),
    Option(
        "gamma_method", "choice", "ratio", choices=("ratio", "least_squares", "total_least_squares")
    ),
    STAY_OPTION,
    Option("fit_all_four", "switch", False),
    Option("weight_occupancy", "number", 1.0, 0, 1e6),
    Option("weight_entries", "number", 1.0, 0, 1e6),
    Option("weight_exits", "number", 1.0, 0, 1e6),
    SHIFTS_OPTION,
    Option("neighbours", "switch", False),
    Option("try_beta", "number", None, 1e-30, 1e3),
    Option("try_s0", "number", None, 1e-6, 1e18),
)


def fit(problem: Problem) -> Fit:
    objective = pose(problem)
    calibration = objective.calibrator().calibrate()
    values, factors = calibration.split()
    wave = objective.wave(values)
    beta, gamma, susceptible = wave.beta, wave.gamma, wave.susceptible
    entry_rate = wave.course(factors).entry_rate
    entering = entry_rate[-1]  # β̄·S̄ on the last day

    def course(values: Array, factors: Array) -> tuple[Array, Wave]:
        run = objective.wave(values).course(factors)
        return run.occupancy, run.last

    carry_on = wave_projector(calibration, course)

    def project(transmission: Array) -> Projection:
        lines = tuple(overlays(objective, calibration, transmission.size))
        return replace(carry_on(transmission), overlays=lines)

    return calibration.report(
        growth=np.log1p(entry_rate - gamma),
        reproduction_number=float(entering / gamma),
        parameters={
            "beta": beta,
            "gamma": gamma,
            "s0": susceptible,
            "h0": wave.count,
            "stay_days": 1 / gamma,
            "exit_ratio": float(gamma / entering) if entering > LEAST_ENTRY_RATE else None,
            "phi": objective.phi(values, factors),
        },
        project=project,
        exhibits=partial(exhibits, objective, calibration),
    )


MODEL = Model(
    "sh",
    fit,
    min_days=8,
    options=OPTIONS,
    objection=needs_occupancy,
    knots=lambda problem: pose(problem).calibrator().search,
)
