"""What each day knew about the weeks to come, and what that is worth before any learning."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from models.auto.course import SWING_DAYS, Course
from models.auto.smoothing import WEEK, change, earlier, fading_mean, last_known, trailing_mean
from models.observations import Array, Observations
from models.series import filled

Driver = Literal["trend", "level", "places", "year", "inflow", "companion"]


class Prior(NamedTuple):
    """`weight` is on the log change over 14 days. Over other spans it `builds`, or levels off."""

    driver: Driver
    weight: float
    builds: bool


PRIORS = {
    "week": Prior("trend", 1.28, False),
    "days": Prior("trend", 1.75, True),
    "week_before": Prior("trend", -0.58, True),
    "month_before": Prior("trend", -0.19, False),
    "pace": Prior("trend", -0.08, True),
    "above_week": Prior("trend", -1.5, False),
    "above_fortnight": Prior("trend", 0.48, False),
    "above_usual": Prior("level", -0.1, True),
    "share": Prior("places", -0.22, False),
    "share_growth": Prior("places", -0.5, False),
    "last_year": Prior("year", 0.04, True),
    "inflow": Prior("inflow", 0.5, True),
    "companion": Prior("companion", 0.0, True),
}
# For each target, the series that feed it, best first, and the one that moves beside it.
INFLOWS = {"beds": ("admissions",), "icu": ("admissions", "icu_admissions"), "active": ("cases",)}
COMPANIONS = {"beds": ("icu",), "icu": ("beds",)}
DOUBT = 10.0
INFLOW_DOUBT = 1.0
INFLOW_DAYS = 3
USUAL_DAYS = 180
YEAR = 52 * WEEK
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
        "week_before": pair.trusted(lambda course: earlier(_growth(course), WEEK)),
        "month_before": pair.trusted(lambda course: earlier(change(course.level, 14), 14)),
        "pace": np.abs(week),
        "above_week": _above_week(own),
        "above_fortnight": own.adjusted - fading_mean(own.adjusted, 16),
        "above_usual": (1 - own.clarity(DOUBT)) * _above_usual(own),
        "share": pair.apart(_above_usual),
        "share_growth": pair.apart(_growth),
        "last_year": pair.trusted(_last_year),
    }
    sources: dict[Driver, str] = {}
    if name := _up_to_date(history, INFLOWS, days):
        lead = _pair(history, name, days).trusted(inflow_growth, INFLOW_DOUBT)
        columns["inflow"] = _as_known(lead - week, history.series[name][days])
        sources["inflow"] = name
    if name := _up_to_date(history, COMPANIONS, days):
        beside = _pair(history, name, days).trusted(_week)
        columns["companion"] = _as_known(beside - week, history.series[name][days])
        sources["companion"] = name
    absent = np.zeros(week.size)
    return Signals(own, np.column_stack([columns.get(name, absent) for name in PRIORS]), sources)


def prior_weights(horizons: Array) -> tuple[Array, Array]:
    """The weights, shaped (horizons, signals), and each one's multiple of its 14-day size."""
    fortnights = horizons[:, None] / 14
    builds = [prior.builds for prior in PRIORS.values()]
    shapes = np.where(builds, fortnights**1.25, np.expm1(-fortnights) / np.expm1(-1))
    return shapes * [prior.weight for prior in PRIORS.values()], shapes


def inflow_growth(course: Course) -> Array:
    """The last few days against the same days a week before."""
    return change(np.log1p(trailing_mean(course.counts, INFLOW_DAYS)), WEEK)


def _week(course: Course) -> Array:
    return change(course.logs, WEEK)


def _growth(course: Course) -> Array:
    return change(course.level, WEEK)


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
