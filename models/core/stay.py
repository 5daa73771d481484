"""The mean length of stay W, in daily counts that a patient is present for.

By Little's law, W = mean occupancy / mean exits a day. Where only admissions are counted,
exits = admissions − the change in occupancy, which keeps W right while a wave rises or falls.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.core import flows
from models.core.notes import Note, Topic, info
from models.core.observations import Array, Observations
from models.core.options import Option
from models.core.series import WEEK, filled, known_days

# Round figures for acute care. They are assumptions, and always reported as such.
EVERYDAY_STAY_DAYS = 5.5
EVERYDAY_ICU_STAY_DAYS = 4.0
INTENSIVE_CARE = frozenset({"icu", "icu_all"})
STAY_RANGE = Option("stay_days", "number", None, 1, 100)

# The last quarter, or the last year where a quarter has too few patients.
LOOKBACKS = (13 * WEEK, 52 * WEEK)
MIN_WEEKS = 2
MIN_EXITS = 30
# A count is a slip when it is this many times off, and further off than chance allows.
CENSUS_SLIP, FLOW_SLIP = 2, 4
CHANCE_DEVIATIONS = 4
# Where more than this are usual, a 0 means "not reported".
NEVER_ZERO = 8


@dataclass(frozen=True)
class Stay:
    days: float
    source: Literal["estimated", "given", "assumed"]

    @property
    def note(self) -> Note:
        return info(f"stay.{self.source}", Topic.LEVER, days=round(self.days, 1))


def length_of_stay(history: Observations, is_wave: bool, given: float | None = None) -> Stay:
    if given is not None:
        return Stay(given, "given")
    if (days := estimate(history)) is not None:
        return Stay(days, "estimated")
    if is_wave and history.target != "icu_all":
        return Stay(flows.STAY_DAYS, "assumed")
    intensive = history.target in INTENSIVE_CARE
    return Stay(EVERYDAY_ICU_STAY_DAYS if intensive else EVERYDAY_STAY_DAYS, "assumed")


def estimate(history: Observations) -> float | None:
    """None where the flows are absent, too few, or imply a stay that no hospital has."""
    alive, dead = flows.recoveries(history), flows.deaths(history)
    all_exits = None if alive is None or dead is None else alive + dead
    # Discharges alone come last: they leave out deaths, and so lengthen the stay a little.
    counted = [(all_exits, False), (flows.entries(history), True), (alive, False)]
    for days in LOOKBACKS:
        for flow, is_entries in counted:
            if flow is not None:
                stay = _littles_law(history.values[-days:], flow[-days:], is_entries)
                if stay is not None and STAY_RANGE.low <= stay <= STAY_RANGE.high:
                    return stay
    return None


def _littles_law(counts: Array, flow: Array, is_entries: bool) -> float | None:
    if known_days(counts).size < MIN_WEEKS:
        return None
    census = _tidy_census(counts)
    before, flow = census[:-1], flow[1:]
    rise = np.diff(census) if is_entries else np.zeros(flow.size)
    present = exits = all_exits = 0.0
    # Each weekday weighs the same, or missed weekends would overstate the flow.
    for weekday in range(WEEK):
        days = np.arange(weekday, flow.size, WEEK)
        days = days[np.isfinite(flow[days] + before[days] + rise[days])]
        days = days[_is_credible(flow[days], before[days])]
        if days.size < MIN_WEEKS:
            return None
        left = flow[days] - rise[days]
        present += before[days].mean()
        exits += left.mean()
        all_exits += left.sum()
    return float(present / exits) if all_exits >= MIN_EXITS and exits > 0 else None


def _tidy_census(counts: Array) -> Array:
    """Without slips, and with gaps of up to a week bridged."""
    known = known_days(counts)
    values = counts[known]
    around = sliding_window_view(np.pad(values, WEEK // 2, mode="reflect"), WEEK)
    usual = np.median(around, axis=1)
    slips = (values > CENSUS_SLIP * usual) | (values < usual / CENSUS_SLIP)
    slips &= np.abs(values - usual) > CHANCE_DEVIATIONS * np.sqrt(usual + 1)
    slips |= (values == 0) & (np.median(values) > NEVER_ZERO)
    tidy = np.full(counts.size, np.nan)
    tidy[known[~slips]] = values[~slips]
    if slips.all():
        return tidy
    distance = np.abs(np.arange(counts.size)[:, None] - known[~slips]).min(axis=1)
    return np.where(distance <= WEEK // 2, filled(tidy), np.nan)


def _is_credible(flow: Array, present: Array) -> np.typing.NDArray[np.bool_]:
    """For one weekday's flows, judged by their usual share of the patients present."""
    busy = (flow > 0) & (present > 0)
    usual = present * (np.median(flow[busy] / present[busy]) if busy.any() else 0)
    too_high = flow > FLOW_SLIP * usual + CHANCE_DEVIATIONS * np.sqrt(usual + 1)
    return np.asarray(~too_high & (flow >= 0) & ((flow > 0) | (usual <= NEVER_ZERO)))
