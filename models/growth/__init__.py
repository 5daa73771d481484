"""Growth curves: the daily log-ratio is a polynomial, or joined polynomials, chosen by AIC.

    log(I(t+1)/I(t)) = P(t) + weekly cosine + noise        R(t+1) − R(t) = γ·I(t) + noise

Ward and intensive care each have their own P, and are added. A straight line for P is the
Gaussian wave, which approximates SIR near its peak.

Barbé, Blotwijk and Cools, "Corona hospitalisation SIR model", 2020.
"""

from functools import partial

import numpy as np

from models.core.exhibits import Exhibit
from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem
from models.core.observations import Array
from models.core.options import Option
from models.core.series import first_known, misfit, needs_occupancy, over_window
from models.fitting.forms import Forms, aic
from models.fitting.population import AT_RISK_OPTION, POPULATION_OPTION, find_population
from models.fitting.trend import SHAPE_OPTION, Ratios, Trend
from models.growth import gaussian_wave
from models.growth.curve import JointFit, find_parts, find_removed, fit_jointly
from models.growth.exhibits import compartments, ward_and_icu
from models.growth.projection import carry_on
from models.planning.what_if import GENERATION_OPTION
from models.uncertainty.shifts import SHIFTS_OPTION

OPTIONS = (
    SHAPE_OPTION,
    Option("split_icu", "switch", True),
    Option("removed", "choice", "exits", choices=("exits", "all_deaths")),
    Option("removed_weight", "number", 0.5, 0, 1),
    AT_RISK_OPTION,
    STAY_OPTION,
    GENERATION_OPTION,
    POPULATION_OPTION,
    SHIFTS_OPTION,
)


def fit(problem: Problem) -> Fit:
    forms = _forms(problem)
    knots, knot_results = forms.search.place()
    trends = forms.best(knots)

    total = Ratios.of(problem.window, problem.start)
    removed, removed_notes = find_removed(problem, total)
    joint = fit_jointly(problem, trends, removed)
    fitted, residuals, growth = _added_up(problem, joint, total)

    bell, wave = joint, None
    if gaussian_wave.is_chosen(joint):
        if len(trends) > 1:  # ward and intensive care each have a bell; this one is their sum's
            bell = fit_jointly(problem, [Trend(total, 1, ())], removed)
        wave = gaussian_wave.describe(bell, problem.options["at_risk"])

    highest = float(np.nanmax(problem.window))
    population, assumed = find_population(problem, highest)
    most = max(population, highest)

    def exhibits(horizon: int) -> tuple[Exhibit, ...]:
        last = problem.end + horizon
        return (
            forms.table("growth.forms", knots, knot_results),
            *gaussian_wave.exhibit(problem, bell, wave, last),
            *ward_and_icu(problem, joint, last, most),
            compartments(joint, removed, (wave and wave.at_risk) or 0, last, most),
        )

    return Fit(
        fitted=fitted,
        residuals=residuals,
        growth=growth,
        parameters={
            "degree": trends[0].degree,
            "gamma": joint.gamma,
            **gaussian_wave.parameters(wave),
        },
        project=partial(carry_on, problem, joint, most, assumed),
        reproduction_number=float(np.exp(min(problem.options["generation_days"] * growth[-1], 9))),
        aic=aic(trends),
        knots=knot_results,
        notes=(*removed_notes, *joint.notes, *misfit(problem, fitted)),
        exhibits=exhibits,
        effects=partial(trends[0].effects, problem.start, problem.end),
    )


def _forms(problem: Problem) -> Forms:
    first_known(problem)  # refuses an empty window
    return Forms(problem, [Ratios.of(counts, problem.start) for counts in find_parts(problem)])


def _added_up(problem: Problem, joint: JointFit, total: Ratios) -> tuple[Array, Array, Array]:
    """Counts, residuals and growth over the window. Each part weighs as much as its count."""
    parts = np.array([curve.counts(total.last) for curve in joint.curves])  # (parts, days)
    days = np.arange(total.first, problem.end + 1)
    shares = np.pad(parts, ((0, 0), (0, problem.end - total.last)), "edge") + 1e-9
    rates = np.array([curve.growth(days) for curve in joint.curves])
    growth = (rates * shares).sum(axis=0) / shares.sum(axis=0)
    part_residuals = np.array([curve.residuals() for curve in joint.curves])
    residuals = np.average(part_residuals, axis=0, weights=shares[:, total.known[1:] - total.first])
    return (
        over_window(problem, total.first, parts.sum(axis=0)),
        joint.curves[0].trend.on_known_days(residuals, problem.start, problem.end),
        over_window(problem, total.first, growth),
    )


MODEL = Model(
    "growth",
    fit,
    min_days=8,
    options=OPTIONS,
    objection=needs_occupancy,
    knots=lambda problem: _forms(problem).search,
)
