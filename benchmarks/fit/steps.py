"""The steps that both members share: prior weights, widening, variance, and the search."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from multiprocessing import Pool

import numpy as np
from scipy.optimize import minimize

from models.auto.constants import MemberConstants
from models.auto.learning import Signals, huber_precision, origin_days
from models.auto.member import Member
from models.auto.spread import VarianceParts, skewed, student
from models.core.observations import Array
from models.core.result import QUANTILE_LEVELS

LEVELS = np.array(QUANTILE_LEVELS)
# The search tries each constant at this many times its start, and at as many times less.
REACH = 3.0
# All constants move at once, so each goes only part of the way to its own best value.
STRIDE = 0.6
# A move must gain this much, and lose no more than this on any panel.
NOTICEABLE = 0.0005
# Signals reach four weeks back. The prior is to give medians, so Huber's loss is nearly absolute.
SETTLED_DAYS = 28
NEAR_MEDIAN = 0.5
_VARIANCE = {"latest": 0.5, "chance": 0.3, "motion": 0.05, "calendar": 1.0, "freedom": 8.0}


@dataclass(frozen=True)
class Errors:
    """Forecasts' errors and what their variance is made of, as (horizons, forecasts)."""

    errors: Array
    parts: VarianceParts
    calendar: Array

    @classmethod
    def joined(cls, tables: Sequence[Array]) -> "Errors":
        """Each table stacks errors, the four variance parts and the calendar's variance."""
        errors, *parts, calendar = np.concatenate(tables, axis=-1)
        return cls(errors, VarianceParts(*parts), calendar)

    def scores(self, constants: MemberConstants) -> Array:
        """Each horizon's mean weighted interval score."""
        variance = np.maximum.accumulate(self.parts.variance(constants))
        scales = np.sqrt(variance + constants.calendar * self.calendar)
        shape = skewed(student(LEVELS, constants.freedom), constants.skew)
        excess = scales[..., None] * shape - self.errors[..., None]
        return np.nanmean(2 * (((excess > 0) - LEVELS) * excess).mean(axis=-1), axis=1)


def fit_weights(panels: Sequence[Sequence[Signals]], horizons: Array) -> tuple:
    """One Huber regression for each horizon, over every place. Each panel counts the same."""
    rows = []
    for places in panels:
        days = sum(place.known.sum() for place in places)
        for place in places:
            origins = origin_days(horizons, place.known.size)
            outcomes = np.where(origins >= SETTLED_DAYS, place.outcomes(horizons), np.nan)
            rows.append(
                (
                    place.values[origins],
                    outcomes,
                    replace(place.course.constants, outlier=NEAR_MEDIAN),
                    1 / days,
                )
            )
    weights = np.zeros((horizons.size, panels[0][0].values.shape[1], 1))
    for _ in range(8):
        gram, moment = 1e-6 * np.eye(weights.shape[1]), 0
        for inputs, outcomes, constants, share in rows:
            precision = share * huber_precision(outcomes - (inputs @ weights)[..., 0], constants)
            weighted = (inputs * precision[..., None]).swapaxes(1, 2)
            gram = gram + weighted @ inputs
            moment = moment + weighted @ np.nan_to_num(outcomes)[..., None]
        weights = np.linalg.solve(gram, moment)
    return tuple(map(tuple, weights[..., 0]))


def fit_widening(members: Sequence[Member]) -> dict:
    """How errors grow from each horizon to the next, regressed on how clear the waves are."""
    horizons, powers, clarities = members[0].HORIZONS, [], []
    for member in members:
        sizes = np.abs(member.lessons.errors)
        if np.isfinite(sizes).any(axis=1).all():
            powers.append(np.diff(np.log(np.nanmean(sizes, axis=1))) / np.diff(np.log(horizons)))
            clarities.append(member.signals.course.clarity().mean())
    powers, clarities = np.array(powers), np.array(clarities)
    slope = max(np.polyfit(clarities, powers.mean(axis=1), 1)[0], 0)
    calm = powers.mean(axis=0) - slope * clarities.mean()
    return {"widening": (0, *calm), "wave_widening": slope}


def fit_variance(panels: Sequence[Errors], constants: MemberConstants) -> MemberConstants:
    """The coefficients with the lowest score, each panel and horizon counting the same."""
    units = [np.nanmean(np.abs(panel.errors), axis=1) for panel in panels]
    names = [n for n in _VARIANCE if n != "calendar" or panels[0].calendar.any()]
    days = np.linspace(0, 1, len(constants.inflation))

    def constants_at(point: Array) -> MemberConstants:
        skew, *bend = point[len(names) :]
        sizes = {
            name: _VARIANCE[name] * np.exp(step) for name, step in zip(names, point, strict=False)
        }
        return replace(
            constants, **sizes, skew=skew, inflation=tuple(np.exp(np.polyval(bend, days)))
        )

    def loss(point: Array) -> float:
        tried = constants_at(point)
        return np.mean(
            [panel.scores(tried) / unit for panel, unit in zip(panels, units, strict=True)]
        )

    # Up to `latest` = 1, and down to 3 degrees of freedom.
    bounds = [{"latest": (-3, np.log(2)), "freedom": (-1, 1.5)}.get(n, (-4, 2)) for n in names]
    bounds += [(-1, 1)] * 4
    options = {"maxiter": 25, "eps": 1e-3, "ftol": 1e-6}
    return constants_at(minimize(loss, np.zeros(len(bounds)), bounds=bounds, options=options).x)


def sweep(
    losses: Callable[[Mapping[str, float]], Mapping[str, float]],
    start: MemberConstants,
    names: Sequence[str],
) -> dict[str, dict[str, Array]]:
    """For each constant and panel: the loss below and above the start, less 1, over the start's."""
    trials = [{n: getattr(start, n) * REACH**side} for n in names for side in (-1, 1)]
    with Pool() as pool:
        base, *tried = pool.map(losses, [{}, *trials], chunksize=1)
    return {
        name: {panel: np.array([low[panel], high[panel]]) / base[panel] - 1 for panel in base}
        for name, low, high in zip(names, tried[::2], tried[1::2], strict=True)
    }


def moved(
    start: MemberConstants, swept: Mapping[str, Mapping[str, Array]], panels: Sequence[str]
) -> MemberConstants:
    """Each constant, moved towards the low point of the parabola through these panels' losses."""
    steps, changes = np.linspace(-1, 1, 41), {}
    for name, by_panel in swept.items():
        low, high = np.array([by_panel[panel] for panel in panels]).T[..., None]
        curves = (high + low) / 2 * steps**2 + (high - low) / 2 * steps
        agreed = np.where(curves.max(axis=0) < NOTICEABLE, curves.mean(axis=0), 0)
        if agreed.min() < -NOTICEABLE:
            changes[name] = getattr(start, name) * REACH ** (STRIDE * steps[agreed.argmin()])
    return replace(start, **changes)
