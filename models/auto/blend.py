"""Is this everyday occupancy, a wave, or both? The wave member's share has the log odds

    offset + swings·log(its changes ÷ an everyday series') + record·log(everyday's error ÷ wave's)

The first term is all that a few weeks can tell. The second takes over as forecasts are tried,
except in wild swings: a return to the usual level does well at one wave's turn, and fails the next.
"""

import numpy as np

from models.auto.constants import Blend
from models.auto.member import Member
from models.auto.smoothing import WEEK, trailing_mean
from models.core.calendar import Calendar
from models.core.observations import Array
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


def wave_share(swings: Array | float, record: Array | float, blend: Blend) -> Array:
    calmness = np.interp(swings, (CALM, WILD), (1, 0))
    odds = blend.offset + blend.swings * swings + blend.record * record * calmness
    share = np.clip(0.5 + 0.5 * np.tanh(odds / 2) / np.tanh(DECISIVE / 2), 0, 1)
    return np.where(np.less(swings, WILD), share, 1.0)


def _recency(days: int, memory: float) -> Array:
    return np.exp(np.arange(1 - days, 1) / memory)
