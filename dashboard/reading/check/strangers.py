"""Finds the columns, or the labels, that were taken for places and may be none."""

import re
from collections import Counter, defaultdict

import numpy as np

from dashboard.panel.places import Place
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, headers
from dashboard.reading.guess.movement import are_the_same, change_together, is_flow, is_persistent
from dashboard.reading.lexicon import says
from dashboard.reading.log import NAMES_SHOWN, Answer
from dashboard.reading.recipe import Recipe
from dashboard.reading.values.spelling import plain
from dashboard.topics import About
from models.core.notes import info, warning
from models.core.observations import Array

_MOST_COMPARED, _TURNS_OFFERED = 20, 4
_POSITION = re.compile(r"\[[A-Z]+\]")  # tells equal headers apart
_FULL_WARD = 3  # patients; no more than these can stay the same for weeks
_ADD_ALL = Answer(info("own.answer.add"), Recipe(options={"layout": "wide", "total": "sum"}))


def check_places(places: tuple[Place, ...], counts: Array, draft: Draft) -> None:
    """Only a total that we add up can be spoilt. An unknown name is too weak a reason to ask."""
    if not places[0].added:
        return
    parts = {place.name: counts[at] for at, place in enumerate(places) if place.is_part}
    _check_recounts(parts, draft)
    _check_places_again(draft)
    bare = {place for field, (place, _) in draft.across.items() if place == field.header}
    unsure = [name for name in parts if name in bare and not _sounds_like_a_place(name)]
    sure = [name for name in parts if name not in {*unsure}]
    if not unsure or len(parts) < 3:
        return
    peers = (sure if len(sure) > 1 else [*parts])[:_MOST_COMPARED]
    usual = np.mean([_traits(parts[name]) for name in peers], axis=0) > 0.5
    odd = [name for name in unsure if _is_subgroup(name) or _stands_out(parts[name], usual)]
    if len(sure) > 1 and not bare & {*sure}:  # every other header says what it counts
        odd = unsure
    if odd and not draft.is_told("layout", "total"):
        named = odd[:NAMES_SHOWN]
        answers = [Answer.without(odd), _ADD_ALL]
        answers[1:1] = [Answer.without([name]) for name in named if len(odd) > 1]
        if len(odd) == 1:
            raise draft.log.ask_about("stranger", odd[0], parts[odd[0]], answers)
        raise draft.log.ask(info("own.ask.strangers", columns=named), answers)
    if doubted := odd or (unsure if len(unsure) < len(sure) and _share_a_word(sure) else []):
        # Bare names need `layout` to be read at all, so it cannot vouch for an odd one.
        is_settled = draft.is_told("total") or (draft.is_told("layout") and not odd)
        are_wards = all(says(name, "other_specialty") for name in doubted)
        named = doubted[:NAMES_SHOWN]
        doubt = warning("doubt.strangers", About.DOUBT, columns=named, remedy="total", choice="sum")
        draft.log.note(
            warning("own.note.strangers", columns=named) if is_settled or are_wards else doubt
        )


def _check_recounts(parts: dict[str, Array], draft: Draft) -> None:
    """Labels under an unknown header may be the hours at which the same patients were counted."""
    field = draft.roles.get("place")
    is_unknown = field and draft.is_guessed("place") and not field.says("a_place", "division")
    if not (field and is_unknown and draft.counts & {"beds", "non_icu", "icu"} and len(parts) > 1):
        return
    pair = sorted(parts.values(), key=np.nansum)[-2:]
    if are_the_same(*pair) and change_together(*pair) > 0.5:
        latest = Answer(info("own.repeats.last"), Recipe({"place": ""}, {"repeats": "last"}))
        places = Answer.role(field.header, "place")
        # No label is shown, since it could be a patient's name.
        raise draft.log.ask(info("own.ask.recounts", column=field.header), [latest, places])


def _check_places_again(draft: Draft) -> None:
    """Where each ward comes several times, as by day and by night, few such counts add up."""
    fields = [field for field, (_, role) in draft.across.items() if role == "beds"]
    if draft.is_told("total") or draft.given.complete or "measure" in draft.roles:
        return
    turns, seen = defaultdict[str, list[Field]](list), Counter[str]()
    for field in fields:
        name, _, ending = field.header.rpartition(" ")
        seen[name] += 1
        turns[str(seen[name]) if _POSITION.fullmatch(ending) else ending].append(field)
    names = {frozenset(f.header.rpartition(" ")[0] for f in each) for each in turns.values()}
    if len(turns) < 2 or len(names) > 1 or len(seen) < 2:
        return
    # “North 1” and “North surgical” are wards of their own.
    endings = {field.header.split()[-1] for field in fields}
    if all(len(each) < 3 or says(each, "a_place", "other_specialty", "icu") for each in endings):
        return
    answers = [
        Answer(
            info("own.answer.only", columns=headers(each[:NAMES_SHOWN])),
            Recipe(without=(*headers([f for f in fields if f not in each]),)),
        )
        for each in turns.values()
    ][:_TURNS_OFFERED]
    answers.append(_ADD_ALL)
    shown = headers([each[0] for each in turns.values()][:NAMES_SHOWN])
    raise draft.log.ask(info("own.ask.places_again", columns=shown), answers)


def _sounds_like_a_place(name: str) -> bool:
    return says(name, "a_place", "room", "icu") and not _is_subgroup(name)


def _is_subgroup(name: str) -> bool:
    """“Surgical outliers” lie on other wards. An “Isolation unit” is one."""
    return says(name, "subgroup") and not says(name, "room", "ward", "site", "icu")


def _share_a_word(names: list[str]) -> bool:
    return bool(set.intersection(*({*plain(name).split()} for name in names)))


def _traits(values: Array) -> tuple[bool, bool, bool]:
    """Whether the counts are whole, move, and persist."""
    known = values[~np.isnan(values)]
    is_fixed = known.size >= 28 and np.ptp(known) == 0 and known[0] > _FULL_WARD
    return (known % 1 > 0).sum() <= known.size / 4, not is_fixed, is_persistent(values)


def _stands_out(values: Array, usual: np.ndarray) -> bool:
    whole, moves, _ = _traits(values)
    return bool((usual & [not whole, not moves, is_flow(values)]).any())
