"""The standard tools that Bedcast is measured against, each on log(1 + count).

statsforecast's AutoARIMA and AutoETS see the last days, with a 7-day season. Prophet sees every
day, and the public holidays.
"""

import logging
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from statsforecast.models import AutoARIMA, AutoETS

from models import QUANTILE_LEVELS, Calendar
from models.core.observations import Array
from models.core.series import filled, known_days

HISTORY_DAYS = 120

PEERS: dict[str, Callable[[], Any]] = {
    "AutoARIMA": lambda: AutoARIMA(
        season_length=7, max_p=2, max_q=2, max_P=1, max_Q=1, approximation=True
    ),
    "AutoETS": lambda: AutoETS(season_length=7),
}


def peer_quantiles(
    name: str, counts: Array, horizon: int = 28, history_days: int = HISTORY_DAYS
) -> Array:
    """A peer's forecast from the day after `counts`, shaped (levels, days) as in `Forecast`."""
    logs = filled(np.log1p(counts))[known_days(counts)[0] :][-history_days:]
    bands = [round(100 - 200 * level) for level in QUANTILE_LEVELS if level < 0.5]
    with warnings.catch_warnings(action="ignore"):  # the search warns of each order that fails
        result = PEERS[name]().forecast(logs, horizon, level=bands)
    keys = [*(f"lo-{band}" for band in bands), "mean", *(f"hi-{band}" for band in bands[::-1])]
    return np.maximum(np.expm1([result[key] for key in keys]), 0)


def prophet_quantiles(counts: Array, calendar: Calendar, horizon: int) -> Array:
    from prophet import Prophet

    logging.getLogger("cmdstanpy").disabled = True
    dates = pd.date_range(calendar.first_day, periods=counts.size + horizon)
    holidays = pd.DataFrame(list(calendar.holidays.items()), columns=["ds", "holiday"])
    model = Prophet(holidays=holidays, daily_seasonality=False)
    model.fit(pd.DataFrame({"ds": dates[: counts.size], "y": np.log1p(counts)}))
    samples = model.predictive_samples(pd.DataFrame({"ds": dates[counts.size :]}))["yhat"]
    return np.maximum(np.expm1(np.quantile(samples, QUANTILE_LEVELS, axis=1)), 0)
