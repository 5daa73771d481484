"""Visits that take no bed, in an export of all encounters."""

import re

import numpy as np

from dashboard.reading.cells.grid import Column, Grid, Marks, Whole
from dashboard.reading.log import Log
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.dates import BLANK, is_date
from dashboard.reading.values.spelling import plain
from dashboard.topics import About
from models.core.notes import warning

_VISIT = re.compile(
    r"out ?patient|ambulat|ambulant|^amb$|consult(?!ant)|poli[ck]lin|\bexterne?\b"
    r"|wellness|urgent ?care|day ?case|dagopname|dagbehandel|de jour|virtual|telehealth"
)
_MOST_KINDS = 50
_FEW = 5
_SAME_DAY, _LONGER = 0.7, 0.03  # of the rows that are visits


def find_visits(grid: Grid, days: dict[str, Whole], recipe: Recipe, log: Log) -> Marks | None:
    """The rows that are attendances: those of the kinds that hardly ever stay the night."""
    chosen = recipe.options.get("visits")
    if chosen == "keep":
        return None
    end = days.get("discharged", days["admitted"] * 0)
    nights = np.where(end > BLANK, end - days["admitted"], -1)
    found = [
        (visits, column)
        for column in grid.columns
        if 1 < len(column.texts) <= _MOST_KINDS and (visits := _by_kind(column, nights)).any()
    ]
    if found:
        visits, column = max(found, key=lambda pair: int(pair[0].sum()))
        if not (_hardly_any_stay(nights[~visits]) or recipe.options.get("counts") == "attendances"):
            log.note(warning("stays.visits", count=int(visits.sum()), column=column.header))
            return visits
    same_day: Marks = nights == 0
    count = int(same_day.sum())
    if _hardly_any_stay(nights) or recipe.options.get("counts") == "attendances":
        log.note(warning("stays.all_visits", remedy="visits"))
        return np.ones(len(grid), bool)
    if chosen and 0 < count < len(grid):
        log.note(warning("stays.same_day", count=count))
        return same_day
    if count > max(2 * _FEW, 0.4 * len(grid)):
        log.note(
            warning(
                "doubt.visits",
                About.DOUBT,
                count=count,
                total=len(grid),
                remedy="visits",
                cure="drop",
            )
        )
    return None


def _hardly_any_stay(nights: Whole) -> bool:
    """A visit to the emergency room may pass midnight, but hardly ever twice."""
    ended = (nights >= 0).sum()
    is_brief = (nights == 0).sum() >= _SAME_DAY * ended and (nights > 1).sum() <= _LONGER * ended
    return bool(ended >= max(4 * _FEW, nights.size / 2) and is_brief)


def _by_kind(column: Column, nights: Whole) -> Marks:
    def tally(rows: Marks) -> Whole:
        return np.bincount(column.codes[rows], minlength=len(column.texts))

    ended, same_day, longer = tally(nights >= 0), tally(nights == 0), tally(nights > 1)
    named = np.array([_VISIT.search(plain(text)) is not None for text in column.texts])
    named &= (longer <= 0.1 * ended) & (2 * same_day >= ended)
    named &= (ended > 0) | (tally(nights < 0) >= _FEW)  # some systems give a visit no end
    brief = (ended >= _FEW) & (same_day >= _SAME_DAY * ended) & (longer <= _LONGER * ended)
    overnight = ended[~(brief | named)].sum() > 2 * same_day[~(brief | named)].sum()
    if not overnight or ended[brief].sum() < 0.05 * len(nights) or _restates_dates(column, nights):
        brief[:] = False
    visits: Marks = (named | brief)[column.codes]
    return visits & ~visits.all()


def _restates_dates(column: Column, nights: Whole) -> bool:
    """A length of stay singles out the patients who left on their first day, too."""
    ended = nights >= 0
    some = np.zeros(len(column.texts), np.int64)
    some[column.codes[ended]] = nights[ended]
    is_length = len(column.texts) > 3 and (some[column.codes] == nights)[ended].mean() > 0.9
    return bool(is_length) or any(map(is_date, column.texts))
