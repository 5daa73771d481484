"""Which rows are stays, and their dates."""

import re
from datetime import date

import numpy as np

from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import refuse_or_skip, stray_dates, summaries, unusable_dates
from dashboard.reading.apply.stays.bookings import never_came
from dashboard.reading.apply.stays.cohorts import Listed
from dashboard.reading.apply.stays.swaps import settle_swaps
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import STAY_ROLES, Recipe
from dashboard.reading.values.dates import BAD, BLANK, minute_of
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import plain
from dashboard.topics import About
from models.core.notes import Refusal, info, warning

_STILL_IN = re.compile(
    r"still|ongoing|open|current|in ?patient|en cours|present|nog |noch |aanwez|^0+( 0+)*$"
    r"|in corso|e[nm] curso"
)
_IDENTIFIER = re.compile(
    r"\b(id|ipp|iep|nr|no|mrn|number|numero)\b|nummer|^(patient|stay|sejour|fall)$"
)
_LIKE_A_DATE = re.compile(r"\d[-/. ]\w{1,10}[-/. ]\d")
# What databases and spreadsheets write for an empty date.
_EPOCHS = [
    date(*day).toordinal()
    for day in ((1753, 1, 1), (1899, 12, 30), (1899, 12, 31), (1900, 1, 1), (1970, 1, 1))
]
_FEW_ROWS = 5
_LONGEST = 100_000  # nights
_SKIPPABLE = 0.1


def usable_stays(
    grid: Grid, roles: Roles, recipe: Recipe, log: Log
) -> tuple[Grid, dict[str, Whole], Listed | None]:
    """The ordinals are by role, with `BLANK` for a stay that has not ended."""
    dated = (role for role in (*STAY_ROLES, "died") if role in roles.columns)
    columns = {role: grid.columns[roles.columns[role]] for role in dated}
    days = dict(zip(columns, read_dates(grid, [*columns.values()], recipe, log), strict=True))
    for role in days.keys() - {"admitted"}:
        days[role][np.isin(days[role], _EPOCHS)] = BLANK
    days = settle_swaps(grid, days, recipe, log)
    _with_other_ends(grid, roles, days, columns)
    undated = days["admitted"] <= BLANK
    others = sum(column.each(bool) for column in grid.columns) - columns["admitted"].each(bool)
    titles = columns["admitted"].among(undated, lambda cell: not _LIKE_A_DATE.search(cell))
    no_stay = (days.get("discharged", days["admitted"]) <= BLANK) & titles
    aside = summaries(grid, undated) | (
        undated & no_stay & ((others < 2) | (days["admitted"] == BAD))
    )
    if aside.any():
        log.note(info("own.note.set_aside", **grid.marked(aside)))
    stays = ~aside & ~_copies(grid, log)
    for role in columns.keys() & {"discharged", "icu_discharged"}:
        unread = days[role] == BAD
        days[role][columns[role].among(unread, lambda cell: _STILL_IN.search(plain(cell)))] = BLANK
    never, coming = never_came(grid, roles, days, stays, recipe, log)
    stays &= ~never
    try:
        kept = _well_dated(grid, columns, days, stays, recipe, log)
    except Refusal:
        skipping = Recipe(options={"unreadable": "skip"})
        kept = _well_dated(grid, columns, days, stays, skipping, Log())
        if lost := _many_lost(stays, kept):
            raise Refusal(
                "stays.many_unusable", **lost, where=grid.where((stays & ~kept).argmax())
            ) from None
        raise
    if lost := _many_lost(stays, kept):
        log.note(warning("doubt.too_low_skipped_stays", About.TOO_LOW, **lost))
    if not kept.any():
        raise Refusal("own.empty")
    rows, listed = (kept | never) & (days["admitted"] > BLANK), None
    if coming.any():
        listed = Listed(grid.take(rows), days["admitted"][rows], coming[rows])
    return grid.take(kept), {role: values[kept] for role, values in days.items()}, listed


def _with_other_ends(
    grid: Grid, roles: Roles, days: dict[str, Whole], columns: dict[str, Column]
) -> None:
    """A length, or a death, ends a stay that has no date of discharge."""
    start, died = days["admitted"], days.pop("died", None)
    columns.pop("died", None)
    if "nights" in roles.columns:
        lengths = grid.columns[roles.columns["nights"]]
        numbers = read_numbers(lengths.texts)
        nights = numbers.values[lengths.codes].clip(-1, _LONGEST)
        if (nights % 1 > 0).any():  # days and their parts, from the hour of admission
            nights += (nights % 1 > 0) * columns["admitted"].each(minute_of, int) / 1440
        is_told = np.isfinite(nights) & (start > BLANK)
        end = np.where(is_told, start + np.floor(nights), BLANK).astype(np.int64)
        if "discharged" in days:  # beside dates, a length that reaches today is the stay so far
            is_over = (days["discharged"] == BLANK) & (end < start.max())
            days["discharged"][is_over] = end[is_over]
        else:
            days["discharged"] = np.where(numbers.bad[lengths.codes], BAD, end)
            columns["discharged"] = lengths
    if died is not None and "discharged" in days:
        is_over = (days["discharged"] == BLANK) & (died >= start)
        days["discharged"][is_over] = died[is_over]


def _well_dated(
    grid: Grid,
    columns: dict[str, Column],
    days: dict[str, Whole],
    rows: Marks,
    recipe: Recipe,
    log: Log,
) -> Marks:
    admitted = columns["admitted"]
    missing = rows & (days["admitted"] == BLANK)
    kept = rows & ~refuse_or_skip("own.no_admission", grid, admitted, missing, recipe, log)
    for role, column in columns.items():
        kept &= ~unusable_dates(grid, column, days[role], kept, recipe, log)
    for entry, leaving in (STAY_ROLES[:2], STAY_ROLES[2:]):
        if entry in days and leaving in days:
            early = kept & (days[leaving] > BLANK) & (days[leaving] < days[entry])
            kept &= ~refuse_or_skip("own.left_early", grid, columns[leaving], early, recipe, log)
    return kept & ~stray_dates(grid, admitted, days["admitted"], kept, recipe, log)


def _many_lost(stays: Marks, kept: Marks) -> dict[str, int]:
    """The values for a note, if what is left would not be a sound table."""
    total, count = int(stays.sum()), int((stays & ~kept).sum())
    return {"count": count, "total": total} if count > max(_FEW_ROWS, _SKIPPABLE * total) else {}


def _copies(grid: Grid, log: Log) -> Marks:
    """Two patients often share both dates, so equal rows are copies only if they have an id."""
    named = [column for column in grid.columns if _IDENTIFIER.search(plain(column.header))]
    ids = [column for column in named if len(column.texts) > len(grid) / 2]
    if not ids:
        return np.zeros(len(grid), bool)
    shared = np.bincount(ids[0].codes)[ids[0].codes] > 1
    rows = np.flatnonzero(shared & ids[0].each(bool))
    cells = np.column_stack([column.codes[rows] for column in grid.columns])
    _, firsts = np.unique(cells, axis=0, return_index=True)
    copies = np.zeros(len(grid), bool)
    copies[np.delete(rows, firsts)] = True
    if copies.any():
        log.note(info("own.note.repeated", **grid.marked(copies)))
    return copies
