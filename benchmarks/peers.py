"""The standard tools that Bedcast is measured against. Each needs its own package.

statsforecast's AutoARIMA and AutoETS see the last days of log(1 + count), with a 7-day season.
Prophet sees every day of it, and the public holidays. Amazon's pretrained Chronos-2 sees three
years of all the places' counts together, the public holidays, and 24 December to 1 January.
"""

import logging
import warnings
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from models import QUANTILE_LEVELS, Calendar
from models.core.observations import Array
from models.core.series import WEEK, filled, known_days, weekly_phase

HISTORY_DAYS = 120
CHRONOS_DAYS = 1104
PEERS: dict[str, dict[str, Any]] = {
    "AutoARIMA": {"max_p": 2, "max_q": 2, "max_P": 1, "max_Q": 1, "approximation": True},
    "AutoETS": {},
}


def peer_quantiles(
    name: str, counts: Array, horizon: int = 28, history_days: int = HISTORY_DAYS
) -> Array:
    """A peer's forecast from the day after `counts`, shaped (levels, days) as in `Forecast`."""
    from statsforecast import models

    model = getattr(models, name)(season_length=7, **PEERS[name])
    logs = filled(np.log1p(counts))[known_days(counts)[0] :][-history_days:]
    bands = [round(100 - 200 * level) for level in QUANTILE_LEVELS if level < 0.5]
    with warnings.catch_warnings(action="ignore"):  # the search warns of each order that fails
        result = model.forecast(logs, horizon, level=bands)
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


def chronos_quantiles(counts: Array, calendar: Calendar, horizon: int) -> Array:
    """From (places, days) to (places, levels, days). Weekly counts are given as a weekly series."""
    step = 1 if weekly_phase(counts[0]) is None else WEEK
    past = np.arange(counts.shape[1])[-CHRONOS_DAYS:][::-step][::-1]
    coming = past[-1] + np.arange(step, horizon + 1, step)

    def covariates(days: Array) -> dict[str, Array]:
        each_day = (days[:, None] - np.arange(step)).ravel()
        flags = {
            "holiday": calendar.is_holiday(each_day),
            "christmas": np.abs(calendar.since_christmas(each_day) - 3) <= 4,
        }
        return {name: flag.reshape(-1, step).mean(axis=1) for name, flag in flags.items()}

    task = {
        "target": counts[:, past],
        "past_covariates": covariates(past),
        "future_covariates": covariates(coming),
    }
    [quantiles], _ = chronos().predict_quantiles([task], coming.size, list(QUANTILE_LEVELS))
    return np.sort(quantiles.numpy().swapaxes(1, 2), axis=1).clip(0).repeat(step, axis=2)


@cache
def chronos() -> Any:
    import torch
    from chronos import Chronos2Pipeline

    torch.set_num_threads(1)
    return Chronos2Pipeline.from_pretrained("amazon/chronos-2", device_map="cpu")
