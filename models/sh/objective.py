"""What the SH model minimises: φ = c_H·Σ(H − H_o)² + c_E·Σ(E − E_o)² + c_L·Σ(L − L_o)²."""

import math
from dataclasses import dataclass

import numpy as np

from models.core.flows import Flows, find_flows
from models.core.model import Problem
from models.core.notes import Note, Refusal, info, warning
from models.core.observations import Array
from models.core.series import filled, first_known
from models.fitting.calibration import Calibrator, Unknown, log_start
from models.fitting.wave import MAX_RATE, guess_wave, least_depletion
from models.sh.equations import SHWave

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

    def wave(self, values: Array) -> SHWave:
        beta_s, _, gamma, h0 = np.exp(values).tolist()
        depletion = float(values[1])  # scale/S̄
        return SHWave(h0, beta_s, beta_i=beta_s * h0 * depletion / self.scale, gamma=gamma)

    def curve(self, values: Array, factors: Array) -> Array:
        return self.wave(values).run(factors[:-1].tolist())[0]

    def residuals(self, values: Array, factors: Array) -> Array:
        wave = self.wave(values)
        counts, _ = wave.run(factors.tolist())
        occupancy, tomorrow = counts[:-1], counts[1:]
        exits = wave.gamma * occupancy
        entries = tomorrow - occupancy + exits
        errors = np.array([occupancy, entries, exits]) - self.observed
        return np.asarray((np.sqrt(self.weights) * errors)[self.weights > 0])

    def phi(self, values: Array, factors: Array) -> float:
        return float((self.residuals(values, factors) ** 2).sum())

    def over_grid(self, wave: SHWave, factors: Array, beta: Array, s0: Array) -> Array:
        """φ at many pairs of β̄ and S̄ at once, with the wave's γ and first H."""
        beta_s, beta_h, gamma = beta * s0, beta * wave.count, wave.gamma
        phi = np.zeros(beta_s.shape)
        for factor, observed, weights in zip(factors, self.observed.T, self.weights.T, strict=True):
            occupancy = beta_h / beta
            remaining, beta_h = wave.step(beta_s, beta_h, gamma, factor)
            entries, exits = (beta_s - remaining) / beta, gamma * occupancy
            for value, seen, weight in zip(
                (occupancy, entries, exits), observed, weights, strict=True
            ):
                phi += weight * (value - seen) ** 2
            beta_s = remaining
        return phi

    def calibrator(self) -> Calibrator:
        counts = filled(self.problem.history.values[self.first :])
        all_four = self.problem.options["fit_all_four"]
        log_h0 = log_start(counts)
        least = least_depletion(self.problem.history, self.scale)
        log_beta_s, depletion = guess_wave(counts, self.gamma, self.scale)
        low_gamma, high_gamma = np.log(GAMMA_RANGE)
        unknowns = (
            Unknown(Note("sh.parameter.beta"), log_beta_s, -9, math.log(MAX_RATE)),
            Unknown(Note("sh.parameter.s0"), depletion, least, 20, vague=None),
            Unknown(
                Note("sh.parameter.gamma"),
                math.log(self.gamma),
                low_gamma,
                high_gamma,
                spread=0.3,
                free=all_four,
            ),
            Unknown(Note("sh.parameter.h0"), log_h0, log_h0 - 10, log_h0 + 10, 0.5, free=all_four),
        )
        norm = counts.max() * math.sqrt(self.weights.max())
        return Calibrator(
            self.problem, self.first, unknowns, self.curve, self.residuals, norm, self.notes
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
    """γ, as the slope of L = γ·H."""
    recent = max(min(problem.start, problem.end + 1 - RECENT_DAYS), 0)
    since = {"recent": recent, "first_day": 0, "window": problem.start}
    first = since[problem.options["gamma_from"]]
    pairs = np.array([problem.history.values[first:], flows.exits[first:]])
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
