"""Forecasts of hospital occupancy from plain arrays or dated series.

The names listed here are the library's stable interface; its submodules are not.
"""

from models.core.calendar import Calendar
from models.core.model import Change, Knot, WhatIf
from models.core.notes import Note, Refusal
from models.core.observations import Observations
from models.core.result import QUANTILE_LEVELS, Forecast
from models.evaluation.backtesting import Backtest, Scores, backtest
from models.forecasting import forecast, suggest_knots
from models.planning.capacity import capacity_risk
from models.planning.outlook import CapacityRisk
from models.planning.postponing import Postponement, postponement
from models.registry import MODELS

__all__ = [
    "MODELS",
    "QUANTILE_LEVELS",
    "Backtest",
    "Calendar",
    "CapacityRisk",
    "Change",
    "Forecast",
    "Knot",
    "Note",
    "Observations",
    "Postponement",
    "Refusal",
    "Scores",
    "WhatIf",
    "backtest",
    "capacity_risk",
    "forecast",
    "postponement",
    "suggest_knots",
]
