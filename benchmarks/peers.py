"""The standard tools that Bedcast is measured against: statsforecast's AutoARIMA and AutoETS.

Both see the last 120 days of log(1 + count), with a 7-day season.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from statsforecast.models import AutoARIMA, AutoETS

from models import QUANTILE_LEVELS
from models.core.observations import Array
from models.core.series import filled, known_days

HISTORY_DAYS = 120

PEERS: dict[str, Callable[[], Any]] = {
    "AutoARIMA": lambda: AutoARIMA(
        season_length=7, max_p=2, max_q=2, max_P=1, max_Q=1, approximation=True
    ),
    "AutoETS": lambda: AutoETS(season_length=7),
}


def peer_quantiles(name: str, counts: Array, horizon: int = 28) -> Array:
    """A peer's forecast from the day after `counts`, shaped (levels, days) as in `Forecast`."""
    logs = filled(np.log1p(counts))[known_days(counts)[0] :][-HISTORY_DAYS:]
    bands = [round(100 - 200 * level) for level in QUANTILE_LEVELS if level < 0.5]
    with warnings.catch_warnings(action="ignore"):  # the search warns of each order that fails
        result = PEERS[name]().forecast(logs, horizon, level=bands)
    keys = [*(f"lo-{band}" for band in bands), "mean", *(f"hi-{band}" for band in bands[::-1])]
    return np.maximum(np.expm1([result[key] for key in keys]), 0)
