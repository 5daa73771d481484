"""What SIR and SIRD minimise: the squared errors in every compartment that is counted."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from models.core.lazy import cached_property
from models.core.model import Problem
from models.core.notes import Note, info
from models.core.observations import Array
from models.core.series import filled, first_known
from models.fitting.calibration import Calibrator, Unknown, log_start
from models.fitting.wave import MAX_RATE, guess_wave, least_depletion
from models.sir import compartments
from models.sir.equations import Course, Parameters, simulate

RATE_RANGE = (1e-6, 1.0)


@dataclass(frozen=True)
class Objective:
    """`observed` is I, R and D, shaped (3, days). `compared` marks the values to fit.

    The optimiser sees log β, log γ, log δ, log I(0), R(0)/`scale`, D(0)/`scale` and `scale`/N.
    """

    problem: Problem
    first: int
    has_deaths: bool
    observed: Array
    compared: NDArray[np.bool_]
    notes: tuple[Note, ...]

    @cached_property
    def scale(self) -> float:
        moved = np.where(np.isfinite(self.observed), self.observed, 0)[1:].max(axis=1).sum()
        return float(np.nanmax(self.observed[0]) + moved)

    def parameters(self, values: Array) -> Parameters:
        beta, gamma, delta, infected = np.exp(values[:4]).tolist()
        recovered, dead, depletion = values[4:].tolist()
        return Parameters(
            beta=beta,
            gamma=gamma,
            delta=delta if self.has_deaths else 0.0,
            at_risk=self.scale / depletion,
            infected=infected,
            recovered=recovered * self.scale,
            dead=dead * self.scale,
        )

    def run(self, values: Array, factors: Array) -> Course:
        return simulate(self.parameters(values), factors)

    def curve(self, values: Array, factors: Array) -> Array:
        return np.asarray(self.run(values, factors).states[0])

    def residuals(self, values: Array, factors: Array) -> Array:
        return np.asarray((self.run(values, factors).states - self.observed)[self.compared])

    def calibrator(self) -> Calibrator:
        norm = np.nanmax(self.observed[0])
        unknowns = self._unknowns()
        return Calibrator(
            self.problem, self.first, unknowns, self.curve, self.residuals, norm, self.notes
        )

    def _unknowns(self) -> tuple[Unknown, ...]:
        history, options = self.problem.history, self.problem.options
        counts = filled(self.observed[0])
        counts_recovered, counts_dead = (bool(row.any()) for row in self.compared[1:])
        recovered, dead = (
            filled(row) if np.isfinite(row).any() else 0 * counts for row in self.observed[1:]
        )
        # ΔR = γ·ΣI and ΔD = δ·ΣI give the first guesses.
        gamma, delta = np.clip([np.ptp(recovered), np.ptp(dead)] / counts.sum(), 1e-3, 0.5)
        if not counts_recovered:
            gamma = 1 / options["stay_days"]
        log_beta, depletion = guess_wave(counts, gamma + self.has_deaths * delta, self.scale)
        is_population = history.target == "active"
        pool = options["at_risk"] or (history.population if is_population else None)
        if pool:
            depletion = self.scale / pool
        least = min(least_depletion(history, self.scale), depletion)
        size = log_start(counts)
        low, high = np.log(RATE_RANGE)
        # A hospital's totals start from 0 by our own choice, so their level may err either way.
        floor = 0 if is_population else -1

        def start(code: str, total: Array, free: bool) -> Unknown:
            level = total[0] / self.scale
            return Unknown(Note(code), level, floor, 2, 0.01, free, vague=0.1)

        return (
            Unknown(Note("common.parameter.beta"), log_beta, -9, math.log(MAX_RATE)),
            Unknown(
                Note("common.parameter.gamma"), math.log(gamma), low, high, 0.3, counts_recovered
            ),
            Unknown(
                Note("common.parameter.delta"), math.log(delta), low, high, 0.3, self.has_deaths
            ),
            Unknown(Note("common.parameter.infected_start"), size, size - 12, size + 12),
            start("common.parameter.recovered_start", recovered, counts_recovered),
            start("common.parameter.dead_start", dead, counts_dead),
            Unknown(
                Note("common.parameter.at_risk"),
                depletion,
                least,
                max(depletion, 20),
                spread=depletion / 10 if pool else 1.0,
                free=not pool,
                vague=None,
            ),
        )


def pose(problem: Problem, has_deaths: bool) -> Objective:
    first = first_known(problem)
    if has_deaths:
        observed, notes = compartments.with_deaths(problem.history, first)
    else:
        observed, notes = compartments.without_deaths(problem.history, first), ()
    compared = np.isfinite(observed)
    if has_deaths and not problem.options["fit_deaths"]:
        compared[2] = False
    if not compared[1].any():
        notes += (info("fit.no_flows", days=problem.options["stay_days"]),)
    return Objective(problem, first, has_deaths, observed, compared, notes)
