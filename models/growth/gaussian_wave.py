"""The Gaussian wave I(t) = M·exp(−(t − t₀)²/2s²), which a falling straight line of growth implies.

In all it removes R∞ = γ·M·s·√(2π) people, and R₀ = 2π·M·N/R∞². Unless N is given, it is the pool
for which SIR's final size, R∞/N = 1 − exp(−R₀·R∞/N), is that same R∞.
"""

import math
from dataclasses import dataclass

import numpy as np

from models.core.exhibits import Curves, Line
from models.core.model import Problem
from models.core.notes import Day, Note
from models.growth.curve import JointFit

# A peak further than this from the window is an accident of a nearly level line.
REACH_DAYS = 180


@dataclass(frozen=True)
class GaussianWave:
    peak_day: float
    height: float
    width: float
    at_risk: float | None = None
    r0: float | None = None


def is_chosen(fit: JointFit) -> bool:
    """Whether every part's growth is one falling straight line, so that the forecast is a bell."""
    return all(
        curve.trend.degree == 1 and not curve.trend.knots and curve.drift[1] < 0
        for curve in fit.curves
    )


def describe(line: JointFit, at_risk: float | None) -> GaussianWave | None:
    """None if the straight-line fit has no peak within reach."""
    (curve,) = line.curves
    ratios = curve.trend.ratios
    growth, slope = curve.drift[0], curve.drift[1] / ratios.days.size
    if slope > -1e-9:
        return None
    peak = float(ratios.last - 0.5 - growth / slope)  # a ratio measures the half day before it
    if not ratios.first - REACH_DAYS <= peak <= ratios.last + REACH_DAYS:
        return None
    width = math.sqrt(-1 / slope)
    rise = ((peak - ratios.last) / width) ** 2 / 2
    height = math.exp(min(curve.logs(curve.growth(ratios.days))[-1] + rise, 100)) - ratios.offset
    if height < 1:
        return None
    removed = line.gamma * height * width * math.sqrt(2 * math.pi)
    if removed < height:  # fewer leave than were ever in: no SIR wave is like that
        return GaussianWave(peak, height, width)
    at_risk = at_risk or removed / -math.expm1(-2 * math.pi * height / removed)
    return GaussianWave(peak, height, width, at_risk, 2 * math.pi * height * at_risk / removed**2)


def parameters(wave: GaussianWave | None) -> dict[str, float | None]:
    names = ("peak_day", "peak_height", "width", "at_risk", "r0")
    if wave is None:
        return dict.fromkeys(names)
    values = (Day(round(wave.peak_day)), wave.height, wave.width, wave.at_risk, wave.r0)
    return dict(zip(names, values, strict=True))


def exhibit(problem: Problem, line: JointFit, wave: GaussianWave | None, last: int) -> list[Curves]:
    if wave is None:
        return []
    (curve,) = line.curves
    days = np.arange(curve.trend.ratios.first, last + 1.0)
    past = np.arange(problem.start, problem.end + 1.0)
    label = Note(
        "growth.line.bell", {"day": Day(round(wave.peak_day)), "height": round(wave.height)}
    )
    lines = (
        Line(label, days, curve.counts(last)),
        Line(Note("growth.line.counted"), past, problem.window, "points"),
    )
    return [Curves("growth.bell", lines)]
