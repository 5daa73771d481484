"""Forecasts of hospital occupancy from plain arrays.

The names listed here are the library's stable interface; its submodules are not.
"""

from models.core.model import Knot, WhatIf
from models.core.notes import Note, Refusal
from models.core.observations import Observations
from models.core.result import QUANTILE_LEVELS, Forecast
from models.evaluation.backtesting import Backtest, Scores, backtest
from models.forecasting import forecast, suggest_knots
from models.registry import MODELS

__all__ = [
    "MODELS",
    "QUANTILE_LEVELS",
    "Backtest",
    "Forecast",
    "Knot",
    "Note",
    "Observations",
    "Refusal",
    "Scores",
    "WhatIf",
    "backtest",
    "forecast",
    "suggest_knots",
]
