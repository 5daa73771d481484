"""What kind of series is this: a weekly epidemic, a wave, everyday occupancy, or in between?

In between, the wave member's share is logistic in three signs:

- swings: the log of the series' monthly changes over an everyday series';
- record: the log of the everyday member's errors over the wave member's;
- brevity: under eight weeks, a wave has had less time to swing.

The record fades out in wild swings: a return to the usual level does well at one wave's turn, and
fails the next.
"""

import numpy as np

from models.auto.constants import Blend
from models.auto.member import Member
from models.auto.seasonal import Weekly
from models.auto.seasonal.weeks import LEAST_WEEKS, Weeks, has_enough_weeks, weeks_of
from models.auto.smoothing import WEEK, YEAR, trailing_mean
from models.auto.steps import Levelled
from models.auto.surge import SURGE_DAYS
from models.auto.wave.signals import total_of
from models.core.calendar import Calendar
from models.core.observations import Array, Observations
from models.core.series import EVENTS, filled, known_days, weekly_phase

# An everyday census of n patients changes by about √(a² + b/n) from one month to the next.
EVERYDAY_CHANGE, CHANCE_CHANGE = 0.05, 1.5
SWING_WEEKS = 4
# A rota is no swing: its changes vanish over four weeks, or over one of these lags.
ROTA_LAGS = (35, 36, 40, 42)
# Up to 1.6 times an everyday series' swings is no wave, and from 4 times it is nothing else.
CALM, WILD = np.log([1.6, 4])
# A record counts for half once it holds this many days.
HALF_RECORD_DAYS = 8 * WEEK
# At these log odds (19 to 1) the other member has no say.
DECISIVE = 3.0
# Swings of twice a place's own would not have hidden in them.
WOULD_SHOW = np.log(2)
# Over six weeks, admissions of every cause drift by well under this, in logs. An epidemic's do not.
DRIFT_WEEKS, EVERYDAY_DRIFT = 6, 0.15


def swings(values: Array, calendar: Calendar | None, memory: float = 2 * YEAR) -> float:
    """The log of how many times an everyday series' its changes over four weeks have been."""
    counts = filled(values)
    weeks = min(max(counts.size // (2 * WEEK), 1), SWING_WEEKS)
    usual = _swings(counts, WEEK * weeks, calendar, memory)
    lags = (lag for lag in ROTA_LAGS if usual >= CALM and 2 * lag < counts.size)
    least = min((_swings(counts, lag, calendar, memory) for lag in lags), default=usual)
    return least if least < usual - WOULD_SHOW else usual


def _swings(counts: Array, lag: int, calendar: Calendar | None, memory: float) -> float:
    if counts.size <= lag:
        return 0.0
    changes = trailing_mean(np.log1p(counts[lag:]) - np.log1p(counts[:-lag]), WEEK)
    level = trailing_mean(counts[lag:] + counts[:-lag], WEEK) / 2
    squares = changes**2 / (EVERYDAY_CHANGE**2 + CHANCE_CHANGE / (level + 1))
    weights = _recency(squares.size, memory)
    if calendar:  # the Christmas dip is no wave
        festive = calendar.is_festive(np.arange(counts.size))
        weights *= np.where(festive[lag:] | festive[:-lag], 0.1, 1)
    return float(np.log(squares @ weights / weights.sum() + 0.01) / 2)


def is_weekly_epidemic(history: Observations) -> bool:
    if weekly_phase(history.values) is None or not has_enough_weeks(history):
        return False
    if history.target not in EVENTS:  # long stays make a small ward drift, and wards merge
        counts = Levelled.of(history).counts
        counts = counts[known_days(counts)[0] : known_days(counts)[-1] + 1]
        return bool(swings(counts, history.calendar) >= CALM)
    weekly = weeks_of(history, history.values[None])
    weeks = Weeks.of(weekly[:, known_days(weekly[0])[0] :])
    # The line across a long gap would pass for calm.
    logs = weeks.logs[weeks.known][-2 * YEAR // WEEK :]
    if logs.size < LEAST_WEEKS:
        return False
    # An epidemic rises above its usual weeks. A slump under them, as in a lockdown, is none.
    logs = np.maximum(logs, np.sort(logs)[logs.size // 4])
    lag = min(DRIFT_WEEKS, logs.size // 2)
    far, near = (np.mean((logs[apart:] - logs[:-apart]) ** 2) for apart in (lag, 1))
    return bool(far - 1.5 * near > EVERYDAY_DRIFT**2 * lag / DRIFT_WEEKS)


def has_known_no_wave(history: Observations) -> bool:
    """Whether the series was everyday occupancy throughout, leaving aside its last weeks."""
    counts = history.values[:-SURGE_DAYS]
    if not np.isfinite(counts).any():  # as when it learns from a short window alone
        return False
    return counts.size > SURGE_DAYS and swings(counts, history.calendar) < CALM


def shares_a_wave(history: Observations, blend: Blend) -> bool:
    """A small place's wave hides in its noise, but shows in its file's total."""
    peers, calendar = history.peers.get(history.target), history.calendar
    total = None if peers is None else total_of(peers)
    if total is None or swings(total, calendar, blend.swing_days) < WILD:
        return False
    if not has_known_no_wave(history):
        return True
    # Unless it has stayed calm although it is large enough for the total's wave to show.
    at_its_size = total * np.nanmean(history.values) / np.nanmean(total)
    own, shared = (swings(x, calendar, blend.swing_days) for x in (history.values, at_its_size))
    return not (own < CALM <= shared and shared - own >= WOULD_SHOW)


def record(wave: Member, everyday: Member, memory: float) -> float:
    """The log of the everyday member's errors over the wave member's, as far as it is known."""
    days = min(wave.signals.known.size, everyday.signals.known.size)
    errors = np.abs([wave.record()[:, -days:], everyday.record()[:, -days:]])
    tried = np.isfinite(errors).all(axis=0)
    of_wave, of_everyday = np.nansum(errors * tried * _recency(days, memory), axis=(1, 2)) + 1e-6
    known = np.sum(tried) / 2
    return float(np.log(of_everyday / of_wave) * known / (known + HALF_RECORD_DAYS))


def signs(wave: Member, everyday: Member, history: Observations, blend: Blend) -> Array:
    """Swings, record and brevity."""
    brevity = max(1 - history.values.size / (2 * SWING_WEEKS * WEEK), 0)
    swung = swings(history.values, history.calendar, blend.swing_days)
    return np.array([swung, record(wave, everyday, blend.record_days), brevity])


def wave_share(signs: Array, blend: Blend) -> Array:
    """`signs` may have a column for each of several series."""
    swings, record, brevity = signs
    odds = (
        blend.offset
        + blend.swings * swings
        + blend.record * record * np.interp(swings, (CALM, WILD), (1, 0))
        + blend.brevity * brevity
    )
    share = np.clip(0.5 + 0.5 * np.tanh(odds / 2) / np.tanh(DECISIVE / 2), 0, 1)
    return np.where(swings < WILD, share, 1.0)


def weekly_odds(weekly: Weekly, wave: Member, odds: float) -> float:
    """The odds on it are these, times its precision at two weeks over the wave member's."""
    return odds * (wave.typical_error(2 * WEEK) / weekly.typical_error(2 * WEEK)) ** 2


def _recency(days: int, memory: float) -> Array:
    return np.exp(np.arange(1 - days, 1) / memory)
