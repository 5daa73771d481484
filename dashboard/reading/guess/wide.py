"""Tables with a column for each place. A word inside a place's name means nothing."""

from collections import Counter
from itertools import combinations

import numpy as np

from dashboard.panel.places import OUR_TOTAL
from dashboard.reading import words
from dashboard.reading.apply.totals import ALL_PLACES
from dashboard.reading.guess.crossed import crossed_places
from dashboard.reading.guess.draft import Draft
from dashboard.reading.guess.field import Field, headers, saying
from dashboard.reading.guess.kinds import Meanings
from dashboard.reading.guess.movement import change_together
from dashboard.reading.lexicon import says
from dashboard.reading.log import Answer, role_name
from dashboard.reading.values.spelling import plain
from dashboard.reading.words import BARE_BEDS, PATIENTS, Meaning, Plainly
from models.core.notes import info, warning

_MOST_COMPARED = 12


def named_alike(draft: Draft) -> set[Field]:
    """Headers that end as a plain name does: “Code Bay Hospital” beside “Westmere Hospital”."""
    fields = [field for field in draft.free(draft.numeric) if len(field.words) > 1]
    keywords = Counter(word for field in fields for word in field.words if _is_keyword(word))
    names = {tuple(word for word in field.words if word not in keywords) for field in fields}
    if len(names) < len(fields):  # a place has several columns, so some words are measures
        return set()
    endings = {field.words[-1] for field in fields if not keywords.keys() & field.words}
    if max(keywords.values(), default=0) < 2:  # a measure would come back with each place
        endings |= {word for word, n in Counter(f.words[-1] for f in fields).items() if n > 1}
    return {
        field
        for field in fields
        if field.words[-1] in endings and says(field.words[-1], "a_place")
        if {*field.words[:-1]} - {*keywords} and not (field.says("noun") or field.has_fractions)
        if not {"in", "to", "at", "from", "per"} & {*field.words}
    }


def _is_keyword(word: str) -> bool:
    return bool(words.role_of(word)) or says(word, "no_count")


def bare_names(meanings: Meanings, draft: Draft) -> set[Field]:
    """The headers that would be a place's name and no more, if the table were wide.

    Beside “North” and “South”, “Royal Free” is a third name. “North free” is not: it shares one.
    """
    free = draft.free(draft.numeric)
    bare = {field for field in free if field not in meanings and not field.says("no_count")}
    uses = Counter(field.rest for field in free)
    are_labels = draft.grid.turned and len(bare) > len(free) / 2

    def is_a_name(field: Field) -> bool:
        role = meanings.get(field, Meaning()).role
        is_room = role.endswith(("admissions", "discharges")) and field.says("room")
        is_weak = are_labels or role.endswith(("free", "capacity", "icu"))
        is_own = uses[field.rest] == 1 and (is_room or is_weak or field.says("a_place"))
        return is_own if field.rest else is_room

    return bare and bare | {field for field in free if is_a_name(field) and not field.says("noun")}


def looks_wide(meanings: Meanings, bare: set[Field], draft: Draft) -> bool:
    if draft.counts or draft.places:
        return False
    free = draft.free(draft.numeric)
    if _repeat_their_measures([field for field in free if field in meanings], meanings):
        return True
    names = {field: field.header if field in bare else field.rest for field in free if field.rest}
    places = {field: name for field, name in names.items() if says(name, "a_place")}
    if any(role == "beds" and f not in {*places, *bare} for f, (role, _) in meanings.items()):
        return False
    has_total = bool(saying(free, "everywhere"))
    return len(names) > 1 and (len({*places.values()}) > 1 or has_total or draft.grid.turned)


def _repeat_their_measures(fields: list[Field], meanings: Meanings) -> bool:
    """“North” and “South” each have beds and something more, and hold different patients.

    “Morning” and “Evening” hold the same ones, so their counts are alike or change together.
    """
    beds = [field for field in fields if meanings[field].role == "beds"]
    if len(totals := saying(beds, "total")) == 1 < len(beds) - 1:
        beds = [field for field in beds if field not in totals or field.rest]
    uses = Counter(field.rest for field in fields)
    if not 1 < len(beds) == len({field.rest for field in beds}):
        return False
    if saying(beds, "summary", "aside", "treated", "everyone") or any(
        not field.rest or uses[field.rest] < 2 or says(field.rest, "disease") for field in beds
    ):
        return False
    return all(
        change_together(one, other) < 0.5
        and (len(beds) > 3 or np.nanmean(np.abs(one - other)) > 0.1 * np.nanmean(one + other) / 2)
        for one, other in combinations([field.numbers for field in beds[:_MOST_COMPARED]], 2)
    )


def spread(meanings: Meanings, bare: set[Field], draft: Draft) -> None:
    """Gives each column a place and a role."""
    _note_wide(draft)
    told = draft.given.options.get("counts")
    fixed, capacities = _fixed_beds(meanings, draft) - bare, _beds_beside_patients(meanings)
    roles = {field: meanings.get(field, Meaning()).role for field in draft.free(draft.numeric)}
    roles |= dict.fromkeys(capacities, "capacity")
    crossed = crossed_places(roles)
    draft.across = {field: (place, role) for field, (place, role) in crossed.items() if role}
    has_counts = not all(field.says("mean") for field in meanings)
    has_the_rest = any(words.is_the_rest(field.header, "covid") for field in draft.fields)
    joint: dict[str, list[Field]] = {}
    for field, role in roles.items():
        place = field.rest
        if not place and has_the_rest and words.is_the_rest("other", field.header):
            place = next((w for w in field.header.split() if says(w, "disease")), field.header)
        if field in crossed or (role and field.says("mean") and has_counts):
            continue  # a mean would be added to the counts that it smooths
        if field in fixed:
            joint.setdefault("capacity", []).append(field)
        elif field not in bare and not place and role in ("capacity", "icu_capacity"):
            joint.setdefault(role, []).append(field)
        elif field not in bare and role and (place or field.says("total")):
            draft.across[field] = (place or OUR_TOTAL, role)
        elif field in bare or role == "icu":  # ICU is a ward here
            draft.across[field] = (field.header, told or "beds")
            if "measure" not in draft.roles:
                draft.log.options["counts"] = told or "beds"
            if "measure" not in draft.roles and not told:
                draft.log.note(warning("own.note.wide_assumed", role=role_name("beds")))
    for role, rivals in joint.items():
        if len(best := saying(rivals, "total") or rivals) == 1 and draft.across:
            draft.across[best[0]] = (ALL_PLACES, role)


def _beds_beside_patients(meanings: Meanings) -> set[Field]:
    """“North beds” are the capacity where “North occupied” stands beside them."""
    occupied = {f.rest for f, meant in meanings.items() if meant == ("beds", Plainly.OCCUPIED)}
    patients = {field.rest for field, meant in meanings.items() if meant == PATIENTS}
    bare = (field for field, meant in meanings.items() if meant == BARE_BEDS)
    return {f for f in bare if f.rest in occupied or (f.rest in patients and f.is_steady)}


def _fixed_beds(meanings: Meanings, draft: Draft) -> set[Field]:
    """“Authorised beds” that never change, beside columns of patients, are no further place."""
    if not any(role == "beds" and plainly > Plainly.BARE for role, plainly in meanings.values()):
        return set()
    uses = Counter(field.rest for field in draft.fields)
    fixed = (field for field, meant in meanings.items() if meant == BARE_BEDS and field.is_fixed)
    return {field for field in fixed if uses[field.rest] == 1 and not says(field.rest, "a_place")}


def spread_shares(draft: Draft) -> None:
    """A column of percentages for each place. Unless the file says of what, that is asked."""
    shares = draft.rates
    signed = [field for field in shares if field.mostly(lambda cell: cell.endswith("%"))]
    meant = {field for field in shares if words.percent_role(field.header) == "percent"}
    are_percent = {*signed, *meant, *saying(shares, "percent")} == {*shares}
    if draft.free(draft.numeric) or len(shares) < 2 or not are_percent:
        return
    names = [_without_percent(field.header, field in meant) for field in shares]
    if len({*names}) < len(names) or any(says(name, "no_count") for name in names):
        return
    is_said = len(meant) > len(shares) / 2 or any(says(t, "occupancy") for t in draft.log.titles)
    if is_said or draft.given.options.get("counts") == "percent":
        _note_wide(draft)
        draft.across = {f: (name, "percent") for f, name in zip(shares, names, strict=True)}
    elif signed == shares or any(says(name, "a_place") for name in names):
        note = info("own.ask.percentages", columns=headers(shares[:_MOST_COMPARED]))
        raise draft.log.ask(note, [Answer.option("counts", "percent")])


def _without_percent(header: str, says_occupancy: bool) -> str:
    name = " ".join(w for w in header.replace("%", " ").split() if plain(w) and not says(w, "rate"))
    return (words.remainder(name) if says_occupancy else name) or OUR_TOTAL


def _note_wide(draft: Draft) -> None:
    draft.log.options["layout"] = "wide"
    draft.log.note(info("own.note.wide"))
