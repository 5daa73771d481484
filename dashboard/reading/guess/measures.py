"""Tables in which one column says what each row counts, and another how many."""

import numpy as np

from dashboard.reading import words
from dashboard.reading.cells.grid import HEADERS_SHOWN
from dashboard.reading.guess.columns import ask_what_it_counts
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, headers, is_steady, saying
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer
from dashboard.reading.values.spelling import plain
from models.core.notes import Refusal


def guess_measure(draft: Draft) -> None:
    if "value" in draft.given.columns and not draft.saying(draft.textual, "measure"):
        return
    numbers = draft.free(draft.numeric)
    values = saying(numbers, "value")
    are_places = draft.grid.turned or 2 * len(saying(numbers, "a_place")) > len(numbers)
    for field in draft.free(draft.textual):
        texts = [text for text in field.texts[:50] if text != field.header]
        roles = [role for role in map(words.role_of, texts) if role]
        is_named = field.says("measure") or bool(values and len(texts) == 1)
        is_foreign = field.says("measure") and not any(each.role for each in numbers)
        if (len({*roles}) <= 1 - is_named and not is_foreign) or field.says("a_place"):
            continue
        if not is_named and 2 * len(roles) <= len(texts) and any(says(t, "a_place") for t in texts):
            continue  # names of places, a few of which hold a word such as “free”
        if len(numbers) == 1 or values or (are_places and (is_named or len(roles) == len(texts))):
            draft.give("measure", [field])
    if "measure" in draft.roles and not (len(numbers) > 1 and are_places and not values):
        draft.give("value", values or numbers)
        if "value" not in draft.roles:
            known = headers((numbers or draft.fields)[:HEADERS_SHOWN])
            raise Refusal("own.no_counts", known=known, remedy="value")


def guess_labels(draft: Draft) -> None:
    """The role of each label of the `measure` column."""
    field, values = draft.roles["measure"], draft.roles.get("value")
    by_role: dict[str, list[str]] = {}
    for text in field.texts:
        if (role := words.role_of(text)) == "beds" and words.may_have_come(text):
            role = draft.given.options.get("counts", role)
        if values and words.may_mean_free(text):
            is_capacity = is_steady(values.column.take(field.column.each(text.__eq__)))
            role = role if is_capacity else role.replace("capacity", "free")
        if role:
            by_role.setdefault(role, []).append(text)
    meant = {text: role for role, own in by_role.items() for text in _read_as(role, own, draft)}
    if len(field.texts) == 1 and draft.is_told("counts"):
        meant = {field.texts[0]: draft.given.options["counts"]}
    if not meant and len(field.texts) == 1:
        raise ask_what_it_counts(field.texts[0], (values or draft.fields[-1]).numbers, draft.log)
    if not meant:
        raise _which_label(field, draft)
    draft.log.settled["measures"] = meant


def _read_as(role: str, rivals: list[str], draft: Draft) -> list[str]:
    """Of two labels for one role, the plainer is read, or else we ask."""
    field = draft.roles["measure"]
    if draft.is_told("repeats"):
        return rivals
    are_halves = len(rivals) == 2 and any(words.is_the_rest(*p) for p in (rivals, rivals[::-1]))
    if role == "beds" and are_halves:
        raise draft.log.ask_rows(field.header, rivals, Answer.option("repeats", "sum"))
    most = max(words.meaning_of(text).plainly for text in rivals)
    best = [text for text in rivals if words.meaning_of(text).plainly == most]
    if len({*map(plain, best)}) > 1:
        best = [text for text in best if says(text, "total")] or best
        # A label that was reworded on some day is still one measure.
        rows = field.column.each(best.__contains__)
        days = draft.roles["date"].codes[rows].astype(np.int64)
        if np.unique(days * len(field.texts) + field.codes[rows]).size > np.unique(days).size:
            raise _which_label(field, draft)
    return best


def _which_label(field: Field, draft: Draft) -> Refusal:
    patients_first = sorted(field.texts, key=words.patient_merit, reverse=True)
    return draft.log.ask_rows(field.header, patients_first)
