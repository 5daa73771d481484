"""Where the search starts. What is 0 or 1 here is computed outright, and is not searched for."""

import numpy as np

from models.auto.constants import Blend, EverydayConstants, WaveConstants
from models.auto.everyday import COMMON_DAYS, OWN_DAYS, Everyday
from models.auto.everyday.days import COLUMNS
from models.auto.wave import Wave
from models.auto.wave.signals import DRIVERS


def _shared(horizons: int, signals: int) -> dict:
    return {
        "pattern_weeks": 13,
        "noise_days": 28,
        "swing_days": 91,
        "usual_days": 182,
        "doubt": 10,
        "weights": tuple(map(tuple, np.ones((horizons, signals)))),
        "firmness": 4,
        "leeway": 0.5,
        "together": 1,
        "outlier": 1,
        "learning_days": 364,
        "error_days": 91,
        "latest_days": 14,
        "motion_days": 28,
        "widening": (0,) * horizons,
        "wave_widening": 0,
        "inflation": (1,) * horizons,
        "latest": 0,
        "chance": 0,
        "motion": 0,
        "calendar": 0,
        "freedom": 8,
        "skew": 0,
    }


WAVE = WaveConstants(
    **_shared(Wave.HORIZONS.size, len(DRIVERS)), inflow_doubt=2, inflow_days=4, event_weights=()
)
EVERYDAY = EverydayConstants(
    **_shared(Everyday.HORIZONS.size, len(OWN_DAYS) + len(COMMON_DAYS)),
    effects=(0,) * COLUMNS,
    stay_days=3,
    level_days=20,
    calendar_days=500,
    closed_spread=0.015,
    weekday_spread=0.005,
    holiday_spread=0.005,
    christmas_spread=0.02,
    season_spread=0.01,
    depth_spread=0.03,
    size_spread=0.4,
    timing_spread=0.5,
    place_spread=0.6,
)
BLEND = Blend(offset=0, swings=1, record=1, brevity=0, swing_days=91, record_days=91)

_LEARNING = "pattern_weeks firmness leeway together outlier learning_days error_days latest_days"
_COURSE = "noise_days swing_days usual_days doubt motion_days inflow_doubt inflow_days"
_CALENDAR = (
    "stay_days level_days calendar_days closed_spread weekday_spread holiday_spread "
    "christmas_spread season_spread depth_spread size_spread timing_spread place_spread"
)
WAVE_SEARCHED = f"{_LEARNING} {_COURSE}".split()
EVERYDAY_SEARCHED = f"{_LEARNING} {_CALENDAR}".split()
