"""Forecasts of hospital occupancy from plain arrays or dated series.

The names listed here are the library's stable interface; its submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from models.core.calendar import Calendar
    from models.core.cohorts import Bookings, Stays
    from models.core.findings import Consequence, Finding, Kind
    from models.core.model import Change, Knot, WhatIf
    from models.core.notes import Note, Refusal
    from models.core.observations import Observations
    from models.core.result import QUANTILE_LEVELS, Forecast
    from models.evaluation.backtesting import Backtest, Scores, backtest
    from models.forecasting import forecast, suggest_knots
    from models.planning.capacity import capacity_risk
    from models.planning.flows import Flows, flows
    from models.planning.moves import Move, Plan, plan
    from models.planning.outlook import CapacityRisk
    from models.registry import MODELS

__all__ = [
    "MODELS",
    "QUANTILE_LEVELS",
    "Backtest",
    "Bookings",
    "Calendar",
    "CapacityRisk",
    "Change",
    "Consequence",
    "Finding",
    "Flows",
    "Forecast",
    "Kind",
    "Knot",
    "Move",
    "Note",
    "Observations",
    "Plan",
    "Refusal",
    "Scores",
    "Stays",
    "WhatIf",
    "backtest",
    "capacity_risk",
    "flows",
    "forecast",
    "plan",
    "suggest_knots",
]
_HOMES = {
    "core.calendar": ("Calendar",),
    "core.cohorts": ("Bookings", "Stays"),
    "core.findings": ("Consequence", "Finding", "Kind"),
    "core.model": ("Change", "Knot", "WhatIf"),
    "core.notes": ("Note", "Refusal"),
    "core.observations": ("Observations",),
    "core.result": ("QUANTILE_LEVELS", "Forecast"),
    "evaluation.backtesting": ("Backtest", "Scores", "backtest"),
    "forecasting": ("forecast", "suggest_knots"),
    "planning.capacity": ("capacity_risk",),
    "planning.outlook": ("CapacityRisk",),
    "planning.flows": ("Flows", "flows"),
    "planning.moves": ("Move", "Plan", "plan"),
    "registry": ("MODELS",),
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """Each name is loaded on first use, so that a command's help need not load every model."""
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"models.{home}"), name)
        raise AttributeError(f"module 'models' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
