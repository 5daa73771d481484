"""Whether each row is a stay, and which dates start and end it."""

import numpy as np

from dashboard.reading.cells.grid import keys_of
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import ROWS_TESTED, Field
from dashboard.reading.guess.stays.dates import give_date, maybe_dated
from dashboard.reading.guess.stays.unnamed import settle_from_values
from dashboard.reading.log import Answer
from dashboard.reading.recipe import STAY_ROLES, Recipe
from dashboard.reading.values.dates import minute_of, without_time
from models.core.notes import info
from models.core.series import WEEK

_MOST_KINDS = 30
_LAST_OFFERED = 5
_EVENTS = {"attendances": {"counts": "attendances"}, "admissions": {}}
_YEAR = 365
_MOST_HOURS = 300  # different times of day; a count every five minutes has fewer
EACH_ROW = Answer(info("stays.each_row.patients"), Recipe({"date": ""}))


def guess_stays(draft: Draft) -> None:
    icu = draft.saying(dates := maybe_dated(draft), "icu")
    whole = [field for field in dates if field not in icu]
    # A 1 on every row marks a patient, whatever its header says.
    numbers = [
        f for f in draft.numeric if f not in draft.dated and not {*f.texts} <= {"1", "-1", ""}
    ]
    is_counted = bool(
        draft.counts
        or any(field.role or field.says("value") for field in numbers)
        or (numbers and whole and _is_timetable(whole[0]))
    )
    entries, exits = draft.saying(whole, "entry"), draft.saying(whole, "exit")
    if not is_counted:
        entries, exits = (
            entries or draft.saying(whole, "start"),
            exits or draft.saying(whole, "end"),
        )
    has_plain_date = {*whole} - {*entries, *exits, *draft.saying(whole, "booking")}
    has_end = exits or "discharged" in draft.roles
    if draft.is_stays or (entries and (has_end or not (is_counted or has_plain_date))):
        found = entries, exits, draft.saying(icu, "entry"), draft.saying(icu, "exit")
        for role, candidates in zip(STAY_ROLES, found, strict=True):
            give_date(role, draft.free(candidates), draft)
    is_counted &= not (draft.is_stays and draft.given.columns.get("date") == "")
    if not draft.counts:
        settle_from_values(draft.free(f for f in whole if f in draft.dated), draft, is_counted)
    if not (draft.counts or {"admitted", "value"} & {*draft.given.columns}):
        _ask_if_visits(draft, is_counted)


def is_id(field: Field) -> bool:
    """A bare “id” may only number the rows."""
    return field.says("patient_key", "stay_key") and field.words != ["id"]


def _is_timetable(dates: Field) -> bool:
    """Counts have the same hours every day and as many rows for each. Patients come at random."""
    rows = np.bincount(dates.codes)
    if rows.size < 2 * WEEK or np.bincount(rows).max() < 0.9 * rows.size:
        return False
    moments = dates.texts[:ROWS_TESTED]
    days, hours = (len({*map(part, moments)}) for part in (without_time, minute_of))
    return days > 2 and len(moments) > days * hours / 2


def _are_patients(dates: Field, draft: Draft, is_counted: bool) -> bool:
    """Several rows a day: with an id each, at any minute, or as many as chance brings."""
    moments, rows = dates.texts[:ROWS_TESTED], len(draft.grid)
    if not (draft.numeric or draft.textual):
        return len(draft.dated) > 1  # there is nothing else to count
    if len({*map(without_time, moments)}) > 0.9 * min(rows, ROWS_TESTED):
        return False
    has_ids = any(
        is_id(field) and len(field.texts) > max(_MOST_KINDS, 0.8 * rows)
        for field in draft.fields
        if field in draft.textual or field.says("code")  # “Patienten” may be a count
    )
    if has_ids or is_counted:
        return has_ids
    labels = (f.codes for f in draft.textual if len(f.texts) <= rows / 3)
    is_irregular = np.bincount(np.bincount(dates.codes)).max() < len(dates.texts) / 2
    is_unkeyed = is_irregular and keys_of(dates.codes, *labels).max() < 0.97 * rows
    is_timed = len({*map(minute_of, moments)}) > _MOST_HOURS
    return bool(is_unkeyed or is_timed or draft.saying(draft.textual, "personal"))


def _ask_if_visits(draft: Draft, is_counted: bool) -> None:
    """A bare date, or an arrival with no end, does not say that the patient got a bed."""
    if draft.is_stays:
        dates = [draft.roles["admitted"]]
        has_end = "discharged" in draft.roles or draft.saying(draft.numeric, "nights")
        if has_end or draft.is_told("counts", "visits") or not dates[0].says("arrival"):
            return
    else:
        dates = [field for field in draft.free(draft.dated) if field not in draft.numeric]
        is_told = draft.given.columns.get("date") == ""
        if not (dates and (is_told or _are_patients(dates[0], draft, is_counted))):
            return
    start, *others = sorted(dates, key=lambda field: not field.says("entry", "hospital_hint"))
    # Lengths of stay are mostly short, with a long tail. Ages and scores are not.
    lengths = draft.saying(draft.numeric, "nights") or [
        f
        for f in draft.free(draft.numeric)
        if 0 < 3 * np.nanmedian(f.numbers) < np.nanmax(f.numbers) < _YEAR
    ]
    is_end = start.says("exit")
    spans = [_stays("until" if is_end else "nights", start, field) for field in lengths[:2]]
    visits, admissions = ([_events(series, f) for f in (start, *others)] for series in _EVENTS)
    ends = [_stays(role, start, field) for field in others[:1] for role in ("discharged", "date")]
    answers = [visits[0], *admissions, *ends, *visits[1:]]
    answers[0 if is_end else 2 : 0] = spans
    answers.insert(_LAST_OFFERED, Answer(info("stays.each_row.counts"), Recipe({"admitted": ""})))
    raise draft.log.ask(info("stays.each_row.question"), answers)


def _stays(way: str, dates: Field, other: Field) -> Answer:
    roles = {"discharged": dates.header, "nights": other.header} if way == "until" else None
    label = info(f"stays.each_row.{way}", start=dates.header, column=other.header)
    return Answer(label, Recipe({"admitted": dates.header, **(roles or {way: other.header})}))


def _events(series: str, dates: Field) -> Answer:
    label = info(f"stays.each_row.{series}", column=dates.header)
    return Answer(label, Recipe({"admitted": dates.header}, _EVENTS[series]))
