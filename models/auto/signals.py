"""What each day knew about the weeks to come, and what that is worth before any learning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from models.auto.course import DOUBT, SWING_DAYS, USUAL_DAYS, Course
from models.auto.smoothing import (
    WEEK,
    YEAR,
    change,
    earlier,
    fading_mean,
    last_known,
    trailing_mean,
)
from models.core.observations import Array, Observations
from models.core.series import EVENTS, filled

Driver = Literal["trend", "level", "places", "year", "inflow", "companion"]


def _builds(fortnights: Array) -> Array:
    return fortnights**1.25


def _levels_off(fortnights: Array) -> Array:
    return np.asarray(np.expm1(-fortnights) / np.expm1(-1))


def _fades(fortnights: Array) -> Array:
    return np.exp(-2 * fortnights)


class Prior(NamedTuple):
    """The signal's weight on the coming log change is `weight` times the horizon's `shape`."""

    driver: Driver
    weight: float
    shape: Callable[[Array], Array]


PRIORS = {
    "week": Prior("trend", 1.1, _levels_off),
    "days": Prior("trend", 2.35, _builds),
    "week_before": Prior("trend", -0.75, _builds),
    "month_before": Prior("trend", -0.32, _levels_off),
    "pace": Prior("trend", -0.07, _builds),
    "above_week": Prior("trend", -1.25, _levels_off),
    "above_fortnight": Prior("trend", 0.5, _levels_off),
    "blip": Prior("trend", -0.7, _fades),
    "above_usual": Prior("level", -0.1, _builds),
    "share": Prior("places", -0.3, _levels_off),
    "share_growth": Prior("places", -0.4, _levels_off),
    "last_year": Prior("year", 0.06, _builds),
    "inflow": Prior("inflow", 0.43, _builds),
    "icu": Prior("companion", 0.15, _builds),
    "beds": Prior("companion", 0.3, _builds),
}
# For each target, the series that feed it, best first, and the one that moves beside it.
INFLOWS = {"beds": ("admissions",), "icu": ("admissions", "icu_admissions"), "active": ("cases",)}
COMPANIONS = {"beds": ("icu",), "icu": ("beds",)}
INFLOW_DOUBT = 1.0
INFLOW_DAYS = 4
# Another series may be this many days behind the target and still count.
LATE_DAYS = 3


@dataclass(frozen=True)
class Signals:
    """`values` is shaped (days, signals), in the order of `PRIORS`. `sources` names series used."""

    course: Course
    values: Array
    sources: Mapping[Driver, str]


@dataclass(frozen=True)
class _Pair:
    """A place and the whole that it belongs to. `kinship` is how far it follows the whole."""

    own: Course
    whole: Course
    kinship: Array

    def trusted(self, measure: Callable[[Course], Array], doubt: float = DOUBT) -> Array:
        """A measure as far as it is not noise, with the whole's making up for the place's."""
        own = self.own.clarity(doubt) * (1 - self.kinship / 2)
        borrowed = np.maximum(self.whole.clarity(doubt) - own, 0) * self.kinship
        return np.asarray(own * measure(self.own) + borrowed * measure(self.whole))

    def apart(self, measure: Callable[[Course], Array]) -> Array:
        return self.kinship * (measure(self.own) - measure(self.whole))


def read_signals(history: Observations, days: slice) -> Signals:
    """`days` runs from the target's first count to its last."""
    pair = _pair(history, history.target, days)
    own, week = pair.own, pair.trusted(_week)
    columns = {
        "week": week,
        "days": pair.trusted(_above_week),
        "week_before": pair.trusted(_week_before),
        "month_before": pair.trusted(lambda course: earlier(change(course.level, 14), 14)),
        "pace": np.abs(week),
        "above_week": _above_week(own),
        "above_fortnight": own.adjusted - fading_mean(own.adjusted, 16),
        # Patients stay from one day to the next, but a busy day's admissions do not.
        "blip": _above_week(own) * (history.target in EVENTS),
        "above_usual": (1 - own.clarity()) * _above_usual(own),
        "share": pair.apart(_above_usual),
        "share_growth": pair.apart(_growth),
        "last_year": pair.trusted(_last_year),
    }
    sources: dict[Driver, str] = {}
    if name := _up_to_date(history, INFLOWS, days):
        lead = _pair(history, name, days).trusted(_inflow_growth, INFLOW_DOUBT)
        columns["inflow"] = _as_known(lead - week, history.series[name][days])
        sources["inflow"] = name
    if name := _up_to_date(history, COMPANIONS, days):
        # Wards turn before intensive care does, so there it is their change of pace that tells.
        beside = _pair(history, name, days)
        against = beside.trusted(_week_before) if name == "beds" else week
        columns[name] = _as_known(beside.trusted(_week) - against, history.series[name][days])
        sources["companion"] = name
    absent = np.zeros(week.size)
    return Signals(own, np.column_stack([columns.get(name, absent) for name in PRIORS]), sources)


def prior_weights(horizons: Array) -> tuple[Array, Array]:
    """The weights and their shapes, both as (horizons, signals)."""
    shapes = np.column_stack([prior.shape(horizons / 14) for prior in PRIORS.values()])
    return shapes * [prior.weight for prior in PRIORS.values()], shapes


def _inflow_growth(course: Course) -> Array:
    """The last few days against the same days a week before."""
    return change(np.log1p(trailing_mean(course.counts, INFLOW_DAYS)), WEEK)


def _week(course: Course) -> Array:
    return change(course.logs, WEEK)


def _growth(course: Course) -> Array:
    return change(course.level, WEEK)


def _week_before(course: Course) -> Array:
    return earlier(_growth(course), WEEK)


def _above_week(course: Course) -> Array:
    return course.adjusted - course.level


def _above_usual(course: Course) -> Array:
    return course.level - fading_mean(course.level, USUAL_DAYS)


def _last_year(course: Course) -> Array:
    """What the next three weeks brought a year ago, unless the series had only just begun."""
    settled = np.arange(course.level.size) > YEAR + 2 * WEEK
    return np.asarray(settled * earlier(change(course.level, 3 * WEEK), YEAR - 3 * WEEK))


def _pair(history: Observations, name: str, days: slice) -> _Pair:
    own = Course.of(history.series[name][days])
    total = _total(history.peers[name][:, days]) if name in history.peers else None
    if total is None:
        return _Pair(own, own, np.zeros(own.logs.size))
    whole = Course.of(total)
    # The slope of the place's growth on the whole's, which is 1 until the data say otherwise.
    products = _growth(whole) * np.array([_growth(own), _growth(whole)])
    shared, alone = fading_mean(products, SWING_DAYS) + 1e-4
    return _Pair(own, whole, np.clip(shared / alone, 0, 1))


def _total(places: Array) -> Array | None:
    """The sum of the places that still report, with each one's gaps bridged."""
    known = np.isfinite(places)
    current = known[:, -1 - LATE_DAYS :].any(axis=1)
    if not current.any():
        return None
    complete = known.all(axis=1)
    total = places[complete].sum(axis=0) + sum(filled(row) for row in places[current & ~complete])
    return np.where(known[current].any(axis=0), total, np.nan)


def _up_to_date(
    history: Observations, choices: Mapping[str, tuple[str, ...]], days: slice
) -> str | None:
    for name in choices.get(history.target, ()):
        if (
            name in history.series
            and np.isfinite(history.series[name][days][-1 - LATE_DAYS :]).any()
        ):
            return name
    return None


def _as_known(signal: Array, source: Array) -> Array:
    """The signal on its source's latest known day, or 0 if that is old or has no past week."""
    latest = last_known(source)
    usable = (np.arange(source.size) - latest <= LATE_DAYS) & (
        latest >= np.isfinite(source).argmax() + WEEK + INFLOW_DAYS - 1
    )
    return np.where(usable, signal[np.maximum(latest, 0).astype(int)], 0)
