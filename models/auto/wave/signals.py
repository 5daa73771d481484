"""What each day knew of the wave to come: its trend, its admissions and the other places."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from models.auto.constants import WaveConstants
from models.auto.course import Course
from models.auto.learning import Signals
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
from models.core.series import filled

# Each signal, with the driver that it is explained under.
DRIVERS = {
    "week": "trend",
    "days": "trend",
    "week_before": "trend",
    "month_before": "trend",
    "pace": "trend",
    "above_week": "trend",
    "above_fortnight": "trend",
    "above_usual": "level",
    "share": "places",
    "share_growth": "places",
    "last_year": "year",
    "inflow": "inflow",
    "icu": "companion",
    "beds": "companion",
}
# For each target, the series that feed it, best first, and the one that moves beside it.
INFLOWS = {"beds": ("admissions",), "icu": ("admissions", "icu_admissions"), "active": ("cases",)}
COMPANIONS = {"beds": ("icu",), "icu": ("beds",)}
# Another series may be this many days behind the target and still count.
LATE_DAYS = 3


@dataclass(frozen=True)
class _Pair:
    """A place and the whole that it belongs to. `kinship` is how far it follows the whole."""

    own: Course
    whole: Course
    kinship: Array

    def trusted(self, measure: Callable[[Course], Array], doubt: float | None = None) -> Array:
        """A measure as far as it is not noise, with the whole's making up for the place's."""
        own = self.own.clarity(doubt) * (1 - self.kinship / 2)
        borrowed = np.maximum(self.whole.clarity(doubt) - own, 0) * self.kinship
        return np.asarray(own * measure(self.own) + borrowed * measure(self.whole))

    def apart(self, measure: Callable[[Course], Array]) -> Array:
        return self.kinship * (measure(self.own) - measure(self.whole))


def read_signals(history: Observations, constants: WaveConstants) -> Signals:
    """`history` runs from the target's first count to its last."""
    pair = _pair(history, history.target, constants)
    own, week = pair.own, pair.trusted(_week)
    columns = {
        "week": week,
        "days": pair.trusted(_above_week),
        "week_before": pair.trusted(_week_before),
        "month_before": pair.trusted(lambda course: earlier(change(course.level, 14), 14)),
        "pace": np.abs(week),
        "above_week": _above_week(own),
        "above_fortnight": own.adjusted - fading_mean(own.adjusted, 2 * WEEK),
        "above_usual": (1 - own.clarity()) * _above_usual(own),
        "share": pair.apart(_above_usual),
        "share_growth": pair.apart(_growth),
        "last_year": pair.trusted(_last_year),
    }
    sources: dict[str, str] = {}
    if name := _up_to_date(history, INFLOWS):
        growth = partial(_inflow_growth, round(constants.inflow_days))
        lead = _pair(history, name, constants).trusted(growth, constants.inflow_doubt)
        columns["inflow"] = _as_known(lead - week, history.series[name])
        sources["inflow"] = name
    if name := _up_to_date(history, COMPANIONS):
        # Wards turn before intensive care does, so there it is their change of pace that tells.
        beside = _pair(history, name, constants)
        against = beside.trusted(_week_before) if name == "beds" else week
        columns[name] = _as_known(beside.trusted(_week) - against, history.series[name])
        sources["companion"] = name
    absent = np.zeros(week.size)
    values = np.column_stack([columns.get(name, absent) for name in DRIVERS])
    return Signals(own, np.isfinite(history.values), values, tuple(DRIVERS.values()), sources)


def _inflow_growth(days: int, course: Course) -> Array:
    """The last few days against the same days a week before."""
    return change(np.log1p(trailing_mean(course.counts, days)), WEEK)


def _week(course: Course) -> Array:
    return change(course.logs, WEEK)


def _growth(course: Course) -> Array:
    return change(course.level, WEEK)


def _week_before(course: Course) -> Array:
    return earlier(_growth(course), WEEK)


def _above_week(course: Course) -> Array:
    return course.adjusted - course.level


def _above_usual(course: Course) -> Array:
    return course.level - fading_mean(course.level, course.constants.usual_days)


def _last_year(course: Course) -> Array:
    """What the next three weeks brought a year ago, unless the series had only just begun."""
    settled = np.arange(course.level.size) > YEAR + 2 * WEEK
    return np.asarray(settled * earlier(change(course.level, 3 * WEEK), YEAR - 3 * WEEK))


def _pair(history: Observations, name: str, constants: WaveConstants) -> _Pair:
    own = Course.of(history.series[name], constants)
    total = total_of(history.peers[name]) if name in history.peers else None
    if total is None:
        return _Pair(own, own, np.zeros(own.logs.size))
    is_whole = np.array_equal(total, history.series[name], equal_nan=True)
    whole = own if is_whole else Course.of(total, constants)
    # The slope of the place's growth on the whole's, which is 1 until the data say otherwise.
    products = _growth(whole) * np.array([_growth(own), _growth(whole)])
    shared, alone = fading_mean(products, constants.swing_days) + 1e-4
    return _Pair(own, whole, np.clip(shared / alone, 0, 1))


def total_of(places: Array) -> Array | None:
    """The sum of the places that still report, with each one's gaps bridged."""
    known = np.isfinite(places)
    current = known[:, -1 - LATE_DAYS :].any(axis=1)
    if not current.any():
        return None
    # Places with the same gaps, as most have in a weekly file, are bridged together.
    alike: dict[bytes, list[int]] = {}
    for row in np.flatnonzero(current):
        alike.setdefault(known[row].tobytes(), []).append(int(row))
    total = sum(filled(places[rows].sum(axis=0)) for rows in alike.values())
    return np.where(known[current].any(axis=0), total, np.nan)


def _up_to_date(history: Observations, choices: Mapping[str, tuple[str, ...]]) -> str | None:
    for name in choices.get(history.target, ()):
        if name in history.series and np.isfinite(history.series[name][-1 - LATE_DAYS :]).any():
            return name
    return None


def _as_known(signal: Array, source: Array) -> Array:
    """The signal on its source's latest known day, or 0 if that is old or has no past week."""
    latest = last_known(source)
    usable = (np.arange(source.size) - latest <= LATE_DAYS) & (
        latest >= np.isfinite(source).argmax() + WEEK + LATE_DAYS
    )
    return np.where(usable, signal[np.maximum(latest, 0).astype(int)], 0)
