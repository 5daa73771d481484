"""Stays, added up to the patients and admissions of each day."""

from dataclasses import dataclass

import numpy as np

from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.values.dates import BLANK
from models.core.notes import warning
from models.core.observations import Array

Continuing = dict[str, Marks]  # by role, the rows whose start or end is only that of a part


@dataclass(frozen=True, eq=False)
class Frame:
    """Each row's place, and the days that are counted."""

    places: Whole
    names: list[str]
    first: int
    last: int

    def per_day(self, when: Whole, rows: Marks) -> Array:
        """Earlier days count as the first."""
        rows, span = rows & (when > BLANK) & (when <= self.last), self.last - self.first + 1
        cells = self.places[rows] * span + np.maximum(when[rows] - self.first, 0)
        return np.bincount(cells, minlength=len(self.names) * span).reshape(-1, span).astype(float)

    def events(self, when: Whole, rows: Marks) -> Array:
        return self.per_day(when, rows & (when >= self.first))

    def present(self, start: Whole, end: Whole, rows: Marks) -> Array:
        rows = rows & (start > BLANK)
        return np.cumsum(self.per_day(start, rows) - self.per_day(end, rows), axis=1)


def visits_among(stays: Stays) -> Marks:
    """The rows that the recipe calls attendances."""
    table, none = stays.table, np.zeros(len(stays.table), bool)
    if table.options.get("visits") == "keep":
        return none
    if table.options.get("counts") == "attendances":
        table.log.note(warning("stays.all_visits", remedy="visits"))
        return ~none
    if "measure" in table and (visits := table["measure"].each(table.recipe.measures.get)).any():
        column = table.header("measure")
        table.log.note(warning("stays.visits", count=int(visits.sum()), column=column))
        return visits
    same_day: Marks = stays.end == stays.start
    if "visits" in table.options and same_day.any() and not same_day.all():
        table.log.note(warning("stays.same_day", count=int(same_day.sum())))
        return same_day
    return none


def count_stays(
    stays: Stays, frame: Frame, continuing: Continuing, unsure: Marks, gone: Array | None
) -> dict[str, Array]:
    """The `unsure` rows lack their end, and count only if it is estimated how many are `gone`."""
    days, series, none = stays.days, {}, np.zeros(len(stays.table), bool)
    for prefix, occupied in (("", "beds"), ("icu_", "icu")):
        if (start := days.get(entry := f"{prefix}admitted")) is not None:
            series[f"{prefix}admissions"] = frame.events(start, ~continuing.get(entry, none))
            if (end := days.get(f"{prefix}discharged")) is not None:
                series[occupied] = frame.present(start, end, ~(unsure & (end == BLANK)))
    if gone is not None:
        came = np.cumsum(frame.events(stays.start, unsure), axis=1)
        series["beds"] = np.maximum(series["beds"] + came - gone, 0)
    if "beds" in series and not unsure.any():  # with ends missing, it would be too low
        series["discharges"] = frame.events(stays.end, ~continuing.get("discharged", none))
    if (routes := stays.routes()) and (routes[0] | routes[1]).any():
        is_new = ~continuing.get("admitted", none)
        series["planned_admissions"] = frame.events(stays.start, is_new & routes[0])
    elif routes:
        stays.table.log.note(warning("stays.unknown_kinds", column=stays.table.header("kind")))
    return series


def count_listed(stays: Stays, places: Whole, names: list[str]) -> Tally:
    """A list of the patients present on each day. A day with no list is unknown."""
    table, listed = stays.table, stays.end
    table.log.note(warning("stays.daily_list", column=table.header("date")))
    table.skipped(listed == BLANK, table["date"], "own.not_date")
    frame = Frame(places, names, int(listed[listed > BLANK].min()), int(listed.max()))
    beds = frame.per_day(listed, listed > BLANK)
    beds[:, ~beds.any(axis=0)] = np.nan
    return Tally(frame.first, names, {"beds": beds})
