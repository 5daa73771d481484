"""The days of a file of stays that can be trusted beside a history.

Such a file lacks the patients who left before its period, or who came before it. Its counts start
from nothing and climb, and must not replace those of a file that had these patients.
"""

import math
from dataclasses import replace

import numpy as np

from dashboard.history.overlap.places import shared_series
from dashboard.panel.panel import Panel
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_CENSUSES = ("beds", "icu")
_USUAL_STAY = 7.0  # days, where the counts do not tell
_STAYS_TO_FILL = 4  # mean stays, after which exp(-4), or 2%, of the earlier patients are left
_NEGLIGIBLE = 0.02
_EXPECTED_EXITS = 8  # for it to be no chance that nobody left
_EXPECTED_ADMISSIONS = 3  # for it to be no chance that nobody came
_RECENT_DAYS = 56
_FULL = 0.6  # of the patients on the later days
_THIN = 0.6  # of the usual admissions


def complete_days(older: Panel, newer: Panel) -> Panel:
    """`newer` without its undercounted ends. Its places have their older names."""
    if not newer.is_of_stays:
        return newer
    main = shared_series(older, newer)[0]
    newer = _with_empty_wards(older, newer, main)
    stored = older.laid_out_as(newer)
    rows = [row for row, place in enumerate(newer.places) if not place.added]
    surplus = newer.series[main][rows] - stored[main][rows]
    surplus = np.where(np.isnan(surplus).all(axis=0), np.nan, np.nansum(surplus, axis=0))
    start, events_start = _starts(older, newer, surplus, main in _CENSUSES)
    end = newer.days
    if newer.last_day < older.last_day:  # it was exported during its last day, or lacks open stays
        end = int(np.flatnonzero(~(surplus[:-1] < 0)).max(initial=-1)) + 1
    if start >= end:
        raise Refusal("merge.stays_too_short", first=newer.first_day, last=newer.last_day)
    series = {name: values.copy() for name, values in newer.series.items()}
    for name, values in series.items():
        is_kept = np.zeros(values.shape, bool)
        first = start if name in _CENSUSES else max(start, events_start)
        if name == "discharges":  # whole once everybody who was in on the eve is listed
            first = start + (start > 0)
        elif name not in _CENSUSES:
            is_kept[:, events_start:] = np.isnan(stored[name][:, events_start:])
        is_kept[:, first:end] = True
        values[~is_kept] = np.nan
    notes = [*newer.repairs]
    if start:
        notes.append(info("merge.stays_start", About.FILE_END, day=newer.date_of(start)))
    # Matching the last saved day alone proves little: that day may have been exported at noon.
    if main in _CENSUSES and not events_start and start >= max(newer.day_of(older.last_day), 1):
        notes.append(warning("merge.stays_may_lack", About.FILE_END, day=newer.date_of(start)))
    return replace(newer, series=series, repairs=tuple(notes))


def ended_early(older: Panel, file: Panel) -> bool:
    """Whether `older` was exported during its last day, although nothing showed that then.

    The sign is that the next `file`, which starts after that day, has other patients that night
    or more who came that day. Both have the same names.
    """
    if not (older.is_of_stays and file.is_of_stays):
        return False
    if not {"beds", "admissions"} <= {*shared_series(older, file)}:
        return False
    if not file.first_day <= older.last_day < file.date_of(first_exit(file) or file.days - 1):
        return False
    listed = file.laid_out_as(older)
    beds, came = (
        listed[name][:, -1] - older.series[name][:, -1] for name in ("beds", "admissions")
    )
    leaving = _daily_admissions(older, file)
    starts_later = -beds[0] > leaving + math.sqrt(leaving)  # more than can have left that day
    return bool(((came > 0) | (beds > 0) | ((beds < 0) & ~starts_later)).any())


def _with_empty_wards(older: Panel, newer: Panel, main: str) -> Panel:
    """A ward with no stays has no rows. If it was empty before, that is zero and not unknown."""
    listed, values = {place.name for place in newer.places}, older.series[main]
    if main in _CENSUSES:
        is_empty = values[:, -1] == 0
    else:
        is_empty = values[:, -_RECENT_DAYS:].mean(axis=1) * newer.days < _EXPECTED_ADMISSIONS
    places = zip(older.places, is_empty, strict=True)
    empty = [
        place for place, is_so in places if is_so and place.is_part and place.name not in listed
    ]
    zeros = np.zeros((len(empty), newer.days))
    zeros[:, : max(newer.day_of(older.last_day), 0)] = np.nan
    series = {name: np.vstack([values, zeros]) for name, values in newer.series.items()}
    return replace(newer, places=(*newer.places, *empty), series=series)


def _starts(older: Panel, newer: Panel, surplus: Array, is_census: bool) -> tuple[int, int]:
    """The first complete day of patients present, and of admissions."""
    stay = _mean_stay(older)
    if (opening := _period_start(older, newer, stay)) is not None:
        # Those present on its eve are all listed, but not all who came that day.
        return opening - 1, opening
    if newer.first_day <= older.first_day:
        return 0, 0
    if (caught_up := np.flatnonzero(surplus >= 0)).size:
        return int(caught_up[0]), 0
    shared = int(np.flatnonzero(np.isfinite(surplus)).max(initial=-1)) + 1
    if not is_census:
        return shared, 0
    start = max(shared, _STAYS_TO_FILL * stay)
    # Those whom it still lacks are long stayers: take them to stay half as long again.
    lacking = -np.nanmax(surplus[:shared][-2:]) if shared else 0
    patients = newer.series["beds"][0, shared - 1] if "beds" in newer.series else np.inf
    if (share := lacking / max(patients, 1)) > _NEGLIGIBLE:
        start = max(start, shared + max(stay, shared / 2) * math.log(share / _NEGLIGIBLE))
    return math.ceil(start), 0


def _period_start(older: Panel, newer: Panel, stay: float) -> int | None:
    """An export of everyone present in a period has admissions before it, but no discharges."""
    if not {"beds", "admissions"} <= {*newer.series}:
        return None
    if (opening := first_exit(newer)) is None:
        return None
    beds, admissions = newer.series["beds"][0], newer.series["admissions"][0]
    # Nobody leaves on the day after they came, in some wards: those days show nothing.
    expected = np.nansum(beds[: max(opening - 3, 0)]) / stay
    usual, came = _daily_admissions(older, newer) * opening, admissions[:opening].sum()
    is_thin = came < _THIN * usual and usual - came > 2 * math.sqrt(usual)
    is_full = beds[opening - 1] >= _FULL * np.nanmedian(beds[opening:])
    return opening if is_full and (is_thin or expected >= _EXPECTED_EXITS) else None


def first_exit(file: Panel) -> int | None:
    has_exits = np.diff(file.series["beds"][0]) < file.series["admissions"][0, 1:]
    return int(has_exits.argmax()) + 1 if has_exits.any() else None


def _daily_admissions(older: Panel, newer: Panel) -> float:
    """Lately, at the places that the newer file has. 0 if that is unknown."""
    if "admissions" not in older.series:
        return 0
    names = {place.name for place in newer.places if not place.added}
    rows = [row for row, place in enumerate(older.places) if place.name in names]
    recent = older.series["admissions"][rows, -_RECENT_DAYS:]
    return float(np.nansum(recent) / recent.shape[1])


def _mean_stay(panel: Panel) -> float:
    """By Little's law: the patients present over those who come each day."""
    if not {"beds", "admissions"} <= {*panel.series}:
        return _USUAL_STAY
    beds, admissions = (panel.series[name][0, -_RECENT_DAYS:] for name in ("beds", "admissions"))
    known = np.isfinite(beds + admissions)
    came = admissions[known].sum()
    return max(float(beds[known].sum() / came), 1.0) if came else _USUAL_STAY
