"""The SIR wave that starts from today's level and growth g, for each series of a batch.

    R_e = exp(τ·g)        γ_e = β_e/R_e        I′ = β_e·I·S/S(0) − γ_e·I

R_e settles the wave's height. β_e sets its pace, and is tuned on the last days.

Those days show only the product γ_e·(R_e − 1), so near R_e = 1 they say nothing of the pace at
another R. What a what-if adds beyond R_e, or past 1, therefore runs at the pace that τ implies.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.drift.underlying import STEADY_JITTER, Underlying
from models.fitting.wave import MAX_BETA_I, MAX_RATE, Rate, Wave

# Doubling in under a day and a half: anything faster is an artefact of reporting.
MAX_GROWTH = 0.5
# Near R_e = 1 the last days cannot settle β_e, so it stays within this factor of what g implies.
BETA_REACH = 3.0
# log I is nearly linear in β_e over a few days, so Gauss-Newton needs few steps.
TUNING_STEPS = 3
# Stands in for 0 in a denominator.
NEARLY_ZERO = 1e-9


@dataclass(frozen=True)
class TunedWave(Wave):
    """`tuning` is β_e over the value that g and τ imply."""

    tuning: Rate = 1.0

    def changed_step(
        self, beta_s: Rate, beta_i: Rate, gamma: Rate, factor: float, pace: Rate = 1.0
    ) -> tuple[Rate, Rate]:
        reproduction = self.beta_s / self.gamma
        seen, asked = reproduction - 1, factor * reproduction - 1
        asked = np.where(np.abs(asked) < NEARLY_ZERO, NEARLY_ZERO, asked)
        tuned_share = np.clip(seen / asked, 0, 1)
        pace = tuned_share + (1 - tuned_share) / self.tuning
        return super().changed_step(beta_s, beta_i, gamma, factor, pace)


class Tuned(NamedTuple):
    """Arrays have one value for each series of the batch. `notes` are on the data's."""

    growth: Array  # g
    reproduction: Array  # R_e
    beta: Array  # β_e
    waves: Wave
    notes: tuple[Note, ...]


def sir_wave(
    count: Array, beta: Array, reproduction: Array, pool: float, tuning: Rate = 1.0
) -> Wave:
    return TunedWave(
        count=count,
        beta_s=beta,
        beta_i=np.minimum(beta * count / pool, MAX_BETA_I),
        gamma=np.minimum(beta / reproduction, MAX_RATE),
        tuning=tuning,
    )


def tune_waves(underlying: Underlying, pool: float, options: Mapping[str, Any]) -> Tuned:
    growth = np.clip(underlying.growth[-1], -MAX_GROWTH, MAX_GROWTH)
    reproduction = np.exp(options["generation_days"] * growth)
    recent = underlying.levels[-options["validation_days"] - 1 :]
    beta, is_bound = _tune_beta(recent, growth, options["generation_days"], pool)
    tuning = beta / _implied_beta(growth, options["generation_days"])
    waves = sir_wave(np.exp(underlying.levels[-1]), beta, reproduction, pool, tuning)
    notes = []
    if is_bound and abs(growth[0]) > STEADY_JITTER:
        notes.append(info("drift.beta_bound"))
    if growth[0] != underlying.growth[-1, 0]:
        notes.append(warning("fit.on_bound", parameters=[Note("drift.parameter.growth")]))
    return Tuned(growth, reproduction, beta, waves, tuple(notes))


def _implied_beta(growth: Array, generation: float) -> Array:
    """g = β_e − γ_e holds at β_e = g/(1 − 1/R_e)."""
    growth = np.where(np.abs(growth) < NEARLY_ZERO, NEARLY_ZERO, growth)
    return np.asarray(np.minimum(growth / -np.expm1(-generation * growth), MAX_RATE))


def _tune_beta(recent: Array, growth: Array, generation: float, pool: float) -> tuple[Array, bool]:
    """The β_e whose wave best follows the `recent` levels, and whether the data's is on a bound.

    `recent` is shaped (days, batch). Gauss-Newton steps start from the implied value.
    """
    reproduction = np.exp(generation * growth)
    beta = implied = _implied_beta(growth, generation)
    stable = MAX_RATE * np.minimum(reproduction, 1)  # for γ_e as well as β_e
    low = implied / BETA_REACH
    high = np.maximum(np.minimum(implied * BETA_REACH, stable), low)
    elapsed = np.arange(recent.shape[0])
    for _ in range(TUNING_STEPS):
        wave = sir_wave(np.exp(recent[0]), beta, reproduction, pool)
        counts, beta_s = wave.run([1.0] * (elapsed.size - 1))  # each (batch, days)
        errors = recent.T - np.log(counts)
        # β_e only sets the pace, so ∂log I/∂β_e is the time elapsed times the growth, over β_e.
        effect = elapsed * (beta_s - wave.gamma[:, None]) / beta[:, None]
        effect -= effect.mean(axis=1, keepdims=True)  # the wave's level is free
        step = (effect * errors).sum(axis=1) / ((effect**2).sum(axis=1) + NEARLY_ZERO)
        beta = np.clip(beta + step, low, high)
    return beta, not low[0] < beta[0] < high[0]
