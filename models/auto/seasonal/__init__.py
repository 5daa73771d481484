"""The member for epidemics by the week, such as a winter's flu.

A network that has seen many seasons gives each coming week's median and bands. Months ahead, the
median leans to the place's earlier years. `benchmarks.weekly.fit` sets the constants.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np

from models.auto.member import Outlook, days_ahead
from models.auto.seasonal import years
from models.auto.seasonal.network import HORIZONS, Constants, joined, log_changes
from models.auto.seasonal.network import shipped as shipped
from models.auto.seasonal.signals import TimeOfYear, read_signals
from models.auto.seasonal.weeks import LEAST_WEEKS, OWN_WAY, YEAR, Weeks, Whole, weeks_of
from models.auto.smoothing import WEEK, between, change
from models.auto.spread import LEVELS, PATHS
from models.core.lazy import cached_property
from models.core.model import Problem
from models.core.observations import Array, Observations
from models.core.series import EVENTS, known_days, median
from models.screening.zeros import without_silent_weeks

# A week is out of the ordinary at this many times the usual surprise, and at half as much again.
JOLT, LEAST_JOLT = 5.0, np.log(1.5)
# Keeps a few weeks from showing a trend that they do not have.
PENALTY = 0.1


@dataclass(frozen=True)
class Weekly:
    """`history` ends on a count, as does `own`. A flow's value on a day is that of its week."""

    history: Observations
    own: Weeks
    whole: Whole | None
    signals: dict[str, Array]
    constants: Constants

    @classmethod
    def of(cls, history: Observations, constants: Constants) -> Self:
        weekly = weeks_of(history, history.values[None])
        own = Weeks.of(weekly[:, known_days(weekly[0])[0] :])
        places = _current_places(history, own.logs.size)
        whole = _whole(places.tobytes(), len(places)) if len(places) > 1 else None
        time = TimeOfYear.of(history.calendar, history.values.size - 1)
        signals = read_signals(own, whole, time, history.target in EVENTS)
        return cls(history, own, whole, signals, constants)

    @cached_property
    def changes(self) -> Array:
        """The median log change and its two scales, shaped (3, horizons)."""
        by_network = self.constants.network(np.hstack(list(self.signals.values())))
        return joined(by_network, years.outlook(self.own, HORIZONS), self.constants)[:, 0]

    def outlook(self, days: int) -> Outlook:
        counts = self._counts(days_ahead(days))
        if self.is_jolt:  # it may as well be wrong as right
            last = int(known_days(self.history.values[: -WEEK // 2])[-1])
            before = self.of(self.history.until(last), self.constants)
            ahead = days_ahead(days) + self.history.values.size - 1 - last
            both = np.sort(np.vstack([counts, before._counts(ahead)]), axis=0)
            counts = (both[::2] + both[1::2]) / 2
        by_day = between(days_ahead(days) / WEEK, np.r_[0, HORIZONS])[1:]
        drivers = {name: part @ by_day for name, part in self.pushes.items()}
        # A rate may lie far below 1, where log(1 + count) would hide its changes.
        least = min(self.own.offset.item(), 1)
        median = np.log((counts[PATHS // 2] + least) / (self.own.values[0, -1] + least))
        drivers = {"trend": median - sum(drivers.values()), **drivers}
        return Outlook(counts, self.changes[1:].mean(axis=0) @ by_day, drivers)

    def ranking(self, problem: Problem, lasting: Array) -> Array:
        """Normal scores with the correlation that its errors have had: (days, paths)."""
        ahead = days_ahead(lasting.size) / WEEK
        weeks = days_ahead(int(np.ceil(ahead[-1])))
        by_week = between(weeks, HORIZONS)
        correlation = by_week.T @ self.constants.correlation @ by_week
        # What the horizons on either side leave open is that week's own noise.
        np.fill_diagonal(correlation, 1 + 1e-3)
        shocks = problem.random(0).standard_normal((weeks.size, PATHS))
        return np.asarray(between(ahead, weeks).T @ np.linalg.cholesky(correlation) @ shocks)

    @cached_property
    def pushes(self) -> dict[str, Array]:
        """By horizon, what the median would lose if a driver's signals were as usual."""
        network, sizes = self.constants.network, [rows.size for rows in self.signals.values()]
        names = np.repeat(list(self.signals), sizes)
        asked = ["places"] * bool(self.whole) + ["level", "year"]
        hidden = np.array([names == name for name in ("", *asked)])
        signals = np.where(hidden, network.usual, np.hstack(list(self.signals.values())))
        full, *without = network(signals)[0]
        return {name: full - rest for name, rest in zip(asked, without, strict=True)}

    @cached_property
    def trend(self) -> Array:
        """The log change after each week, regressed on its growth and that of the other places.

        The network reads only the last week, so this stands in for its past forecasts.
        """
        growth = change(np.vstack([self.own.logs, (self.whole or self.own).logs]), 1)
        before, after = growth[:, :-1], growth[0, 1:]
        weighted = before * OWN_WAY / (self.own.chance[0, 1:] + OWN_WAY) * self.own.known[0, 1:]
        weighted[:, -1] = 0  # a wrong last week must not explain itself
        weights = np.linalg.solve(weighted @ before.T + PENALTY * np.eye(2), weighted @ after)
        return np.asarray(weights @ growth)

    @cached_property
    def is_jolt(self) -> bool:
        """Whether the last week is far from what was expected, and from the other places' way."""
        own, whole = self.own, self.whole
        growth = np.diff(own.logs[0])
        surprises = np.abs(growth - self.trend[:-1])
        usual = max(median(surprises[-YEAR // 2 :]), np.sqrt(own.chance[0, -2:].sum()) / 2)
        apart = abs(growth[-1] - np.diff(whole.logs[0, -2:])[0]) if whole else np.inf
        return bool(min(surprises[-1], apart) > max(JOLT * usual, LEAST_JOLT))

    def fitted(self) -> Array:
        """Each week as the trend has it from the week before."""
        expected = self._values(np.r_[np.nan, (self.own.logs[0] + self.trend)[:-1]])
        return self._by_day(np.where(self.own.known[0], expected, np.nan))

    def growth(self) -> Array:
        return self._by_day(self.trend / WEEK)

    def typical_error(self, days: int) -> float:
        """The size, in logs, that half of the errors stay under."""
        low, high = log_changes(self.changes[:, days // WEEK - 1], np.array([0.25, 0.75]))
        return float(high - low) / 2

    def _counts(self, ahead: Array) -> Array:
        changes = self.changes @ between(ahead / WEEK, np.r_[0, HORIZONS])[1:]
        return self._values(self.own.logs[0, -1] + log_changes(changes, LEVELS).T)

    def _values(self, logs: Array) -> Array:
        return np.asarray(np.maximum(np.exp(np.minimum(logs, 50)) - self.own.offset[0], 0))

    def _by_day(self, weeks: Array) -> Array:
        days = np.full(WEEK * (weeks.size - 1) + 1, np.nan)
        days[::WEEK] = weeks
        return days[-self.history.values.size :]


def _current_places(history: Observations, weeks: int) -> Array:
    """Those with enough weeks, and one of the last so many."""
    if (peers := history.peers.get(history.target)) is None:
        return np.empty((0, weeks))
    weekly = weeks_of(history, peers)[:, -weeks:]
    known = np.isfinite(weekly)
    return np.asarray(weekly[known[:, -LEAST_WEEKS:].any(axis=1) & (known.sum(1) >= LEAST_WEEKS)])


@lru_cache(maxsize=8)
def _whole(values: bytes, places: int) -> Whole:
    """Found once between a file's places."""
    return Whole.of(Weeks.of(without_silent_weeks(np.frombuffer(values).reshape(places, -1))))
