"""Days that would mislead a fit. They are pointed out, and left for the user to judge."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from dashboard.panel import last_days
from dashboard.panel.calendars import calendar_of
from dashboard.panel.panel import CAPACITY_SERIES, PERCENT_SERIES, Panel, Place
from dashboard.panel.units import PERCENT
from models.core.calendar import Calendar
from models.core.notes import Note, info, warning
from models.core.observations import Array
from models.core.series import EVENTS

_CENSUSES = {*CAPACITY_SERIES, *PERCENT_SERIES}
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
_NOTABLE_PART = 0.05  # of the total: what a place's wrong count must move it by
_LARGE_PART = 0.2  # of the total: a place whose standing still would show in it
_MOST_OF_IT = 0.7  # of a total's odd change
LEVELS_QUOTED = {"count", "counts", "before"}  # the values of a note that are in the series' unit
CARRIED, FILLING, EMPTIED = "last_days.carried", "last_days.filling", "suspect.emptied"


@dataclass(frozen=True)
class Suspect:
    """Days of the panel, both included. A day that is unknown already cannot be skipped."""

    first: int
    last: int
    note: Note
    can_skip: bool


# Kept while the panel lives, so that a drag does not search again at every step.
_FOUND: WeakKeyDictionary[Panel, dict[tuple[str, str], tuple[Suspect, ...]]] = WeakKeyDictionary()


def suspects(panel: Panel, place: Place, series: str) -> tuple[Suspect, ...]:
    """In order of their first day. Of several reasons for the same days, the plainest is given."""
    known, key = _FOUND.setdefault(panel, {}), (place.name, series)
    if key not in known:
        own, scale = _as_patients(panel, place, series)
        found = tuple(_scaled_back(each, scale) for each in _search(panel, place, own, series))
        is_total = place == panel.places[0] and not place.is_part
        is_sum = is_total and panel.unit_of(series, place).is_count
        if is_sum and series in own:
            found = _with_parts(found, panel, series)
        known[key] = found
    return known[key]


def unfilled(panel: Panel, series: str) -> range:
    """Closing days with a zero for the whole, as in a sheet that was laid out ahead."""
    days, counts = _known(panel.series[series][0])
    if counts.size < 3 or counts[-3:].any():
        return range(0)
    for suspect in _emptied(panel, _as_patients(panel, panel.places[0], series)[0], series):
        if suspect.last == days[-1]:
            return range(suspect.first, suspect.last + 1)
    return range(0)


def _as_patients(panel: Panel, place: Place, series: str) -> tuple[dict[str, Array], float]:
    """The place's series, and the factor that made a rate fit for tests that know chance in counts.

    The smallest step between a rate's values is taken for one patient. A percentage is tested as
    100 beds would be.
    """
    own, unit = panel.series_of(place), panel.unit_of(series, place)
    if unit.is_count or unit == PERCENT or series not in own:
        return own, 1
    steps = np.diff(np.unique(_known(own[series])[1]))
    scale = 1 / max(float(steps.min(initial=1)), 1 / unit.scale)
    return {series: own[series] * scale}, scale


def _scaled_back(suspect: Suspect, scale: float) -> Suspect:
    if scale == 1:
        return suspect
    values = dict(suspect.note.values)
    for name in values.keys() & LEVELS_QUOTED:
        values[name] = (np.asarray(values[name]) / scale).round(6).tolist()
    return replace(suspect, note=replace(suspect.note, values=values))


def _with_parts(found: tuple[Suspect, ...], panel: Panel, series: str) -> tuple[Suspect, ...]:
    """Names the place behind a total's doubt, and adds the last doubts that the sum hides."""
    values = panel.series[series]
    rows = np.flatnonzero([place.is_part for place in panel.places])
    if rows.size < 2:
        return found
    named = []
    for suspect in found:
        whole, parts = (_change(values, at, suspect) for at in (np.array([0]), rows))
        moved = parts * np.sign(whole[0])
        is_change = suspect.can_skip and suspect.note.code != CARRIED
        if is_change and moved.max() > _MOST_OF_IT * abs(whole[0]) > 0:
            place = panel.places[rows[moved.argmax()]].name
            note = warning("last_days.behind", doubt=suspect.note, place=place)
            named.append(replace(suspect, note=note))
        else:
            named.append(suspect)
    end = int(_known(values[0])[0][-1])
    sizes = np.nansum(values[:, max(end - 4 * _WEEK, 0) : end + 1], axis=1)
    level = np.nanmedian(values[0, max(end - 4 * _WEEK, 0) : end + 1])
    for row in rows[sizes[rows] > _NOTABLE_PART / 2 * sizes[0]]:
        part = panel.places[row]
        for suspect in suspects(panel, part, series):
            is_last = suspect.can_skip and end - 4 * _WEEK < suspect.first <= end <= suspect.last
            if not is_last or any(each.can_skip and each.last >= end for each in named):
                continue
            if suspect.note.code == CARRIED:
                matters = sizes[row] > _LARGE_PART * sizes[0]
            else:
                matters = abs(_change(values, np.array([row]), suspect)[0]) > _NOTABLE_PART * level
            if matters:
                note = warning("last_days.in_part", doubt=suspect.note, place=part.name)
                named.append(replace(suspect, note=note))
    return tuple(sorted(named, key=lambda suspect: (suspect.first, suspect.last)))


def _change(values: Array, rows: NDArray[np.intp], suspect: Suspect) -> Array:
    """Each row's mean on the suspect days, less that of the week before. Unknown counts as none."""

    def mean(first: int, stop: int) -> Array:
        block = values[rows, max(first, 0) : stop]
        means: Array = np.nansum(block, axis=1) / np.maximum(np.isfinite(block).sum(axis=1), 1)
        return means

    return mean(suspect.first, suspect.last + 1) - mean(suspect.first - _WEEK, suspect.first)


def _search(panel: Panel, place: Place, own: dict[str, Array], series: str) -> tuple[Suspect, ...]:
    if series not in own:
        return ()
    calendar = calendar_of(panel.calendar_code(place), panel.first_day, panel.last_day)
    found: dict[tuple[int, int], Suspect] = {}
    slips = _emptied, _spikes, _pairs, _jumps, _low_last_day, _carried
    for check in (_falls, _icu_above_beds, *slips, _gaps):
        for suspect in check(panel, own, series):
            may_be_lull = suspect.note.code in _DIPS and panel.step_days == 1
            if not (may_be_lull and _is_lull(suspect, own[series], calendar)):
                found.setdefault((suspect.first, suspect.last), suspect)
    for tail in _filling(panel, own[series], series, calendar):
        if not any(s.can_skip and s.first <= tail.first <= s.last for s in found.values()):
            found = {days: s for days, s in found.items() if s.first < tail.first or not s.can_skip}
            found[tail.first, tail.last] = tail
    return tuple(found[days] for days in sorted(found))


def _is_festive(days: NDArray[np.intp], calendar: Calendar) -> NDArray[np.bool_]:
    festive = calendar.is_holiday(days) | calendar.is_holiday(days + 1)
    if calendar.keeps_christmas:
        festive |= np.isin(calendar.since_christmas(days), _CHRISTMAS)
    return festive


def _is_lull(suspect: Suspect, values: Array, calendar: Calendar) -> bool:
    """Whether these low counts are what weekends, holidays or Christmas bring to this place."""
    days = np.arange(suspect.first, suspect.last + 1)
    days = days[np.isfinite(values[days])]
    before = _known(values[: suspect.first])[1][-1]
    if values[days[0]] >= before or days.size >= _WEEK:
        return False
    if before > _LARGEST_WARD and not values[days].all():
        return False
    festive = _is_festive(days, calendar)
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


def _gaps(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    unknown = np.isnan(own[series])
    days = np.flatnonzero(~unknown)
    if panel.step_days > 1:
        long = np.diff(days) > 1.5 * panel.step_days
        spans = list(
            zip((days[:-1][long] + 1).tolist(), (days[1:][long] - 1).tolist(), strict=True)
        )
    else:
        weekday = (np.arange(unknown.size) + panel.first_day.weekday()) % _WEEK
        usual = np.bincount(weekday[days], minlength=_WEEK)[weekday] == 0
        # Reporting at weekends may also stop part of the way through.
        padded = np.pad(unknown, _WEEK)
        usual |= (weekday >= 5) & (padded[: -2 * _WEEK] | padded[2 * _WEEK :])
        unknown[: days[0]] = False
        if series not in _CENSUSES or unknown.size - days[-1] > _WEEK:
            unknown[days[-1] :] = False  # the series ends there
        odd = np.cumsum(np.append(0, unknown & ~usual))
        spans = [(first, last) for first, last in _runs(unknown) if odd[last + 1] > odd[first]]
    for first, last in spans:
        start, end = panel.date_of(first), panel.date_of(last)
        note = (
            info("suspect.gap", day=start)
            if first == last
            else info("suspect.gaps", first=start, last=end)
        )
        yield Suspect(first, last, note, can_skip=False)


def _falls(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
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
                day=panel.date_of(day),
                before=float(counts[at]),
                after=float(counts[at + 1]),
            )
            yield Suspect(day, day, note, can_skip=bool(np.isfinite(values[day])))


def _icu_above_beds(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    if series in ("beds", "icu") and "beds" in own and "icu" in own:
        for first, last in _runs(own["icu"] > own["beds"]):
            counts = {"icu": float(own["icu"][first]), "beds": float(own["beds"][first])}
            note = warning("suspect.icu", day=panel.date_of(first), days=last - first + 1, **counts)
            yield Suspect(first, last, note, can_skip=True)


def _beyond_chance(change: Array, level: Array) -> NDArray[np.bool_]:
    least: Array = np.maximum(_NOTABLE_JUMP * level, 4 * np.sqrt(level + 4))
    return change > least


def _spikes(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    """One count far from both its neighbours, as a slip of the keyboard leaves it."""
    if series not in _CENSUSES or panel.step_days > 1:
        return
    days, counts = _known(own[series])
    middle = counts[1:-1]
    low, high = np.minimum(counts[:-2], counts[2:]), np.maximum(counts[:-2], counts[2:])
    apart = ((middle > 1.5 * high) & _beyond_chance(middle - high, high)) | (
        (middle < low / 1.5) & _beyond_chance(low - middle, low)
    )
    for day in days[1:-1][apart & (high < 1.5 * low + 5)].tolist():
        note = warning("suspect.spike", day=panel.date_of(day), count=float(own[series][day]))
        yield Suspect(day, day, note, can_skip=True)


def _pairs(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    """Two counts in a row far from those around them, or the last two far below those before."""
    if series not in _CENSUSES or panel.step_days > 1:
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
        dates = [panel.date_of(first), panel.date_of(last)]
        note = warning("suspect.pair", days=dates, counts=counts[at : at + 2].tolist())
        yield Suspect(first, last, note, can_skip=True)


def _emptied(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    """Beds do not all empty overnight, but a sheet filled ahead with zeros says that they did."""
    days, counts = _known(own[series])
    runs = [(first, last) for first, last in _runs(counts == 0) if 0 < first < last]
    for first, last in runs if series in _CENSUSES else runs[-1:]:
        is_end = last == counts.size - 1
        if series in _CENSUSES:
            is_odd = counts[first - 1] >= _NOTABLE_COUNT
        else:
            is_odd = is_end and last_days.unfilled_events(counts) > 0
        start, end = int(days[first]), int(days[last])
        if is_odd:
            values = {"day": panel.date_of(start), "before": float(counts[first - 1])}
            yield Suspect(start, end, warning(EMPTIED, **values), True)
        elif is_end and end > (today := panel.day_of(date.today())):  # however small the ward
            start = max(start, today + 1)
            note = warning("last_days.to_come", day=panel.date_of(start))
            yield Suspect(start, end, note, True)


def _carried(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    days, counts = _known(own[series])
    beds = own.get(CAPACITY_SERIES.get(series, ""))
    for start, end in last_days.carried_runs(counts):
        first, last = int(days[start]), int(days[end])
        if beds is not None and counts[end] in _known(beds[: last + 1])[1][-1:]:
            continue  # full
        dates = {"first": panel.date_of(first), "last": panel.date_of(last)}
        yield Suspect(first, last, warning(CARRIED, count=float(counts[end]), **dates), True)


def _filling(panel: Panel, values: Array, series: str, calendar: Calendar) -> Iterator[Suspect]:
    last = int(_known(values)[0][-1])
    days = last_days.still_filling(values[: last + 1], series not in EVENTS)
    if panel.step_days > 1 or not days:
        return
    first = last - days + 1
    if not _is_festive(np.arange(first - 1, last + 1), calendar).any():
        dates = {"first": panel.date_of(first), "last": panel.date_of(last)}
        before = round(float(np.nanmean(values[max(first - 2 * _WEEK, 0) : first])))
        note = warning(FILLING, count=float(values[last]), before=before, **dates)
        yield Suspect(first, last, note, can_skip=True)


def _jumps(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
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
        note = warning("suspect.jump", day=panel.date_of(day), **counts)
        yield Suspect(day, day, note, can_skip=True)


def _low_last_day(panel: Panel, own: dict[str, Array], series: str) -> Iterator[Suspect]:
    days, counts = _known(own[series])
    if counts.size < 4:
        return
    if series in _CENSUSES or series == "active" or panel.step_days > 1:
        trend = min(counts[-2] / max(counts[-3], 1), 1)
        expected, share = counts[-4:-1].min() * trend, 0.75 if panel.step_days == 1 else 0.5
    else:  # events have a weekly rhythm, so the week's lowest day is the measure
        expected, share = counts[-_WEEK - 1 : -1].min(), 0.5
    if counts[-1] < share * expected and expected - counts[-1] > 2.5 * np.sqrt(expected + 1):
        day = int(days[-1])
        values = {"count": float(counts[-1]), "before": float(counts[-2])}
        yield Suspect(day, day, warning("suspect.last_day", day=panel.date_of(day), **values), True)
