"""A time series for today's growth, and an SIR wave from there.

    log I(t) = a·log I(t−1) + f(t) + weekly cosine + noise
    g = (a − 1)·log I(t−1) + f(t)        R_e = exp(τ·g)        γ_e = β_e / R_e

The drift f is a polynomial or joined lines, chosen by AIC. β_e is tuned on the last days. Every
step runs on a batch whose first column is the data and whose others are bootstrap replicates.

Barbé, Blotwijk and Cools, "Sars-Cov2 hospitalisation model: Time series approach", 2020.
"""

from functools import partial

import numpy as np

from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem
from models.core.notes import Note, info
from models.core.observations import Array
from models.core.options import Option
from models.core.series import NOT_WAVES, objection_to, over_window
from models.drift import cases
from models.drift.bootstrap import resample
from models.drift.early_warning import growth_line, turning_day
from models.drift.outlook import along_trend, as_wave
from models.drift.pool import POOL_OPTIONS, find_pool
from models.drift.projection import carry_on
from models.drift.underlying import growth_and_levels
from models.drift.wave import tune_waves
from models.fitting.forms import Forms
from models.fitting.trend import SHAPE_OPTION, Ratios, Trend
from models.planning.what_if import GENERATION_OPTION
from models.uncertainty.shifts import SHIFTS_OPTION

OPTIONS = (
    Option("extend_trend", "switch", False, prominent=True),
    SHAPE_OPTION,
    Option("persistence", "number", None, 0, 1),
    GENERATION_OPTION,
    Option("validation_days", "integer", 7, 2, 28),
    *POOL_OPTIONS,
    Option("fit_on_cases", "switch", False),
    STAY_OPTION,
    SHIFTS_OPTION,
    Option("replicates", "integer", 300, 50, 1000),
)


def fit(problem: Problem) -> Fit:
    # The time series: a, f and the weekly cosine.
    forms = _forms(problem)
    knots, knot_results = forms.search.place()
    (trend,) = forms.best(knots)
    bootstrap = resample(problem, trend)

    # What lies beneath it: g, and the level of log I.
    underlying = growth_and_levels(bootstrap)
    line = growth_line(trend, underlying.growth)
    turn, turn_notes = turning_day(trend, line)
    case_notes: tuple[Note, ...] = ()
    if cases.is_on_cases(problem):
        underlying, fitted, case_notes = cases.as_occupancy(problem, trend.ratios, underlying)
    else:
        fitted = _one_step_ahead(problem, trend)

    # The SIR wave from there: S(0), R_e, β_e and γ_e.
    highest = float(np.exp(underlying.levels[:, 0].max()))
    pool = find_pool(problem, highest)
    tuned = tune_waves(underlying, pool.size, problem.options)
    most = pool.size + 2 * highest  # the pool, those already in, and as many again for noise
    level = underlying.levels[-1]
    if problem.options["extend_trend"]:
        look_ahead = partial(along_trend, problem, line, level, pool.size)
    else:
        look_ahead = partial(as_wave, tuned.waves, trend.ratios.last)
        turn_notes += (info("drift.not_extended"),) if turn else ()

    estimate, growth = bootstrap.estimate, underlying.growth[:, 0]
    return Fit(
        fitted=fitted,
        residuals=trend.on_known_days(trend.fitted.residuals[:, 0], problem.start, problem.end),
        growth=over_window(problem, trend.ratios.first + 1, growth, after=growth[-1]),
        parameters={
            "persistence": float(estimate.persistence[0]),
            "drift": float(trend.basis(trend.ratios.days[-1:])[0] @ estimate.drift[:, 0]),
            "growth": float(tuned.growth[0]),
            "degree": trend.degree,
            "weekly_amplitude": float(np.hypot(*estimate.weekly[:, 0])),
            "beta": float(tuned.beta[0]),
            "gamma": float(tuned.waves.gamma[0]),
            "s0": pool.size,
            "population": pool.population,
            "positivity": pool.positivity,
            "turning_day": turn,
        },
        project=partial(carry_on, problem, bootstrap, look_ahead, level, most),
        reproduction_number=float(tuned.reproduction[0]),
        effects=partial(trend.effects, problem.start, problem.end),
        aic=trend.aic,
        knots=knot_results,
        notes=(*pool.notes, *turn_notes, *case_notes, *tuned.notes),
        exhibits=lambda horizon: (forms.table("drift.forms", knots, knot_results),),
    )


def _forms(problem: Problem) -> Forms:
    ratios = Ratios.of(cases.fitted_to(problem), problem.start)
    persistence = problem.options["persistence"]
    if persistence is None and not ratios.is_daily:
        persistence = 1.0
    return Forms(problem, [ratios], persistence, joins_lines=True)


def _one_step_ahead(problem: Problem, trend: Trend) -> Array:
    """Each count as expected from the one before: its log, less the residual over their gap."""
    ratios = trend.ratios
    surprise = trend.fitted.residuals[:, 0] * np.sqrt(ratios.gaps)
    expected = np.exp(ratios.logs[ratios.known[1:] - ratios.first] - surprise) - ratios.offset
    return trend.on_known_days(np.maximum(expected, 0), problem.start, problem.end)


MODEL = Model(
    "drift",
    fit,
    min_days=8,
    options=OPTIONS,
    objection=objection_to(NOT_WAVES, "fit.needs_wave"),
    knots=lambda problem: _forms(problem).search,
    fitted_to=cases.fitted_to,
)
