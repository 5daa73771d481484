"""Who the drift model's wave can reach: S(0) = N·p_e·p_pr·(1 − p_i)."""

from dataclasses import dataclass

import numpy as np

from models.core.model import Problem
from models.core.notes import Note, warning
from models.core.options import Option
from models.fitting.population import POPULATION_OPTION, find_population

HOSPITAL_SHARE = 0.35
ICU_SHARE = 0.07
POSITIVITY = 0.11
POSITIVITY_DAYS = 7

POOL_OPTIONS = (
    POPULATION_OPTION,
    Option("hospital_share", "number", HOSPITAL_SHARE, 1e-4, 1),
    Option("icu_share", "number", ICU_SHARE, 1e-5, 1),
    Option("positivity", "number", POSITIVITY, 1e-4, 1),
    Option("positivity_from_tests", "switch", False),
    Option("immune_share", "number", 0.0, 0, 0.99),
)


@dataclass(frozen=True)
class Pool:
    size: float
    population: float
    positivity: float
    notes: tuple[Note, ...]


def event_share(problem: Problem) -> float:
    """p_e: the chance that a positive case is counted in the series."""
    target = problem.history.target
    if target in ("active", "cases", "positive_tests", "recovered"):
        return 1.0
    severe = target in ("icu", "icu_admissions", "deaths", "all_deaths")
    return float(problem.options["icu_share" if severe else "hospital_share"])


def find_pool(problem: Problem, highest: float) -> Pool:
    options, notes = problem.options, []
    positivity = options["positivity"]
    if options["positivity_from_tests"]:
        if measured := _positivity(problem):
            positivity = measured
        else:
            notes.append(warning("drift.no_tests", positivity=positivity))
    population, assumed = find_population(problem, highest)
    size = population * event_share(problem) * positivity * (1 - options["immune_share"])
    if size < 5 * highest:
        notes.append(warning("drift.small_pool", pool=round(size)))
    return Pool(size, population, positivity, (*assumed, *notes))


def _positivity(problem: Problem) -> float | None:
    """The share of positive tests over the window's last week."""
    series = problem.history.series
    if "tests" not in series or "positive_tests" not in series:
        return None
    week = np.array([series["positive_tests"], series["tests"]])[:, -POSITIVITY_DAYS:]
    positive, tests = week[:, np.isfinite(week).all(axis=0)].sum(axis=1)
    return float(min(positive / tests, 1)) if tests else None
