"""Counts that may be wrong, but may as well be right. They are used, under a warning."""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.panel.measures import CAPACITY_SERIES
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.screening import last_days, stays
from dashboard.panel.units import PERCENT
from models.core.findings import Consequence, Finding, Kind
from models.core.notes import Count, info
from models.core.observations import Array
from models.core.series import WEEK, known_days, runs

_ENTRIES = {"beds": "admissions", "icu": "icu_admissions"}
_TOTALS_BEHIND = {
    "beds": ("admissions", "discharges", "deaths"),
    "active": ("recovered", "deaths"),
}
_NOTABLE_FALL = 0.05  # of the people present
_NOTABLE_JUMP = 0.25
# Of the count expected, below which the last is low: a census's, and a week's or a holiday's.
_LOW, _VERY_LOW = 0.75, 0.5

# Kept while the panel lives, so that a drag does not search again at every step.
_found: WeakKeyDictionary[Panel, dict[tuple[str, str], list[Finding]]] = WeakKeyDictionary()


def doubts(panel: Panel, place: Place, series: str) -> list[Finding]:
    """About the whole series. Of several reasons for the same days, the plainest is given."""
    known, key = _found.setdefault(panel, {}), (place.name, series)
    if key not in known:
        known[key] = _Search(panel, place, series).run()
    return known[key]


class _Search:
    def __init__(self, panel: Panel, place: Place, series: str) -> None:
        self.panel, self.series, self.own = panel, series, panel.series_of(place)
        self.measure, self.calendar = panel.measure_of(series, place), panel.calendar_of(place)
        self.place = place
        self.days = known_days(self.own[series])
        self.scale = self._patients_in_a_unit()
        self.values = self.own[series] * self.scale
        self.counts = self.values[self.days]

    def _patients_in_a_unit(self) -> float:
        """The smallest step of a rate is taken for one patient, and a percentage for 100 beds."""
        unit = self.measure.unit
        if unit.is_count or unit == PERCENT:
            return 1
        steps = np.diff(np.unique(self.own[self.series][self.days]))
        return 1 / max(float(steps.min(initial=1)), 1 / unit.scale)

    def run(self) -> list[Finding]:
        found: dict[tuple[int, int], Finding] = {}
        for check in (
            self._falls,
            self._icu,
            self._discharges,
            self._rises,
            self._last_days,
            self._carried,
            self._gaps,
        ):
            for finding in check():
                found.setdefault((finding.first, finding.last), finding.scaled(1 / self.scale))
        return [*found.values()]

    def _warn(self, kind: Kind, first: int, last: int, **values: object) -> Finding:
        return Finding(kind, self.series, int(first), int(last), Consequence.WARN, values)

    def _gaps(self) -> Iterator[Finding]:
        days, step, unknown = self.days, self.panel.step_days, np.isnan(self.values)
        if self.measure.averaged in ("reports", "weeks"):  # the next report has them
            return
        if step > 1:
            long = np.diff(days) > 1.5 * step
            spans = [
                *zip((days[:-1][long] + 1).tolist(), (days[1:][long] - 1).tolist(), strict=True)
            ]
        else:
            weekday = self.calendar.weekdays(np.arange(unknown.size))
            usual = np.bincount(weekday[days], minlength=WEEK)[weekday] == 0
            # Reporting at weekends may also stop part of the way through.
            padded = np.pad(unknown, WEEK)
            usual |= (weekday >= 5) & (padded[: -2 * WEEK] | padded[2 * WEEK :])
            unknown[: days[0]] = False
            if self.measure.is_flow or unknown.size - days[-1] > WEEK:
                unknown[days[-1] :] = False  # the series ends there
            odd = np.cumsum(np.append(0, unknown & ~usual))
            spans = [(first, last) for first, last in runs(unknown) if odd[last + 1] > odd[first]]
        yield from (Finding(Kind.GAP, self.series, *span, Consequence.TELL) for span in spans)

    def _falls(self) -> Iterator[Finding]:
        for name in _TOTALS_BEHIND.get(self.series, (self.series,)):
            if (total := self.own.get(f"total_{name}")) is None:
                continue
            days = known_days(total)
            least = 0 if name == self.series else _NOTABLE_FALL * self.values[days[1:]]
            for at in np.flatnonzero(-np.diff(total[days]) > least):
                day, about = days[at + 1], info(f"series.total_{name}.name")
                levels = {"before": float(total[days[at]]), "after": float(total[day])}
                found = self._warn(Kind.FALLING_TOTAL, day, day, total=about, **levels)
                is_used = np.isfinite(self.values[day])
                yield found if is_used else replace(found, consequence=Consequence.TELL)

    def _icu(self) -> Iterator[Finding]:
        if self.series in _ENTRIES and _ENTRIES.keys() <= self.own.keys():
            for first, last in runs(self.own["icu"] > self.own["beds"]):
                counts = {name: float(self.own[name][first]) for name in _ENTRIES}
                yield self._warn(Kind.ICU_ABOVE_BEDS, first, last, days=last - first + 1, **counts)

    def _discharges(self) -> Iterator[Finding]:
        if self.series == "beds" and self.measure.origin == "stays":
            yield from stays.few_discharges(self.panel, self.place)

    def _rises(self) -> Iterator[Finding]:
        if (entries := self.own.get(_ENTRIES.get(self.series, ""))) is None:
            return
        values, rise = self.values, np.diff(self.values)
        # A morning census shows the admissions of the day before.
        unexplained = rise - entries[1:] - np.nan_to_num(entries[:-1])
        jumped = unexplained > np.maximum(_NOTABLE_JUMP * values, 4 * np.sqrt(values + 4))[:-1]
        earlier = np.append([np.nan, np.nan], values)
        recovers = values[1:] <= 1.25 * np.fmax(earlier[:-3], earlier[1:-2])  # from a short dip
        for day in (np.flatnonzero(jumped & ~recovers) + 1).tolist():
            counts = {"rise": float(rise[day - 1]), "admissions": float(entries[day])}
            yield self._warn(Kind.UNEXPLAINED_RISE, day, day, **counts)

    def _carried(self) -> Iterator[Finding]:
        if self.measure.origin == "stays":  # nobody copies those
            return
        beds: Array = self.own.get(CAPACITY_SERIES.get(self.series, ""), np.empty(0))
        for start, end in last_days.carried_runs(self.counts):
            first, last, stated = self.days[start], self.days[end], beds[: self.days[end] + 1]
            if self.counts[end] not in stated[np.isfinite(stated)][-1:]:  # or it is full
                yield self._warn(Kind.CARRIED, first, last, count=Count(self.counts[end]))

    def _last_days(self) -> Iterator[Finding]:
        last, counts, is_daily = int(self.days[-1]), self.counts, self.panel.step_days == 1
        is_stock, count = not self.measure.is_flow, Count(counts[-1])
        filling = is_daily and last_days.still_filling(self.values[: last + 1], is_stock)
        first = last - filling + 1
        if filling and not self.calendar.is_quiet(np.arange(first - 1, last + 1)).any():
            before = Count(round(np.nanmean(self.values[max(first - 2 * WEEK, 0) : first])))
            yield self._warn(Kind.FILLING, first, last, count=count, before=before)
        elif counts.size >= 4 and (is_stock or not is_daily):
            expected = counts[-4:-1].min() * min(counts[-2] / max(counts[-3], 1), 1)
            if is_daily and last >= WEEK:  # a ward may empty every weekend
                expected = np.fmin(expected, self.values[last - WEEK])
            share = _LOW if is_daily and not self.calendar.is_quiet([last])[0] else _VERY_LOW
            if count < share * expected and expected - count > 2.5 * np.sqrt(expected + 1):
                before = Count(counts[-2])
                yield self._warn(Kind.LOW_LAST_COUNT, last, last, count=count, before=before)
