"""Which rows are stays, and their dates."""

import re
from datetime import date

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.columns import read_dates
from dashboard.reading.apply.roles import Roles
from dashboard.reading.apply.rows import refuse_or_skip, stray_dates, summaries, unusable_dates
from dashboard.reading.apply.stays.swaps import settle_swaps
from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import STAY_ROLES, Recipe
from dashboard.reading.values.dates import BAD, BLANK, latest_allowed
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
_MOST_STATES = 20
_SKIPPABLE = 0.1


def usable_stays(
    grid: Grid, roles: Roles, recipe: Recipe, log: Log
) -> tuple[Grid, dict[str, Whole]]:
    """The ordinals are by role, with `BLANK` for a stay that has not ended."""
    columns = {r: grid.columns[roles.columns[r]] for r in STAY_ROLES if r in roles.columns}
    days = dict(zip(columns, read_dates(grid, [*columns.values()], recipe, log), strict=True))
    for role in days.keys() & {"discharged", "icu_admitted", "icu_discharged"}:
        days[role][np.isin(days[role], _EPOCHS)] = BLANK
    days = settle_swaps(grid, days, recipe, log)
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
    today = date.today().toordinal()
    stays &= ~_never_came(grid, days, stays, today, log)
    for role, column in columns.items():
        if role.endswith("discharged"):  # planned, or 31/12/9999: the patient is still in
            still_in = column.among(days[role] == BAD, lambda cell: _STILL_IN.search(plain(cell)))
            days[role][(days[role] > today) | still_in] = BLANK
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
    return grid.take(kept), {role: values[kept] for role, values in days.items()}


def _never_came(grid: Grid, days: dict[str, Whole], rows: Marks, today: int, log: Log) -> Marks:
    """Bookings for days to come, and cancelled ones, which would look like open stays."""
    is_open = rows & (days.get("discharged", BLANK) == BLANK)
    absent: Marks = is_open & (days["admitted"] > today) & (days["admitted"] <= latest_allowed())
    for column in (column for column in grid.columns if len(column.texts) <= _MOST_STATES):
        absent |= is_open & column.each(lambda cell: words.says(words.CANCELLED, cell))
    if absent.any():
        log.note(warning("stays.never_came", **grid.marked(absent)))
    return absent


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
