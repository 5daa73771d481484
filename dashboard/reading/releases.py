"""A history of releases: each row is as published on its `as_of` day, until another replaces it."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.releases import from_snapshots
from dashboard.reading.apply.rows import day_of, read_places
from dashboard.reading.cells.grid import Marks, Whole, keys_of
from dashboard.reading.check.swaps import unswapped
from dashboard.reading.guess.breakdowns import groupings
from dashboard.reading.guess.draft import Draft
from dashboard.reading.log import Log
from dashboard.reading.values.dates import BLANK, DAY_MINUTES, minute_of
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_NEVER = date.max.toordinal()
# Each release is read in full. This many counts take ten to twenty seconds.
_MOST_COUNTS = 300_000_000
_COUNTS_A_ROW = 10
MOST_RELEASES = 1500


def read_releases(draft: Draft, read: Callable[[Draft], Panel]) -> Panel:
    """The newest values, with each earlier release read from its own rows by the same recipe."""
    grid, log, column = draft.grid, draft.log, draft.header("as_of")
    if draft.is_stays:
        raise Refusal("releases.of_stays", column=column, remedy="as_of")
    published, replaced = _standing(draft)
    days = np.unique(published[(published > BLANK) & (published < _NEVER)]).tolist()
    draft.keep((published <= days[-1]) & (days[-1] < replaced))
    newest = read(draft)
    size = newest.days * len(newest.places) * len(newest.series) + _COUNTS_A_ROW * len(grid)
    if len(days) > (most := min(max(_MOST_COUNTS // size, 2), MOST_RELEASES)):
        days = days[-most:]
        log.note(warning("releases.too_many", count=most, day=day_of(days[0])))
    recipe = replace(draft.recipe, complete=True, exported="")

    def snapshots() -> Iterator[tuple[date, dict[str, Array]]]:
        unread = []
        for day in days[:-1]:
            try:
                known = read(Draft(grid.take((published <= day) & (day < replaced)), recipe, Log()))
            except Refusal as refusal:
                unread.append(warning("releases.unread", day=day_of(day), reason=refusal.note))
                log.note(unread[0])
            else:
                yield day_of(day), known.laid_out_as(newest)
        yield day_of(days[-1]), dict(newest.series)

    releases = from_snapshots(snapshots())
    span = {"count": len(releases.days), "first": releases.days[0], "last": releases.days[-1]}
    log.note(info("releases.read", About.RELEASES, column=column, **span))
    return replace(newest, releases=releases, repairs=tuple(log.notes))


def _standing(draft: Draft) -> tuple[Whole, Whole]:
    """The day on which each row was published, and that on which it was replaced."""
    table, days, published = draft.table, unswapped("date", draft), unswapped("as_of", draft)
    column, dated = table["as_of"], days > BLANK
    if not (dated & (published > BLANK)).any():
        role = "as_of" if dated.any() else "date"
        raise Refusal(
            "own.not_date", **table.grid.cell(table[role], np.ones_like(dated)), remedy=role
        )
    lost = table.skipped(dated & (published == BLANK), column, "releases.undated")
    lost |= table.misdated(dated, column, published)
    early: Marks = dated & ~lost & (published < days)
    if early.sum() > dated.sum() / 2:
        raise Refusal("releases.early", **table.grid.cell(column, early), remedy="as_of")
    moments = published * DAY_MINUTES + column.each(minute_of, np.int64)
    replaced = _next_moments(_keys(days, moments, draft), moments) // DAY_MINUTES
    # A row with no date is in every release, whose reading says what becomes of it.
    return np.select([lost, dated], [_NEVER, published], BLANK), np.where(dated, replaced, _NEVER)


def _keys(days: Whole, moments: Whole, draft: Draft) -> Whole:
    """Equal for the rows that are about the same thing."""
    keys = keys_of(days, read_places(draft.table.quietly())[0])
    if measure := draft.roles.get("measure"):
        keys = keys_of(keys, measure.codes)
    # Groups such as ages tell one release's rows apart. A remark such as "final" does not.
    for field in sorted(groupings(draft), key=lambda field: not field.says("breakdown")):
        finer = keys_of(keys, field.codes)
        if keys_of(finer, moments).max() > keys_of(keys, moments).max():
            keys = finer
    return keys


def _next_moments(keys: Whole, moments: Whole) -> Whole:
    """When each row's key was next published."""
    editions = keys_of(keys, moments)
    first = np.unique(editions, return_index=True)[1]
    is_followed = keys[first][1:] == keys[first][:-1]
    never = _NEVER * DAY_MINUTES
    following = np.append(np.where(is_followed, moments[first][1:], never), never)
    return np.asarray(following[editions])
