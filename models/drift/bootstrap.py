"""The paper's bootstrap (section 4.4): series that the fitted model could as well have produced.

Each replicate draws an a and a noise size, runs the time series from the first count, and is
fitted again as the data were. A batch is the data followed by the replicates, on the last axis.
"""

from typing import NamedTuple

import numpy as np

from models.core.model import Problem
from models.core.observations import Array
from models.core.series import autoregress
from models.fitting.trend import Estimate, Trend

# Added to 1 − a², which would otherwise claim to know an estimated a = 1 exactly.
UNIT_ROOT_VARIANCE = 0.05


class Bootstrap(NamedTuple):
    trend: Trend
    logs: Array  # log I, (days, batch)
    estimate: Estimate  # the fit to each series of the batch
    true_persistence: Array  # the a behind each series, (batch,)
    spreads: Array  # the noise's standard deviation, (replicates,)


def resample(problem: Problem, trend: Trend) -> Bootstrap:
    replicates, ratios = problem.options["replicates"], trend.ratios
    persistence = _plausible_persistence(trend, problem.random(4), replicates)
    truths = trend.estimate(ratios.logs[:, None], persistence)
    spreads = trend.spreads(problem.random(0), replicates, truths)
    noise = trend.noise(problem.random(1), ratios.days.size, spreads)

    drift = trend.basis(ratios.days) @ truths.drift
    cosine = trend.weekly(ratios.days) @ truths.weekly
    start = np.full(replicates, ratios.logs[0])
    simulated = np.vstack([start, autoregress(start, truths.persistence, drift + cosine + noise)])

    logs = np.column_stack([ratios.logs, simulated])
    true_persistence = np.r_[trend.fitted.persistence, truths.persistence]
    return Bootstrap(trend, logs, trend.estimate(logs), true_persistence, spreads)


def _plausible_persistence(trend: Trend, random: np.random.Generator, replicates: int) -> Array:
    """Values of a that could have given ours, from n ratios and a drift with k terms.

    Least squares has the variance (1 − a²)/n, and falls short by about (k + (k + 2)·a)/n. That is
    the usual (1 + 3a)/n with a constant and (2 + 4a)/n with a line, carried on to larger k.
    """
    a, n, k = trend.fitted.persistence[0], trend.ratios.gaps.size, trend.fitted.drift.size
    if trend.persistence is not None:
        return np.full(replicates, a)
    bias = (k + (k + 2) * a) / n
    standard_error = np.sqrt((1 + UNIT_ROOT_VARIANCE - a**2) / n)
    return np.asarray(np.clip(a + bias + standard_error * random.standard_normal(replicates), 0, 1))
