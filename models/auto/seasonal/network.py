"""What has seen many seasons: a small neural network, with one hidden layer.

For each horizon it gives the median log change, and the scale of the errors below and above it.
Errors are Student's t on either side.
"""

import json
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

import numpy as np

from models.auto.spread import student
from models.core.observations import Array

HORIZONS = np.array([1, 2, 3, 4, 6, 8, 11, 14, 18, 22, 26, 32, 39, 45, 52])
# Roughly how far a series moves in that time, so that all outputs are of about the same size.
REACH = np.minimum(0.2 * HORIZONS**0.65, 1)
FREEDOM = 5
# In standard deviations. Beyond this, a signal is unlike any that was learned from.
STRANGE = 5


@dataclass(frozen=True)
class Network:
    """`usual` and `spread` standardise the signals. Each layer's last row is its intercept."""

    usual: Array
    spread: Array
    hidden: Array
    output: Array

    def standard(self, signals: Array) -> Array:
        return np.clip((signals - self.usual) / self.spread, -STRANGE, STRANGE)

    def __call__(self, signals: Array) -> Array:
        """Medians, scales below and scales above, each shaped (places, horizons)."""
        units = np.tanh(self.standard(signals) @ self.hidden[:-1] + self.hidden[-1])
        return read_output(units @ self.output[:-1] + self.output[-1])


@dataclass(frozen=True)
class Constants:
    """All but the network are judged on seasons that it was not trained on.

    `years_share` is the part in the median of earlier years that were exactly alike, by horizon.
    `widening` multiplies the scales, by horizon, and `correlation` is that of the errors' normal
    scores between the horizons. `odds` are on this member against the wave member, when both are
    as precise.
    """

    network: Network
    years_share: Array
    widening: Array
    correlation: Array
    odds: float


def read_output(output: Array) -> Array:
    median, below, above = np.moveaxis(output.reshape(len(output), 3, -1), 1, 0)
    return np.asarray(REACH * np.array([median, np.exp(below / 2), np.exp(above / 2)]))


def log_changes(outlook: Array, levels: Array) -> Array:
    """The quantiles of a network's outlook, along a new last axis."""
    median, below, above = outlook[..., None]
    errors = student(levels, FREEDOM)
    return np.asarray(median + errors * np.where(errors < 0, below, above))


def joined(outlook: Array, years: Array, constants: Constants) -> Array:
    """The network's outlook, drawn towards the earlier years and widened."""
    usual, say = years.swapaxes(0, 1)
    median = outlook[0] + constants.years_share * say * (usual - outlook[0])
    return np.array([median, *(outlook[1:] * constants.widening)])


@cache
def shipped() -> Constants:
    saved = json.loads((files("models.auto.seasonal") / "fitted.json").read_text("utf-8"))
    network = Network(**{name: np.array(values) for name, values in saved["network"].items()})
    arrays = {name: np.array(saved[name]) for name in ("years_share", "widening", "correlation")}
    return Constants(network, odds=saved["odds"], **arrays)
