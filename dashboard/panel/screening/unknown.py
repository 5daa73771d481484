"""Figures that are no counts of their day. They are unknown in every output, but stay stored."""

from collections.abc import Iterator
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from dashboard.panel.measures import FORECAST_SERIES, REPORTING
from dashboard.panel.panel import Panel
from dashboard.panel.screening import stays
from models.core.findings import Consequence, Finding, Kind
from models.core.observations import Array
from models.core.series import WEEK, known_days, runs
from models.screening.zeros import has_drained, not_yet_counted

# Shares waver by a few points, mostly through small hospitals that hold few of the patients.
NOTABLE_FALL = 0.9
USUAL_REPORTS = 52
_NOTABLE_PART = 0.05  # of a sum: what a place's missing patients must come to
_FEWEST_ZEROS = 3
_NOTABLE_CENSUS, _NOTABLE_WEEK = 8, 20

# None where there was nothing to find, since a panel must not keep itself alive.
_screened: WeakKeyDictionary[Panel, Panel | None] = WeakKeyDictionary()


def screened(panel: Panel) -> Panel:
    """With its `findings`, and without the figures that they show to be unknown."""
    if panel.findings:
        return panel
    if panel not in _screened:
        found = (*_unfinished(panel), *stays.findings(panel), *_few_reporting(panel))
        _screened[panel] = _without(panel, found) if found else None
    return _screened[panel] or panel


def _without(panel: Panel, findings: tuple[Finding, ...]) -> Panel:
    unknown = [each for each in findings if each.consequence is Consequence.UNKNOWN]
    series = {name: panel.series[name].copy() for name in {each.series for each in unknown}}
    for each in unknown:
        row = slice(None) if each.place is None else panel.row_of(panel.find_place(each.place))
        series[each.series][row, each.days] = np.nan
    return replace(panel, series={**panel.series, **series}, findings=findings)


def _unfinished(panel: Panel) -> Iterator[Finding]:
    """A census taken at that hour stays. One made from stays is of a night not yet come."""
    for day in map(panel.day_of, panel.unfinished_days):
        for name, values in panel.series.items():
            is_counted = np.isfinite(values[:, max(day, 0) : day + 1]).any()
            if is_counted and panel.measure_of(name).is_flow:
                yield Finding(Kind.UNFINISHED_DAY, name, day, day, Consequence.UNKNOWN)
            elif is_counted and panel.measure_of(name).origin == "stays":
                yield Finding(Kind.UNFINISHED_DAY, name, day, day, Consequence.LEAVE_OUT)


def _few_reporting(panel: Panel) -> Iterator[Finding]:
    """A sum is unknown too, if the patients whom its parts lack would show in it."""
    if REPORTING not in panel.series:
        return
    reported = np.array([_share_of_usual(row) for row in panel.series[REPORTING]])
    has_fallen, about = reported < NOTABLE_FALL, {"column": panel.measure_of(REPORTING).column}
    for name in (name for name in FORECAST_SERIES if name in panel.series and has_fallen.any()):
        values, marks = panel.series[name], has_fallen.copy()
        lacking = np.where(has_fallen, np.nan_to_num(values) * (1 / reported.clip(0.05) - 1), 0)
        for row, place in enumerate(panel.places):
            if parts := [panel.row_of(part) for part in panel.tree.parts_of(place)]:
                marks[row] |= lacking[parts].sum(axis=0) > _NOTABLE_PART * values[row]
            days = known_days(values[row])
            for first, last in runs(marks[row, days]):
                span = int(days[first]), int(days[last])
                yield Finding(
                    Kind.FEW_REPORTING, name, *span, Consequence.UNKNOWN, about, place.name
                )


def _share_of_usual(reporting: Array) -> Array:
    """The usual is the median of the last reports that had not fallen. A blank changes nothing."""
    days, shares = known_days(reporting), np.full(reporting.size, np.nan)
    sound, highest = np.ones(days.size, bool), np.maximum.accumulate(reporting[days])
    for at in np.flatnonzero(reporting[days] < NOTABLE_FALL * highest):
        if usual := np.median(reporting[days[:at][sound[:at]][-USUAL_REPORTS:]]):
            until = days[at + 1] if at + 1 < days.size else None
            shares[days[at] : until] = reporting[days[at]] / usual
            sound[at] = shares[days[at]] >= NOTABLE_FALL
    return shares


def closing_zeros(panel: Panel, series: str, today: int) -> range:
    """The days at the end with a zero for the whole, as in a sheet that was laid out ahead."""
    values, measure = panel.series[series][0], panel.measure_of(series, panel.places[0])
    days = known_days(values)
    counted = days[values[days] > 0]
    if not counted.size or not (zeros := days[days > counted[-1]]).size:
        return range(0)
    if measure.is_flow and not measure.is_weekly:
        is_sudden = bool(not_yet_counted(values, days[days <= zeros[0] + 2 * WEEK]).any())
    else:
        least = _NOTABLE_WEEK if measure.is_flow else _NOTABLE_CENSUS
        is_sudden = bool(values[counted[-1]] >= least) and not has_drained(values[days])
    if not (is_sudden and zeros.size >= _FEWEST_ZEROS):
        zeros = zeros[zeros > today]  # however small the ward
    return range(zeros[0], zeros[-1] + 1) if zeros.size else range(0)
