"""The member for everyday occupancy: the calendar, and a return to the usual level.

    log(count + 5) = calendar(t)·β + r(t)
    r(t + h) = r(t) + Σ weight(h)·gap(t) + scale(h, t)·error

The gaps lie between ever longer averages of r, so a weight is the share of its gap that closes.
As far as a ward behaves like a queue, the queue's forecast of r takes over.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Self

import numpy as np

from models.auto.constants import EverydayConstants
from models.auto.course import Course
from models.auto.everyday.cycles import Cycle, find_cycle
from models.auto.everyday.days import BLOCKS, design, ordinary_weekends
from models.auto.everyday.effects import Effects, find_effects, whitened
from models.auto.everyday.queueing import Queue, poisson_like
from models.auto.learning import Signals, learn
from models.auto.member import Member, Outlook, days_ahead
from models.auto.smoothing import WEEK, YEAR, fading_mean
from models.core.calendar import Calendar
from models.core.lazy import cached_property
from models.core.observations import Array, Observations
from models.core.series import EVENTS, filled, known_days

# With this added, logarithms spread a small ward's counts about as square roots do.
OFFSET = 5
# The averages' memories, each about four times the last: of the place, and of its file.
OWN_DAYS = (3, 10, 40, 150, 600)
COMMON_DAYS = (4, 30)
HISTORY_DAYS = 4 * YEAR
MOST_PEERS = 30
LEAST_TRUST = 0.01
# In days: so short that nothing carries over to the next.
NO_STAY = 0.1
# A day that the calendar has not met may be this many times the busiest that it has.
BUSIER = 1.25
# Enough for the usual forecast and its explanation, so that their calendar is laid out once.
NEAR_DAYS = 13 * WEEK


@dataclass(frozen=True)
class Everyday(Member):
    """`past` is the calendar's effect on each day so far, and `past_season` the season's."""

    effects: Effects
    past: Array
    past_season: Array
    calendar: Calendar | None
    constants: EverydayConstants
    cycle: Cycle | None

    HORIZONS = np.array([1.0, 2, 4, 7, 14, 28, 91, 364])

    @classmethod
    def of(cls, history: Observations, constants: EverydayConstants) -> Self:
        logs, calendar = np.log(history.values + OFFSET), history.calendar
        first, prior = int(known_days(logs)[0]), np.array(constants.weights)
        if history.target in EVENTS:  # patients stay, but a busy day's admissions do not
            prior[:, :2], constants = 1, replace(constants, stay_days=NO_STAY)
        # With no dates, the week and the year are counted from the place's first count.
        columns = design(calendar, logs.size, 0 if calendar else -first)
        effects, cycle = _effects_and_cycle(history, logs, columns, constants)
        # The days before the place's first count were only of use to the other places.
        logs, columns, common = logs[first:], columns[:, first:], effects.common[first:]
        calendar = calendar and replace(calendar, first_day=calendar.date_of(first))
        past = effects.mean @ columns + (cycle.on(np.arange(logs.size), calendar) if cycle else 0)
        # Without its mean, the calendar leaves the remainder as large as the counts.
        past -= past.mean()
        course = Course.of(np.expm1(np.maximum(logs - past, 0)), constants)
        gaps = [*_gaps(course.adjusted, OWN_DAYS), *_gaps(filled(common), COMMON_DAYS)]
        drivers = ("level",) * len(gaps)
        signals = Signals(course, np.isfinite(logs), np.column_stack(gaps), drivers, offset=OFFSET)
        season = effects.mean[BLOCKS["season"]] @ columns[BLOCKS["season"]]
        lessons = learn(signals, cls.HORIZONS, prior)
        return cls(signals, lessons, effects, past, season, calendar, constants, cycle)

    def outlook(self, days: int) -> Outlook:
        ahead, last = days_ahead(days), self.signals.course.logs[-1]
        effects = self.calendar_changes(days)
        calendar = np.exp(np.minimum(self.past[-1] + sum(effects.values()), 50))
        doubt = self.constants.calendar * self.calendar_variance(days)

        drivers, lasting = self.learned_drivers(ahead), self._scales(ahead)
        errors = self.spread.shape[:, None] * np.sqrt(lasting**2 + doubt)
        remainders = np.exp(np.minimum(last + sum(drivers.values()) + errors, 50))

        queue = Queue.of(
            np.where(self.signals.known, np.exp(self.signals.course.logs) - OFFSET, np.nan)
        )
        if queue.trust > LEAST_TRUST:
            means, deviations = queue.outlook(ahead)
            queued = poisson_like(means, np.sqrt(deviations**2 + doubt * (means + OFFSET) ** 2))
            remainders += queue.trust * (queued + OFFSET - remainders)
            lasting += queue.trust * (deviations / (queue.mean + OFFSET) - lasting)
            drivers = {name: (1 - queue.trust) * part for name, part in drivers.items()}
            drivers["level"] += queue.trust * (np.log(means + OFFSET) - last)

        # Doubt about a holiday may empty a five-day ward, but cannot multiply it.
        own = last + sum(drivers.values()) + self.spread.shape[:, None].clip(0) * lasting
        busiest = BUSIER * np.maximum(calendar, np.exp(self.past.max()))
        counts = np.minimum(calendar * remainders, busiest * np.exp(np.minimum(own, 50))) - OFFSET

        drivers |= {name: drivers.get(name, 0) + effect for name, effect in effects.items()}
        drivers = {name: self.to_log1p * part for name, part in drivers.items()}
        return Outlook(counts, lasting, drivers)

    def fitted(self) -> Array:
        return np.asarray(np.exp(self._next_logs() + self.past) - OFFSET)

    def record(self) -> Array:
        return super().record() * _to_log1p(self.signals.course.level)

    @property
    def to_log1p(self) -> float:
        """What turns a small change in this member's logs into one in log(1 + count)."""
        return float(_to_log1p(self.signals.course.level[-4 * WEEK :]).mean())

    def calendar_effects(self, days: int) -> dict[str, Array]:
        """In log counts, on the last count's day and each of the days after it."""
        mean, columns = self.effects.mean, self._columns(days)[:, -days - 1 :]
        part = {name: mean[block] @ columns[block] for name, block in BLOCKS.items()}
        effects = {"weekday": part["weekday"], "season": part["season"]}
        index = self.past.size - 1 + np.arange(days + 1)
        if self.cycle:
            effects["cycle"] = self.cycle.on(index, self.calendar)
        if self.calendar:
            weekends = mean[BLOCKS["closed"]] @ ordinary_weekends(self.calendar, index)
            closures = part["closed"] - weekends + part["holiday"]
            festive = columns[BLOCKS["christmas"]].any(axis=0) & self.calendar.keeps_christmas
            special = closures + part["christmas"] + part["christmas_closed"] + part["depth"]
            effects["weekday"] = effects["weekday"] + weekends
            effects |= {"christmas": special * festive, "holidays": special * ~festive}
        return effects

    def calendar_changes(self, days: int) -> dict[str, Array]:
        """The same, on the days ahead and from the last count's."""
        return {name: part[1:] - part[0] for name, part in self.calendar_effects(days).items()}

    def calendar_variance(self, days: int) -> Array:
        """What doubt about β adds. The remainder makes up for an error that the last days share."""
        recent, coming = np.split(self._columns(days), [3 * WEEK], axis=1)
        carried = np.exp(-days_ahead(days) / self.constants.stay_days)
        news = coming - carried * recent[:, -1:] - (1 - carried) * recent.mean(1, keepdims=True)
        return np.asarray((news * (self.effects.covariance @ news)).sum(axis=0).clip(0))

    def _columns(self, days: int) -> Array:
        """The calendar of the last three weeks, and of the days ahead."""
        return self._near[:, : 3 * WEEK + days] if days <= NEAR_DAYS else self._design(days)

    @cached_property
    def _near(self) -> Array:
        return self._design(NEAR_DAYS)

    def _design(self, days: int) -> Array:
        return design(self.calendar, 3 * WEEK + days, first=self.past.size - 3 * WEEK)


def _effects_and_cycle(
    history: Observations, logs: Array, columns: Array, constants: EverydayConstants
) -> tuple[Effects, Cycle | None]:
    calendar, days = history.calendar, known_days(logs)
    fit = partial(
        find_effects,
        peer_logs=_peer_logs(history),
        design=columns,
        calendar=calendar,
        constants=constants,
    )
    own = calendar and replace(calendar, first_day=calendar.date_of(days[0]))
    effects = fit(logs)
    # With the season left in, since its fit bends towards a month of fasting.
    others = slice(BLOCKS["season"].start)
    left = logs - effects.mean[others] @ columns[others]
    whiten = partial(whitened, constants=constants)
    if cycle := find_cycle(left[days], days - days[0], own, whiten):
        effects = fit(logs - cycle.on(np.arange(logs.size) - days[0], own))
    return effects, cycle


def _to_log1p(logs: Array) -> Array:
    return np.asarray(np.exp(logs) / np.maximum(np.exp(logs) - OFFSET + 1, 1))


def _gaps(values: Array, memories: tuple[int, ...]) -> Array:
    return np.diff([values, *(fading_mean(values, memory) for memory in memories)], axis=0)


def _peer_logs(history: Observations) -> Array | None:
    """The largest places. Their zeros are more often a missed report than an empty ward."""
    peers = history.peers.get(history.target)
    if peers is None:
        return None
    if len(peers) > MOST_PEERS:
        peers = peers[np.argsort(np.nansum(peers, axis=1))[-MOST_PEERS:]]
    return np.asarray(np.log(np.where(peers > 0, peers, np.nan) + OFFSET))
