"""The two ends of counts that came from stays. Both show in the exits:

    exits(t) = admissions(t) − (beds(t) − beds(t − 1))

An export of everyone who was present since some day has admissions before it, but no exits. One of
those admitted since some day starts with empty beds. And the last days' exits may not be entered.
"""

import math
from collections.abc import Iterator

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.findings import Consequence, Finding, Kind
from models.core.notes import Count
from models.core.observations import Array
from models.core.series import WEEK
from models.screening.slips import is_unfinished

HARDLY_ANY = 0.25  # of the exits that were due
FAR_FEWER = 0.6
CHANCE = 5  # standard deviations; many stretches are tried
DUE_EXITS = 8  # for it to be no chance that hardly anybody left
FULL = 0.6  # of the patients in the weeks after
STEADY = 0.7  # of the usual admissions: a first week with as many did not start from nobody
STAYS_TO_FILL = 3  # mean stays, after which exp(−3), or 5%, of the earlier patients are left
NOTABLE_SHARE = 0.05  # of the patients
WEEKS_COMPARED = 4
LONGEST_LACK = 8 * WEEK
UNKNOWN = Consequence.UNKNOWN


def findings(panel: Panel) -> Iterator[Finding]:
    if not (panel.is_of_stays and {"beds", "admissions"} <= {*panel.series}):
        return
    censuses = [name for name in panel.series if not panel.measure_of(name).is_flow]
    # Whoever is missing from the beds, or lacks an end, is missing from the discharges too.
    with_exits = [*censuses, *{"discharges"} & {*panel.series}]
    if opening := period_start(panel):
        # Those present on its eve are all listed, but not all who came that day.
        for name in panel.series:
            if (last := opening - 1 - (name in censuses)) >= 0:
                yield Finding(Kind.EARLY_STAYS, name, 0, last, UNKNOWN)
    elif days := _days_to_fill(panel):
        for name in with_exits:  # a ward that has just opened looks the same, so `data` keeps them
            yield Finding(Kind.EARLY_STAYS, name, 0, days - 1, Consequence.LEAVE_OUT)
    yield from _no_discharges(panel, with_exits)


def _exits(panel: Panel) -> Array:
    return np.asarray(panel.series["admissions"] - np.diff(panel.series["beds"], prepend=0))


def period_start(panel: Panel) -> int:
    """The first day of an export of everyone present, or 0 if it is not one."""
    beds, exits = np.nan_to_num(panel.series["beds"][0]), np.nan_to_num(_exits(panel)[0])
    if not (left := np.flatnonzero(exits > 0)).size:
        return 0
    before = np.r_[0, beds[:-1]]
    rate = exits.sum() / max(before[left[0] :].sum(), 1)
    # The exits fall ever further short until the period opens, whatever a stray row says.
    opening = int(np.cumsum(HARDLY_ANY * rate * before - exits).argmax()) + 1
    later = beds[opening:][: 2 * WEEK]
    if not later.size or exits[opening:].sum() < DUE_EXITS:
        return 0
    # Nobody leaves in their first days, in some wards: those days show nothing.
    due = rate * before[: max(opening - 2, 0)].sum()
    return opening if due >= DUE_EXITS and beds[opening - 1] >= FULL * np.median(later) else 0


def _days_to_fill(panel: Panel) -> int:
    """Until a hospital that was running already has its patients, in an export by admission."""
    beds, came = panel.series["beds"][0], panel.series["admissions"][0]
    if not beds[0] <= came[0] or not (left := np.nansum(_exits(panel)[0])):
        return 0
    stay, rate = np.nansum(beds) / left, came[:WEEK].mean()
    was_running = rate >= STEADY * np.nanmean(came) and rate * stay >= DUE_EXITS
    return min(math.ceil(STAYS_TO_FILL * stay), panel.days - 1) if was_running else 0


def _no_discharges(panel: Panel, series: list[str]) -> Iterator[Finding]:
    """Of a place, and of each sum that its surplus would show in."""
    exits, beds = _exits(panel), panel.series["beds"]
    is_partial = panel.last_day in panel.unfinished_days or (
        panel.days > WEEK and is_unfinished(panel.series["admissions"][0])
    )
    end = panel.days - is_partial
    done: set[str] = set()
    # Patients who move in from another ward hide those who leave. The whole comes first.
    for row in np.flatnonzero(~(exits[:, -LONGEST_LACK:] < 0).any(axis=1)):
        (first, lacking), place = _lacking_exits(exits[row, :end]), panel.places[row]
        # One of many wards may have a quiet day by chance, but not the whole hospital.
        needed = DUE_EXITS * (2 if row or exits[row, first:end].any() else 1)
        is_empty = beds[row, -1] == 0  # it has closed, and has nobody left to discharge
        if (
            lacking < needed
            or is_empty
            or panel.calendar_of(place).is_holiday(range(first, end)).all()
        ):
            continue
        about = {"left": Count(exits[row, first:end].sum()), "lacking": round(lacking)}
        for each in (place, *panel.tree.above(place)):
            if each.name not in done and lacking > NOTABLE_SHARE * beds[panel.row_of(each), -1]:
                done.add(each.name)
                values = about if each == place else about | {"mostly": place.name}
                yield from (
                    Finding(
                        Kind.NO_DISCHARGES, name, first, panel.days - 1, UNKNOWN, values, each.name
                    )
                    for name in series
                )


def few_discharges(panel: Panel, place: Place) -> Iterator[Finding]:
    """Far fewer than were due, but not none. A strike does that too, so the counts stay."""
    if "admissions" not in panel.series:
        return
    row, end = panel.row_of(place), panel.days - (panel.last_day in panel.unfinished_days)
    exits, beds = _exits(panel)[row, :end], panel.series["beds"][row, :end]
    if (exits[-LONGEST_LACK:] < 0).any() or not np.isfinite(beds[-1]):
        return
    first, lacking = _lacking_exits(exits, FAR_FEWER)
    left, days = exits[first:].sum(), np.arange(first, end)
    is_notable = lacking > max(NOTABLE_SHARE * beds[-1], CHANCE * math.sqrt(left + lacking))
    if is_notable and days.size > 1 and not panel.calendar_of(place).is_quiet(days).any():
        about = {"left": Count(left), "lacking": round(lacking)}
        yield Finding(Kind.FEW_DISCHARGES, "beds", first, panel.days - 1, Consequence.WARN, about)


def _lacking_exits(exits: Array, share: float = HARDLY_ANY) -> tuple[int, float]:
    """The day since which under that share of the usual have left, and how many more were due."""
    best, found = 0.0, (exits.size, 0.0)
    for first in range(exits.size - 1, max(exits.size - LONGEST_LACK, 2 * WEEK) - 1, -1):
        weeks = min(WEEKS_COMPARED, first // WEEK)
        usual = np.median(exits[first - weeks * WEEK : first].reshape(weeks, WEEK), axis=0)
        due, left = np.resize(usual, exits.size - first), exits[first:]
        if left[0] > max(2 * share * usual.mean(), 1) and left[0] > share * due[0]:
            break
        if (shortfall := (share * due - left).sum()) > best:
            best, found = shortfall, (first, float((due - left).sum()))
    return found
