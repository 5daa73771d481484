"""What a sum's parts say about its doubts."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.screening.doubts import doubts
from models.core.findings import Finding, Kind
from models.core.observations import Array, Observations
from models.core.series import WEEK, known_days
from models.screening import screen

_RECENT_DAYS = 4 * WEEK
_NOTABLE_PART = 0.05  # of the sum: what a place's wrong count must move it by
_LARGE_PART = 0.2  # of the sum: a place whose standing still would show in it
_MOST_OF_IT = 0.7  # of a sum's odd change

_hidden: WeakKeyDictionary[Panel, dict[tuple[str, str], list[Finding]]] = WeakKeyDictionary()


def traced(finding: Finding, panel: Panel, place: Place) -> Finding:
    """With the part that it `mostly` comes from, if there is one."""
    parts = panel.tree.parts_of(place)
    if len(parts) < 2 or finding.kind is Kind.CARRIED or finding.place:
        return finding
    whole, *moved = _change(panel.series[finding.series][panel.rows_of([place, *parts])], finding)
    along = np.sign(whole) * np.array(moved)
    if not along.max() > _MOST_OF_IT * abs(whole) > 0:
        return finding
    return replace(finding, values={**finding.values, "mostly": parts[along.argmax()].name})


def hidden_in(panel: Panel, place: Place, series: str) -> list[Finding]:
    """A part's doubt about its last count, if that is too small to show in the sum but moves it."""
    known, key = _hidden.setdefault(panel, {}), (place.name, series)
    if key not in known:
        is_sum = panel.measure_of(series, place).unit.is_count and panel.tree.parts_of(place)
        known[key] = _search(panel, place, series) if is_sum else []
    return known[key]


def _search(panel: Panel, place: Place, series: str) -> list[Finding]:
    values, row = panel.series[series], panel.row_of(place)
    end = int(known_days(values[row])[-1])
    recent = values[:, max(end - _RECENT_DAYS, 0) : end + 1]
    shares, level = (
        np.nansum(recent, axis=1) / max(np.nansum(recent[row]), 1),
        np.nanmedian(recent[row]),
    )
    for part in panel.tree.parts_of(place):
        at = panel.row_of(part)
        # A small ward's extra digit makes it large.
        if shares[at] < _NOTABLE_PART / 2 and not values[at, end] > _NOTABLE_PART * level:
            continue
        # With its capacity, which tells a closed ward from a missed report.
        names = {series, "capacity", "icu_capacity"} & panel.series.keys()
        own = {name: panel.series[name][at, : end + 1] for name in names}
        alone = Observations(own, series, calendar=panel.calendar_of(part))
        for finding in (*screen(alone).findings, *doubts(panel, part, series)):
            if not (
                finding.doubts_counts and end - _RECENT_DAYS < finding.first <= end <= finding.last
            ):
                continue
            if finding.kind is Kind.CARRIED:
                matters = shares[at] > _LARGE_PART
            else:
                matters = abs(_change(values[[at]], finding)[0]) > _NOTABLE_PART * level
            if matters:
                return [replace(finding, place=part.name)]
    return []


def _change(rows: Array, finding: Finding) -> Array:
    """Each row's mean on the doubted days, less that of the week before. Unknown counts as none."""

    def mean(first: int, stop: int) -> Array:
        block = rows[:, max(first, 0) : stop]
        means: Array = np.nansum(block, axis=1) / np.maximum(np.isfinite(block).sum(axis=1), 1)
        return means

    return mean(finding.first, finding.last + 1) - mean(finding.first - WEEK, finding.first)
