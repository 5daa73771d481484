"""Which rows hold data, and the day and place of each."""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from dashboard.panel.ledger import Ledger
from dashboard.panel.measures import Measure
from dashboard.panel.places import ONLY_PLACE, fold
from dashboard.reading import words
from dashboard.reading.apply.columns import read_dates, skipping
from dashboard.reading.apply.roles import Roles, position_of
from dashboard.reading.apply.table import tidy_name
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.limits import check_extent
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BAD, BLANK, EARLIEST, latest_allowed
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


def date_column(grid: Grid, roles: Roles) -> Column:
    """The dates, put together if the year, the month or the word "week" stands elsewhere."""
    column = grid.columns[roles.columns["date"]]
    is_numbered = all(len(text) < 3 for text in column.texts) and "month" not in roles.columns
    weekly = words.says(words.WEEK, column.header) or (is_numbered and "year" in roles.columns)
    if "month" in roles.columns and not weekly:
        column = column.joined(grid.columns[roles.columns["month"]], lambda d, m: d and f"{m}-{d}")
    if "year" in roles.columns:
        year = grid.columns[roles.columns["year"]]
        column = column.joined(year, lambda rest, year: rest and f"{year}-{rest}")
    if not weekly:
        return column
    texts = [re.sub(r"^(\d{4})[-/. _]?(\d\d?)$", r"\1-W\2", text) for text in column.texts]
    texts = [re.sub(r"^(\d\d?)[-/. ](\d{4})$", r"\2-W\1", text) for text in texts]
    return Column(column.codes, texts, column.header)


def dated_rows(
    grid: Grid, roles: Roles, counts: list[int], recipe: Recipe, log: Log
) -> tuple[Grid, Whole]:
    """The rows that have a date and anything in the columns of `counts`, and their days."""
    column = date_column(grid, roles)
    [days] = read_dates(grid, [column], recipe, log)
    numbered, filled = np.zeros((2, len(grid)), bool)
    for at in counts:
        numbered |= grid.columns[at].each(is_number)
        filled |= ~grid.columns[at].each(is_blank)
    if not (days > BLANK).any():
        raise Refusal("own.not_date", **grid.cell(column, numbered), remedy="date")
    aside = summaries(grid, days <= BLANK) | ((days <= BLANK) & ~numbered)
    aside |= _week_totals(column, days)
    if (named := place_column(grid, roles)) is not None:
        merged = (days == BLANK) & ~aside & named.each(bool) & np.maximum.accumulate(days > BLANK)
        if merged.any():
            days = days[last_marked(~merged & ~aside)] * ~aside
            log.note(info("own.note.filled_down", column=column.header, **grid.marked(merged)))
    if aside.any():
        log.note(info("own.note.set_aside", **grid.marked(aside)))
    if (undated := (days == BLANK) & ~aside).any():
        log.note(warning("own.note.undated", **grid.marked(undated)))
    kept = ~aside & ~undated & filled
    kept &= ~unusable_dates(grid, column, days, kept, recipe, log)
    kept &= ~stray_dates(grid, column, days, kept, recipe, log)
    if not kept.any():
        raise Refusal("own.empty")
    return grid.take(kept), days[kept]


def _week_totals(column: Column, days: Whole) -> Marks:
    """Rows such as “Week ending 23/08”, between those of the days themselves."""
    weekly = column.each(lambda cell: cell[:1].isalpha() and words.says(words.WEEK, cell))
    return weekly & np.isin(days, days[~weekly & (days > BLANK)]) if weekly.any() else weekly


def stray_dates(
    grid: Grid, column: Column, days: Whole, rows: Marks, recipe: Recipe, log: Log
) -> Marks:
    """A mistyped year at the end would move the forecast to a time with no data."""
    distinct = np.unique(days[rows])
    is_apart = distinct.size > 7 and distinct[-1] - distinct[-2] > STRAY_DAYS
    stray = rows & (days == (distinct[-1] if is_apart else BAD))
    return refuse_or_skip("own.stray_date", grid, column, stray, recipe, log)


def summaries(grid: Grid, candidates: Marks) -> Marks:
    """Those of the candidate rows that call themselves a total or an average."""
    found = np.zeros(len(grid), bool)
    for column in grid.columns:
        found |= column.among(candidates, lambda cell: words.says(words.SUMMARY, cell))
    return found


def unusable_dates(
    grid: Grid, column: Column, days: Whole, rows: Marks, recipe: Recipe, log: Log
) -> Marks:
    bad = rows & (days == BAD)
    far = rows & (days > BLANK) & ((days < EARLIEST) | (days > latest_allowed()))
    bad = refuse_or_skip("own.not_date", grid, column, bad, recipe, log)
    return bad | refuse_or_skip("own.far_date", grid, column, far, recipe, log)


def refuse_or_skip(
    code: str, grid: Grid, column: Column, rows: Marks, recipe: Recipe, log: Log
) -> Marks:
    if rows.any():
        if "unreadable" not in recipe.options:
            raise Refusal(code, **grid.cell(column, rows), **skipping(rows))
        log.note(warning("own.note.skipped", **grid.marked(rows)))
    return rows


def place_column(grid: Grid, roles: Roles) -> Column | None:
    """The finest of the columns that name places."""
    at = roles.columns.get("ward", roles.columns.get("place"))
    return None if at is None else grid.columns[at]


def read_places(grid: Grid, roles: Roles, log: Log) -> tuple[Whole, list[str]]:
    """Each row's place, and the places' names in alphabetical order."""
    columns = [grid.columns[roles.columns[r]] for r in ("place", "ward") if r in roles.columns]
    columns = [column for column in columns if any(column.texts)]
    if not columns:
        return np.zeros(len(grid), np.int64), [ONLY_PLACE]
    for column in columns:
        check_extent(len(column.texts) // 4, 1)  # before any work on a column of patients' names
    if not roles.is_stays:
        columns = [_filled_down(grid, column, log) for column in columns]
    columns = [_one_spelling(grid, column, log) for column in columns]
    column = columns[0]
    if len(columns) == 2:
        both = column.joined(columns[1], lambda site, ward: f"{site} / {ward}")
        if len(both.texts) > len(column.texts):
            column = both if len(column.texts) > 1 else columns[1]
    names = sorted(set(column.texts), key=lambda name: (plain(name), name))
    positions = {name: at for at, name in enumerate(names)}
    return column.each(positions.__getitem__, np.int64), names


def _filled_down(grid: Grid, column: Column, log: Log) -> Column:
    """A place that is written once, above its rows, as merged cells leave it."""
    named = column.each(bool)
    if named.all() or not named[0] or named.sum() != len(np.unique(column.codes[named])):
        return column
    log.note(info("own.note.filled_down", column=column.header, **grid.marked(~named)))
    return column.take(last_marked(named))


def _one_spelling(grid: Grid, column: Column, log: Log) -> Column:
    """Names that differ only in case, accents, spaces or a full stop become the commonest."""
    if (blank := ~column.each(tidy_name)).any():
        log.note(warning("own.note.no_place", name=UNNAMED_PLACE, **grid.marked(blank)))
    names = [tidy_name(text) or UNNAMED_PLACE for text in column.texts]
    uses: Counter[str] = Counter()
    for name, rows in zip(names, np.bincount(column.codes, minlength=len(names)), strict=True):
        uses[name] += int(rows)
    commonest: dict[str, str] = {}
    chosen = {}
    for name in sorted(uses, key=lambda name: (-uses[name], name)):
        chosen[name] = commonest.setdefault(spelling_key(name), name)
        if chosen[name] != name:
            log.note(info("own.note.spellings"))
    merged = Column.of([chosen[name] for name in names])
    return Column(merged.codes[column.codes], merged.texts, column.header)


def spelling_key(name: str) -> str:
    return plain(name.lower()) + re.sub(r"[\w\s\u0300-\u036f]", "", name.rstrip("."))


def last_marked(marks: Marks) -> Whole:
    """For each row, the nearest marked one at or above it."""
    return np.maximum.accumulate(np.where(marks, np.arange(marks.size), 0))


def day_of(ordinal: int | np.integer) -> date:
    return date.fromordinal(int(ordinal))


def chosen_rows(grid: Grid, recipe: Recipe, log: Log) -> Grid:
    headers = log.headers = [column.header for column in grid.columns]
    for name, value in recipe.where.items():
        column = grid.columns[position_of(name, headers)]
        # Punctuation is kept while it can be: “<65” is not “65+”.
        wanted = {text for text in column.texts if text.casefold() == value.casefold()}
        wanted = wanted or {text for text in column.texts if fold(text) == fold(value) != ""}
        if not wanted:
            raise Refusal("own.no_rows", About.NO_ROWS, column=column.header, value=quoted(value))
        grid = grid.take(column.each(wanted.__contains__))
        log.note(info("own.note.where", column=column.header))
    return grid
