"""The network's weights, by Adam on the weighted interval score."""

import numpy as np

from benchmarks.weekly.samples import Samples
from models.auto.seasonal.network import FREEDOM, HORIZONS, REACH, Network, read_output
from models.auto.spread import student
from models.core.observations import Array

LEVELS = np.array([0.02, 0.08, 0.18, 0.33, 0.5, 0.67, 0.82, 0.92, 0.98], np.float32)
ERRORS = student(LEVELS, FREEDOM).astype(np.float32)
BELOW, ABOVE = np.minimum(ERRORS, 0), np.maximum(ERRORS, 0)
# The first four weeks matter most.
IMPORTANCE = np.where(HORIZONS <= 4, 1.6 / HORIZONS**0.4, 1.2 / HORIZONS).astype(np.float32)
UNITS, STEPS, BATCH, WARM_UP, RATE = 64, 8000, 256, 50, 0.006
# There are few seasons to learn from, and these keep the network from learning them by heart:
# weights that decay, units that drop out, and signals blurred by so many standard deviations.
DECAY, DROPOUT, BLUR = 0.3, 0.1, 0.15


def train(samples: Samples) -> Network:
    random, (rows, inputs) = np.random.default_rng(0), samples.signals.shape
    hidden = random.normal(0, 0.5 / np.sqrt(inputs), (inputs + 1, UNITS))
    hidden[-1] = random.normal(0, 0.5, UNITS)
    output = random.normal(0, 0.02, (UNITS + 1, 3 * HORIZONS.size))
    layers = [hidden.astype(np.float32), output.astype(np.float32)]
    network = Network(samples.signals.mean(axis=0), samples.signals.std(axis=0) + 1e-3, *layers)

    signals = _with_ones(network.standard(samples.signals))
    weights = np.isfinite(samples.outcomes) * samples.weights[:, None] * IMPORTANCE
    outcomes = np.nan_to_num(samples.outcomes)
    means, squares = [0 * layer for layer in layers], [0 * layer for layer in layers]
    for step in range(1, STEPS + 1):
        batch = random.integers(rows, size=BATCH)
        kept = random.random((BATCH, UNITS), np.float32) > DROPOUT
        kept = kept / np.float32(1 - DROPOUT)
        blurred = signals[batch]
        blurred[:, :-1] += BLUR * random.standard_normal((BATCH, inputs), np.float32)
        slopes = _slopes(network, blurred, kept, outcomes[batch], weights[batch])
        rate = RATE * min(step / WARM_UP, 1) * (1.01 - step / STEPS)
        for layer, slope, mean, square in zip(layers, slopes, means, squares, strict=True):
            mean += 0.1 * (slope - mean)
            square += 0.01 * (slope**2 - square)
            layer[:-1] *= 1 - rate * DECAY
            layer -= rate * mean / (np.sqrt(square / (1 - 0.99**step)) + 1e-8)
    return network


def _slopes(
    network: Network, signals: Array, kept: Array, outcomes: Array, weights: Array
) -> tuple[Array, Array]:
    """Of the score, with respect to each layer."""
    units = np.tanh(signals @ network.hidden)
    active = _with_ones(units * kept)
    median, below, above = read_output(active @ network.output).astype(np.float32)
    quantiles = median[..., None] + below[..., None] * BELOW + above[..., None] * ABOVE
    pull = ((quantiles > outcomes[..., None]) - LEVELS) * weights[..., None]
    by_output = [pull.sum(axis=-1) * REACH, pull @ BELOW * below / 2, pull @ ABOVE * above / 2]
    at_output = np.hstack(by_output, dtype=np.float32) / BATCH
    at_units = at_output @ network.output[:-1].T * kept * (1 - units**2)
    return signals.T @ at_units, active.T @ at_output


def _with_ones(rows: Array) -> Array:
    return np.hstack([rows, np.ones((len(rows), 1))], dtype=np.float32)
