"""A time series for today's growth, and an SIR wave from there.

    log I(t) = a·log I(t−1) + f(t) + weekly cosine + noise
    g = (a − 1)·log I(t−1) + f(t)        R_e = exp(τ·g)        γ_e = β_e / R_e

The drift f is a polynomial or joined lines, chosen by AIC. β_e is tuned on the last days. Every
step runs on a batch whose first column is the data and whose others are bootstrap replicates.

Barbé, Blotwijk and Cools, "Sars-Cov2 hospitalisation model: Time series approach", 2020.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem, Projection
from models.core.notes import Day, Note, Refusal, info, warning
from models.core.observations import Array
from models.core.options import Option
from models.core.series import autoregress, filled, misfit, needs_wave, over_window
from models.drift import pool as drift_pool
from models.fitting.knots import Knots, KnotSearch
from models.fitting.trend import SHAPE_OPTION, Estimate, Ratios, Trend, comparison
from models.fitting.wave import MAX_LOAD, MAX_RATE, Wave
from models.planning.what_if import GENERATION_OPTION
from models.uncertainty.bands import chance
from models.uncertainty.shifts import SHIFTS_OPTION, shifts

MAX_GROWTH = 0.5
# Above this day-to-day jitter, g mostly undoes yesterday's noise and says little of the trend.
STEADY_JITTER = 0.01
# Near R_e = 1 the last days cannot settle β_e, so it stays within this factor of what g implies.
BETA_REACH = 3.0
TREND_DAYS = 28
WARNING_DAYS = 60

OPTIONS = (
    SHAPE_OPTION,
    Option("persistence", "number", None, 0, 1),
    GENERATION_OPTION,
    Option("validation_days", "integer", 7, 2, 28),
    *drift_pool.OPTIONS,
    Option("fit_on_cases", "switch", False),
    STAY_OPTION,
    SHIFTS_OPTION,
    Option("replicates", "integer", 300, 50, 1000),
)


def fit(problem: Problem) -> Fit:
    options = problem.options
    search, trends = _search(problem)
    knots, knot_results = search.place()
    trend = min(trends(knots), key=lambda trend: trend.aic)
    ratios = trend.ratios

    truths = trend.plausible(problem.random(4), options["replicates"])
    spreads = trend.spreads(problem.random(0), options["replicates"], truths)
    logs = _with_replicates(
        trend, truths, trend.noise(problem.random(1), ratios.days.size, spreads)
    )
    estimate = trend.estimate(logs)
    growth, levels = _growth_and_levels(trend, estimate, logs)
    daily = np.clip(growth[-1], -MAX_GROWTH, MAX_GROWTH)
    reproduction = np.exp(options["generation_days"] * daily)

    on_cases = _on_cases(problem)
    if on_cases:
        implied = _occupancy_from_cases(problem)
        fitted = implied[problem.start :]
        levels = levels - levels[-1, 0] + math.log(implied[ratios.last] + ratios.offset + 1e-9)
    else:
        surprise = trend.fitted.residuals[:, 0] * np.sqrt(ratios.gaps)
        expected = np.exp(ratios.logs[ratios.known[1:] - ratios.first] - surprise) - ratios.offset
        fitted = trend.on_known_days(np.maximum(expected, 0), problem.start, problem.end)
    highest = float(np.exp(levels[:, 0].max()))
    pool = drift_pool.find_pool(problem, highest)
    recent = levels[-options["validation_days"] - 1 :]
    beta, beta_is_bound = _tune(recent, daily, options["generation_days"], pool.size)
    start = np.exp(levels[-1])
    waves = sir_wave(start, beta, reproduction, pool.size)

    def project(transmission: Array) -> Projection:
        unknown = problem.end - ratios.last
        ahead = np.r_[np.ones(unknown), transmission]
        curves = waves.project(ahead).T
        baseline = curves[:, 0] if (ahead == 1).all() else waves.project(np.ones(ahead.size))[0]
        shocks = np.c_[np.zeros(ahead.size), trend.noise(problem.random(2), ahead.size, spreads)]
        cycle = trend.weekly_level(estimate, ratios.last + np.arange(ahead.size + 1))
        if on_cases:  # the weekday on which cases are tested says nothing about beds
            cycle, left_over = 0 * cycle, np.zeros(start.size)
        else:
            left_over = ratios.logs[-1] - cycle[0] - levels[-1]
        persistence = np.r_[trend.fitted.persistence, truths.persistence]
        errors = cycle[1:] + autoregress(left_over, persistence, shocks)
        errors[:, 1:] += chance(problem.random(3), baseline - ratios.offset, spreads)
        errors[:, 1:] += shifts(problem, ahead.size, spreads.size)
        counts = (curves * np.exp(errors) - ratios.offset)[unknown:].T
        counts = np.minimum(counts, pool.size + 2 * highest)
        return Projection(counts[0], counts[1:])

    turn, turn_notes = _turning_day(trend, growth)
    notes = [*pool.notes, *turn_notes]
    if on_cases:
        share = drift_pool.event_share(problem)
        notes += [info("drift.on_cases", share=share), *misfit(problem, fitted)]
    if beta_is_bound and abs(daily[0]) > STEADY_JITTER:
        notes.append(info("drift.beta_bound"))
    if daily[0] != growth[-1, 0]:
        notes.append(warning("fit.on_bound", parameters=[Note("drift.parameter.growth")]))
    window_growth = filled(over_window(problem, ratios.first + 1, growth[:, 0]))
    window_growth[: ratios.first + 1 - problem.start] = np.nan
    return Fit(
        fitted=fitted,
        residuals=trend.on_known_days(trend.fitted.residuals[:, 0], problem.start, problem.end),
        growth=window_growth,
        parameters={
            "persistence": float(estimate.persistence[0]),
            "drift": float(trend.basis(ratios.days[-1:])[0] @ estimate.drift[:, 0]),
            "growth": float(daily[0]),
            "degree": trend.degree,
            "weekly_amplitude": float(np.hypot(*estimate.weekly[:, 0])),
            "beta": float(beta[0]),
            "gamma": float(waves.outflow[0]),
            "s0": pool.size,
            "population": pool.population,
            "positivity": pool.positivity,
            "turning_day": turn,
        },
        project=project,
        reproduction_number=float(reproduction[0]),
        aic=trend.aic,
        knots=knot_results,
        notes=tuple(notes),
        exhibits=lambda horizon: (
            comparison(
                "drift.forms",
                lambda knots: [(other.degree, other.aic) for other in trends(knots)],
                (trend.degree, trend.knots),
                knot_results,
            ),
        ),
    )


def sir_wave(count: Array, beta: Array, reproduction: Array, pool: float) -> Wave:
    load = np.minimum(beta * count / pool, MAX_LOAD)
    return Wave(count, beta, load, np.minimum(beta / reproduction, MAX_RATE))


def _on_cases(problem: Problem) -> bool:
    return bool(problem.options["fit_on_cases"]) and problem.history.target != "cases"


def _fitted_to(problem: Problem) -> Array:
    if not _on_cases(problem):
        return problem.window
    if problem.history.target not in ("beds", "icu") or "cases" not in problem.history.series:
        raise Refusal("drift.needs_cases")
    return problem.history.series["cases"][problem.start :]


def _occupancy_from_cases(problem: Problem) -> Array:
    """A share of each day's cases is admitted, and stays for the usual time."""
    cases = problem.history.series["cases"]
    admitted = drift_pool.event_share(problem) * filled(cases)
    admitted[: np.isfinite(cases).argmax()] = 0
    return autoregress(0.0, 1 - 1 / problem.options["stay_days"], admitted)


def _search(problem: Problem) -> tuple[KnotSearch, Callable[[Knots], list[Trend]]]:
    ratios = Ratios.of(_fitted_to(problem), problem.start)
    persistence = problem.options["persistence"]
    if persistence is None and not ratios.is_daily:
        persistence = 1.0

    @cache
    def trends(knots: Knots) -> list[Trend]:
        degrees = [1] if knots else ratios.degrees(problem.options["shape"])
        return [Trend(ratios, degree, knots, persistence) for degree in degrees]

    return KnotSearch(problem, ratios.known, lambda k: min(t.aic for t in trends(k))), trends


def _with_replicates(trend: Trend, truths: Estimate, noise: Array) -> Array:
    """The observed logs, then series that the fitted model could as well have produced."""
    days, logs = trend.ratios.days, trend.ratios.logs
    inputs = trend.basis(days) @ truths.drift + trend.weekly(days) @ truths.weekly + noise
    replicates = autoregress(logs[0], truths.persistence, inputs)
    return np.column_stack([logs, np.vstack([np.full(noise.shape[1], logs[0]), replicates])])


def _growth_and_levels(trend: Trend, estimate: Estimate, logs: Array) -> tuple[Array, Array]:
    """g and the underlying log I for each day, with the replicates centred on the data's."""
    ratios, persistence = trend.ratios, estimate.persistence
    drift = trend.basis(ratios.days) @ estimate.drift
    cycle = trend.weekly_level(estimate, np.arange(ratios.first, ratios.last + 1))
    start = logs[0] - cycle[0]
    noiseless = np.vstack([start, autoregress(start, persistence, drift)])
    jitter = (1 - persistence[0]) * np.diff(ratios.logs).std() / math.sqrt(2)
    trust = (STEADY_JITTER / max(jitter, STEADY_JITTER)) ** 2
    departure = trust * (logs - noiseless)
    growth = (persistence - 1) * (noiseless + departure)[:-1] + drift
    levels = noiseless + departure - trust * cycle
    # What the data show of today's level is known, and must not vary between replicates.
    levels[:, 1:] -= departure[-1, 1:] + trust * (noiseless[-1, 1:] - cycle[-1, 1:])
    for batch in (growth, levels):
        batch[:, 1:] += batch[:, :1] - batch[:, 1:].mean(axis=1, keepdims=True)
    return growth, levels


def _tune(recent: Array, growth: Array, generation: float, pool: float) -> tuple[Array, bool]:
    """The β_e whose wave best follows the recent log-levels, by Gauss-Newton steps."""
    growth = np.where(np.abs(growth) < 1e-9, 1e-9, growth)
    reproduction = np.exp(generation * growth)
    beta = implied = np.minimum(growth / (1 - 1 / reproduction), MAX_RATE)
    low = implied / BETA_REACH
    high = np.maximum(np.minimum(implied * BETA_REACH, MAX_RATE * np.minimum(reproduction, 1)), low)
    elapsed = np.arange(recent.shape[0])
    for _ in range(3):
        wave = sir_wave(np.exp(recent[0]), beta, reproduction, pool)
        counts, inflows = wave.run([1.0] * (elapsed.size - 1))
        # β_e only sets the wave's pace, so its effect on log I is the time elapsed times growth.
        effect = elapsed * (inflows - wave.outflow[:, None]) / beta[:, None]
        effect -= effect.mean(axis=1, keepdims=True)
        step = (effect * (recent.T - np.log(counts))).sum(axis=1) / ((effect**2).sum(axis=1) + 1e-9)
        beta = np.clip(beta + step, low, high)
    return beta, not low[0] < beta[0] < high[0]


def _turning_day(trend: Trend, growth: Array) -> tuple[Day | None, tuple[Note, ...]]:
    """The early warning: the day on which a line through the latest growth will cross zero."""
    ratios = trend.ratios
    latest = ratios.days >= max((*trend.knots, ratios.last - TREND_DAYS + 1))
    line = np.c_[np.ones(latest.sum()), ratios.days[latest] - ratios.last]
    levels, slopes = np.linalg.pinv(line) @ growth[latest]
    level, slope = levels[0], slopes[0]
    is_clear = abs(slope) > max(1.28 * slopes[1:].std(), 1e-9)  # nine replicates in ten agree
    if not (is_clear and 0 < -level / slope <= WARNING_DAYS):
        return None, ()
    day = Day(ratios.last + math.ceil(-level / slope))
    note = warning("drift.turns_up", day=day) if slope > 0 else info("drift.turns_down", day=day)
    return day, (note,)


MODEL = Model(
    "drift",
    fit,
    min_days=8,
    options=OPTIONS,
    objection=needs_wave,
    suggest_knots=lambda problem: _search(problem)[0].suggest(),
    fitted_to=_fitted_to,
)
