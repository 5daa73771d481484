"""What a series is. Whoever reads a file or a source says so, and nobody has to find out later."""

from dataclasses import dataclass
from typing import Literal

from dashboard.panel.units import COUNT, PERCENT, Unit
from models.core.series import EVENTS, TOTALS, WEEK

# The series that can be forecast, in the order of menus. The first one present is the default.
FORECAST_SERIES = (
    *("beds", "occupancy", "icu", "icu_occupancy", "active", "icu_all"),
    *("admissions", "icu_admissions", "attendances", "discharges", "recovered"),
    *("deaths", "all_deaths", "cases", "tests", "positive_tests"),
)
# The series that holds the beds available for each kind of occupancy.
CAPACITY_SERIES = {"beds": "capacity", "icu": "icu_capacity", "icu_all": "icu_all_capacity"}
# These run from 0 to about 100.
PERCENT_SERIES = ("occupancy", "icu_occupancy")
# How many of a place's hospitals reported, as a share or a number.
REPORTING = "reporting"
DISEASES = ("flu", "covid", "rsv", "all")
ALL_CAUSES = "all_causes"
_OF_EVERY_PATIENT = (*PERCENT_SERIES, "icu_all", "icu_all_capacity")

Period = Literal["day", "week"]
PERIODS = ("day", "week")
Origin = Literal["counts", "stays", "running_total"]
Averaged = Literal["rolling", "weeks", "reports"]


@dataclass(frozen=True)
class Measure:
    """A stock is present at a moment. A flow happened over the `period` that ends on its day.

    `patients` is one of `DISEASES`, `ALL_CAUSES`, or None if nobody has said. In a daily flow that
    is `averaged`, a value is the daily mean of its last seven days: always if "rolling", and among
    weekly rows if "weeks". With "reports", it is the mean since the value before. `column` is the
    header in a user's file, where an answer must name it.
    """

    kind: Literal["stock", "flow", "running_total"]
    period: Period = "day"
    unit: Unit = COUNT
    patients: str | None = None
    origin: Origin = "counts"
    averaged: Averaged | None = None
    column: str = ""

    @classmethod
    def of(cls, series: str, step_days: int = 1, disease: str | None = None) -> "Measure":
        """What a series of this name usually is."""
        is_total = series in TOTALS or series == "total_admissions"
        return cls(
            "flow" if series in EVENTS else "running_total" if is_total else "stock",
            "week" if step_days == WEEK else "day",
            PERCENT if series in PERCENT_SERIES else COUNT,
            ALL_CAUSES if disease and series in _OF_EVERY_PATIENT else disease,
        )

    @property
    def is_flow(self) -> bool:
        return self.kind == "flow"

    @property
    def is_weekly(self) -> bool:
        return self.period == "week"

    @property
    def events(self) -> Literal["day", "week", "mean"]:
        """What a flow's figure is, as `Observations` has it."""
        return "mean" if self.averaged else self.period

    @property
    def is_daily_flow(self) -> bool:
        return self.is_flow and self.events == "day"

    @property
    def disease(self) -> str | None:
        return None if self.patients == ALL_CAUSES else self.patients
