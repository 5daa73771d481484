"""Which rows hold data, and the day and place of each."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from dashboard.panel.ledger import Ledger
from dashboard.panel.measures import Measure
from dashboard.panel.places import ONLY_PLACE, fold
from dashboard.reading import labels
from dashboard.reading.apply.header import tidy_name
from dashboard.reading.apply.table import Table
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole, last_marked, merged
from dashboard.reading.limits import check_extent
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BAD, BLANK
from dashboard.reading.values.numbers import is_number
from dashboard.reading.values.spelling import is_blank, plain, quoted
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

UNNAMED_PLACE = "Unnamed"
STRAY_DAYS = 180


@dataclass(frozen=True, eq=False)
class Tally:
    """Each series is shaped (places, days). `first` is the ordinal of the first day."""

    first: int
    places: list[str]
    series: dict[str, Array]
    withheld: dict[str, int] = field(default_factory=dict)  # by place, its first day of `*`
    measures: dict[str, Measure] = field(default_factory=dict)  # where they are not the usual
    ledger: Ledger = field(default_factory=Ledger)

    @property
    def main(self) -> Array:
        return next(iter(self.series.values()))

    def of_places(self, rows: list[int]) -> "Tally":
        series = {name: values[rows] for name, values in self.series.items()}
        return replace(self, places=[self.places[at] for at in rows], series=series)


def chosen_rows(grid: Grid, recipe: Recipe, log: Log) -> Grid:
    log.headers = [*grid.by_header]
    for name, value in recipe.where.items():
        column = grid.named(name)
        # Punctuation is kept while it can be: “<65” is not “65+”.
        wanted = {text for text in column.texts if text.casefold() == value.casefold()}
        wanted = wanted or {text for text in column.texts if fold(text) == fold(value) != ""}
        if not wanted:
            raise Refusal("own.no_rows", About.NO_ROWS, column=column.header, value=quoted(value))
        grid = grid.take(column.each(wanted.__contains__))
        log.note(info("own.note.where", column=column.header))
    return grid


def dated_rows(table: Table, days: Whole) -> tuple[Table, Whole]:
    """The rows that have a date and anything in a column of counts, and their days."""
    column = table["date"]
    numbered, filled = np.zeros((2, len(table)), bool)
    for counts in table.counted:
        numbered |= counts.each(is_number)
        filled |= ~counts.each(is_blank)
    if not (days > BLANK).any():
        raise Refusal("own.not_date", **table.grid.cell(column, numbered), remedy="date")
    aside = summaries(table, days <= BLANK) | ((days <= BLANK) & ~numbered)
    if (weekly := column.each(labels.is_a_week)).any():  # “Week ending 23/08”, between its days
        aside |= weekly & np.isin(days, days[~weekly & (days > BLANK)])
    if levels := place_columns(table):
        below = (days == BLANK) & ~aside & levels[-1].each(bool)
        if (below := below & np.maximum.accumulate(days > BLANK)).any():
            days = days[last_marked(~below & ~aside)] * ~aside
            table.note_rows(below, info("own.note.filled_down", column=column.header))
    table.note_rows(aside, info("own.note.set_aside"))
    table.note_rows(undated := (days == BLANK) & ~aside, warning("own.note.undated"))
    kept = ~aside & ~undated & filled
    kept &= ~table.misdated(kept, column, days)
    kept &= ~stray_dates(table, kept, column, days)
    if not kept.any():
        raise Refusal("own.empty")
    return table.take(kept), days[kept]


def stray_dates(table: Table, rows: Marks, column: Column, days: Whole) -> Marks:
    """A mistyped year at the end would move the forecast to a time with no data."""
    distinct = np.flatnonzero(np.bincount(days[rows]))
    is_apart = distinct.size > 7 and distinct[-1] - distinct[-2] > STRAY_DAYS
    stray = rows & (days == (distinct[-1] if is_apart else BAD))
    return table.skipped(stray, column, "own.stray_date")


def summaries(table: Table, candidates: Marks) -> Marks:
    """Those of the candidate rows that call themselves a total or an average."""
    found = np.zeros(len(table), bool)
    for column in table.grid.columns if candidates.any() else ():
        found |= column.among(candidates, labels.is_summary)
    return found


def place_columns(table: Table) -> list[Column]:
    return [table[role] for role in ("place", "ward") if role in table]


def read_places(table: Table) -> tuple[Whole, list[str]]:
    """Each row's place, and the places' names in alphabetical order."""
    columns = [column for column in place_columns(table) if any(column.texts)]
    if not columns:
        return np.zeros(len(table), np.int64), [ONLY_PLACE]
    for column in columns:
        check_extent(len(column.texts) // 4, 1)  # before any work on a column of patients' names
    if "admitted" not in table:
        columns = [_filled_down(table, each, each is not columns[-1]) for each in columns]
    column, *wards = (_one_spelling(table, column) for column in columns)
    if wards:
        both = column.joined(wards[0], _within)
        if len(both.texts) > len(column.texts):
            column = both if len(column.texts) > 1 else wards[0]
    names = sorted(set(column.texts), key=lambda name: (plain(name), name))
    positions = {name: at for at, name in enumerate(names)}
    return column.each(positions.__getitem__, np.int64), names


def _within(site: str, ward: str) -> str:
    return site if ward == UNNAMED_PLACE and labels.is_total(site) else f"{site} / {ward}"


def _filled_down(table: Table, column: Column, has_wards: bool) -> Column:
    """A place that is written once above its rows, as merged cells leave it, or above its wards."""
    named = column.each(bool)
    if named.all() or not named[0]:
        return column
    is_once = named.sum() == len(np.unique(column.codes[named]))
    if not (is_once or (has_wards and np.diff(column.codes)[named[1:]].all())):
        return column
    table.note_rows(~named, info("own.note.filled_down", column=column.header))
    return column.take(last_marked(named))


def _one_spelling(table: Table, column: Column) -> Column:
    """Names that differ only in case, accents, spaces or a full stop become the commonest."""
    table.note_rows(~column.each(tidy_name), warning("own.note.no_place", name=UNNAMED_PLACE))
    names = [tidy_name(text) or UNNAMED_PLACE for text in column.texts]
    uses: Counter[str] = Counter()
    for name, rows in zip(names, np.bincount(column.codes, minlength=len(names)), strict=True):
        uses[name] += int(rows)
    commonest: dict[str, str] = {}
    for name in sorted(uses, key=lambda name: (-uses[name], name)):
        commonest.setdefault(spelling_key(name), name)
    if len(commonest) < len(uses):
        table.log.note(info("own.note.spellings"))
    return merged(column.codes, [commonest[spelling_key(name)] for name in names])


def spelling_key(name: str) -> str:
    return plain(name.lower()) + re.sub(r"[\w\s\u0300-\u036f]", "", name.rstrip("."))


def day_of(ordinal: int | np.integer) -> date:
    return date.fromordinal(int(ordinal))
