"""Which rows to read, where a day and place has one for each age, sex or type."""

import re
from itertools import pairwise

import numpy as np

from dashboard.reading import words
from dashboard.reading.cells.grid import Whole
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, agree
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer
from dashboard.reading.values.numbers import read_numbers
from dashboard.reading.values.spelling import quoted
from models.core.notes import Refusal, info, warning
from models.core.observations import Array

_MOST_GROUPS = 40
_GROUPS_OFFERED = 12
_OLDEST = 200


def groupings(draft: Draft) -> list[Field]:
    """The free columns that could tell a day's rows apart."""
    return draft.free(draft.textual) + draft.saying(draft.numeric, "breakdown")


def keep_totals(draft: Draft) -> None:
    """A breakdown's rows for everyone are read. With none, the user is asked."""
    splits = [
        field
        for field in groupings(draft)
        if 1 < len(field.texts) <= _MOST_GROUPS
        and not (words.is_personal(field.header) or field.header.startswith("["))
    ]
    unsettled = []
    for field in splits:
        keys = draft.keys("place", "ward")
        days = int(keys.max()) + 1
        if np.unique(keys * len(field.texts) + field.codes).size < 1.2 * days:
            _check_no_forecasts(field, draft)
            continue
        label = _total_label(field) or _sum_of_the_others(field, keys, draft)
        rows = field.column.each(label.__eq__)
        if not label or (lacking := days - np.unique(keys[rows]).size) > 0.05 * days:
            unsettled.append(field)
            continue
        about = {"column": field.header, "value": quoted(label)}
        draft.log.note(info("own.note.total_rows", **about))
        if lacking:
            draft.log.note(warning("own.note.no_total_row", count=lacking, **about))
        draft.log.settled.setdefault("where", {})[field.header] = label
        field.left_out = "breakdown"
        draft.keep(rows)
    unsettled = [field for field in unsettled if len(field.texts) > 1]
    if unsettled and not draft.is_told("repeats"):
        raise _which_rows(unsettled, draft)


def _total_label(field: Field) -> str:
    """The one text that stands for everyone, such as “All ages” or “00+”."""
    found = [
        text for text in field.texts if says(text, "everyone") or re.fullmatch(r"0+ ?\+", text)
    ]
    return found[0] if len(found) == 1 else ""


def _check_no_forecasts(field: Field, draft: Draft) -> None:
    """Days that are labelled as someone's forecast are no counts."""
    foreseen = [text for text in field.texts if says(text, "forecast_label")]
    counted = [text for text in field.texts if text not in foreseen][:_GROUPS_OFFERED]
    if foreseen and counted:
        note = info("own.ask.forecast_rows", column=field.header, value=quoted(foreseen[0]))
        raise draft.log.ask(note, (Answer.rows(field.header, text) for text in counted))


def _first_counts(draft: Draft) -> Array:
    counted = draft.table.counted[0]
    return np.asarray(np.nan_to_num(read_numbers(counted.texts).values[counted.codes]))


def _sum_of_the_others(field: Field, keys: Whole, draft: Draft) -> str:
    values = _first_counts(draft)
    largest = int(np.bincount(field.codes, values).argmax())
    own = np.bincount(keys, 2 * values * (field.codes == largest)).astype(float)
    is_sum = len(field.texts) > 2 and agree(own, np.bincount(keys, values).astype(float))
    return field.texts[largest] if is_sum else ""


def _holds_a_total(draft: Draft) -> bool:
    """Whether a day's rows add up to its largest several times over, whatever their labels."""
    keys, values = draft.keys("place", "ward"), _first_counts(draft)
    total = np.bincount(keys, values).astype(float)
    largest = np.zeros(total.size)
    np.maximum.at(largest, keys, values)
    return any(agree(n * largest, total) for n in (2, 3, 4) if len(keys) > n * total.size)


def _which_rows(fields: list[Field], draft: Draft) -> Refusal:
    counts_twice = _holds_a_total(draft) or any(recounts(f, draft) or overlaps(f) for f in fields)
    named = [f.header for f in fields if draft.free_level and not f.says("breakdown")][:2]
    every = [Answer.option("repeats", "sum"), *(Answer.role(n, draft.free_level) for n in named)]
    adds_up = not (counts_twice or {"percent", "icu_percent"} & draft.counts)
    return draft.log.ask_rows(fields[0].header, fields[0].texts, *every * adds_up)


def recounts(field: Field, draft: Draft) -> bool:
    """Whether a day's rows are the same patients: at several hours, revised, or as a rate."""
    labels = field.texts if len(field.texts) <= _GROUPS_OFFERED else []
    if (
        field.says("edition")
        or holds_a_rate(field)
        or any(says(label, "forecast_label") for label in labels)
        or (len(labels) > 1 and all(says(label, "summary") for label in labels))
        or (field.says("breakdown") and any(says(label, "treated") for label in labels))
    ):
        return True
    is_timed = all(re.fullmatch(r"\d\d?[:hu]\d\d(:\d\d)?", text) for text in field.texts)
    is_timed |= len(labels) > 1 and all(says(label, "shift_label") for label in labels)
    meant = {other.role for other in draft.numeric} - {""}
    is_census = not meant or bool(meant & {"beds", "icu", "non_icu"})  # shifts' admissions add up
    return (is_timed or field.says("moment")) and is_census


def holds_a_rate(field: Field) -> bool:
    is_labelled = 1 < len(field.texts) <= _GROUPS_OFFERED
    return is_labelled and any(says(text, "rate_label") for text in field.texts)


def overlaps(field: Field) -> bool:
    """Whether some patients are in two groups, as with a total, or with “18+” and “65+”."""
    if any(says(text, "everyone", "summary") for text in field.texts):
        return True
    bands = sorted(
        (int(band[1]), int(band[2] or _OLDEST))
        for text in field.texts
        if (band := re.search(r"(\d{1,3}) ?(?:\+|(?:[-–_]|to) ?(\d{1,3}))", text))
    )
    return any(start < end for (_, end), (start, _) in pairwise(bands))
