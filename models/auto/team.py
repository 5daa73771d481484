"""The members that have a say in a series, and the one rule that joins them.

Each quantile of log(1 + count) is the members' mean, weighted by their shares:

    first member + Σ share·(other member − first member)

A member that speaks of only some days has its difference interpolated between them, and fading
after the last.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.auto import blend, seasonal
from models.auto.constants import Constants
from models.auto.everyday import HISTORY_DAYS, Everyday
from models.auto.fullness import demand, find_ceiling
from models.auto.member import Member, Outlook, days_ahead
from models.auto.pooled import WEEKS, Pooled
from models.auto.seasonal import Weekly
from models.auto.seasonal.weeks import has_enough_weeks
from models.auto.smoothing import WEEK, between
from models.auto.steps import Levelled
from models.auto.surge import Surge, surge_share
from models.auto.wave import CLEAR_CHANGE, SETTLING_DAYS, Wave
from models.core.observations import Array, Observations
from models.core.result import WAVE_SHARE
from models.core.series import EVENTS, Days, known_days, weekly_phase

MONTH = np.arange(1, 4 * WEEK + 1)
# On the pooled member in daily events, where no weekly member gives the odds.
EVENT_ODDS = 1 / 2


@dataclass(frozen=True)
class Say:
    """A member, its share, and the days ahead that it speaks of, unless it speaks of all."""

    member: Member | Weekly
    share: float
    days: Days | None = None

    def pull(self, own: Array, first: Array) -> Array:
        """What it adds to the first member's values, whose last axis is the days ahead."""
        if self.days is None:
            return self.share * (own - first)
        ahead = days_ahead(first.shape[-1])
        fading = np.exp(-np.maximum(ahead - self.days[-1], 0) / SETTLING_DAYS)
        gaps = own[..., self.days - 1] - first[..., self.days - 1]
        return np.asarray(gaps @ (self.share * fading * between(ahead, np.r_[0, self.days])[1:]))


def _says(history: Observations, years: Observations, constants: Constants) -> list[Say]:
    """Each member's share of a series that is neither a new ward nor a weekly epidemic."""
    if blend.shares_a_wave(history, constants.blend):
        return _of_wave(Wave.of(history, constants.wave), history, 1.0)
    if blend.has_known_no_wave(history):
        everyday = Everyday.of(years, constants.everyday)
        if not (share := surge_share(everyday)):
            return [Say(everyday, 1.0)]
        surge = Surge.over(everyday, history.target, constants.wave)
        return [Say(everyday, 1 - share), Say(surge, share, MONTH)]
    wave = Wave.of(history, constants.wave)
    if blend.swings(history.values, history.calendar, constants.blend.swing_days) >= blend.WILD:
        return _of_wave(wave, history, 1.0)
    everyday = Everyday.of(years, constants.everyday)
    signs = blend.signs(wave, everyday, history, constants.blend)
    share = float(blend.wave_share(signs, constants.blend))
    return [say for say in (*_of_wave(wave, history, share), Say(everyday, 1 - share)) if say.share]


def _of_wave(wave: Wave, history: Observations, share: float) -> list[Say]:
    """The other places and past epidemics have a say too, unless admissions tell more."""
    is_daily = weekly_phase(history.values) is None
    knows_more = is_daily and "inflow" in wave.signals.sources
    if share < WAVE_SHARE or knows_more or not has_enough_weeks(history):
        return [Say(wave, share)]
    pooled = Pooled.over(wave, history) if is_daily else None
    if is_daily and history.target in EVENTS:  # the network knows no daily events
        return _at_odds(share, wave, EVENT_ODDS, pooled)
    weekly = Weekly.of(history, seasonal.shipped())
    odds = blend.weekly_odds(weekly, wave, weekly.constants.odds)
    if is_daily:
        return _at_odds(share, wave, odds, weekly, pooled)
    return _at_odds(share, weekly, 1 / odds, wave)


def _at_odds(
    share: float, first: Member | Weekly, odds: float, *others: Member | Weekly | None
) -> list[Say]:
    """A share divided so that each other member has these odds against the first."""
    present = [each for each in others if each]
    part = share / (1 + odds * len(present))
    return [Say(first, part), *(Say(each, odds * part, WEEKS) for each in present)]


def _of_weekly_epidemic(history: Observations, constants: Constants) -> list[Say]:
    """Patients who stay make a census smoother than the admissions that the network knows best."""
    if history.target in EVENTS:
        return [Say(Weekly.of(history, seasonal.shipped()), 1.0)]
    return _of_wave(Wave.of(history, constants.wave), history, 1.0)


@dataclass(frozen=True)
class Team:
    """`history` holds the levelled counts, from day `first` to the last one that is believed."""

    history: Observations
    first: int
    levelled: Levelled
    full_at: float | None
    says: list[Say]

    @classmethod
    def of(cls, observed: Observations, constants: Constants, is_new: bool = False) -> Self:
        if not is_new and blend.is_weekly_epidemic(observed):
            history, first = believed(observed, observed.values)
            as_counted = Levelled(observed.values, np.ones(observed.values.size))
            return cls(history, first, as_counted, None, _of_weekly_epidemic(history, constants))
        levelled = Levelled.of(observed)
        history, first = believed(observed, levelled.counts)
        counts, memory = levelled.counts, constants.blend.swing_days
        full_at = None if history.target in EVENTS else find_ceiling(history.values)
        if full_at and blend.swings(history.values, history.calendar, memory) >= blend.CALM:
            full_at = None  # a wave that lingers at its peak
        if full_at:
            counts = demand(counts, full_at)
            history, _ = believed(observed, counts)
        years = recent(observed, counts)
        if is_new:
            says = [Say(Everyday.of(years, constants.everyday), 1.0)]
        else:
            says = _says(history, years, constants)
        return cls(history, first, levelled, full_at, says)

    @property
    def last(self) -> int:
        return self.first + self.history.values.size - 1

    @property
    def lead(self) -> Member | Weekly:
        return self.says[0].member

    @property
    def everyday(self) -> Everyday | None:
        members = (say.member for say in self.says if say.share)
        return next((each for each in members if isinstance(each, Everyday)), None)

    @property
    def wave(self) -> Wave | None:
        return next((say.member for say in self.says if isinstance(say.member, Wave)), None)

    @property
    def wave_share(self) -> float:
        """All that the everyday member does not have."""
        return 1.0 - sum(say.share for say in self.says if isinstance(say.member, Everyday))

    def outlook(self, days: int) -> Outlook:
        if len(self.says) == 1:
            return self.lead.outlook(days)
        reach = max(days, MONTH[-1])
        first, nothing = self.lead.outlook(reach), np.zeros(reach)
        logs, lasting, drivers = _logs(first.counts), first.lasting, dict(first.drivers)
        for say in self.says[1:]:
            own = say.member.outlook(reach if say.days is None else MONTH[-1])
            logs = logs + say.pull(_logs(own.counts), _logs(first.counts))
            lasting = lasting + say.pull(own.lasting, first.lasting)
            for name in {**first.drivers, **own.drivers}:
                parts = (each.drivers.get(name, nothing) for each in (own, first))
                drivers[name] = drivers.get(name, nothing) + say.pull(*parts)
        counts = np.sort(np.expm1(logs[:, :days]), axis=0)
        return Outlook(counts, lasting[:days], {n: part[:days] for n, part in drivers.items()})

    def fitted(self) -> Array:
        """Each count as it was forecast on the known day before it."""

        def of(member: Member | Weekly) -> Array:
            own = _logs(member.fitted())
            return np.asarray(np.r_[np.full(self.history.values.size - own.size, np.nan), own])

        first = of(self.lead)
        pulls = (say.pull(of(say.member), first) for say in self.says[1:] if say.days is None)
        return np.asarray(np.expm1(first + sum(pulls)))

    def growth(self) -> Array:
        """A wave's daily growth as each day foresaw it, or NaN. The last is NaN if unclear."""
        growth = np.full(self.history.values.size, np.nan)
        if isinstance(self.lead, Weekly):
            own = self.lead.growth()
            first, second = np.asarray(sum(self.outlook(2 * WEEK).drivers.values()))[WEEKS[:2] - 1]
            # Coming back from a stray count is no trend.
            is_clear = abs(first) > CLEAR_CHANGE * self.typical_error(WEEK) and second / first > 1
            growth[-own.size :] = np.r_[own[:-1], first / WEEK if is_clear else np.nan]
        elif self.wave and self.wave_share >= WAVE_SHARE:
            own = self.wave.growth()
            growth[-own.size :] = self.wave_share * own
        return growth

    def typical_error(self, days: int) -> float:
        return sum(say.share * say.member.typical_error(days) for say in self.says)


def _logs(counts: Array) -> Array:
    return np.log1p(np.maximum(counts, 0))


def believed(observed: Observations, counts: Array) -> tuple[Observations, int]:
    """The observations with these counts, from the first one to the last, and the first's day."""
    first, last = known_days(counts)[[0, -1]].tolist()
    return observed.with_counts(counts).until(last).since(first), first


def recent(observed: Observations, counts: Array) -> Observations:
    """The years that the everyday member learns from, in which other places may start earlier."""
    known = known_days(counts)
    first = min(max(known[-1] - HISTORY_DAYS, 0), known[-4 * WEEK :][0])
    return observed.with_counts(counts).until(int(known[-1])).since(int(first))
