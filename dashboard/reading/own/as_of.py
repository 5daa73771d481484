"""A history of releases: each row is as published on its `as_of` day, until another replaces it."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.releases import from_snapshots
from dashboard.reading.cells.grid import Grid, Marks, Whole
from dashboard.reading.own import words
from dashboard.reading.own.choices import Choices, Log
from dashboard.reading.own.columns import read_dates
from dashboard.reading.own.roles import Roles
from dashboard.reading.own.rows import (
    date_column,
    day_of,
    read_places,
    refuse_or_skip,
    unusable_dates,
)
from dashboard.reading.values.dates import BLANK, minute_of
from dashboard.topics import About
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_SURELY = re.compile(r"^(as ?of|vintage)( date)?$")
# These may also be the day on which a row was typed or exported.
_PERHAPS = re.compile(
    r"\b(as ?of|issue|release|publi[cs]|gepubliceerd|versi|revis|snapshot|datenstand|veroffentl)"
)
_DAY = 24 * 60  # minutes
_NEVER = date.max.toordinal()
# Each release is read in full. This many counts take ten to twenty seconds.
_MOST_COUNTS = 300_000_000
_COUNTS_A_ROW = 10
MOST_RELEASES = 1500

Reader = Callable[[Grid, Roles, Choices, Log], Panel]


def guess_as_of(grid: Grid, roles: Roles, choices: Choices) -> None:
    """A lone column of dates is the day of the count, whatever it is called."""
    dated = roles.free(roles.dated)
    calendar = {*dated, *roles.saying(words.WEEK, [*roles.numeric, *roles.textual])}
    if len(calendar) + ("date" in roles.columns) < 2:
        return
    varied = [at for at in dated if len(grid.columns[at].texts) > 1]
    sure = roles.saying(_SURELY, varied)
    if sure and _lies_in_its_week(sure[0], calendar, grid) and roles.give("date", sure):
        return
    roles.give("as_of", sure)
    if "repeats" not in choices.options:
        named = roles.saying(_PERHAPS, varied)
        roles.give("as_of", [at for at in named if _tells_apart(grid, roles, at)])


def _lies_in_its_week(at: int, calendar: set[int], grid: Grid) -> bool:
    """Daily counts “as of” a day, with that day's week beside them. A release has several weeks."""
    days, others = grid.columns[at], [grid.columns[other] for other in calendar - {at}]
    return all(
        words.says(words.WEEK, other.header)
        and _joined(days.codes, other.codes).max() < len(days.texts)
        and len(other.texts) < len(days.texts)
        for other in others
    )


def _tells_apart(grid: Grid, roles: Roles, at: int) -> bool:
    """Whether rows come again under another value of this column."""
    labels = roles.saying(words.SITE, roles.numeric) + roles.saying(words.WARD, roles.numeric)
    labels += roles.saying(words.WEEK, roles.numeric) + roles.saying(words.YEAR, roles.numeric)
    others = {*roles.dated, *roles.textual, *labels} - {at}
    keys = _joined(*(grid.columns[other].codes for other in others))
    return bool(_joined(keys, grid.columns[at].codes).max() > keys.max())


@dataclass(frozen=True, eq=False)
class _History:
    """A row stands from the day it was `published` until the day it was `replaced`."""

    grid: Grid
    published: Whole
    replaced: Whole

    def on(self, day: int) -> Grid:
        return self.grid.take((self.published <= day) & (day < self.replaced))


def read_releases(
    grid: Grid, roles: Roles, choices: Choices, log: Log, read: Reader, again: Reader
) -> Panel:
    """The newest values, with each earlier release read `again` from its own rows alone."""
    if roles.is_stays:
        raise Refusal("releases.of_stays", column=roles.header("as_of"), remedy="as_of")
    history, columns = _history(grid, roles, choices, log), dict(log.columns)
    days = np.unique(history.published[history.published > BLANK]).tolist()
    newest = read(history.on(days[-1]), roles, choices, log)
    size = newest.days * len(newest.places) * len(newest.series) + _COUNTS_A_ROW * len(grid)
    if len(days) > (most := min(max(_MOST_COUNTS // size, 2), MOST_RELEASES)):
        days = days[-most:]
        log.note(warning("releases.too_many", count=most, day=day_of(days[0])))
    earlier = _settled(choices, log, newest)

    def snapshots() -> Iterator[tuple[date, dict[str, Array]]]:
        unread = []
        for day in days[:-1]:
            try:
                known = again(history.on(day), roles, earlier, Log(columns=dict(columns)))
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


def _settled(choices: Choices, log: Log, newest: Panel) -> Choices:
    """How the file is written is the same in every release, but a short one may not show it."""
    settled = {k: v for k, v in log.options.items() if k in ("cadence", "decimal", "weeks")}
    if "date_order" in log.options and "swapped" not in choices.options:
        settled["date_order"] = log.options["date_order"]
    if newest.places[0].added:
        settled["total"] = "sum"
    return replace(choices, options={**settled, **choices.options})


def _history(grid: Grid, roles: Roles, choices: Choices, log: Log) -> _History:
    column = grid.columns[roles.columns["as_of"]]
    # The notes on the other columns come when the newest release is read.
    [days] = read_dates(grid, [date_column(grid, roles)], choices, unsaid := Log())
    order = {name: value for name, value in unsaid.options.items() if name == "date_order"}
    alike = replace(choices, options={**order, **choices.options})
    [published] = read_dates(grid, [column], alike, Log())
    dated = days > BLANK
    if not (dated & (published > BLANK)).any():
        culprit, role = (column, "as_of") if dated.any() else (date_column(grid, roles), "date")
        raise Refusal("own.not_date", **grid.cell(culprit, np.ones(len(grid), bool)), remedy=role)
    blank = dated & (published == BLANK)
    lost = refuse_or_skip("releases.undated", grid, column, blank, choices, log)
    lost |= unusable_dates(grid, column, published, dated, choices, log)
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
    keys = _joined(days, read_places(grid, roles, Log())[0])
    if "measure" in roles.columns:
        keys = _joined(keys, grid.columns[roles.columns["measure"]].codes)
    # Groups such as ages tell one release's rows apart. A remark such as "final" does not.
    groups = roles.free(roles.textual) + roles.saying(words.BREAKDOWN, roles.numeric)
    for at in sorted(groups, key=lambda at: not words.says(words.BREAKDOWN, roles.headers[at])):
        finer = _joined(keys, grid.columns[at].codes)
        if _joined(finer, moments).max() > _joined(keys, moments).max():
            keys = finer
    return keys


def _next_moments(keys: Whole, moments: Whole) -> Whole:
    """When each row's key was next published."""
    editions = _joined(keys, moments)
    first = np.unique(editions, return_index=True)[1]
    is_followed = keys[first][1:] == keys[first][:-1]
    following = np.append(np.where(is_followed, moments[first][1:], _NEVER * _DAY), _NEVER * _DAY)
    return np.asarray(following[editions])


def _joined(*columns: Whole) -> Whole:
    """Each row's rank among the distinct rows."""
    keys = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, ranks = np.unique(column, return_inverse=True)
        keys = np.unique(keys * values.size + ranks, return_inverse=True)[1]
    return keys
