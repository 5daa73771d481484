"""The SIR and SIRD models, fitted to every compartment that is counted.

    S′ = −β·S·I/N      I′ = β·S·I/N − (γ + δ)·I      R′ = γ·I      D′ = δ·I      R₀ = β/(γ + δ)

SIR has δ = 0. On active cases N is the population; on hospital data it is the number at risk of
admission, and is fitted too.

Gartin, "Modeling Covid-19 with the SIR(D) Model", 2020.
"""

import math
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line
from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem
from models.core.notes import Note, info
from models.core.observations import Array
from models.core.options import Option
from models.core.series import ceiling, filled, first_known, misfit, needs_occupancy, over_window
from models.fitting.calibration import Calibration, Calibrator, Unknown, lasting
from models.fitting.wave import LEAST_START, MAX_RATE, Wave, guess_wave, wave_projector
from models.sir import compartments
from models.uncertainty.shifts import SHIFTS_OPTION

RATE_RANGE = (1e-6, 1.0)
AT_RISK_OPTION = Option("at_risk", "number", None, 100, 1e10)


@dataclass(frozen=True)
class Objective:
    """`observed` is I, R and D, shaped (3, days). `compared` marks the values to fit.

    The optimiser sees log β, log γ, log δ, log I(0), R(0)/`scale`, D(0)/`scale` and `scale`/N.
    """

    problem: Problem
    first: int
    has_deaths: bool
    observed: Array
    compared: Array
    notes: tuple[Note, ...]

    @cached_property
    def scale(self) -> float:
        moved = np.where(np.isfinite(self.observed), self.observed, 0)[1:].max(axis=1).sum()
        return float(np.nanmax(self.observed[0]) + moved)

    def parameters(self, values: Array) -> dict[str, float]:
        beta, gamma, delta, infected = np.exp(values[:4]).tolist()
        delta *= self.has_deaths
        recovered, dead, share = values[4:].tolist()
        return {
            "beta": beta,
            "gamma": gamma,
            "delta": delta,
            "r0": beta / (gamma + delta),
            "at_risk": self.scale / share,
            "infected_start": infected,
            "recovered_start": recovered * self.scale,
            "dead_start": dead * self.scale,
        }

    def run(self, values: Array, factors: Array) -> tuple[Array, Array, Wave]:
        """I, R and D for each day that has a factor; the daily inflow; and the last day's wave."""
        beta, gamma, delta, _, pool, infected, recovered, dead = self.parameters(values).values()
        susceptible = max(1 - (infected + recovered + dead) / pool, 1e-3)
        wave = Wave(infected, beta * susceptible, beta * infected / pool, gamma + delta)
        counts, inflows = wave.run(factors[:-1].tolist())
        # ∫I by the trapezoid rule with its end correction, which is as exact as the solver.
        before = (factors[:-1] * inflows[:-1] - wave.outflow) * counts[:-1]
        after = (factors[:-1] * inflows[1:] - wave.outflow) * counts[1:]
        days = np.zeros(counts.size)
        days[1:] = ((counts[:-1] + counts[1:]) / 2 + (before - after) / 12).cumsum()
        states = np.array([counts, recovered + gamma * days, dead + delta * days])
        return states, inflows * factors, wave.after(counts[-1], inflows[-1], factors[-1])

    def calibrator(self) -> Calibrator:
        compared = self.compared > 0
        target, norm = self.observed[compared], np.nanmax(self.observed[0])
        return Calibrator(
            self.problem,
            self.first,
            self._unknowns(),
            lambda *trial: (self.run(*trial)[0][compared] - target) / norm,
        )

    def _unknowns(self) -> tuple[Unknown, ...]:
        history, options = self.problem.history, self.problem.options
        counts = filled(self.observed[0])
        counts_recovered, counts_dead = (bool(row.any()) for row in self.compared[1:])
        recovered, dead = (
            filled(row) if np.isfinite(row).any() else 0 * counts for row in self.observed[1:]
        )
        rates = np.clip([np.ptp(recovered), np.ptp(dead)] / counts.sum(), 1e-3, 0.5)
        gamma = rates[0] if counts_recovered else 1 / options["stay_days"]
        inflow, share = guess_wave(counts, gamma + self.has_deaths * rates[1], self.scale)
        is_population = history.target == "active"
        pool = options["at_risk"] or (history.population if is_population else None)
        if pool:
            share = self.scale / pool
        least = min(self.scale / max(ceiling(history), 2 * self.scale), share)
        size = math.log(max(counts[0], LEAST_START))
        low, high = np.log(RATE_RANGE)
        # A hospital's totals start from 0 by our own choice, so their level may err either way.
        floor = 0 if is_population else -1

        def start(code: str, total: Array, free: bool) -> Unknown:
            level = total[0] / self.scale
            return Unknown(Note(code), level, floor, 2, 0.01, free, vague=0.1)

        return (
            Unknown(Note("common.parameter.beta"), inflow, -9, math.log(MAX_RATE)),
            Unknown(
                Note("common.parameter.gamma"), math.log(gamma), low, high, 0.3, counts_recovered
            ),
            Unknown(
                Note("common.parameter.delta"), math.log(rates[1]), low, high, 0.3, self.has_deaths
            ),
            Unknown(Note("common.parameter.infected_start"), size, size - 12, size + 12),
            start("common.parameter.recovered_start", recovered, counts_recovered),
            start("common.parameter.dead_start", dead, counts_dead),
            Unknown(
                Note("common.parameter.at_risk"),
                share,
                least,
                max(share, 20),
                spread=share / 10 if pool else 1.0,
                free=not pool,
                vague=None,
            ),
        )


def pose(problem: Problem, has_deaths: bool) -> Objective:
    first = first_known(problem)
    find = compartments.with_deaths if has_deaths else compartments.without_deaths
    data = find(problem.history, first)
    observed = np.array([data.infected, data.recovered, data.dead])
    compared = np.isfinite(observed).astype(float)
    if has_deaths and not problem.options["fit_deaths"]:
        compared[2] = 0
    notes = data.notes
    if not compared[1].any():
        notes += (info("fit.no_flows", days=problem.options["stay_days"]),)
    return Objective(problem, first, has_deaths, observed, compared, notes)


def fit(problem: Problem, has_deaths: bool) -> Fit:
    objective = pose(problem, has_deaths)
    calibrator = objective.calibrator()
    knots, knot_results = calibrator.search.place()
    calibration = calibrator.solve(knots)

    def course(values: Array, factors: Array) -> tuple[Array, Wave]:
        states, _, wave = objective.run(values, factors)
        return states[0], wave

    values, factors = calibration.split()
    states, inflows, wave = objective.run(values, factors)
    fitted = over_window(problem, objective.first, states[0])
    errors = (states - objective.observed)[objective.compared > 0]
    return Fit(
        fitted=fitted,
        residuals=problem.window - fitted,
        growth=over_window(problem, objective.first, inflows - wave.outflow),
        parameters={
            **objective.parameters(values),
            "rmse": float(np.sqrt(np.mean(errors**2))),
            "transmission_change": float(factors[-1]) if knots else None,
        },
        project=wave_projector(problem, calibration, course),
        reproduction_number=float(inflows[-1] / wave.outflow),
        aic=calibration.aic,
        knots=knot_results,
        notes=(*objective.notes, *calibration.notes(), *misfit(problem, fitted)),
        exhibits=lambda horizon: _exhibits(objective, calibration, horizon),
    )


def _exhibits(objective: Objective, calibration: Calibration, horizon: int) -> tuple[Exhibit, ...]:
    values, factors = calibration.split()
    states = objective.run(values, lasting(factors, factors.size + horizon))[0]
    days = objective.first + np.arange(float(factors.size + horizon))
    names = [Note("common.line.infected"), Note("common.line.removed")]
    if objective.has_deaths:
        names[1:] = [Note("common.line.recovered"), Note("common.line.dead")]
    lines = []
    for group, (name, state, seen) in enumerate(
        zip(names, states, objective.observed, strict=False)
    ):
        lines.append(Line(Note("common.line.model", {"name": name}), days, state, group=group))
        if np.isfinite(seen).any():
            label = Note("common.line.data", {"name": name})
            lines.append(Line(label, days[: factors.size], seen, "points", group))
    beta, gamma, delta = np.exp(np.vstack([calibration.path, calibration.values])[:, :3]).T
    outflow = gamma + objective.has_deaths * delta
    path = (
        Line(Note("sir.line.steps"), beta, outflow, "path"),
        Line(Note("sir.line.optimum"), beta[-1:], outflow[-1:], "points", 1),
    )
    return Curves("sir.compartments", tuple(lines)), Curves("sir.path", path, by_day=False)


def _suggest_knots(problem: Problem, has_deaths: bool) -> tuple[int, ...]:
    return pose(problem, has_deaths).calibrator().search.suggest()


SIR = Model(
    "sir",
    partial(fit, has_deaths=False),
    min_days=10,
    options=(AT_RISK_OPTION, STAY_OPTION, SHIFTS_OPTION),
    objection=needs_occupancy,
    suggest_knots=partial(_suggest_knots, has_deaths=False),
)
SIRD = Model(
    "sird",
    partial(fit, has_deaths=True),
    min_days=10,
    options=(Option("fit_deaths", "switch", True, prominent=True), AT_RISK_OPTION, SHIFTS_OPTION),
    objection=compartments.needs_deaths,
    suggest_knots=partial(_suggest_knots, has_deaths=True),
)
