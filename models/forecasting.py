"""The one door to every model: checks the request, hides the future, screens, checks the answer."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import date
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from models.core import dates
from models.core.calendar import Calendar
from models.core.dates import DEFAULT_HORIZON, When, as_day, rough_day
from models.core.model import Change, Fit, Knot, KnotFinder, Model, Problem, Projection, WhatIf
from models.core.notes import Day, Note, Refusal, dated_refusals, info, warning
from models.core.observations import Array, Observations, as_observations
from models.core.options import resolve_options
from models.core.result import WAVE_SHARE, Forecast, Growth
from models.core.series import EVENTS, STALE_DAYS, WEEK, known_days
from models.core.stay import STAY_RANGE
from models.planning import icu_cap, levers
from models.planning.bookings import with_bookings
from models.registry import get_model
from models.screening import Screening, screen
from models.uncertainty.shifts import SHIFTS_OPTION, widened

MAX_HORIZON = dates.MAX_HORIZON
MAX_KNOTS = 8
MAX_FACTOR = 5.0
# Below this, a change of one or two patients looks like doubling.
SMALL_COUNT = 5
MAX_COUNT = 1e11
MOST_SLIPS = 3


def forecast(
    model: str,
    observations: Observations | ArrayLike,
    *,
    start: When = 0,
    end: When | None = None,
    horizon: int = DEFAULT_HORIZON,
    knots: Iterable[Knot[When] | When] = (),
    what_ifs: Sequence[WhatIf[When]] = (),
    changes: Iterable[Change[When]] = (),
    stay_days: float | None = None,
    holidays: Mapping[date, str] | None = None,
    options: Mapping[str, object] | None = None,
    seed: int = 0,
    screening: Screening | None = None,
) -> Forecast:
    """Fit a model to days `start` to `end`, both included, and forecast the next `horizon` days.

    A plain array is taken as daily bed counts, and a pandas Series as bed counts on the dates of
    its index. `changes` act through a stay of `stay_days`, which is otherwise estimated or assumed.
    A caller that has screened these days already passes that on. Raises `Refusal` when no honest
    forecast exists.
    """
    chosen, data = get_model(model), as_observations(observations, holidays)
    with dated_refusals(data.calendar):
        counted = _pose(chosen, data, start, end, knots, options or {}, seed, screening)
        problem = _by_the_day(chosen, counted)
        transmission = _transmission(chosen, problem, horizon, what_ifs)
        asked = levers.checked(tuple(changes), problem.history)
        STAY_RANGE.validate(stay_days)
        fit, projection = _solve(chosen, problem, transmission)
    projection = _within_all_beds(chosen, problem, transmission, projection)
    if chosen.takes_bookings:
        projection = with_bookings(projection, problem.history, fit.wave_share >= WAVE_SHARE)
    growth, growth_notes = _growth(problem, fit)
    demand = Forecast(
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
        history=problem.history,
        unchanged=projection,
        given_stay=None if stay_days is None else float(stay_days),
    )
    if problem is not counted and data.target in EVENTS:
        demand = demand.scaled(WEEK, counted.history)
    notes = (*demand.notes, *_left_out(chosen, counted))
    demand = replace(demand, findings=counted.findings, notes=notes)
    return levers.applied(demand, asked)


def suggest_knots(
    model: str,
    observations: Observations | ArrayLike,
    *,
    start: When = 0,
    end: When | None = None,
    knots: Iterable[Knot[When] | When] = (),
    holidays: Mapping[date, str] | None = None,
    options: Mapping[str, object] | None = None,
) -> tuple[int, ...]:
    """Days at which knots, added to those given, would lower the model's AIC."""
    data = as_observations(observations, holidays)
    with _finding_knots(model, data, start, end, asked := tuple(knots), options) as finder:
        return finder.suggest()[: MAX_KNOTS - len(asked)]


def knot_evidence(
    model: str,
    observations: Observations | ArrayLike,
    start: When = 0,
    end: When | None = None,
    *,
    knots: Iterable[Knot[When] | When] = (),
    holidays: Mapping[date, str] | None = None,
    options: Mapping[str, object] | None = None,
) -> Array:
    """For each day from `start` to `end`, the ΔAIC of a knot there, added to those given.

    Below zero the data support it. NaN marks the days on which no knot can go.
    """
    data = as_observations(observations, holidays)
    with _finding_knots(model, data, start, end, knots, options) as finder:
        return finder.evidence()


@contextmanager
def _finding_knots(
    name: str,
    data: Observations,
    start: When,
    end: When | None,
    knots: Iterable[Knot[When] | When],
    options: Mapping[str, object] | None,
) -> Iterator[KnotFinder]:
    model = get_model(name)
    if model.knots is None:
        raise Refusal("input.takes_no_knots", model=model.name)
    with dated_refusals(data.calendar), _fitting():
        yield model.knots(_by_the_day(model, _pose(model, data, start, end, knots, options or {})))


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
    data: Observations,
    start: When,
    end: When | None,
    knots: Iterable[Knot[When] | When],
    options: Mapping[str, object],
    seed: int = 0,
    screening: Screening | None = None,
) -> Problem:
    last = data.values.size - 1
    start = as_day(start, data.calendar, "start")
    end = last if end is None else as_day(end, data.calendar, "end")
    _check_whole(seed=seed)
    if not (0 <= start <= last and 0 <= end <= last):
        raise Refusal(
            "input.window_outside", start=Day(start), end=Day(end), first=Day(0), last=Day(last)
        )
    if start > end:
        raise Refusal("input.window_reversed", start=Day(start), end=Day(end))
    asked = tuple(_knot(knot, data.calendar) for knot in knots)
    if asked and not model.takes_knots:
        raise Refusal("input.takes_no_knots", model=model.name)
    if len(asked) > MAX_KNOTS:
        raise Refusal("input.too_many_knots", most=MAX_KNOTS)
    resolved = resolve_options(model.options, options)
    screened = screening or screen(data.until(end), [knot.day for knot in asked])
    reported = data.values[: end + 1]
    problem = Problem(screened.history, start, asked, resolved, seed, screened.findings, reported)
    _check_data(model, problem)
    return problem


def _by_the_day(model: Model, problem: Problem) -> Problem:
    """With weekly totals as a daily flow, wherever an equation moves people from day to day."""
    history = problem.history
    if history.events != "week" or (history.target in EVENTS and not model.counts_people):
        return problem
    series, peers = (
        {name: values / WEEK if name in EVENTS else values for name, values in each.items()}
        for each in (history.series, history.peers)
    )
    daily = replace(history, series=series, peers=peers, events="mean")
    return replace(problem, history=daily)


def _left_out(model: Model, problem: Problem) -> list[Note]:
    """Each doubt about the last counts, and the number of earlier ones that the model lacks."""
    late, values = problem.late_doubts, problem.history.values
    first = 0 if model.learns_from_all(problem.options) else problem.start
    earlier = [
        day
        for each in problem.findings
        if each.series == problem.history.target and each.doubts_counts and each not in late
        for day in range(max(each.first, first), each.last + 1)
        if np.isnan(values[day]) and np.isfinite(problem.reported[day])
    ]
    notes = [each.note for each in late]
    if earlier:
        notes.append(info("fit.left_out", counts=len(earlier), day=Day(earlier[-1])))
    return notes


def _knot(knot: Knot[When] | When, calendar: Calendar | None) -> Knot:
    day, pinned = (knot.day, knot.pinned) if isinstance(knot, Knot) else (knot, False)
    return Knot(rough_day(day, calendar, "knots"), pinned)


def _check_data(model: Model, problem: Problem) -> None:
    if objection := model.objection(problem.history):
        raise Refusal.of(objection)
    from_all = model.learns_from_all(problem.options)
    usable = problem.history.values if from_all else model.fitted_to(problem)
    # A slip must not cost a window that was just long enough its forecast.
    known = int(np.isfinite(usable).sum())
    if problem.findings:
        left_out = np.isfinite(problem.reported) & np.isnan(problem.history.values)
        known += min(int(left_out[-usable.size :].sum()), MOST_SLIPS)
    if known < model.min_days:
        code = "input.history_short" if from_all else "input.window_short"
        raise Refusal(code, needed=model.min_days, known=known, end=Day(problem.end))
    if (usable > MAX_COUNT).any():
        raise Refusal("fit.too_large", most=MAX_COUNT)


def _transmission(
    model: Model, problem: Problem, horizon: int, what_ifs: Sequence[WhatIf[When]]
) -> Array:
    """The factor on transmission for each day of the forecast. What-ifs multiply."""
    check_horizon(horizon)
    if what_ifs and not model.takes_what_ifs:
        raise Refusal("input.takes_no_what_ifs", model=model.name)
    end, factors = problem.end, np.ones(horizon)
    for what_if in what_ifs:
        day = as_day(what_if.day, problem.history.calendar, "what_ifs")
        if day <= end:
            raise Refusal("input.what_if_early", day=Day(day), end=Day(end))
        if not 0 <= what_if.factor <= MAX_FACTOR:
            raise Refusal("input.what_if_factor", factor=what_if.factor, most=MAX_FACTOR)
        factors[day - end - 1 :] *= what_if.factor
    return np.minimum(factors, MAX_FACTOR)


@contextmanager
def _fitting() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # optimisers overflow on the way; the result is checked
            yield
    except np.linalg.LinAlgError as error:
        raise Refusal("fit.failed") from error


def _solve(model: Model, problem: Problem, transmission: Array) -> tuple[Fit, Projection]:
    with _fitting():
        fit = model.fit(problem)
        projection = fit.project(transmission)
    if not (np.isfinite(projection.central).all() and np.isfinite(projection.paths).all()):
        raise Refusal("fit.failed")
    projection = replace(
        projection, central=np.maximum(projection.central, 0), paths=np.maximum(projection.paths, 0)
    )
    is_widened = problem.options.get(SHIFTS_OPTION.name)
    return fit, widened(problem, projection, fit.growth[-1]) if is_widened else projection


def _within_all_beds(
    model: Model, problem: Problem, transmission: Array, projection: Projection
) -> Projection:
    history = problem.history
    if not icu_cap.has_current_beds(history):
        return projection
    # An equation fitted to a window can fall anywhere, whatever the series did before.
    if model.uses_all_history and icu_cap.is_far_below(projection, history.series["beds"]):
        return projection
    with suppress(Refusal):  # with no forecast of all beds there is none to contradict
        beds = _pose(
            model,
            replace(history, target="beds"),
            problem.start,
            None,
            problem.knots,
            problem.options,
            problem.seed,
        )
        fit, whole = _solve(model, beds, transmission)
        return icu_cap.kept_below(projection, whole, fit.full_at)
    return projection


def _growth(problem: Problem, fit: Fit) -> tuple[Growth, tuple[Note, ...]]:
    values = problem.history.values
    known = known_days(values)
    # Of weekly counts, the last seven would reach back to before a rise began.
    recent = values[known[known > known.max(initial=0) - WEEK]]
    if recent.size and recent.mean() < SMALL_COUNT:
        return Growth(), (info("fit.small_counts"),)
    daily = float(fit.growth[-1])
    return Growth(daily if math.isfinite(daily) else None, fit.reproduction_number), ()


def _staleness(problem: Problem) -> tuple[Note, ...]:
    known = np.flatnonzero(np.isfinite(problem.history.values))
    if known.size and problem.end - known[-1] > STALE_DAYS:
        return (warning("fit.stale", day=Day(known[-1])),)
    return ()
