"""Visits that take no bed, in an export of all encounters."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.stays.usable import Stays
from dashboard.reading.cells.grid import Column, Marks, Whole
from dashboard.reading.guess.draft import Draft
from dashboard.reading.lexicon import says, without
from dashboard.reading.values.dates import BLANK, is_date
from dashboard.topics import About
from models.core.notes import warning

_MOST_KINDS = 50
_FEW = 5
_SAME_DAY, _LONGER = 0.7, 0.03  # of the rows that are visits


def guess_visits(stays: Stays, draft: Draft) -> None:
    """Which kinds of rows are attendances: those that hardly ever stay the night.

    A few days cannot show that, so a complete recipe gains only kinds that are called visits.
    """
    given = draft.given
    if given.options.get("visits") == "keep" or given.options.get("counts") == "attendances":
        return
    nights = np.where(stays.end > BLANK, stays.end - stays.start, -1)
    found = {
        field: _visits(column, nights, by_length=not given.complete)
        for field, column in zip(draft.fields, stays.table.grid.columns, strict=True)
        if 1 < len(column.texts) <= _MOST_KINDS and not field.left_out
        if given.columns.get("measure", field.header) == field.header
    }
    best = max(found, key=lambda field: int(found[field].sum()), default=None)
    visits = found[best] if best else np.zeros(len(nights), bool)
    if not given.complete and _hardly_any_stay(nights[~visits]):
        draft.log.options["counts"] = "attendances"
    elif best and visits.any():
        kinds = stays.table.grid.named(best.header).take(visits).texts
        draft.roles["measure"] = best
        draft.log.settled["measures"] = {**given.measures, **dict.fromkeys(kinds, "attendances")}
    elif not (given.measures or draft.is_told("visits")):
        about = {"count": int((nights == 0).sum()), "total": len(nights)}
        if about["count"] > max(2 * _FEW, 0.4 * len(nights)):
            doubt = warning("doubt.visits", About.DOUBT, **about, remedy="visits", cure="drop")
            draft.log.note(doubt)


def _hardly_any_stay(nights: Whole) -> bool:
    """A visit to the emergency room may pass midnight, but hardly ever twice."""
    ended = (nights >= 0).sum()
    is_brief = (nights == 0).sum() >= _SAME_DAY * ended and (nights > 1).sum() <= _LONGER * ended
    return bool(ended >= max(4 * _FEW, nights.size / 2) and is_brief)


def _visits(column: Column, nights: Whole, by_length: bool) -> Marks:
    """The kinds are saved, so each is shared by several rows or is a bare word for a visit."""

    def tally(rows: Marks) -> Whole:
        return np.bincount(column.codes[rows], minlength=len(column.texts))

    ended, same_day, longer = tally(nights >= 0), tally(nights == 0), tally(nights > 1)
    named = np.array([says(text, "visit") for text in column.texts])
    is_bare = np.array([" " not in without(text, "visit") for text in column.texts])
    named &= is_bare | (tally(np.ones(len(nights), bool)) >= _FEW)
    named &= (longer <= 0.1 * ended) & (2 * same_day >= ended)
    named &= (ended > 0) | (tally(nights < 0) >= _FEW)  # some systems give a visit no end
    brief = (ended >= _FEW) & (same_day >= _SAME_DAY * ended) & (longer <= _LONGER * ended)
    overnight = ended[~(brief | named)].sum() > 2 * same_day[~(brief | named)].sum()
    is_telling = by_length and overnight and ended[brief].sum() >= 0.05 * len(nights)
    if not is_telling or words.is_personal(column.header) or _restates_dates(column, nights):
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
