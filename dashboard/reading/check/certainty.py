"""Asks where the guess found no patients, or too little says what its numbers count."""

from dashboard.reading import words
from dashboard.reading.guess.columns import ask_which_column
from dashboard.reading.guess.draft import Draft
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer
from dashboard.reading.recipe import COUNT_ROLES
from dashboard.reading.values.spelling import quoted
from dashboard.topics import About
from models.core.notes import info

_OF_PATIENTS = {"beds", "non_icu", "admissions", "total_admissions", "attendances", "percent"}


def check_columns(draft: Draft) -> None:
    """A column that is not understood is no answer while another may be the one."""
    if draft.across or "measure" in draft.roles or {*draft.given.columns} & {*COUNT_ROLES, "value"}:
        return
    unused = [
        f for f in draft.numeric if f not in draft.roles.values() and f.left_out in ("", "rival")
    ]
    doubts = (note for note in draft.log.notes if note.topic == About.DOUBTED_ROLE)
    doubted = {note.values.get("column") for note in doubts}
    if found := [role for role in COUNT_ROLES if role in draft.counts & _OF_PATIENTS]:
        has_rival = any(words.patient_merit(field.header) > 2 for field in unused)
        is_unsure = has_rival and draft.header(found[0]) in doubted
    elif icu := draft.roles.get("icu"):
        is_unsure = any(icu.header in doubted or field.holds(icu) for field in unused)
    else:
        is_unsure = bool(unused) and not {"capacity", "free"} <= draft.counts
    if is_unsure:
        raise ask_which_column(draft)


def check_unit(draft: Draft) -> None:
    """A column may say that every figure is a percentage, or a rate per head."""
    is_rate = {"percent", "icu_percent"} & {*draft.counts, *draft.recipe.measures.values()}
    if is_rate or draft.is_told("counts") or {*draft.given.columns} & {*COUNT_ROLES}:
        return
    for field in draft.free(draft.textual):
        if all(says(text, "rate_label") for text in field.texts):
            note = info("ask.unit", column=field.header, unit=quoted(field.texts[0]))
            answers = [Answer.option("counts", "percent")] * says(field.texts[0], "percent")
            raise draft.log.ask(note, answers)
