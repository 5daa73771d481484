"""Is this everyday occupancy, a wave, or both? The wave member's share is logistic in three signs:

- swings: the log of the series' monthly changes over an everyday series';
- record: the log of the everyday member's errors over the wave member's;
- brevity: under eight weeks, a wave has had less time to swing.

The record fades out in wild swings: a return to the usual level does well at one wave's turn, and
fails the next.
"""

import numpy as np

from models.auto.constants import Blend
from models.auto.member import Member
from models.auto.smoothing import WEEK, trailing_mean
from models.core.calendar import Calendar
from models.core.observations import Array, Observations
from models.core.series import filled

# An everyday census of n patients changes by about √(a² + b/n) from one month to the next.
EVERYDAY_CHANGE, CHANCE_CHANGE = 0.05, 1.5
SWING_WEEKS = 4
# Up to 1.6 times an everyday series' swings is no wave, and from 4 times it is nothing else.
CALM, WILD = np.log([1.6, 4])
# A record counts for half once it holds this many days.
HALF_RECORD_DAYS = 8 * WEEK
# At these log odds (19 to 1) the other member has no say.
DECISIVE = 3.0


def swings(values: Array, calendar: Calendar | None, memory: float) -> float:
    """The log of how many times an everyday series' its changes over four weeks have been."""
    counts = filled(values)
    lag = WEEK * int(np.clip(counts.size // (2 * WEEK), 1, SWING_WEEKS))
    if counts.size <= lag:
        return 0.0
    changes = trailing_mean(np.log1p(counts[lag:]) - np.log1p(counts[:-lag]), WEEK)
    level = trailing_mean(counts[lag:] + counts[:-lag], WEEK) / 2
    squares = changes**2 / (EVERYDAY_CHANGE**2 + CHANCE_CHANGE / (level + 1))
    weights = _recency(squares.size, memory)
    if calendar:  # the Christmas dip is no wave
        festive = calendar.is_festive(np.arange(counts.size))
        weights *= np.where(festive[lag:] | festive[:-lag], 0.1, 1)
    return float(np.log(np.average(squares, weights=weights) + 0.01) / 2)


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


def _recency(days: int, memory: float) -> Array:
    return np.exp(np.arange(1 - days, 1) / memory)
