"""The blend's constants: those under which the members' average scores best."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.optimize import minimize

from benchmarks.fit import start
from benchmarks.fit.samples import Sample, samples
from benchmarks.fit.steps import LEVELS
from benchmarks.panels import Panel
from models.auto import blend
from models.auto.constants import Blend, EverydayConstants, WaveConstants
from models.auto.everyday import Everyday
from models.auto.spread import PATHS
from models.auto.surge import SURGE_DAYS
from models.auto.team import recent
from models.auto.wave import Wave
from models.core.observations import Array

FORECASTS = 600
MEMORIES = (28, 91, 364)
# Steeper slopes score alike, but would let one day's count swing the forecast.
STEEPEST = 15
SHARES = np.linspace(0, 1, 11)
DAYS = np.array([2, 5, 8, 11, 14, 21])


@dataclass(frozen=True)
class Evidence:
    """For each forecast: its signs with each of `MEMORIES`, and its score at each of `SHARES`."""

    signs: Array
    scores: Array

    @classmethod
    def of(
        cls, samples: Sequence[Sample], of_wave: WaveConstants, of_everyday: EverydayConstants
    ) -> "Evidence":
        signs, scores = [], []
        memories = [replace(start.BLEND, swing_days=days, record_days=days) for days in MEMORIES]
        for sample in samples:
            if blend.has_known_no_wave(history := sample.history):
                continue  # the blend has no say
            wave = Wave.of(history, of_wave)
            everyday = Everyday.of(recent(history, history.values), of_everyday)
            signs.append([blend.signs(wave, everyday, history, each) for each in memories])
            rows = np.ix_(np.round(LEVELS * (PATHS - 1)).astype(int), DAYS - 1)
            logs = [np.log1p(m.outlook(DAYS[-1]).counts[rows].clip(0)) for m in (everyday, wave)]
            mixed = logs[0] + SHARES[:, None, None] * (logs[1] - logs[0])
            excess = mixed - np.log1p(sample.outcomes[DAYS - 1])
            scores.append(np.nansum(((excess > 0) - LEVELS[:, None]) * excess, axis=(1, 2)))
        return cls(np.array(signs), np.array(scores))

    def loss(self, constants: Blend) -> float:
        """The score, over that of the better member alone."""
        signs = self.signs[:, MEMORIES.index(constants.swing_days)].copy()
        signs[:, 1] = self.signs[:, MEMORIES.index(constants.record_days), 1]
        shares = blend.wave_share(signs.T, constants)
        nearness = np.maximum(1 - np.abs(shares[:, None] - SHARES) / SHARES[1], 0)
        return float((nearness * self.scores).sum() / self.scores.sum(axis=0)[[0, -1]].min())


def blend_samples(panel: Panel) -> list[Sample]:
    """Short histories, and long ones of waves: a long census is settled without the blend."""
    short = samples(panel, FORECASTS, longest=2 * SURGE_DAYS)
    return short if panel.is_everyday else short[::2] + samples(panel, FORECASTS)


def fit_blend(evidence: Mapping[str, Evidence], names: Sequence[str]) -> Blend:
    def best(swing_days: int, record_days: int) -> tuple[float, Blend]:
        def constants_at(point: Array) -> Blend:
            slopes = dict(zip(("offset", "swings", "record", "brevity"), point, strict=True))
            return replace(start.BLEND, **slopes, swing_days=swing_days, record_days=record_days)

        def loss(point: Array) -> float:
            return np.mean([evidence[name].loss(constants_at(point)) for name in names])

        # The loss has flat stretches, so the descent starts from the best of a grid.
        first = min(product((-6, -4, -2, 0), (2, 4, 8), (0, 4, 12), (0, 2)), key=loss)
        found = minimize(loss, first, bounds=[(-10, 10), *[(0, STEEPEST)] * 3])
        return found.fun, constants_at(found.x)

    return min((best(*days) for days in product(MEMORIES, MEMORIES)), key=lambda pair: pair[0])[1]
