"""No change: log(1 + y(t)) = log(1 + y(t−1)) + noise. Every score is compared with this."""

import numpy as np

from models.model import Fit, Model, Problem, Projection
from models.observations import Array

PATHS = 400


def fit(problem: Problem) -> Fit:
    logs = np.log1p(problem.window)
    known = logs[np.isfinite(logs)]
    spread = float(np.sqrt(np.mean(np.diff(known) ** 2)))
    previous = np.r_[np.nan, logs[:-1]]

    def project(transmission: Array) -> Projection:
        steps = problem.random(0).normal(0, spread, (transmission.size, PATHS))
        paths = np.expm1(known[-1] + steps.cumsum(axis=0).T)
        return Projection(np.full(transmission.size, np.expm1(known[-1])), paths)

    return Fit(np.expm1(previous), logs - previous, np.zeros(logs.size), {}, project)


MODEL = Model("flat", fit, min_days=7, takes_what_ifs=False)
