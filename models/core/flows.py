"""Who came and who left: the daily flows that belong to an occupancy series."""

from dataclasses import dataclass

import numpy as np

from models.core.observations import Array, Observations
from models.core.options import Option

STAY_DAYS = 10.0
STAY_OPTION = Option("stay_days", "number", STAY_DAYS, 1.5, 100)
MIN_FLOW_DAYS = 5

_ENTRIES = {"beds": "admissions", "icu": "icu_admissions", "active": "cases"}
_RECOVERIES = {"beds": "discharges", "active": "recovered"}


@dataclass(frozen=True)
class Flows:
    """They balance: each day's change in occupancy is `entries` minus `exits`."""

    entries: Array
    exits: Array


def changes(values: Array) -> Array:
    """Day-to-day differences, with 0 on the first known day."""
    result = np.diff(values, prepend=np.nan)
    first = np.isfinite(values).argmax()
    result[first] = 0 * values[first]
    return result


def daily(history: Observations, name: str) -> Array | None:
    """Events a day. The running total comes first, as it is published with the occupancy."""
    events, total = history.series.get(name), history.series.get(f"total_{name}")
    if total is None:
        return events
    steps = changes(total)
    return steps if events is None else np.where(np.isfinite(steps), steps, events)


def entries(history: Observations) -> Array | None:
    return history.series.get(_ENTRIES.get(history.target, ""))


def recovery_name(history: Observations) -> str | None:
    """The series that would count those who left the target alive."""
    return _RECOVERIES.get(history.target)


def recoveries(history: Observations) -> Array | None:
    name = recovery_name(history)
    return daily(history, name) if name else None


def deaths(history: Observations) -> Array | None:
    """Deaths among the people counted."""
    return daily(history, "deaths") if history.target in _RECOVERIES else None


def find_flows(history: Observations, since: int) -> Flows | None:
    """Flows from counted exits if possible, else from entries; None if too few from `since` on."""
    change = changes(history.values)
    candidates = []
    alive, dead = recoveries(history), deaths(history)
    if alive is not None and dead is not None:
        candidates.append(alive + dead + 0 * change)
    if (came := entries(history)) is not None:
        candidates.append(came - change)
    for exits in candidates:
        recent = exits[since:]
        if np.isfinite(recent).sum() >= MIN_FLOW_DAYS and np.nansum(recent) > 0:
            return Flows(change + exits, exits)
    return None
