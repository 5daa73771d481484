"""When the headers do not settle it: which column has the counts, and what does it count?"""

import numpy as np

from dashboard.reading import words
from dashboard.reading.guess.crossed import by_measure
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, headers, saying
from dashboard.reading.guess.movement import is_persistent, only_rises
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer, Log, last_values
from dashboard.reading.recipe import COUNT_ROLES, OPTIONS, Recipe
from dashboard.reading.values.spelling import plain
from dashboard.topics import About
from models.core.notes import Refusal, info
from models.core.observations import Array

_COLUMNS_OFFERED = 5
_OF_ONE_KIND = 3
_MOST_COMPARED = 40
ANOTHER_COLUMN = Answer(info("ask.another_column"), Recipe({"value": ""}))


def give_chosen_column(draft: Draft) -> None:
    """The user pointed at a column, so no other gets a role by guess."""
    if not (field := draft.roles.get("value")):
        raise ask_which_column(draft)
    if not draft.is_told("counts"):
        raise ask_what_it_counts(field.header, draft.of_one_place(field), draft.log)
    role = draft.given.options["counts"]
    draft.roles[role] = draft.roles.pop("value")
    if draft.given.options.get("layout") == "wide":  # and so has each column that ends alike
        for places in (each for each in by_measure(draft.numeric).values() if field in each):
            draft.across = {each: (place, role) for each, place in places.items()}
            del draft.roles[role]


def ask_which_column(draft: Draft) -> Refusal:
    keys = {field for role, field in draft.roles.items() if role not in COUNT_ROLES}
    free = [f for f in draft.numeric if f not in keys and f.left_out != "calendar"]
    ranked = sorted(free, key=lambda field: _merit(field, draft), reverse=True)
    # Intensive care, by age and disease, must not crowd out a column with no known word.
    crowd = {*saying(ranked, "icu")[_OF_ONE_KIND:], *_details(ranked[:_MOST_COMPARED])}
    is_narrowed = draft.given.without and draft.given.columns.get("value") == ""
    may_be_wide = len(free) > 1 and not (draft.places or is_narrowed)
    offered = sorted(ranked, key=crowd.__contains__)[: _COLUMNS_OFFERED - may_be_wide]
    answers = [
        Answer(
            info("ask.column", column=field.header, values=last_values(draft.of_one_place(field))),
            Recipe({"value": field.header}),
        )
        for field in offered
    ]
    if len(free) > len(offered):
        others = Recipe({"value": ""}, without=(*headers(offered),))
        answers.append(Answer(info("ask.none_of_these"), others))
    if may_be_wide:
        are_names = sum(not field.role for field in free) > max(2, 0.8 * len(free))
        at = 0 if are_names else min(2, len(offered))
        answers[at:at] = _each_measure(free) or [Answer.option("layout", "wide")]
    return draft.log.ask(info("ask.which_column", About.WHICH_COLUMN, remedy="beds"), answers)


def _each_measure(fields: list[Field]) -> list[Answer]:
    """Where each of many places has the same few columns, one of those is read for all."""
    measures = {m: [*each] for m, each in by_measure(fields).items() if len(each) > _OF_ONE_KIND}
    if len(measures) < 2 or sum(map(len, measures.values())) < 0.9 * len(fields):
        return []
    first = {m: max(each, key=lambda f: len(f.texts)).header for m, each in measures.items()}
    return [
        Answer(info("ask.by_place", role=measure), Recipe({"value": header}, {"layout": "wide"}))
        for measure, header in first.items()
    ][:_OF_ONE_KIND]


def ask_what_it_counts(name: str, values: Array, log: Log, first: str = "") -> Refusal:
    by_words = words.percent_role(name) if says(name, "rate") else words.role_of(name)
    by_numbers = "beds" if is_persistent(values) else "admissions"
    likely = first, by_words, "total_admissions" if only_rises(values) else by_numbers
    roles = dict.fromkeys(r for r in (*likely, *OPTIONS["counts"]) if r in OPTIONS["counts"])
    return log.ask_about("counts", name, values, (Answer.option("counts", role) for role in roles))


def _details(fields: list[Field]) -> list[Field]:
    """The columns that another holds, as “in” holds “in, aged 65+”."""
    wholes = [field for field in fields if not only_rises(field.numbers)]
    return [field for field in fields if any(whole.holds(field) for whole in wholes)]


def _merit(field: Field, draft: Draft) -> tuple[float, float]:
    """By its words, then as a column that is filled, moves like patients, and holds the others."""
    values, is_share = field.numbers, words.percent_role(field.header)
    worded = (
        words.patient_merit(field.header) + field.says("hospital_hint") + field.says("total") / 2
    )
    odd = (
        field.is_steady,
        field.says("no_count") and not is_share,
        field.has_fractions and not is_share,
        field.says("outbreak") or field.role.endswith(("deaths", "free", "capacity")),
        field.left_out in ("code", "flag", "change"),
        np.isnan(values).mean() > 0.5,
        (values < 0).mean() > 0.02 or only_rises(draft.of_one_place(field)),
    )
    # A longer header names a part, but only its size can rank a column with no known word.
    qualifiers = len(plain(field.rest).split()) if worded else 0
    return worded - 1.5 * sum(odd) - 0.1 * qualifiers, float(np.nansum(values))
