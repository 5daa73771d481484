"""Growth curves: the daily log-ratio is a polynomial, or joined polynomials, chosen by AIC.

    log(I(t+1)/I(t)) = P(t) + weekly cosine + noise        R(t+1) − R(t) = γ·I(t) + noise

Ward and intensive care each have their own P, and are added. A straight line for P is the
Gaussian wave, which approximates SIR near its peak.

Barbé, Blotwijk and Cools, "Corona hospitalisation SIR model", 2020.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from models.core.exhibits import Curves, Exhibit, Line
from models.core.flows import STAY_OPTION
from models.core.model import Fit, Model, Problem, Projection
from models.core.notes import Note, warning
from models.core.observations import Array
from models.core.options import Option
from models.core.series import first_known, misfit, needs_occupancy, over_window
from models.fitting.knots import Knots, KnotSearch
from models.fitting.population import POPULATION_OPTION, find_population
from models.fitting.trend import SHAPE_OPTION, Ratios, Trend, comparison
from models.growth import gaussian_wave
from models.growth.curve import Curve, JointFit, find_removed, fit_jointly
from models.planning.what_if import GENERATION_OPTION, respond
from models.uncertainty.bands import PATHS, chance
from models.uncertainty.shifts import SHIFTS_OPTION, shifts

OPTIONS = (
    SHAPE_OPTION,
    Option("split_icu", "switch", True),
    Option("removed", "choice", "exits", choices=("exits", "all_deaths")),
    Option("removed_weight", "number", 0.5, 0, 1),
    Option("at_risk", "number", None, 100, 1e10),
    STAY_OPTION,
    GENERATION_OPTION,
    POPULATION_OPTION,
    SHIFTS_OPTION,
)

# A forecast this many times the highest count so far deserves a look at what drives it.
RUNAWAY = 3

Forms = Callable[[Knots], dict[int, list[Trend]]]


def fit(problem: Problem) -> Fit:
    search, forms = _search(problem)
    knots, knot_results = search.place()
    degree, trends = min(forms(knots).items(), key=lambda form: _aic(form[1]))
    total = Ratios.of(problem.window, problem.start)
    removed, removed_notes = find_removed(problem, total)
    joint = fit_jointly(problem, trends, removed)
    bell = fit_jointly(problem, [Trend(total, 1, ())], removed)
    wave = gaussian_wave.describe(bell, problem.options["at_risk"])

    parts = np.array([curve.counts(total.last) for curve in joint.curves])
    fitted = over_window(problem, total.first, parts.sum(axis=0))
    days = np.arange(total.first, problem.end + 1)
    shares = np.pad(parts, ((0, 0), (0, problem.end - total.last)), "edge") + 1e-9
    rates = np.array([curve.growth(days) for curve in joint.curves])
    growth = (rates * shares).sum(axis=0) / shares.sum(axis=0)
    part_residuals = np.array([curve.residuals() for curve in joint.curves])
    residuals = np.average(part_residuals, axis=0, weights=shares[:, total.known[1:] - total.first])
    highest = float(np.nanmax(problem.window))
    population, assumed = find_population(problem, highest)
    most = max(population, highest)

    def project(transmission: Array) -> Projection:
        counts = np.sum([_simulate(problem, c, transmission.size) for c in joint.curves], axis=0)
        notes: tuple[Note, ...] = ()
        if counts[0].max() > most or (counts.max(axis=1) > most).mean() > 0.1:
            notes = (warning("growth.explodes", population=most), *assumed)
        elif counts[0, -1] > RUNAWAY * (highest + 1) and _speeds_up(
            joint, problem.end, counts.shape[1]
        ):
            notes = (warning("growth.speeds_up"),)
        generation = problem.options["generation_days"]
        counts = respond(np.minimum(counts, most), transmission, problem.history, generation)
        counts = np.minimum(counts, most)
        return Projection(counts[0], counts[1:], notes=notes)

    def exhibits(horizon: int) -> tuple[Exhibit, ...]:
        table = comparison(
            "growth.forms",
            lambda knots: [(degree, _aic(trends)) for degree, trends in forms(knots).items()],
            (degree, knots),
            knot_results,
        )
        last = problem.end + horizon
        return (
            table,
            *gaussian_wave.exhibit(problem, bell, wave, last),
            *_ward_and_icu(problem, joint, last, most),
            _compartments(joint, removed, (wave and wave.at_risk) or 0, last, most),
        )

    return Fit(
        fitted=fitted,
        residuals=trends[0].on_known_days(residuals, problem.start, problem.end),
        growth=over_window(problem, total.first, growth),
        parameters={"degree": degree, "gamma": joint.gamma, **gaussian_wave.parameters(wave)},
        project=project,
        reproduction_number=float(np.exp(min(problem.options["generation_days"] * growth[-1], 9))),
        aic=_aic(trends),
        knots=knot_results,
        notes=(*removed_notes, *joint.notes, *misfit(problem, fitted)),
        exhibits=exhibits,
    )


def _parts(problem: Problem) -> list[Array]:
    """Ward and intensive care if both are known whenever their sum is, or else the series."""
    history, window = problem.history, problem.window
    if problem.options["split_icu"] and history.target == "beds" and "icu" in history.series:
        icu = np.minimum(history.series["icu"][problem.start :], window)
        if (np.isfinite(icu) == np.isfinite(window)).all() and (icu > 0).any():
            return [window - icu, icu]
    return [window]


def _aic(trends: list[Trend]) -> float:
    return sum(trend.aic for trend in trends)


def _search(problem: Problem) -> tuple[KnotSearch, Forms]:
    first_known(problem)
    parts = [Ratios.of(counts, problem.start) for counts in _parts(problem)]

    @cache
    def forms(knots: Knots) -> dict[int, list[Trend]]:
        degrees = parts[0].degrees(problem.options["shape"], pieces=len(knots) + 1)
        return {
            degree: [Trend(part, degree, knots, 1, part is parts[0]) for part in parts]
            for degree in degrees
        }

    search = KnotSearch(problem, parts[0].known, lambda k: min(map(_aic, forms(k).values())))
    return search, forms


def _speeds_up(joint: JointFit, end: int, horizon: int) -> bool:
    days = np.array([end, end + horizon])
    return any(np.diff(curve.growth(days))[0] > 0.01 for curve in joint.curves)


def _simulate(problem: Problem, curve: Curve, horizon: int) -> Array:
    """The best curve on from the last count, then bootstrap paths, shaped (1 + paths, days).

    Ward and intensive care get the same draws, as they rise and fall together.
    """
    trend, ratios = curve.trend, curve.trend.ratios
    spreads = trend.spreads(problem.random(0), PATHS, trend.fitted)
    noise = trend.noise(problem.random(1), ratios.days.size, spreads)
    wander = np.vstack([np.zeros(PATHS), noise.cumsum(axis=0)])
    estimate = trend.estimate(ratios.logs[:, None] + np.c_[np.zeros(wander.shape[0]), wander])
    # The removed series pulls the curve from its own best trend. The paths span both.
    heed = np.r_[1, problem.random(2).random(PATHS)]
    drift = estimate.drift + heed * (curve.drift[:, None] - trend.fitted.drift)
    days = np.arange(ratios.last, problem.end + horizon + 1)
    steps = (trend.basis(days[1:])[..., None] * drift).sum(axis=1)
    steps[:, 1:] += trend.noise(problem.random(3), days.size - 1, spreads)
    cycle = trend.weekly_level(estimate, days)
    logs = np.minimum(ratios.logs[-1] + steps.cumsum(axis=0) + cycle[1:] - cycle[0], 100)
    logs[:, 1:] += chance(problem.random(4), np.exp(logs[:, 0]) - ratios.offset, spreads)
    logs[:, 1:] += shifts(problem, days.size - 1, PATHS)
    return np.asarray(np.maximum(np.exp(logs[-horizon:].T) - ratios.offset, 0))


def _ward_and_icu(problem: Problem, joint: JointFit, last: int, most: float) -> list[Curves]:
    if len(joint.curves) < 2:
        return []
    lines = []
    names = (Note("growth.line.ward"), Note("growth.line.icu"))
    for group, (curve, seen) in enumerate(zip(joint.curves, _parts(problem), strict=True)):
        days = np.arange(curve.trend.ratios.first, last + 1.0)
        name = {"name": names[group]}
        counts = np.minimum(curve.counts(last), most)
        lines.append(Line(Note("common.line.model", name), days, counts, group=group))
        past = np.arange(problem.start, problem.end + 1.0)
        lines.append(Line(Note("common.line.data", name), past, seen, "points", group))
    return [Curves("growth.parts", tuple(lines))]


def _compartments(
    joint: JointFit, removed: Array | None, at_risk: float, last: int, most: float
) -> Curves:
    infected = np.minimum(np.sum([curve.counts(last) for curve in joint.curves], axis=0), most)
    gone = joint.gamma * (infected.cumsum() - infected)
    susceptible = max(at_risk, (infected + gone).max()) - infected - gone
    days = np.arange(joint.curves[0].trend.ratios.first, last + 1.0)
    name = {"name": Note("common.line.removed")}
    lines = [
        Line(Note("common.line.susceptible"), days, susceptible, group=2),
        Line(Note("common.line.infected"), days, infected),
        Line(Note("common.line.model", name), days, gone, group=1),
    ]
    if removed is not None:
        seen = np.nancumsum(removed) + 0 * removed
        lines.append(Line(Note("common.line.data", name), days[1:][: seen.size], seen, "points", 1))
    return Curves("growth.compartments", tuple(lines))


MODEL = Model(
    "growth",
    fit,
    min_days=8,
    options=OPTIONS,
    objection=needs_occupancy,
    suggest_knots=lambda problem: _search(problem)[0].suggest(),
)
