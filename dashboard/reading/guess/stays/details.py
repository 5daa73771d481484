"""The other roles in a list of stays, once it has its dates and places."""

import numpy as np

from dashboard.reading import labels
from dashboard.reading.cells.grid import Column, Whole
from dashboard.reading.guess.dates import guess_spelling
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, saying
from dashboard.reading.guess.stays.dates import maybe_dated
from dashboard.reading.guess.stays.rows import is_id
from dashboard.reading.values.dates import BAD, BLANK
from dashboard.reading.values.numbers import read_numbers
from dashboard.topics import About
from models.core.series import WEEK

_MOST_KINDS = 30
_FEW = 4
_FEWEST_STEPS = 30
_STRAY_RISES = 0.02


def guess_details(draft: Draft) -> None:
    guess_spelling(draft)
    dates, has_ends = maybe_dated(draft), "discharged" in draft.roles
    draft.give("booked_on", draft.saying(dates, "booking"))
    draft.give("kind", [*filter(_holds_kinds, draft.free(draft.textual))])
    lengths = [
        f for f in draft.saying(draft.numeric, "nights") if not f.says("foreseen", "icu", "hours")
    ]
    draft.give("nights", [f for f in lengths if not has_ends or _ends_open_stays(f, draft)])
    if has_ends or "nights" in draft.roles:
        draft.give("died", draft.saying(dates, "death"))
    if "stay_id" not in draft.given.columns:
        draft.give("stay_id", _ids(draft))
    _guess_daily_list(draft)


def row_id(draft: Draft) -> Column | None:
    """Two patients often share both dates, so equal rows are copies only if they have an id."""
    named = saying(draft.fields, "identifier")
    return next((field.column for field in named if len(field.texts) > len(draft.grid) / 2), None)


def id_is_of_a_stay(draft: Draft) -> bool:
    """Or of a patient, who may come back: only ends can tell that from a move."""
    if not (key := draft.roles.get("stay_id")):
        return False
    has_ends = {"discharged", "nights"} & {*draft.roles}
    return key.says("stay_key") or not (has_ends or key.says("patient_key"))


def _holds_kinds(field: Field) -> bool:
    if len(field.texts) > _MOST_KINDS:
        return False
    planned, urgent = field.column.each(labels.is_planned), field.column.each(labels.is_urgent)
    has_both = planned.any() and urgent.any()
    return bool((field.says("kind") or has_both) and (planned | urgent).mean() > 0.5)


def _ends_open_stays(lengths: Field, draft: Draft) -> bool:
    """An open stay's length is usually that so far. Here it tells when the patient left."""
    nights = read_numbers(lengths.texts).values[lengths.codes]
    start, end = draft.table.days("admitted"), draft.table.days("discharged")
    ended, told = end > BLANK, (end == BLANK) & (nights >= 0)
    is_past = (nights > 0) & (start + nights < start.max() - WEEK)
    agrees = (end - start == nights)[ended].sum() > ended.sum() / 2
    return bool(agrees and is_past[told].sum() > told.sum() / 2)


def _ids(draft: Draft) -> list[Field]:
    """The one that joins most rows comes first: a patient's id also joins a stay's parts."""
    varied = [
        field for field in draft.free(draft.fields) if len(field.texts) > len(draft.grid) / 10
    ]
    varied.sort(key=lambda field: (len(field.texts), field.says("stay_key")))
    shared = [field for field in varied if len(field.texts) < len(draft.grid)]
    unnamed = (
        field
        for field in (shared if "discharged" in draft.roles else ())
        if not (field.says("berth") or field in draft.dated or len(field.texts) <= _FEW)
    )
    return (
        saying(shared, "patient_key", "stay_key")
        or [field for field in unnamed if _links_rows(field, draft)]
        or [*filter(is_id, varied)]
    )


def _links_rows(field: Field, draft: Draft) -> bool:
    """Whatever its header, an id is shared by rows that follow each other, or repeat a stay."""
    start, end = draft.table.days("admitted"), draft.table.days("discharged")
    rows = np.lexsort((start, field.codes))
    followed = (np.diff(field.codes[rows]) == 0) & field.column.each(bool)[rows[1:]]
    start, end = start[rows], end[rows]
    repeats = (start[1:] == start[:-1]) & (end[1:] == end[:-1])
    goes_on = (end[:-1] == start[1:]) & (len(field.texts) >= len(rows) / 4)
    # Visits that end on their first day share both dates with many others.
    linked = followed & (goes_on | (repeats & (end != start)[1:]))
    return bool(linked.sum() > max(_FEW, followed.sum() / 2))


def _guess_daily_list(draft: Draft) -> None:
    """The date of a list of the patients present would pass for the end of their stays."""
    role = "discharged" if "discharged" in draft.roles else "date"
    listed, table = draft.roles.get(role), draft.table
    may_be_one = listed and (role == "date" or not listed.says("exit", "end"))
    draft.roles.pop("date", None)
    is_stated = role == "date" and listed != draft.roles["admitted"]
    fewest = 0 if is_stated else _FEWEST_STEPS
    if listed and may_be_one and _only_thin_out(table.days("admitted"), table.days(role), fewest):
        draft.roles.pop(role, None)
        draft.roles["date"] = listed
        draft.log.notes = [note for note in draft.log.notes if note.topic != About.ASSUMED_ROLE]


def _only_thin_out(start: Whole, listed: Whole, fewest: int) -> bool:
    """The patients admitted on one day can only get fewer from one list to the next.

    Their discharges would come in any order: none on one day, and two on the next.
    """
    rows = (start > BLANK) & (listed != BAD)
    if not (rows.any() and listed[rows].all()):
        return False
    days, turns = np.unique(listed[rows], return_inverse=True)
    cells, sizes = np.unique(start[rows] * days.size + turns, return_counts=True)
    admitted, turn = np.divmod(cells, days.size)
    before = np.where(np.diff(cells, prepend=-2) == 1, np.roll(sizes, 1), 0)
    were_in = (turn > 0) & (days[turn - 1] > admitted)
    rises = (sizes > before)[were_in]
    return bool(rises.size >= fewest and rises.sum() <= _STRAY_RISES * rises.size)
