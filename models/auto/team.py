"""The members that have a say in a series, and their joint outlook."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from models.auto import blend
from models.auto.constants import Constants
from models.auto.everyday import HISTORY_DAYS, Everyday
from models.auto.fullness import demand, find_ceiling
from models.auto.member import Member, Outlook
from models.auto.smoothing import WEEK, YEAR
from models.auto.steps import Levelled
from models.auto.surge import SURGE_DAYS, Surge, surge_share
from models.auto.wave import Wave
from models.auto.wave.advised import Advised
from models.auto.wave.signals import total_of
from models.core.observations import Array, Observations
from models.core.result import WAVE_SHARE
from models.core.series import EVENTS, known_days

# Swings of twice a place's own would not have hidden in them.
WOULD_SHOW = np.log(2)

_Members = tuple[Wave | None, Everyday | None, float]


@dataclass(frozen=True)
class Team:
    """`history` holds the levelled counts, from day `first` to the last one that is believed.

    A member with no say is None.
    """

    history: Observations
    first: int
    levelled: Levelled
    full_at: float | None
    wave: Wave | None
    everyday: Everyday | None
    wave_share: float

    @classmethod
    def of(cls, observed: Observations, constants: Constants, is_new: bool = False) -> Self:
        levelled = Levelled.of(observed)
        history, first = believed(observed, levelled.counts)
        swings = blend.swings(history.values, history.calendar, constants.blend.swing_days)
        full_at, counts = None, levelled.counts
        # A wave that lingers at its peak is no ceiling.
        if history.target not in EVENTS and swings < blend.CALM:
            full_at = find_ceiling(history.values)
        if full_at:
            counts = demand(counts, full_at)
            history, _ = believed(observed, counts)

        def fit_everyday() -> Everyday:
            return Everyday.of(recent(observed, counts), constants.everyday)

        wave: Wave | None
        if is_new:
            wave, everyday, share = None, fit_everyday(), 0.0
        elif _shares_a_wave(history, constants):
            wave, everyday, share = Wave.of(history, constants.wave), None, 1.0
        elif has_known_no_wave(history):
            wave, everyday, share = _everyday_or_surge(fit_everyday(), history.target, constants)
        elif swings >= blend.WILD:
            wave, everyday, share = Wave.of(history, constants.wave), None, 1.0
        else:
            wave, everyday = Wave.of(history, constants.wave), fit_everyday()
            signs = blend.signs(wave, everyday, history, constants.blend)
            share = float(blend.wave_share(signs, constants.blend))
        if wave and share >= WAVE_SHARE and not isinstance(wave, Surge):
            wave = Advised.over(wave, history)
        wave, everyday = wave if share > 0 else None, everyday if share < 1 else None
        return cls(history, first, levelled, full_at, wave, everyday, share)

    @property
    def last(self) -> int:
        return self.first + self.history.values.size - 1

    @property
    def shares(self) -> list[tuple[Member, float]]:
        members = ((self.wave, self.wave_share), (self.everyday, 1 - self.wave_share))
        return [(member, share) for member, share in members if member]

    def mean(self, measure: Callable[[Member], float]) -> float:
        return sum(share * measure(member) for member, share in self.shares)

    def outlook(self, days: int) -> Outlook:
        """Each quantile is the members' mean, on the scale of log(1 + count)."""
        logs: Array = np.zeros((1, days))
        lasting, drivers = np.zeros(days), dict[str, Array]()
        for member, share in self.shares:
            outlook = member.outlook(days)
            logs = logs + share * np.log1p(np.maximum(outlook.counts, 0))
            lasting += share * outlook.lasting
            for name, effect in outlook.drivers.items():
                drivers[name] = drivers.get(name, 0) + share * effect
        return Outlook(np.expm1(logs), lasting, drivers)

    def fitted(self) -> Array:
        """Each count as it was forecast on the known day before it."""
        days = self.history.values.size
        logs = np.zeros(days)
        for member, share in self.shares:
            own = np.log1p(np.maximum(member.fitted(), 0))
            logs += share * np.r_[np.full(days - own.size, np.nan), own]
        return np.expm1(logs)


def has_known_no_wave(history: Observations) -> bool:
    """Whether the series was everyday occupancy throughout, leaving aside its last weeks."""
    counts = history.values[:-SURGE_DAYS]
    if not np.isfinite(counts).any():  # as when it learns from a short window alone
        return False
    return (
        counts.size > SURGE_DAYS and blend.swings(counts, history.calendar, 2 * YEAR) < blend.CALM
    )


def _shares_a_wave(history: Observations, constants: Constants) -> bool:
    """A small place's wave hides in its noise, but shows in its file's total."""
    peers = history.peers.get(history.target)
    total = None if peers is None else total_of(peers)
    if total is None:
        return False
    swings = blend.swings(total, history.calendar, constants.blend.swing_days)
    return swings >= blend.WILD and not _stands_apart(history, total, constants.blend.swing_days)


def _stands_apart(history: Observations, total: Array, memory: float) -> bool:
    """Whether a place has stayed calm although it is large enough for the total's wave to show."""
    if not has_known_no_wave(history):
        return False
    at_its_size = total * np.nanmean(history.values) / np.nanmean(total)
    own, shared = (blend.swings(x, history.calendar, memory) for x in (history.values, at_its_size))
    return bool(own < blend.CALM <= shared and shared - own >= WOULD_SHOW)


def _everyday_or_surge(everyday: Everyday, target: str, constants: Constants) -> _Members:
    share = surge_share(everyday)
    return Surge.over(everyday, target, constants.wave) if share else None, everyday, share


def believed(observed: Observations, counts: Array) -> tuple[Observations, int]:
    """The observations with these counts, from the first one to the last, and the first's day."""
    known = known_days(counts)
    history = replace(observed, series={**observed.series, observed.target: counts})
    return history.until(int(known[-1])).since(int(known[0])), int(known[0])


def recent(observed: Observations, counts: Array) -> Observations:
    """The years that the everyday member learns from, in which other places may start earlier."""
    known = known_days(counts)
    first = min(max(known[-1] - HISTORY_DAYS, 0), known[-4 * WEEK :][0])
    history = replace(observed, series={observed.target: counts})
    return history.until(int(known[-1])).since(int(first))
