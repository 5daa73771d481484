"""A weekly census also gets the wave member's opinion, with a share by its precision.

Patients who stay make a census smoother than the admissions that the network mostly learned from.
"""

from dataclasses import replace

import numpy as np

from models.auto.constants import WaveConstants
from models.auto.seasonal.network import FREEDOM
from models.auto.seasonal.outlook import Season
from models.auto.spread import PATHS, student
from models.auto.wave import Wave
from models.core.observations import Observations
from models.core.series import WEEK

WEEKS = 4
# The points whose distance from the median gives a scale.
TAIL = 0.1


def with_wave(season: Season, history: Observations, constants: WaveConstants) -> Season:
    own = season.own
    counts = np.full(WEEK * (own.values.size - 1) + 1, np.nan)
    counts[::WEEK] = np.where(own.known, own.values, np.nan)[0]
    recent = history.until(season.last).since(season.last + 1 - counts.size)
    wave = Wave.of(replace(recent, series={**recent.series, history.target: counts}), constants)
    rows = np.round((PATHS - 1) * np.array([TAIL, 0.5, 1 - TAIL])).astype(int)
    ahead = np.maximum(wave.outlook(WEEKS * WEEK).counts[rows, WEEK - 1 :: WEEK], 0)
    low, median, high = np.log(ahead + own.offset) - own.logs[0, -1]
    scales = np.array([median - low, high - median]) / student(np.array(1 - TAIL), FREEDOM)
    return replace(season, advice=np.array([median, *scales]))
