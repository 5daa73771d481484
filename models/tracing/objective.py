"""What the tracing model minimises: the squared errors in intensive care occupancy."""

import math
from dataclasses import dataclass

import numpy as np

from models.core.lazy import cached_property
from models.core.model import Problem
from models.core.notes import Day, Note, info
from models.core.observations import Array
from models.core.series import filled, first_known
from models.fitting.calibration import LEAST_START, Calibrator, Unknown, log_start
from models.fitting.population import find_population
from models.planning.what_if import GENERATION_DAYS
from models.tracing.epidemic import LAG, Course, Epidemic, Setting, daily_kernel
from models.tracing.kernel import reproduction_number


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
    notes: tuple[Note, ...]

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
        icu = log_start(counts)
        unknowns = (
            Unknown(Note("tracing.parameter.infections"), size, size - 15, size + 10),
            Unknown(Note("common.parameter.r0"), transmission, -3, 3, spread=0.5),
            Unknown(Note("tracing.parameter.icu_start"), icu, icu - 1, icu + 1, 0.5, free=False),
        )
        return Calibrator(
            self.problem,
            self.first,
            unknowns,
            lambda *trial: self.run(*trial).icu,
            lambda *trial: (self.run(*trial).icu - observed)[known],
            norm=counts.max(),
            notes=self.notes,
        )


def pose(problem: Problem) -> Objective:
    options, first = problem.options, first_known(problem)
    population, notes = find_population(problem, float(np.nanmax(problem.window)))
    setting = Setting(population, options["icu_chance"], 1 / options["stay_days"])
    efficacies = (options["isolation"], options["tracing"])
    day = problem.end + 1 if options["start_day"] is None else options["start_day"]
    if any(efficacies):
        notes += (info("tracing.measures", day=Day(day), felt=Day(day + LAG)),)
    return Objective(problem, first, setting, efficacies, day + LAG, notes)
