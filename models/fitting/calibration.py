"""Bounded trust-region least squares for a simulated curve, with knots in its transmission."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from models.core.exhibits import Exhibit
from models.core.model import Fit, KnotResult, Problem, Projection
from models.core.notes import Day, Note, warning
from models.core.observations import Array
from models.core.series import known_days, misfit, over_window
from models.fitting.evidence import date_costs, deviance_changes, with_even_exits
from models.fitting.knots import KNOT_PARAMETERS, SEARCH_DAYS, Knots, KnotSearch, akaike
from models.uncertainty.bands import Linearised

# Takes the unknowns' values, and the factor on transmission for each day.
Simulated = Callable[[Array, Array], Array]

MAX_STEPS = 100
MIN_STEPS = 8
# One fit simulates about this many days at most, so a window of years cannot hold up a server.
DAY_BUDGET = 150_000
# A scan of a longer window is an outline, and leaves out the neighbours that price each date.
MOST_DAYS_TRIED = 130
MAX_LOG_FACTOR = 3.0
STEP = 1e-7
NUDGE = 1e-4
# Stands in for 0 under a logarithm or in a denominator.
TINY = 1e-200
# A standard error of this much on a logarithm leaves a value open by a factor of 4 either way.
VAGUE = 0.7
# An empty hospital would stay empty for ever.
LEAST_START = 0.5


@dataclass(frozen=True)
class Unknown:
    """A value to fit, of order 1. `spread` is how far it could be off before any data are seen.

    One that is not `free` is held at `start` in the fit, but still varies in the bands. It is
    not identified if its standard error passes `vague`. With None it may well be 0, as a pool's
    depletion may, and is not identified if it cannot be told from that.
    """

    label: Note
    start: float
    low: float
    high: float
    spread: float = 1.0
    free: bool = True
    vague: float | None = VAGUE


@dataclass(frozen=True)
class Calibration:
    """`values` holds the model's unknowns, then the log of each knot's factor.

    `path` holds the values at each step of the optimiser.
    """

    calibrator: "Calibrator"
    unknowns: tuple[Unknown, ...]
    values: Array
    knots: Knots
    residuals: Array
    jacobian: Array
    path: Array
    converged: bool
    aic: float
    knot_results: tuple[KnotResult, ...] = ()

    def split(self, values: Array | None = None) -> tuple[Array, Array]:
        """The model's unknowns, and the factor on transmission for each day."""
        return self.calibrator.split(self.values if values is None else values, self.knots)

    def extended(self, horizon: int) -> tuple[Array, Array, Array]:
        """The days up to `horizon` past the window, and `split` with its last factor held on."""
        values, factors = self.split()
        days = self.calibrator.first + np.arange(float(factors.size + horizon))
        return days, values, np.pad(factors, (0, horizon), "edge")

    def linearise(self, course: Callable[[Array, Array], tuple[Array, Array]]) -> Linearised:
        """`course` gives the curve over the calibration's days, and the state on the last one."""
        known = known_days(self.calibrator.problem.history.values[self.calibrator.first :])

        def outputs(values: Array) -> Array:
            curve, state = course(*self.split(values))
            return np.concatenate([np.log1p(np.maximum(curve[known], 0)), state])

        spreads = [unknown.spread for unknown in self.unknowns]
        logs, state = np.split(outputs(self.values), [known.size])
        effects, state_effects = np.split(
            _derivatives(outputs, self.values) * spreads, [known.size]
        )
        return Linearised(self.calibrator.first + known, logs, effects, state, state_effects)

    def report(
        self,
        *,
        growth: Array,
        reproduction_number: float,
        parameters: Mapping[str, float | None],
        project: Callable[[Array], Projection],
        exhibits: Callable[[int], tuple[Exhibit, ...]],
    ) -> Fit:
        """`growth` has one value for each of the days that were fitted."""
        problem, first = self.calibrator.problem, self.calibrator.first
        values, factors = self.split()
        fitted = over_window(problem, first, self.calibrator.curve(values, factors))
        change = float(factors[-1]) if self.knots else None
        return Fit(
            fitted=fitted,
            residuals=problem.window - fitted,
            growth=over_window(problem, first, growth),
            parameters={**parameters, "transmission_change": change},
            project=project,
            reproduction_number=reproduction_number,
            aic=self.aic,
            knots=self.knot_results,
            notes=(*self.calibrator.notes, *self._notes(), *misfit(problem, fitted)),
            exhibits=exhibits,
            effects=self._effects,
        )

    def _effects(self) -> Array:
        """How each unknown moves the curve, shaped (the window's days, unknowns)."""
        moves = _derivatives(lambda some: self.calibrator.curve(*self.split(some)), self.values)
        return np.pad(moves, ((self.calibrator.first - self.calibrator.problem.start, 0), (0, 0)))

    def _notes(self) -> tuple[Note, ...]:
        free = [index for index, unknown in enumerate(self.unknowns) if unknown.free]
        bounded, vague = [], []
        for index, error in zip(free, self._standard_errors(), strict=True):
            unknown, value = self.unknowns[index], self.values[index]
            if min(value - unknown.low, unknown.high - value) < 1e-4:
                bounded.append(unknown.label)
            elif error > (unknown.vague or abs(value) / 2):
                vague.append(unknown.label)
        notes = [] if self.converged else [warning("fit.not_converged")]
        notes += [warning("fit.on_bound", parameters=bounded)] if bounded else []
        notes += [warning("fit.not_identified", parameters=vague)] if vague else []
        return tuple(notes)

    def _standard_errors(self) -> Array:
        """The jackknife's, as noise grows with the counts, widened for residuals in streaks."""
        residuals = self.residuals
        left, singular, directions = np.linalg.svd(self.jacobian, full_matrices=False)
        influence = (directions.T / np.maximum(singular, 1e-15)) @ left.T
        left_out = residuals / np.maximum(1 - (left**2).sum(axis=1), 0.1)
        streak = float(residuals[1:] @ residuals[:-1] / (residuals @ residuals + 1e-24))
        widening = np.clip((1 + streak) / (1 - streak), 1, max(residuals.size / 3, 1))
        return np.asarray(np.sqrt(widening * influence**2 @ (left_out**2 + 1e-24)))


@dataclass(frozen=True)
class Calibrator:
    """Fits the days from `first` to the window's end. `norm` is the size of a large count.

    `curve` gives the series to forecast, on each of those days. `notes` are on the data.
    """

    problem: Problem
    first: int
    unknowns: tuple[Unknown, ...]
    curve: Simulated
    residuals: Simulated
    norm: float
    notes: tuple[Note, ...]
    _solved: dict[Knots, Calibration] = field(default_factory=dict)

    @property
    def search(self) -> KnotSearch:
        known = self.problem.start + known_days(self.problem.window)
        return KnotSearch(self.problem, known, self._judge)

    def calibrate(self) -> Calibration:
        """The fit with those of the problem's knots that earn their place."""
        knots, results = self.search.place()
        return replace(self.solve(knots), knot_results=results)

    def solve(self, knots: Knots) -> Calibration:
        if knots not in self._solved:
            self._solved[knots] = self._optimise(knots)
        return self._solved[knots]

    @property
    def days(self) -> int:
        return self.problem.end - self.first + 1

    def split(self, values: Array, knots: Knots) -> tuple[Array, Array]:
        own = values.size - len(knots)
        return values[:own], self._factors(knots, values[own:])

    def _factors(self, knots: Knots, sizes: Array) -> Array:
        """A day's factor drives the step to the next, so a knot's own count is first to answer."""
        factors = np.ones(self.days)
        for knot, size in zip(knots, sizes, strict=True):
            factors[max(knot - self.first - 1, 0) :] *= np.exp(size)
        return factors

    def _errors(self, values: Array, factors: Array) -> Array:
        """A curve that blows up is merely a very bad fit."""
        return np.fmax(np.fmin(self.residuals(values, factors) / self.norm, 1e8), -1e8)

    def _start(self, knots: Knots) -> Array:
        """Carry on from the fit that has most of these knots."""
        if not knots:
            return np.array([unknown.start for unknown in self.unknowns])
        fewer = self.solve(max((k for k in self._solved if {*k} < {*knots}), key=len, default=()))
        own, steps = np.split(fewer.values, [len(self.unknowns)])
        sizes = dict(zip(fewer.knots, steps, strict=True))
        return np.array([*own, *(sizes.get(knot, 0.0) for knot in knots)])

    def _optimise(self, knots: Knots) -> Calibration:
        from scipy.optimize import least_squares  # slow to import

        unknowns = (*self.unknowns, *(_knot_unknown(knot) for knot in knots))
        free = np.array([unknown.free for unknown in unknowns])
        low, high = np.array([(unknown.low, unknown.high) for unknown in unknowns]).T
        start = np.clip(self._start(knots), low, high)
        path = []

        def completed(some: Array) -> Array:
            values = start.copy()
            values[free] = some
            return values

        def errors(some: Array) -> Array:
            return self._errors(*self.split(completed(some), knots))

        def jacobian(some: Array) -> Array:
            path.append(completed(some))
            return _derivatives(errors, some)

        bounds = (low[free], high[free])
        steps = min(max(DAY_BUDGET // (self.days * int(free.sum() + 2)), MIN_STEPS), MAX_STEPS)
        result = least_squares(
            errors,
            start[free],
            jacobian,
            bounds,
            ftol=1e-5 if knots else 1e-8,
            xtol=1e-7,
            gtol=1e-13,
            max_nfev=steps,
        )
        count = known_days(self.problem.window).size
        size = int(free.sum()) + (KNOT_PARAMETERS - 1) * len(knots)
        return Calibration(
            calibrator=self,
            unknowns=unknowns,
            values=completed(result.x),
            knots=knots,
            residuals=result.fun,
            jacobian=np.asarray(result.jac),
            path=np.array(path),
            converged=result.success,
            aic=akaike(2 * result.cost, count, size),
        )

    def _judge(self, knots: Knots, days: Sequence[int]) -> Array:
        """To first order around the fit without the new knot, so that no day needs a fit."""
        current, counts = self.solve(knots), with_even_exits(self.problem.history, self.first)
        known = known_days(counts)

        def logs(values: Array, factors: Array) -> Array:
            return np.log1p(np.fmin(np.fmax(self.curve(values, factors)[known], 0), 1e30))

        values, factors = current.split()
        fitted = logs(values, factors)
        effects = _derivatives(lambda some: logs(*current.split(some)), current.values)
        nearby = np.add.outer(days, np.arange(-SEARCH_DAYS, SEARCH_DAYS + 1))
        if np.unique(nearby).size > MOST_DAYS_TRIED:
            nearby = np.array(days)[:, None]
        tried, index = np.unique(nearby, return_inverse=True)
        nudges = (self._factors((day,), np.array([NUDGE])) for day in tried)
        terms = np.array([logs(values, factors * nudge) - fitted for nudge in nudges]).T / NUDGE
        errors = np.log1p(counts[known]) - fitted
        spread = effects * [unknown.spread for unknown in current.unknowns]
        accounts = [(errors, spread)] + [
            (errors + effects[:, at] * current.values[at], np.delete(spread, at, axis=1))
            for at, unknown in enumerate(current.unknowns)
            if unknown.free and unknown.vague is None
        ]
        changes = deviance_changes(self.first + known, counts[known], accounts, terms)[index]
        return np.asarray(changes[:, nearby.shape[1] // 2] + date_costs(changes))


def log_start(counts: Array) -> float:
    """The log of the count from which a simulation starts."""
    return math.log(max(counts[0], LEAST_START))


def _derivatives(function: Callable[[Array], Array], at: Array) -> Array:
    """Forward differences, shaped (outputs, inputs)."""
    base = function(at)
    return np.array([function(at + nudge) - base for nudge in STEP * np.eye(at.size)]).T / STEP


def _knot_unknown(day: int) -> Unknown:
    label = Note("fit.knot_size", {"day": Day(day)})
    return Unknown(label, 0.0, -MAX_LOG_FACTOR, MAX_LOG_FACTOR, spread=0.5)
