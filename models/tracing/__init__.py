"""Intensive care under case isolation and contact tracing.

The first day's infections and the transmission are fitted to intensive care occupancy. Isolation
and tracing act on infections from a chosen day, and so reach intensive care two weeks later.

"Extended SIR Model", 2020, which builds on Ferretti and others (Science, 2020).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line, Surface
from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem, Projection
from models.core.notes import Day, Note, info
from models.core.observations import Array, Observations
from models.core.options import Option
from models.core.series import filled, first_known, misfit, over_window
from models.fitting.calibration import Calibration, Calibrator, Unknown, lasting
from models.fitting.population import POPULATION_OPTION, find_population
from models.fitting.wave import LEAST_START, TINY
from models.planning.what_if import GENERATION_DAYS
from models.tracing.epidemic import ICU_CHANCE, LAG, Course, Epidemic, Setting, daily_kernel
from models.tracing.kernel import EFFICACIES, R0, K, reproduction_map, reproduction_number
from models.uncertainty.bands import find_uncertainty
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


@dataclass(frozen=True)
class Objective:
    """The optimiser sees the logs of the first infections, of R₀/2, and of the first occupancy.

    From `first_controlled` on, admissions come from infections under isolation and tracing.
    """

    problem: Problem
    first: int
    setting: Setting
    efficacies: tuple[float, float]
    first_controlled: int

    @cached_property
    def _kernels(self) -> tuple[Array, Array]:
        return daily_kernel(0, 0), daily_kernel(*self.efficacies)

    @cached_property
    def _reproduction(self) -> tuple[float, float]:
        return reproduction_number(0, 0), reproduction_number(*self.efficacies)

    def kernels(self, after: int, days: int) -> list[Array]:
        return [self._kernels[after + 1 + day >= self.first_controlled] for day in range(days)]

    def reproduction(self, day: int) -> float:
        """R at R₀ = 2 with everyone susceptible, for the infections admitted on that day."""
        return self._reproduction[day >= self.first_controlled]

    def start(self, values: Array) -> Epidemic:
        infections, transmission, icu = np.exp(values).tolist()
        immune = self.problem.options["immune_share"]
        reproduction = self.reproduction(self.first) * transmission * (1 - immune)
        return Epidemic.steady(self.setting, infections, reproduction, immune, icu)

    def run(self, values: Array, factors: Array) -> Course:
        kernels = self.kernels(self.first, factors.size - 1)
        return self.start(values).run(kernels, math.exp(values[1]) * factors[:-1])

    def calibrator(self) -> Calibrator:
        observed = self.problem.history.values[self.first :]
        counts, known = filled(observed), np.isfinite(observed)
        early, late = (part.mean() + LEAST_START for part in np.array_split(counts, 2))
        growth = math.log(late / early) / (counts.size / 2)
        entering = early * max(growth + self.setting.leaving_rate, 0.02)
        size = math.log(entering / self.setting.icu_chance) - growth * counts.size / 4
        susceptible = 1 - self.problem.options["immune_share"]
        transmission = GENERATION_DAYS * growth - math.log(
            self.reproduction(self.problem.end) * susceptible
        )
        icu = math.log(max(counts[0], LEAST_START))
        unknowns = (
            Unknown(Note("tracing.parameter.infections"), size, size - 15, size + 10),
            Unknown(Note("common.parameter.r0"), transmission, -3, 3, spread=0.5),
            Unknown(Note("tracing.parameter.icu_start"), icu, icu - 1, icu + 1, 0.5, free=False),
        )
        return Calibrator(
            self.problem,
            self.first,
            unknowns,
            lambda *trial: (self.run(*trial).icu - observed)[known] / counts.max(),
        )


def pose(problem: Problem) -> tuple[Objective, tuple[Note, ...]]:
    options, first = problem.options, first_known(problem)
    population, notes = find_population(problem, float(np.nanmax(problem.window)))
    setting = Setting(population, options["icu_chance"], 1 / options["stay_days"])
    efficacies = (options["isolation"], options["tracing"])
    day = problem.end + 1 if options["start_day"] is None else options["start_day"]
    if any(efficacies):
        notes += (info("tracing.measures", day=Day(day), felt=Day(day + LAG)),)
    return Objective(problem, first, setting, efficacies, day + LAG), notes


def fit(problem: Problem) -> Fit:
    objective, notes = pose(problem)
    calibrator = objective.calibrator()
    knots, knot_results = calibrator.search.place()
    calibration = calibrator.solve(knots)
    population = objective.setting.population

    def course(values: Array, factors: Array) -> tuple[Array, Array]:
        run = objective.run(values, factors)
        scalars = [run.icu[-1] + 1, run.susceptible[-1], math.exp(values[1]) * factors[-1]]
        return run.icu, np.log(np.maximum(np.r_[scalars, run.recent.ravel()], TINY))

    values, factors = calibration.split()
    curve, state = course(values, factors)
    uncertainty = find_uncertainty(problem, calibration, course)
    states = np.exp(np.minimum(np.c_[state, uncertainty.states], 60))
    icu, susceptible, rates = states[:3]
    recent = np.ascontiguousarray(states[3:].T).reshape(-1, K, K)
    today = Epidemic(
        objective.setting, recent, np.minimum(susceptible, population), np.maximum(icu - 1, 0)
    )

    def project(transmission: Array) -> Projection:
        kernels = objective.kernels(problem.end, transmission.size)
        baseline = scenario = today.run(kernels, np.outer(np.ones(transmission.size), rates))
        if (transmission != 1).any():
            scenario = today.run(kernels, np.outer(transmission, rates), baseline.susceptible)
        curves = scenario.icu[:, 1:]
        paths = uncertainty.observed(curves[1:], baseline.icu[0, 1:])
        most = max(population, float(np.nanmax(problem.window)))
        overlays = _without_measures(objective, calibration, transmission.size)
        return Projection(np.minimum(curves[0], most), np.minimum(paths, most), overlays)

    fitted = over_window(problem, objective.first, curve)
    relative = float(rates[0] * susceptible[0] / population)
    return Fit(
        fitted=fitted,
        residuals=problem.window - fitted,
        growth=over_window(problem, objective.first + 1, np.diff(np.log(curve + TINY))),
        parameters={
            "r0": R0 * math.exp(values[1]),
            "infections": math.exp(values[0]),
            "icu_start": math.exp(values[2]),
            "without_measures": relative * reproduction_number(0, 0),
            "with_measures": relative * reproduction_number(*objective.efficacies),
            "population": population,
            "transmission_change": float(factors[-1]) if knots else None,
        },
        project=project,
        reproduction_number=relative * objective.reproduction(problem.end),
        aic=calibration.aic,
        knots=knot_results,
        notes=(*notes, *calibration.notes(), *misfit(problem, fitted)),
        exhibits=lambda horizon: (
            _map(objective, relative),
            _compartments(objective, calibration, horizon),
        ),
    )


def _without_measures(
    objective: Objective, calibration: Calibration, horizon: int
) -> tuple[Line, ...]:
    if not any(objective.efficacies):
        return ()
    values, factors = calibration.split()
    icu = (
        replace(objective, efficacies=(0, 0))
        .run(values, lasting(factors, factors.size + horizon))
        .icu
    )
    days = objective.first + np.arange(float(icu.size))
    return (Line(Note("tracing.line.without"), days, icu, "dashed"),)


def _map(objective: Objective, relative: float) -> Exhibit:
    is_fitted = objective.problem.options["map_basis"] == "fitted"
    isolation, tracing = np.array(objective.efficacies, float)[:, None]
    return Surface(
        "tracing.map",
        x=EFFICACIES,
        y=EFFICACIES,
        z=reproduction_map() * (relative if is_fitted else 1),
        marks=(Line(Note("tracing.line.chosen"), isolation, tracing, "points"),),
        level=1,
        sets=("isolation", "tracing"),
    )


def _compartments(objective: Objective, calibration: Calibration, horizon: int) -> Exhibit:
    values, factors = calibration.split()
    course = objective.run(values, lasting(factors, factors.size + horizon + K))
    counts = objective.start(values).compartments(course)
    days = objective.first + np.arange(float(counts.shape[1]))
    codes = (
        "common.line.susceptible",
        "tracing.line.infected",
        "tracing.line.icu",
        "tracing.line.recovered",
        "tracing.line.dead",
    )
    lines = (
        Line(Note(code), days, np.where(count >= 0.5, count, np.nan), group=group)
        for group, (code, count) in enumerate(zip(codes, counts, strict=True))
    )
    return Curves("tracing.compartments", tuple(lines), log_y=True)


def _needs_icu(history: Observations) -> Note | None:
    return None if history.target == "icu" else Note("tracing.needs_icu", level="error")


MODEL = Model(
    "tracing",
    fit,
    min_days=10,
    options=OPTIONS,
    objection=_needs_icu,
    suggest_knots=lambda problem: pose(problem)[0].calibrator().search.suggest(),
)
