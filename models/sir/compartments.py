"""The counts that the SIR and SIRD models are compared with.

They are I, R and D from the first day fitted, shaped (3, days), with NaN where not counted. A whole
population's totals are as published. A hospital's start from 0, as its earlier patients are no
part of the pool at risk.
"""

import numpy as np

from models.core.flows import MIN_FLOW_DAYS, daily, find_flows, recovery_name
from models.core.notes import Note, Refusal, info
from models.core.observations import Array, Observations
from models.core.series import filled, known_days, needs_occupancy


def needs_deaths(history: Observations) -> Note | None:
    """Why SIRD cannot serve these data."""
    recovered = recovery_name(history)
    names = {name.removeprefix("total_") for name in history.series}
    if recovered in names and names & {"deaths", "all_deaths"}:
        return None
    return needs_occupancy(history) or Note("sird.needs_deaths", level="error")


def with_deaths(history: Observations, first: int) -> tuple[Array, tuple[Note, ...]]:
    recovered = _total(history, recovery_name(history), first)
    dead, notes = _total(history, "deaths", first), []
    if dead is None:
        dead, notes = _total(history, "all_deaths", first), [info("sird.all_deaths")]
    if recovered is None or dead is None:
        raise Refusal("sird.needs_deaths")
    return np.array([history.values[first:], recovered, dead]), tuple(notes)


def without_deaths(history: Observations, first: int) -> Array:
    """Everyone who left counts as removed, dead or alive."""
    infected = history.values[first:]
    unknown = np.full(infected.size, np.nan)
    recovered, dead = (_total(history, name, first) for name in (recovery_name(history), "deaths"))
    if recovered is not None and dead is not None:
        recovered = recovered + dead
    elif flows := find_flows(history, first):
        recovered = _summed(flows.exits[first:])
    return np.array([infected, unknown if recovered is None else recovered, unknown])


def _total(history: Observations, name: str | None, first: int) -> Array | None:
    if name is None or recovery_name(history) is None:
        return None
    total = history.series.get(f"total_{name}", np.empty(0))[first:]
    if (known := known_days(total)).size >= MIN_FLOW_DAYS:
        return total if history.target == "active" else total - total[known[0]]
    events = daily(history, name)
    if events is None or known_days(events[first:]).size < MIN_FLOW_DAYS:
        return None
    return _summed(events[first:])


def _summed(events: Array) -> Array:
    """The running total after the first day, bridging unknown days but not reporting them."""
    bridged = filled(events)
    return np.where(np.isfinite(events), bridged.cumsum() - bridged[0], np.nan)
