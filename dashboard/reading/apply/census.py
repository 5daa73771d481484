"""A table of counts, by day or by week, as a tally."""

from dataclasses import dataclass, replace

import numpy as np

from dashboard.reading.apply.columns import read_counts
from dashboard.reading.apply.roles import Roles, is_withheld
from dashboard.reading.apply.rows import Tally, dated_rows, read_places
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.limits import check_extent
from dashboard.reading.log import Answer, Log
from dashboard.reading.recipe import EVENT_ROLES, Recipe
from dashboard.reading.values.dates import minute_of
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import EVERYWHERE, TOTAL, says
from models.core.notes import Refusal, info, warning
from models.core.observations import Array
from models.core.series import WEEK

_TIMED = 0.9  # of the rows that share a day with the one before
_BUSY = 5  # events a row; with fewer, an absent hour may have had none
_SHORT = 0.75  # of the usual rows; the day on which clocks go forward has more
_DAY_MINUTES = 24 * 60
_NEVER = np.iinfo(np.int64).max


@dataclass(frozen=True, eq=False)
class Entries:
    """One column's values, with the place of each."""

    series: str
    header: str
    places: Whole
    values: Array


@dataclass(eq=False)
class Clash(Exception):
    """Two of the sorted `rows`, from the one `at`, differ about a day. Days begin at `starts`."""

    grid: Grid
    entry: Entries
    rows: Whole
    starts: Whole
    at: int
    days: Whole
    names: list[str]


def read_census(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> Tally:
    measured = "measure" in roles.columns
    counts = (
        [roles.columns["value"]]
        if measured and not roles.across
        else [*roles.across, *roles.counts.values()]
    )
    grid, days = dated_rows(grid, roles, counts, recipe, log)
    entries, names = _entries(grid, roles, recipe, log)
    first, span = int(days.min()), int(np.ptp(days)) + 1
    check_extent(len(names), span)
    way = recipe.options.get("repeats")
    minutes = in_time = None
    series: dict[str, Array] = {}
    repeated = np.zeros(len(grid), bool)
    unfinished = []
    for entry in entries:
        if entry.series not in series:
            series[entry.series] = np.full((len(names), span), np.nan)
        flat = series[entry.series].reshape(-1)
        cells = entry.places * span + days - first
        is_given = ~np.isnan(entry.values)
        if (is_given & ~np.isnan(flat)[cells]).any():
            role = info(f"own.role.{entry.series}")
            note = info("own.wide_twice", column=entry.header, role=role, remedy="layout")
            raise log.ask(note, [Answer.without([entry.header]), Answer.option("layout", "long")])
        if _are_distinct(cells[is_given], flat.size):  # as in most files, which need no sorting
            flat[cells[is_given]] = entry.values[is_given]
            continue
        if minutes is None or in_time is None:
            minutes, in_time = _times(grid, roles, days, recipe)
        rows = in_time[is_given[in_time]]
        rows = rows[np.argsort(cells[rows], kind="stable")]
        again = np.diff(cells[rows]) == 0
        starts = np.flatnonzero(np.append(True, ~again))
        is_timed = (np.diff(minutes[rows])[again] != 0).mean() > _TIMED
        how = way or ("last" if "hour" in recipe.options else None)
        if is_timed and entry.series in EVENT_ROLES and (way != "last" or len(roles.counts) > 1):
            how = "sum"  # each hour's or shift's events are other patients'
            log.note(info("recipe.note.hours", role=info(f"own.role.{entry.series}")))
        else:
            repeated[rows[1:][again]] = True
        if not how and (clashes := np.flatnonzero(again & (np.diff(entry.values[rows]) != 0))).size:
            raise Clash(grid, entry, rows, starts, int(clashes[0]), days, names)
        sums, sizes = np.add.reduceat(entry.values[rows], starts), np.diff(starts, append=len(rows))
        if how == "sum" and is_timed:
            at_an_end = np.isin(days[rows[starts]], (first, first + span - 1))
            # With no days between its ends, only the rows' spacing says how many make a day.
            spacing = np.median(np.abs(np.diff(minutes[rows])[again]))
            usual = np.median(sizes) if span > 2 else _DAY_MINUTES // spacing
            sums[at_an_end & (sizes < usual)] = np.nan  # some of its hours are missing
            is_short = _are_short(cells[rows[starts]], sizes, (len(names), span))
            sums[is_short & (sums >= _BUSY * sizes)] = np.nan
            if np.isnan(sums).all():
                unfinished.append(entry.header)
        last = entry.values[rows[starts + sizes - 1]]
        flat[cells[rows[starts]]] = (
            sums if how == "sum" else (sums / sizes).round(2) if how == "mean" else last
        )
    if unfinished and all(np.isnan(values).all() for values in series.values()):
        raise Refusal("own.part_of_a_day", header=unfinished[0])
    if repeated.any():
        codes = {"sum": "own.note.summed", "last": "own.note.last_kept", "mean": "recipe.note.mean"}
        code = (
            "recipe.note.hour"
            if "hour" in recipe.options
            else codes.get(way or "", "own.note.repeated")
        )
        log.note(
            (warning if way else info)(
                code, hour=recipe.options.get("hour"), **grid.marked(repeated)
            )
        )
    _without_sums_of_nothing(names, series)
    return Tally(first, names, series, _first_withheld(grid, days, entries, names))


def _are_distinct(cells: Whole, size: int) -> bool:
    is_taken = np.zeros(size, bool)
    is_taken[cells] = True
    return bool(np.count_nonzero(is_taken) == cells.size)


def _are_short(cells: Whole, sizes: Whole, shape: tuple[int, int]) -> Marks:
    """The days with far fewer rows than their place has a week before and a week after."""
    rows = np.zeros((shape[0], shape[1] + 2 * WEEK), np.int64)
    places, days = np.divmod(cells, shape[1])
    rows[places, days + WEEK] = sizes
    before, after = rows[places, days], rows[places, days + 2 * WEEK]
    usual = np.where(before * after, np.minimum(before, after), before + after)
    return np.asarray(sizes < _SHORT * usual)


def _times(grid: Grid, roles: Roles, days: Whole, recipe: Recipe) -> tuple[Whole, Whole]:
    """Each row's minute, and an order that ends on the latest, or that nearest the stated hour."""
    dates = grid.columns[roles.columns["date"]]
    minutes = dates.each(minute_of, int) if len(dates.texts) > np.unique(days).size else days * 0
    distance = np.abs(minutes - 60 * int(recipe.options.get("hour", 24)))
    return minutes, np.argsort(-distance, kind="stable")


def _without_sums_of_nothing(names: list[str], series: dict[str, Array]) -> None:
    """A spreadsheet's total is 0 on a day that nobody has filled in."""
    totals = np.array([says(TOTAL, name) or says(EVERYWHERE, name) for name in names])
    for values in series.values() if 0 < totals.sum() < len(names) else ():
        is_empty = np.isnan(values[~totals]).all(axis=0)
        if not is_empty.all():
            values[totals[:, None] & is_empty & (values == 0)] = np.nan


def _first_withheld(
    grid: Grid, days: Whole, entries: list[Entries], names: list[str]
) -> dict[str, int]:
    first = np.full(len(names), _NEVER)
    columns = {column.header: column for column in grid.columns}
    for entry in entries:
        if entry.series == entries[0].series and np.isnan(entry.values).any():
            column = columns[entry.header]
            rows = np.array(is_withheld(column.texts))[column.codes]
            np.minimum.at(first, entry.places[rows], days[rows])
    return {names[at]: int(first[at]) for at in np.flatnonzero(first < _NEVER)}


def _entries(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> tuple[list[Entries], list[str]]:
    def entry(series: str, at: int, places: Whole) -> Entries:
        column = grid.columns[at]
        if series.endswith(("percent", "reporting")):
            column = replace(column, texts=[text.rstrip("% ") for text in column.texts])
        return Entries(series, column.header, places, read_counts(grid, column, recipe, log))

    if roles.across:
        names = sorted({place for place, _ in roles.across.values()}, key=plain)
        positions = {name: np.broadcast_to(at, len(grid)) for at, name in enumerate(names)}
        entries = [entry(s, at, positions[place]) for at, (place, s) in roles.across.items()]
    else:
        places, names = read_places(grid, roles, log)
        counts = {"": roles.columns["value"]} if "measure" in roles.columns else roles.counts
        entries = [entry(role, at, places) for role, at in counts.items()]
    if "measure" not in roles.columns:
        return entries, names
    meant = grid.columns[roles.columns["measure"]].each(
        lambda label: roles.measures.get(label, ""), object
    )
    if (unused := meant == "").any():
        log.note(warning("own.note.other_measures", **grid.marked(unused)))
    return [
        replace(every, series=role, values=np.where(meant == role, every.values, np.nan))
        for role in sorted(set(meant) - {""})
        for every in entries
    ], names
