"""Of several columns that could have one role, which gets it. Where patients hang on it, we ask."""

import re
from itertools import combinations

import numpy as np

from dashboard.reading import words
from dashboard.reading.apply.added_columns import MOST_PARTS, PLUS
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, agree, headers, preferring, within
from dashboard.reading.guess.kinds import Meanings
from dashboard.reading.guess.movement import are_the_same
from dashboard.reading.lexicon import says
from dashboard.reading.log import NAMES_SHOWN, Answer, role_name
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import PATIENTS, Plainly
from models.core.notes import info, warning

_FULLEST_PERCENT = 120


def give_best(role: str, meanings: Meanings, draft: Draft) -> None:
    if not (rivals := draft.free(f for f, meaning in meanings.items() if meaning.role == role)):
        return
    if role == "beds":
        best = _best_beds(_without_asides(rivals, meanings), meanings, draft)
    else:
        rivals = _of_the_same_patients(rivals, draft) if role == "icu" else rivals
        best = _plainest(rivals, meanings)
    cells = [field.column.each(str, object) for field in best] if len(best) > 1 else []
    if all(np.array_equal(cells[0], other) for other in cells):
        if draft.give(role, best) and words.may_mean_free(best[0].header):
            draft.note_assumed(role)
        return
    names = headers(best := best[:NAMES_SHOWN])
    about = {"columns": names, "role": role_name(role)}
    if role != "beds" and draft.counts:
        draft.log.note(warning("own.note.two_columns", **about))
        return
    answers = [Answer.role(name, role) for name in names]
    if not any(are_the_same(a.numbers, b.numbers) for a, b in combinations(best, 2)):
        if not draft.places:
            answers.append(Answer.option("layout", "wide"))
            raise draft.log.ask(info("own.two_columns", **about, remedy=role), answers)
        answers += [Answer.role(PLUS.join(names), role)] * (len(names) <= MOST_PARTS)
    raise draft.log.ask(info("own.ask.column", **about, remedy=role), answers)


def _plainest(rivals: list[Field], meanings: Meanings) -> list[Field]:
    """An "occupancy" of 0.85 is a share, and "total beds" that never change are a capacity."""
    best = preferring(rivals, lambda f: not f.has_fractions, lambda f: not f.says("other_patients"))
    most = max(meanings[field].plainly for field in best)
    best = preferring(
        best,
        lambda field: meanings[field].plainly == most,
        lambda field: not field.is_steady,
        lambda field: field.says("total"),
        lambda field: not field.rest,
    )
    return (_the_whole(best) or best) if 1 < len(best) <= NAMES_SHOWN else best


def _the_whole(rivals: list[Field]) -> list[Field]:
    """The column that is the sum of the others, or that holds them and is named by fewer words."""
    total = np.sum([field.numbers for field in rivals], axis=0)
    sums = [field for field in rivals if len(rivals) > 2 and agree(2 * field.numbers, total)]
    return sums or [
        field
        for field in rivals
        if all(field.holds(other) for other in rivals if other != field) and not field.is_steady
    ]


def _best_beds(rivals: list[Field], meanings: Meanings, draft: Draft) -> list[Field]:
    """The plainest header may still name only some of the patients."""
    best = _plainest(rivals, meanings)
    if len(best) == 1 and best[0].rest:
        best += [field for field in rivals if _is_another_part(field, best[0], meanings)]
    if len(best) == 1:
        best += [f for f in rivals if f != best[0] and words.is_the_rest(f.header, best[0].header)]
    if 1 < len(best) <= NAMES_SHOWN:
        total = np.sum([field.numbers for field in best], axis=0)
        sums = (f for f in draft.saying(draft.numeric, "total") if agree(f.numbers, total))
        best = [*filter(draft.moves_daily, sums)][:1] or best  # used and free add up to the beds
    if len(best) == 1 and _may_be_a_share(best[0], meanings):
        header = best[0].header
        answers = [Answer.role(header, meant, "beds") for meant in ("percent", "beds")]
        raise draft.log.ask(info("own.maybe_share", column=header, remedy="beds"), answers)
    return best


def _without_asides(rivals: list[Field], meanings: Meanings) -> list[Field]:
    """Last year's count, a target or an average gives way to a count of the day's patients."""
    others = [field for field in rivals if not field.says("aside", "mean")]
    is_counted = any(_counts_patients(field, meanings) and not field.rest for field in others)
    return others if is_counted else rivals


def _counts_patients(field: Field, meanings: Meanings) -> bool:
    return meanings[field].plainly > Plainly.BARE and not (field.is_steady or field.has_fractions)


def _is_another_part(field: Field, best: Field, meanings: Meanings) -> bool:
    """As “Adult patients” is beside “Child beds occupied”, whichever is worded more plainly."""
    own, other = ({*plain(each.rest).split()} for each in (field, best))
    if not own:  # “Beds” that move daily dwarf “Patients on oxygen”; one disease is often wanted
        is_larger = within(2 * best.numbers, field.numbers)
        return is_larger and not (best.says("disease") or field.is_steady)
    is_apart = not (own & other or best.says("total", "everyone") or field.says("other_patients"))
    return is_apart and _counts_patients(field, meanings)


def _of_the_same_patients(rivals: list[Field], draft: Draft) -> list[Field]:
    """The columns of intensive care that count the patients whom the beds count."""
    if {"beds", "non_icu"} <= draft.counts:
        beds, wards = (draft.roles[role].numbers for role in ("beds", "non_icu"))
        if exact := [field for field in rivals if agree(beds, wards + field.numbers)]:
            return exact
    is_of_a_disease = says(draft.header("beds") or draft.header("non_icu"), "disease")
    return preferring(rivals, lambda field: is_of_a_disease and field.says("disease"))


def _may_be_a_share(field: Field, meanings: Meanings) -> bool:
    """An “occupancy” near or under 100: with decimals, beside far more patients, or half to full.

    The last needs no question if a capacity explains it.
    """
    if not field.says("occupancy") or _passes_any_percent(field):
        return False
    if field.has_fractions or any(
        _passes_any_percent(f) for f in meanings if meanings[f] == PATIENTS
    ):
        return True
    sizes = (f for f, (role, _) in meanings.items() if role in ("capacity", "beds") and f != field)
    values = field.numbers[field.numbers > 0]
    is_full = values.size and values.min() >= 50 and 70 <= np.median(values) <= 100
    return bool(is_full) and all(map(_passes_any_percent, sizes))


def _passes_any_percent(field: Field) -> bool:
    """By the whole parts. Three digits after a mark are taken as thousands."""
    wholes = (re.match(r"\d{1,9}(?:\D\d{3}(?!\d))?", text) for text in field.texts)
    return any(int(re.sub(r"\D", "", whole[0])) > _FULLEST_PERCENT for whole in wholes if whole)
