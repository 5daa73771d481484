"""Intensive care under case isolation and contact tracing.

The first day's infections and the transmission are fitted to intensive care occupancy. Isolation
and tracing act on infections from a chosen day, and so reach intensive care two weeks later.

"Extended SIR Model", 2020, which builds on Ferretti and others (Science, 2020).
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem, Projection
from models.core.notes import Note
from models.core.observations import Array, Observations
from models.core.options import Option
from models.fitting.calibration import TINY
from models.fitting.population import POPULATION_OPTION
from models.tracing.epidemic import ICU_CHANCE
from models.tracing.exhibits import exhibits, overlays
from models.tracing.kernel import R0, reproduction_number
from models.tracing.objective import pose
from models.tracing.projection import carry_on, find_today
from models.uncertainty.shifts import SHIFTS_OPTION

OPTIONS = (
    Option("isolation", "number", 0.0, 0, 1, step=0.05, prominent=True),
    Option("tracing", "number", 0.0, 0, 1, step=0.05, prominent=True),
    Option("start_day", "day", None, -100_000, 100_000, prominent=True),
    Option("map_basis", "choice", "fitted", choices=("fitted", "paper")),
    Option("icu_chance", "number", ICU_CHANCE, 1e-5, 1),
    Option("immune_share", "number", 0.03, 0, 0.99),
    STAY_OPTION,
    POPULATION_OPTION,
    SHIFTS_OPTION,
)


def fit(problem: Problem) -> Fit:
    objective = pose(problem)
    calibration = objective.calibrator().calibrate()
    values, factors = calibration.split()
    infections, r0_multiple, icu_start = map(math.exp, values)
    icu = objective.run(values, factors).icu
    today = find_today(objective, calibration)
    relative = today.reproduction_factor

    def project(transmission: Array) -> Projection:
        lines = overlays(objective, calibration, transmission.size)
        return replace(carry_on(objective, today, transmission), overlays=lines)

    return calibration.report(
        growth=np.diff(np.log(icu + TINY), prepend=np.nan),
        reproduction_number=relative * objective.reproduction(problem.end),
        parameters={
            "r0": R0 * r0_multiple,
            "infections": infections,
            "icu_start": icu_start,
            "without_measures": relative * reproduction_number(0, 0),
            "with_measures": relative * reproduction_number(*objective.efficacies),
            "population": objective.setting.population,
        },
        project=project,
        exhibits=partial(exhibits, objective, calibration, relative),
    )


def _needs_icu(history: Observations) -> Note | None:
    return None if history.target == "icu" else Note("tracing.needs_icu", level="error")


MODEL = Model(
    "tracing",
    fit,
    min_days=10,
    options=OPTIONS,
    objection=_needs_icu,
    knots=lambda problem: pose(problem).calibrator().search,
)
