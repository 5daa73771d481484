"""Forecasts of hospital occupancy from plain arrays.

The names listed here are the library's stable interface; its submodules are not.
"""

from models.backtesting import Backtest, Scores, backtest
from models.forecasting import forecast, suggest_knots
from models.model import Knot, WhatIf
from models.notes import Note, Refusal
from models.observations import Observations
from models.registry import MODELS
from models.result import QUANTILE_LEVELS, Forecast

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
