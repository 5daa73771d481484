"""The one door to every model: checks the request, hides the future, and checks the answer."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from models.core.model import Fit, Knot, Model, Problem, Projection, WhatIf
from models.core.notes import Day, Note, Refusal, info, warning
from models.core.observations import Array, Observations
from models.core.options import resolve_options
from models.core.result import Forecast, Growth
from models.registry import get_model

DEFAULT_HORIZON = 28
MAX_HORIZON = 365
MAX_KNOTS = 8
MAX_FACTOR = 5.0
# Below this, a change of one or two patients looks like doubling.
SMALL_COUNT = 5
MAX_COUNT = 1e11
STALE_DAYS = 7


def forecast(
    model: str,
    observations: Observations | ArrayLike,
    *,
    start: int = 0,
    end: int | None = None,
    horizon: int = DEFAULT_HORIZON,
    knots: Sequence[Knot | int] = (),
    what_ifs: Sequence[WhatIf] = (),
    options: Mapping[str, object] | None = None,
    seed: int = 0,
) -> Forecast:
    """Fit a model to days `start` to `end`, both included, and forecast the next `horizon` days.

    A plain array is taken as daily bed counts. Raises `Refusal` when no honest forecast exists.
    """
    chosen = get_model(model)
    problem = _pose(chosen, observations, start, end, knots, options or {}, seed)
    transmission = _transmission(chosen, problem.end, horizon, what_ifs)
    fit, projection = _solve(chosen, problem, transmission)
    if problem.history.target == "icu" and "beds" in problem.history.series:
        with suppress(Refusal):  # with no forecast of all beds there is none to contradict
            beds = replace(problem, history=replace(problem.history, target="beds"))
            _check_data(chosen, beds)
            projection = _kept_below(projection, _solve(chosen, beds, transmission)[1])
    growth, growth_notes = _growth(problem, fit)
    return Forecast(
        model=chosen.name,
        start=problem.start,
        end=problem.end,
        fit=fit,
        fitted_to=chosen.fitted_to(problem),
        central=projection.central,
        paths=projection.paths,
        growth=growth,
        overlays=projection.overlays,
        notes=(*fit.notes, *projection.notes, *growth_notes, *_staleness(problem)),
    )


def suggest_knots(
    model: str,
    observations: Observations | ArrayLike,
    *,
    start: int = 0,
    end: int | None = None,
    knots: Sequence[Knot | int] = (),
    options: Mapping[str, object] | None = None,
) -> tuple[int, ...]:
    """Days at which knots, added to those given, would lower the model's AIC."""
    chosen = get_model(model)
    if chosen.suggest_knots is None:
        raise Refusal("input.takes_no_knots", model=chosen.name)
    problem = _pose(chosen, observations, start, end, knots, options or {}, seed=0)
    with np.errstate(all="ignore"):
        return chosen.suggest_knots(problem)[: MAX_KNOTS - len(knots)]


def check_horizon(horizon: int) -> None:
    _check_whole(horizon=horizon)
    if not 1 <= horizon <= MAX_HORIZON:
        raise Refusal("input.horizon", horizon=horizon, most=MAX_HORIZON)


def _check_whole(**arguments: object) -> None:
    for name, value in arguments.items():
        if not isinstance(value, Integral):
            raise Refusal("input.option_whole", option=name, value=repr(value))


def _pose(
    model: Model,
    data: Observations | ArrayLike,
    start: int,
    end: int | None,
    knots: Sequence[Knot | int],
    options: Mapping[str, object],
    seed: int,
) -> Problem:
    if not isinstance(data, Observations):
        data = Observations({"beds": np.asarray(data, float)})
    last = data.values.size - 1
    end = last if end is None else end
    _check_whole(start=start, end=end, seed=seed)
    if not (0 <= start <= last and 0 <= end <= last):
        raise Refusal(
            "input.window_outside", start=Day(start), end=Day(end), first=Day(0), last=Day(last)
        )
    if start > end:
        raise Refusal("input.window_reversed", start=Day(start), end=Day(end))
    if knots and not model.takes_knots:
        raise Refusal("input.takes_no_knots", model=model.name)
    if len(knots) > MAX_KNOTS:
        raise Refusal("input.too_many_knots", most=MAX_KNOTS)
    asked = tuple(knot if isinstance(knot, Knot) else Knot(int(knot)) for knot in knots)
    problem = Problem(data.until(end), start, asked, resolve_options(model.options, options), seed)
    _check_data(model, problem)
    return problem


def _check_data(model: Model, problem: Problem) -> None:
    if objection := model.objection(problem.history):
        raise Refusal.of(objection)
    usable = problem.history.values if model.uses_all_history else model.fitted_to(problem)
    known = int(np.isfinite(usable).sum())
    if known < model.min_days:
        code = "input.history_short" if model.uses_all_history else "input.window_short"
        raise Refusal(code, needed=model.min_days, known=known, end=Day(problem.end))
    if (usable > MAX_COUNT).any():
        raise Refusal("fit.too_large", most=MAX_COUNT)


def _transmission(model: Model, end: int, horizon: int, what_ifs: Sequence[WhatIf]) -> Array:
    """The factor on transmission for each day of the forecast. What-ifs multiply."""
    check_horizon(horizon)
    if what_ifs and not model.takes_what_ifs:
        raise Refusal("input.takes_no_what_ifs", model=model.name)
    factors = np.ones(horizon)
    for what_if in what_ifs:
        _check_whole(what_if=what_if.day)
        if what_if.day <= end:
            raise Refusal("input.what_if_early", day=Day(what_if.day), end=Day(end))
        if not 0 <= what_if.factor <= MAX_FACTOR:
            raise Refusal("input.what_if_factor", factor=what_if.factor, most=MAX_FACTOR)
        factors[what_if.day - end - 1 :] *= what_if.factor
    return np.minimum(factors, MAX_FACTOR)


def _solve(model: Model, problem: Problem, transmission: Array) -> tuple[Fit, Projection]:
    try:
        with np.errstate(all="ignore"):  # optimisers overflow on the way; the result is checked
            fit = model.fit(problem)
            projection = fit.project(transmission)
    except np.linalg.LinAlgError as error:
        raise Refusal("fit.failed") from error
    if not (np.isfinite(projection.central).all() and np.isfinite(projection.paths).all()):
        raise Refusal("fit.failed")
    return fit, replace(
        projection, central=np.maximum(projection.central, 0), paths=np.maximum(projection.paths, 0)
    )


def _kept_below(part: Projection, whole: Projection) -> Projection:
    """Cap each day's k-th lowest path by the whole's k-th lowest, so no quantile exceeds it."""
    ceiling = np.empty_like(part.paths)
    np.put_along_axis(ceiling, part.paths.argsort(axis=0), np.sort(whole.paths, axis=0), axis=0)
    capped = (warning("fit.icu_capped"),) if (part.central > whole.central + 0.5).any() else ()
    return replace(
        part,
        central=np.minimum(part.central, whole.central),
        paths=np.minimum(part.paths, ceiling),
        notes=part.notes + capped,
    )


def _growth(problem: Problem, fit: Fit) -> tuple[Growth, tuple[Note, ...]]:
    values = problem.history.values
    recent = values[np.isfinite(values)][-7:]
    if recent.size and recent.mean() < SMALL_COUNT:
        return Growth(), (info("fit.small_counts"),)
    daily = float(fit.growth[-1])
    return Growth(daily if math.isfinite(daily) else None, fit.reproduction_number), ()


def _staleness(problem: Problem) -> tuple[Note, ...]:
    known = np.flatnonzero(np.isfinite(problem.history.values))
    if known.size and problem.end - known[-1] > STALE_DAYS:
        return (warning("fit.stale", day=Day(known[-1])),)
    return ()
