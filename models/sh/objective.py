"""What the SH model minimises: φ = c_H·Σ(H − H_o)² + c_E·Σ(E − E_o)² + c_L·Σ(L − L_o)²."""

import math
from dataclasses import dataclass

import numpy as np

from models.core.flows import Flows, find_flows
from models.core.model import Problem
from models.core.notes import Note, Refusal, info, warning
from models.core.observations import Array
from models.core.series import ceiling, filled, first_known
from models.fitting.calibration import Calibrator, Unknown
from models.fitting.wave import LEAST_START, MAX_RATE, Wave, euler, guess_wave

RECENT_DAYS = 90
GAMMA_RANGE = (0.002, 0.95)


@dataclass(frozen=True)
class Objective:
    """`observed` and `weights` are shaped (3, days): H, E and L, with no weight where unknown.

    The optimiser sees log(β̄·S̄), `scale`/S̄, log γ and log H on the first day. φ's long thin
    valley runs along the second of these, and ends at 0 where a wave shows no sign of slowing.
    """

    problem: Problem
    first: int
    observed: Array
    weights: Array
    flows: Flows | None
    gamma: float
    scale: float
    notes: tuple[Note, ...]

    def wave(self, values: Array) -> Wave:
        inflow, _, gamma, count = np.exp(values).tolist()
        return Wave(count, inflow, inflow * count * float(values[1]) / self.scale, gamma, euler)

    def residuals(self, values: Array, factors: Array) -> Array:
        wave = self.wave(values)
        counts, _ = wave.run(factors.tolist())
        exits = wave.outflow * counts[:-1]
        simulated = np.array([counts[:-1], counts[1:] - counts[:-1] + exits, exits])
        return np.asarray((np.sqrt(self.weights) * (simulated - self.observed))[self.weights > 0])

    def over_grid(self, wave: Wave, factors: Array, beta: Array, s0: Array) -> Array:
        """φ at many pairs at once, with the wave's γ and first count."""
        inflow, load = beta * s0, beta * wave.count
        phi = np.zeros(inflow.shape)
        for factor, observed, weights in zip(factors, self.observed.T, self.weights.T, strict=True):
            count = load / beta
            remaining, load = euler(inflow, load, wave.outflow, factor)
            simulated = (count, (inflow - remaining) / beta, wave.outflow * count)
            for value, seen, weight in zip(simulated, observed, weights, strict=True):
                phi += weight * (value - seen) ** 2
            inflow = remaining
        return phi

    def calibrator(self) -> Calibrator:
        counts = filled(self.problem.history.values[self.first :])
        all_four = self.problem.options["fit_all_four"]
        size = math.log(max(counts[0], LEAST_START))
        least = self.scale / max(ceiling(self.problem.history), 2 * self.scale)
        inflow, depletion = guess_wave(counts, self.gamma, self.scale)
        low_gamma, high_gamma = np.log(GAMMA_RANGE)
        unknowns = (
            Unknown(Note("sh.parameter.beta"), inflow, -9, math.log(MAX_RATE)),
            Unknown(Note("sh.parameter.s0"), depletion, least, 20, vague=None),
            Unknown(
                Note("sh.parameter.gamma"),
                math.log(self.gamma),
                low_gamma,
                high_gamma,
                spread=0.3,
                free=all_four,
            ),
            Unknown(Note("sh.parameter.h0"), size, size - 10, size + 10, 0.5, free=all_four),
        )
        norm = counts.max() * math.sqrt(self.weights.max())
        return Calibrator(
            self.problem, self.first, unknowns, lambda *trial: self.residuals(*trial) / norm
        )


def pose(problem: Problem) -> Objective:
    options, first = problem.options, first_known(problem)
    counts = problem.history.values[first:]
    flows = find_flows(problem.history, first)
    unknown = np.full(counts.size, np.nan)
    if flows:
        observed = np.array([counts, flows.entries[first:], flows.exits[first:]])
        estimate, notes = _gamma(problem, flows), []
    else:
        observed = np.array([counts, unknown, unknown])
        estimate = 1 / options["stay_days"]
        notes = [] if options["fit_all_four"] else [info("fit.no_flows", days=options["stay_days"])]
    gamma = float(np.clip(estimate, *GAMMA_RANGE))
    if gamma != estimate:
        notes.append(warning("fit.on_bound", parameters=[Note("sh.parameter.gamma")]))
    shares = [options["weight_occupancy"], options["weight_entries"], options["weight_exits"]]
    weights = np.isfinite(observed) * np.array(shares)[:, None]
    if not weights.any():
        raise Refusal("sh.no_weight")
    scale = float(np.nanmax(counts) + gamma * filled(counts).sum())
    return Objective(
        problem, first, np.nan_to_num(observed), weights, flows, gamma, scale, tuple(notes)
    )


def _gamma(problem: Problem, flows: Flows) -> float:
    """The slope of exits against occupancy."""
    recent = max(min(problem.start, problem.end + 1 - RECENT_DAYS), 0)
    since = {"recent": recent, "first_day": 0, "window": problem.start}
    pairs = np.array([problem.history.values, flows.exits])[
        :, since[problem.options["gamma_from"]] :
    ]
    pairs = pairs[:, np.isfinite(pairs).all(axis=0)]
    counts, exits = pairs
    if not counts.any():
        return GAMMA_RANGE[1]
    match problem.options["gamma_method"]:
        case "least_squares":
            return float(counts @ exits / (counts @ counts))
        case "total_least_squares":
            along_counts, along_exits = np.linalg.eigh(pairs @ pairs.T)[1][:, -1]
            return float(along_exits / along_counts)
        case _:
            return float(exits.sum() / counts.sum())
