"""Days that would mislead a fit. They are pointed out, and left for the user to judge."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from dashboard.data.calendars import calendar_of
from dashboard.data.dataset import CAPACITY_SERIES, Dataset, Place
from models.core.calendar import Calendar
from models.core.notes import Note, info, warning
from models.core.observations import Array

_ENTRIES = {"beds": "admissions", "icu": "icu_admissions"}
_TOTALS_BEHIND = {
    "beds": ("admissions", "discharges", "deaths"),
    "active": ("recovered", "deaths"),
}
_WEEK = 7
_NOTABLE_FALL = 0.05  # of the people present
_NOTABLE_JUMP = 0.25
_NOTABLE_COUNT = 8
_PAIR_RATIO = 3  # two days can be a weekend, so they must be further off than one
_WEEKS_COMPARED = 4
_REGULAR_DIP = 0.8  # of the week's highest count
_AS_USUAL = 0.7  # of that weekday's usual count
_LARGEST_WARD = 60  # patients: a ward may close for the weekend, but not a hospital
_CHRISTMAS = range(-3, 9)  # 22 December to 2 January
_DEEPEST_LULL = 0.5  # of the count before: a holiday sends no more than half the patients home
_DIPS = ("suspect.spike", "suspect.pair", "suspect.emptied", "suspect.last_day")


@dataclass(frozen=True)
class Suspect:
    """Days of the dataset, both included. A day that is unknown already cannot be skipped."""

    first: int
    last: int
    note: Note
    can_skip: bool


def suspects(dataset: Dataset, place: Place, series: str) -> tuple[Suspect, ...]:
    """In order of their first day. Of several reasons for the same days, the plainest is given."""
    own = dataset.series_of(place)
    if series not in own:
        return ()
    calendar = calendar_of(dataset.calendar_code(place), dataset.first_day, dataset.last_day)
    found: dict[tuple[int, int], Suspect] = {}
    slips = _emptied, _spikes, _pairs, _jumps, _low_last_day
    for check in (_falls, _icu_above_beds, *slips, _gaps):
        for suspect in check(dataset, own, series):
            may_be_lull = suspect.note.code in _DIPS and dataset.step_days == 1
            if not (may_be_lull and _is_lull(suspect, own[series], calendar)):
                found.setdefault((suspect.first, suspect.last), suspect)
    return tuple(found[days] for days in sorted(found))


def _is_lull(suspect: Suspect, values: Array, calendar: Calendar) -> bool:
    """Whether these low counts are what weekends, holidays or Christmas bring to this place."""
    days = np.arange(suspect.first, suspect.last + 1)
    days = days[np.isfinite(values[days])]
    before = _known(values[: suspect.first])[1][-1]
    if values[days[0]] >= before or days.size >= _WEEK:
        return False
    if before > _LARGEST_WARD and not values[days].all():
        return False
    festive = calendar.is_holiday(days) | calendar.is_holiday(days + 1)
    if calendar.keeps_christmas:
        festive |= np.isin(calendar.since_christmas(days), _CHRISTMAS)
    least = _AS_USUAL * np.array([_usual(values, day) for day in days.tolist()])
    # A ward that empties at weekends does so on holidays too.
    quietest = np.fmin.reduce([_usual(values, day) for day in range(days[0], days[0] + _WEEK)])
    on_holiday = np.fmin(_DEEPEST_LULL * before, _AS_USUAL * quietest)
    return bool((values[days] >= np.where(festive, on_holiday, least)).all())


def _usual(values: Array, day: int) -> float:
    """This weekday's count in the weeks before, if that is a regular dip; or else NaN."""
    ends = [end for end in range(day - _WEEK, 0, -_WEEK)[:_WEEKS_COMPARED] if values[end] >= 0]
    if len(ends) < 2:
        return np.nan
    counts = values[ends]
    highs = np.array([np.nanmax(values[max(end - _WEEK + 1, 0) : end + 1]) for end in ends])
    dips = counts < _REGULAR_DIP * highs
    return float(np.median(counts)) if dips.mean() > 0.5 else np.nan


def _runs(marks: NDArray[np.bool_]) -> Iterator[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(marks, prepend=False, append=False))
    return zip(edges[::2].tolist(), (edges[1::2] - 1).tolist(), strict=True)


def _known(values: Array) -> tuple[NDArray[np.intp], Array]:
    days = np.flatnonzero(np.isfinite(values))
    return days, values[days]


def _gaps(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    unknown = np.isnan(own[series])
    days = np.flatnonzero(~unknown)
    if dataset.step_days > 1:
        long = np.diff(days) > 1.5 * dataset.step_days
        spans = list(
            zip((days[:-1][long] + 1).tolist(), (days[1:][long] - 1).tolist(), strict=True)
        )
    else:
        weekday = (np.arange(unknown.size) + dataset.first_day.weekday()) % _WEEK
        usual = np.bincount(weekday[days], minlength=_WEEK)[weekday] == 0
        # Reporting at weekends may also stop part of the way through.
        padded = np.pad(unknown, _WEEK)
        usual |= (weekday >= 5) & (padded[: -2 * _WEEK] | padded[2 * _WEEK :])
        unknown[: days[0]] = False
        if series not in CAPACITY_SERIES or unknown.size - days[-1] > _WEEK:
            unknown[days[-1] :] = False  # the series ends there
        odd = np.cumsum(np.append(0, unknown & ~usual))
        spans = [(first, last) for first, last in _runs(unknown) if odd[last + 1] > odd[first]]
    for first, last in spans:
        start, end = dataset.date_of(first), dataset.date_of(last)
        note = (
            info("suspect.gap", day=start)
            if first == last
            else info("suspect.gaps", first=start, last=end)
        )
        yield Suspect(first, last, note, can_skip=False)


def _falls(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    values = own[series]
    for name in _TOTALS_BEHIND.get(series, (series,)):
        if (total := own.get(f"total_{name}")) is None:
            continue
        days, counts = _known(total)
        least = 0 if name == series else _NOTABLE_FALL * values[days[1:]]
        for at in np.flatnonzero(-np.diff(counts) > least):
            day = int(days[at + 1])
            note = warning(
                "suspect.fall",
                series=info(f"series.total_{name}.name"),
                day=dataset.date_of(day),
                before=float(counts[at]),
                after=float(counts[at + 1]),
            )
            yield Suspect(day, day, note, can_skip=bool(np.isfinite(values[day])))


def _icu_above_beds(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    if series in ("beds", "icu") and "beds" in own and "icu" in own:
        for first, last in _runs(own["icu"] > own["beds"]):
            counts = {"icu": float(own["icu"][first]), "beds": float(own["beds"][first])}
            note = warning(
                "suspect.icu", day=dataset.date_of(first), days=last - first + 1, **counts
            )
            yield Suspect(first, last, note, can_skip=True)


def _beyond_chance(change: Array, level: Array) -> NDArray[np.bool_]:
    least: Array = np.maximum(_NOTABLE_JUMP * level, 4 * np.sqrt(level + 4))
    return change > least


def _spikes(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    """One count far from both its neighbours, as a slip of the keyboard leaves it."""
    if series not in CAPACITY_SERIES or dataset.step_days > 1:
        return
    days, counts = _known(own[series])
    middle = counts[1:-1]
    low, high = np.minimum(counts[:-2], counts[2:]), np.maximum(counts[:-2], counts[2:])
    apart = ((middle > 1.5 * high) & _beyond_chance(middle - high, high)) | (
        (middle < low / 1.5) & _beyond_chance(low - middle, low)
    )
    for day in days[1:-1][apart & (high < 1.5 * low + 5)].tolist():
        note = warning("suspect.spike", day=dataset.date_of(day), count=float(own[series][day]))
        yield Suspect(day, day, note, can_skip=True)


def _pairs(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    """Two counts in a row far from those around them, or the last two far below those before."""
    if series not in CAPACITY_SERIES or dataset.step_days > 1:
        return
    days, counts = _known(own[series])
    if counts.size < 4:
        return
    # Nothing follows the last two, so the week before them stands in.
    before, after = counts[:-2], np.append(counts[3:], np.median(counts[-_WEEK - 2 : -2]))
    low, high = np.minimum(before, after), np.maximum(before, after)
    least, most = np.minimum(counts[1:-1], counts[2:]), np.maximum(counts[1:-1], counts[2:])
    above = (least > _PAIR_RATIO * high) & _beyond_chance(least - high, high)
    above[-1] = False  # a wave may start like that
    below = (most < low / _PAIR_RATIO) & _beyond_chance(low - most, low)
    for at in np.flatnonzero((above | below) & (high < 1.5 * low + 5)) + 1:
        first, last = days[at : at + 2].tolist()
        dates = [dataset.date_of(first), dataset.date_of(last)]
        note = warning("suspect.pair", days=dates, counts=counts[at : at + 2].tolist())
        yield Suspect(first, last, note, can_skip=True)


def _emptied(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    """Beds do not all empty overnight, but a sheet filled ahead with zeros says that they did."""
    if series not in CAPACITY_SERIES:
        return
    days, counts = _known(own[series])
    for first, last in _runs(counts == 0):
        if 0 < first < last and counts[first - 1] >= _NOTABLE_COUNT:
            values = {"day": dataset.date_of(days[first]), "before": float(counts[first - 1])}
            yield Suspect(
                int(days[first]), int(days[last]), warning("suspect.emptied", **values), True
            )


def _jumps(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    if (entries := own.get(_ENTRIES.get(series, ""))) is None:
        return
    values = own[series]
    rise = np.diff(values)
    # A morning census shows the admissions of the day before.
    jumped = _beyond_chance(rise - entries[1:] - np.nan_to_num(entries[:-1]), values[:-1])
    earlier = np.append([np.nan, np.nan], values)
    recovers = values[1:] <= 1.25 * np.fmax(earlier[:-3], earlier[1:-2])  # from a short dip
    for day in (np.flatnonzero(jumped & ~recovers) + 1).tolist():
        counts = {"rise": float(rise[day - 1]), "admissions": float(entries[day])}
        note = warning("suspect.jump", day=dataset.date_of(day), **counts)
        yield Suspect(day, day, note, can_skip=True)


def _low_last_day(dataset: Dataset, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    days, counts = _known(own[series])
    if counts.size < 4:
        return
    if series in CAPACITY_SERIES or series == "active" or dataset.step_days > 1:
        trend = min(counts[-2] / max(counts[-3], 1), 1)
        expected, share = counts[-4:-1].min() * trend, 0.75 if dataset.step_days == 1 else 0.5
    else:  # events have a weekly rhythm, so the week's lowest day is the measure
        expected, share = counts[-_WEEK - 1 : -1].min(), 0.5
    if counts[-1] < share * expected and expected - counts[-1] > 2.5 * np.sqrt(expected + 1):
        day = int(days[-1])
        values = {"count": float(counts[-1]), "before": float(counts[-2])}
        yield Suspect(
            day, day, warning("suspect.last_day", day=dataset.date_of(day), **values), True
        )
