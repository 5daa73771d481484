"""A table of counts, by day or by week, as a tally."""

from dataclasses import dataclass

import numpy as np

from dashboard.reading import labels
from dashboard.reading.apply.counts import Entries, read_entries
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.table import Table
from dashboard.reading.cells.grid import Marks, Whole
from dashboard.reading.limits import check_extent
from dashboard.reading.log import Answer, role_name
from dashboard.reading.recipe import COUNT_ROLES, EVENT_ROLES
from dashboard.reading.values.dates import DAY_MINUTES, minute_of
from dashboard.reading.values.numbers import is_withheld
from models.core.notes import Note, Refusal, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_TIMED = 0.9  # of the rows that share a day with the one before
_BUSY = 5  # events a row; with fewer, an absent hour may have had none
_SHORT = 0.75  # of the usual rows; the day on which clocks go forward has more
_NEVER = np.iinfo(np.int64).max
_WAYS = {"sum": "own.note.summed", "last": "own.note.last_kept", "mean": "recipe.note.mean"}


@dataclass(eq=False)
class Clash(Exception):
    """Two of the sorted `rows`, from the one `at`, differ about a day. Days begin at `starts`."""

    table: Table
    entry: Entries
    rows: Whole
    starts: Whole
    at: int
    days: Whole
    names: list[str]


def read_census(table: Table, days: Whole) -> Tally:
    entries, names = read_entries(table)
    first, span = int(days.min()), int(np.ptp(days)) + 1
    check_extent(len(names), span)
    counted = dict.fromkeys(entry.series for entry in entries)
    series = {name: np.full((len(names), span), np.nan) for name in counted}
    repeated = np.zeros(len(table), bool)
    for entry in entries:
        flat, cells = series[entry.series].reshape(-1), entry.places * span + (days - first)
        is_given = ~np.isnan(entry.values)
        own, values = cells[is_given], entry.values[is_given]
        if not np.isnan(flat[own]).all():
            header, role = entry.column.header, role_name(entry.series)
            note = info("own.wide_twice", column=header, role=role, remedy="layout")
            raise table.log.ask(note, [Answer.without([header]), Answer.option("layout", "long")])
        if not np.diff(np.sort(own, kind="stable")).all():
            rows, values = _one_a_day(table, entry, days, names, repeated)
            own = cells[rows]
        flat[own] = values
    given = (entry for entry in entries if not np.isnan(entry.values).all())
    if all(np.isnan(values).all() for values in series.values()) and (part := next(given, None)):
        raise Refusal("own.part_of_a_day", header=part.column.header)
    table.note_rows(repeated, _about_repeats(table))
    _without_sums_of_nothing(names, series)
    return Tally(first, names, series, _first_withheld(days, entries, names))


def _one_a_day(
    table: Table, entry: Entries, days: Whole, names: list[str], repeated: Marks
) -> tuple[Whole, Array]:
    """A row for each place and day, and its value. The others are marked as `repeated`."""
    dates, way = table["date"], table.options.get("repeats")
    minutes = dates.each(minute_of, int) if len(dates.texts) > np.unique(days).size else days * 0
    shape = len(names), int(np.ptp(days)) + 1
    cells = entry.places * shape[1] + days - days.min()
    # A day's rows end on the latest, or on that nearest the stated hour.
    distance = np.abs(minutes - 60 * int(table.options.get("hour", 24)))
    rows = np.lexsort((-distance, cells))
    rows = rows[~np.isnan(entry.values[rows])]
    values, again = entry.values[rows], np.diff(cells[rows]) == 0
    starts = np.flatnonzero(np.append(True, ~again))
    spacings = np.abs(np.diff(minutes[rows])[again])
    is_timed = (spacings != 0).mean() > _TIMED
    how = way or ("last" if "hour" in table.options else None)
    has_others = len({*table.recipe.columns} & {*COUNT_ROLES}) > 1
    if is_timed and entry.series in EVENT_ROLES and (way != "last" or has_others):
        how = "sum"  # each hour's or shift's events are other patients'
        table.log.note(info("recipe.note.hours", role=role_name(entry.series)))
    else:
        repeated[rows[1:][again]] = True
    if not how and (clashes := np.flatnonzero(again & (np.diff(values) != 0))).size:
        raise Clash(table, entry, rows, starts, int(clashes[0]), days, names)
    sums, sizes = np.add.reduceat(values, starts), np.diff(starts, append=len(rows))
    if how == "sum" and is_timed:
        # With no days between its ends, only the rows' spacing says how many make a day.
        usual = np.median(sizes) if shape[1] > 2 else DAY_MINUTES // np.median(spacings)
        at_an_end = np.isin(days[rows[starts]], (days.min(), days.max()))
        is_short = _are_short(cells[rows[starts]], sizes, shape) & (sums >= _BUSY * sizes)
        sums[is_short | (at_an_end & (sizes < usual))] = np.nan  # some of its hours are missing
    by_way = {"sum": sums, "mean": (sums / sizes).round(2)}
    return rows[starts], by_way.get(how or "", values[starts + sizes - 1])


def _about_repeats(table: Table) -> Note:
    way, hour = table.options.get("repeats", ""), table.options.get("hour")
    code = "recipe.note.hour" if hour else _WAYS.get(way, "own.note.repeated")
    return (warning if way else info)(code, hour=hour)


def _are_short(cells: Whole, sizes: Whole, shape: tuple[int, int]) -> Marks:
    """The days with far fewer rows than their place has a week before and a week after."""
    rows = np.zeros((shape[0], shape[1] + 2 * WEEK), np.int64)
    places, days = np.divmod(cells, shape[1])
    rows[places, days + WEEK] = sizes
    before, after = rows[places, days], rows[places, days + 2 * WEEK]
    usual = np.where(before * after, np.minimum(before, after), before + after)
    return np.asarray(sizes < _SHORT * usual)


def _without_sums_of_nothing(names: list[str], series: dict[str, Array]) -> None:
    """A spreadsheet's total is 0 on a day that nobody has filled in."""
    totals = np.array([*map(labels.is_total, names)])
    for values in series.values() if 0 < totals.sum() < len(names) else ():
        is_empty = np.isnan(values[~totals]).all(axis=0)
        if not is_empty.all():
            values[totals[:, None] & is_empty & (values == 0)] = np.nan


def _first_withheld(days: Whole, entries: list[Entries], names: list[str]) -> dict[str, int]:
    first = np.full(len(names), _NEVER)
    for entry in entries:
        if entry.series == entries[0].series and np.isnan(entry.values).any():
            rows = entry.column.each(is_withheld)
            np.minimum.at(first, entry.places[rows], days[rows])
    return {names[at]: int(first[at]) for at in np.flatnonzero(first < _NEVER)}
