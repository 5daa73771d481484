"""A history of releases: each row is as published on its `as_of` day, until another replaces it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.releases import from_snapshots
from dashboard.reading import words
from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import (
    date_column,
    day_of,
    read_places,
    refuse_or_skip,
    unusable_dates,
)
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK, minute_of
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_DAY = 24 * 60  # minutes
_NEVER = date.max.toordinal()
# Each release is read in full. This many counts take ten to twenty seconds.
_MOST_COUNTS = 300_000_000
_COUNTS_A_ROW = 10
MOST_RELEASES = 1500

Reader = Callable[[Grid, Roles, Recipe, Log], Panel]


@dataclass(frozen=True, eq=False)
class _History:
    """A row stands from the day it was `published` until the day it was `replaced`."""

    grid: Grid
    published: Whole
    replaced: Whole

    def on(self, day: int) -> Grid:
        return self.grid.take((self.published <= day) & (day < self.replaced))


def read_releases(grid: Grid, roles: Roles, recipe: Recipe, log: Log, read: Reader) -> Panel:
    """The newest values, with each earlier release read from its own rows by the same recipe."""
    if roles.is_stays:
        raise Refusal("releases.of_stays", column=roles.header("as_of"), remedy="as_of")
    history = _history(grid, roles, recipe, log)
    days = np.unique(history.published[history.published > BLANK]).tolist()
    newest = read(history.on(days[-1]), roles, recipe, log)
    size = newest.days * len(newest.places) * len(newest.series) + _COUNTS_A_ROW * len(grid)
    if len(days) > (most := min(max(_MOST_COUNTS // size, 2), MOST_RELEASES)):
        days = days[-most:]
        log.note(warning("releases.too_many", count=most, day=day_of(days[0])))
    earlier = log.recipe_after(recipe)

    def snapshots() -> Iterator[tuple[date, dict[str, Array]]]:
        unread = []
        for day in days[:-1]:
            try:
                known = read(
                    known_rows := history.on(day), Roles(known_rows, earlier), earlier, Log()
                )
            except Refusal as refusal:
                unread.append(warning("releases.unread", day=day_of(day), reason=refusal.note))
                log.note(unread[0])
            else:
                yield day_of(day), known.laid_out_as(newest)
        yield day_of(days[-1]), dict(newest.series)

    releases = from_snapshots(snapshots())
    span = {"count": len(releases.days), "first": releases.days[0], "last": releases.days[-1]}
    log.note(info("releases.read", About.RELEASES, column=roles.header("as_of"), **span))
    return replace(newest, releases=releases, repairs=tuple(log.notes))


def _history(grid: Grid, roles: Roles, recipe: Recipe, log: Log) -> _History:
    column = grid.columns[roles.columns["as_of"]]
    # The notes on the other columns come when the newest release is read.
    [days] = read_dates(grid, [date_column(grid, roles)], recipe, unsaid := Log())
    order = {name: value for name, value in unsaid.options.items() if name == "date_order"}
    alike = replace(recipe, options={**order, **recipe.options})
    [published] = read_dates(grid, [column], alike, Log())
    dated = days > BLANK
    if not (dated & (published > BLANK)).any():
        culprit, role = (column, "as_of") if dated.any() else (date_column(grid, roles), "date")
        raise Refusal("own.not_date", **grid.cell(culprit, np.ones(len(grid), bool)), remedy=role)
    blank = dated & (published == BLANK)
    lost = refuse_or_skip("releases.undated", grid, column, blank, recipe, log)
    lost |= unusable_dates(grid, column, published, dated, recipe, log)
    early: Marks = dated & ~lost & (published < days)
    if early.sum() > dated.sum() / 2:
        raise Refusal("releases.early", **grid.cell(column, early), remedy="as_of")
    moments = published * _DAY + column.each(minute_of, np.int64)
    replaced = _next_moments(_keys(grid, roles, days, moments), moments) // _DAY
    # A row with no date is in every release, whose reading says what becomes of it.
    published, replaced = np.where(dated, published, BLANK), np.where(dated, replaced, _NEVER)
    return _History(grid.take(~lost), published[~lost], replaced[~lost])


def _keys(grid: Grid, roles: Roles, days: Whole, moments: Whole) -> Whole:
    """Equal for the rows that are about the same thing."""
    keys = keys_of(days, read_places(grid, roles, Log())[0])
    if "measure" in roles.columns:
        keys = keys_of(keys, grid.columns[roles.columns["measure"]].codes)
    # Groups such as ages tell one release's rows apart. A remark such as "final" does not.
    groups = roles.free(roles.textual) + roles.saying(words.BREAKDOWN, roles.numeric)
    for at in sorted(groups, key=lambda at: not words.says(words.BREAKDOWN, roles.headers[at])):
        finer = keys_of(keys, grid.columns[at].codes)
        if keys_of(finer, moments).max() > keys_of(keys, moments).max():
            keys = finer
    return keys


def _next_moments(keys: Whole, moments: Whole) -> Whole:
    """When each row's key was next published."""
    editions = keys_of(keys, moments)
    first = np.unique(editions, return_index=True)[1]
    is_followed = keys[first][1:] == keys[first][:-1]
    following = np.append(np.where(is_followed, moments[first][1:], _NEVER * _DAY), _NEVER * _DAY)
    return np.asarray(following[editions])


def keys_of(*columns: Whole) -> Whole:
    """Each row's rank among the distinct rows."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, ranks = np.unique(column, return_inverse=True)
        keys = np.unique(keys * values.size + ranks, return_inverse=True)[1]
    return keys
