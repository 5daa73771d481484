"""Small things that every model does with a series."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from models.core.model import Model, Problem
from models.core.notes import Count, Day, Note, Refusal, warning
from models.core.observations import Array, Observations

Days = NDArray[np.intp]

# Series that count what happened on a day, rather than the people present.
EVENTS = frozenset(
    {"admissions", "icu_admissions", "discharges", "recovered", "deaths", "all_deaths"}
    | {"planned_admissions", "attendances", "cases", "tests", "positive_tests"}
)
TOTALS = frozenset({"total_discharges", "total_recovered", "total_deaths"})
# Series that no epidemic curve describes.
NOT_WAVES = TOTALS | {"icu_all", "tests", "attendances"}
MISFIT = 0.15
WEEK = 7
STALE_DAYS = 7
RECENT_COUNTS = 9
DEFAULT_WINDOW_DAYS = 28


def known_days(values: Array) -> Days:
    return np.isfinite(values).nonzero()[0]


def median(values: Array) -> float:
    """As `np.median`, in a tenth of its time."""
    ordered = np.sort(values)
    return float(ordered[(values.size - 1) // 2] + ordered[values.size // 2]) / 2


def runs(marks: NDArray[np.bool_]) -> list[tuple[int, int]]:
    """The first and last position of each stretch of marks."""
    edges = np.flatnonzero(np.diff(np.concatenate([[False], marks, [False]])))
    return list(zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True))


def weekly_phase(values: Array) -> int | None:
    """For a series lately counted once a week, its usual day modulo 7. Otherwise None."""
    days = known_days(values)[-RECENT_COUNTS:]
    gaps = (days[1:] - days[:-1]).tolist()
    if days.size < 3 or max(gaps[-2:]) < 3 or 2 * sum(not gap % WEEK for gap in gaps) < len(gaps):
        return None
    return int(np.bincount(days % WEEK).argmax())


def filled(values: Array) -> Array:
    """Straight lines across gaps, and the nearest value beyond the ends."""
    known = known_days(values)
    if known.size == values.size:
        return values.astype(float)
    return np.interp(np.arange(values.size), known, values[known])


def quantiles_by_day(paths: Array, levels: Sequence[float]) -> Array:
    """As `np.quantile` over the paths. For many levels, one sort is several times quicker."""
    ordered, at = np.sort(paths.T), np.array(levels) * (len(paths) - 1)
    low, high = ordered[:, np.floor(at).astype(int)], ordered[:, np.ceil(at).astype(int)]
    return np.asarray((low + at % 1 * (high - low)).T)


def autoregress(start: Array | float, persistence: Array | float, inputs: Array) -> Array:
    """x(t) = persistence·x(t−1) + inputs(t), for inputs shaped (days, paths)."""
    result = np.empty_like(inputs)
    for day, value in enumerate(inputs):
        start = result[day] = persistence * start + value
    return result


def weekly_pair(days: Days) -> Array:
    angle = 2 * np.pi / 7 * days
    return np.column_stack([np.cos(angle), np.sin(angle)])


def over_window(problem: Problem, first: int, values: Array, after: float = np.nan) -> Array:
    """Values that start on day `first`, as one for each day of the window."""
    days = np.concatenate([np.full(first, np.nan), values, np.full(problem.end + 1, after)])
    return days[problem.start : problem.end + 1]


def first_known(problem: Problem) -> int:
    """The day on which a simulated wave starts. No wave grows from an empty window."""
    if not (problem.window > 0).any():
        raise Refusal("fit.all_zero")
    return problem.start + int(known_days(problem.window)[0])


def default_start(values: Array, end: int, model: Model) -> int:
    """Four weeks, or as much longer as sparse data need to give the model its days."""
    usual = end - DEFAULT_WINDOW_DAYS + 1
    known = np.flatnonzero(np.isfinite(values[: max(end + 1, 0)]))
    if not known.size:
        return max(usual, 0)
    return int(max(min(usual, known[max(known.size - model.min_days, 0)]), known[0]))


def ceiling(history: Observations) -> float:
    """More people than any forecast may count."""
    highest = float(np.max(history.values, initial=10, where=np.isfinite(history.values)))
    return max(history.population, 2 * highest) if history.population else 1000 * highest


def objection_to(unfit: frozenset[str], code: str) -> Callable[[Observations], Note | None]:
    return lambda history: Note(code, level="error") if history.target in unfit else None


needs_occupancy = objection_to(EVENTS | NOT_WAVES, "fit.needs_occupancy")


def misfit(problem: Problem, fitted: Array) -> tuple[Note, ...]:
    """A warning if the curve ends further from the last counts than chance explains."""
    days = known_days(problem.window - fitted)[-3:]
    if not days.size:
        return ()
    observed, expected = problem.window[days], fitted[days]
    gaps = np.abs(observed - expected)
    if (gaps < np.maximum(MISFIT * observed, 2 * np.sqrt(observed + 1))).any():
        return ()
    day = Day(problem.start + days[-1])
    levels = {"fitted": Count(round(expected[-1])), "observed": Count(observed[-1])}
    return (warning("fit.ends_far", day=day, **levels),)
