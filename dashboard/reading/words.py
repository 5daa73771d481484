"""What headers and titles mean. The words themselves are in lexicon.toml."""

import re
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from dashboard.reading.lexicon import pattern, says, without
from dashboard.reading.recipe import COUNT_ROLES, RUNNING_ROLES
from dashboard.reading.values.spelling import plain

_OPPOSITES = ("planned_route", "urgent_route"), ("adults", "children"), ("men", "women")
_IN_HOSPITAL = re.compile(r"(?<![^\W_])in[ _]hospitals?(?! [A-Z0-9]\b)(?![^\W_])", re.I)
_EVENTS = {"deaths": "death", "discharges": "exit", "admissions": "entry"}


class Plainly(IntEnum):
    """How plainly a header names its role."""

    NOT = 0
    BARE = 1  # “Beds”, which may also be the capacity
    WORDED = 2  # “Patients”, “Entrées”
    EXACT = 3  # the role's own name
    OCCUPIED = 4


class Meaning(NamedTuple):
    role: str = ""
    plainly: Plainly = Plainly.NOT


BARE_BEDS, PATIENTS = Meaning("beds", Plainly.BARE), Meaning("beds", Plainly.WORDED)


def role_of(header: str) -> str:
    return meaning_of(header).role


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning:
    """What a column of numbers counts."""
    exact = plain(header).replace(" ", "_")
    if exact in COUNT_ROLES and not exact.endswith(("percent", "reporting", "planned_admissions")):
        return Meaning(exact, Plainly.BARE if exact in ("beds", *RUNNING_ROLES) else Plainly.EXACT)
    if says(header, "bed_number", "reporting"):
        return Meaning()
    visits = without(header, "attendance")
    if says(header, "attendance") and not (says(header, "rate") or says(visits, "of_visitors")):
        return Meaning("attendances", Plainly.WORDED if remainder(visits) else Plainly.EXACT)
    if says(without(header, "bounded"), "no_count"):
        return Meaning()
    is_icu = says(header, "icu") and not says(header, "with")
    is_ordinary = says(header, "ordinary") or (is_icu and says(header, "without"))
    part = "non_icu_" if is_ordinary else "icu_" if is_icu else ""
    if event := _event(header, is_icu):
        role = "icu_" * (part == "icu_") + "total_" * says(header, "running", "total") + event
        is_counted = role in COUNT_ROLES and not says(header, "not_happened")
        return Meaning(role, Plainly.WORDED) if is_counted else Meaning()
    return Meaning() if says(header, "running") else _stock(header, part)


def _event(header: str, is_icu: bool) -> str:
    named = [role for role, entry in _EVENTS.items() if says(header, entry)]
    if named == ["admissions"] and says(header, "still_in"):
        named = []
    are_new = says(header, "new") and (is_icu or says(header, "still_in", "occupied", "patient"))
    return named[0] if named else "admissions" * are_new


def _stock(header: str, part: str) -> Meaning:
    """Patients or beds, in a `part` of the hospital."""
    is_occupied = says(header, "still_in", "occupied")
    if says(header, "free"):
        return Meaning(part + "free", Plainly.WORDED)
    is_opened = says(header, "opened") and not (is_occupied or says(header, "patients"))
    if is_opened or says(header, "capacity", "available"):
        return Meaning() if says(header, "in_use") else Meaning(part + "capacity", Plainly.WORDED)
    role = part.removesuffix("_") or "beds"
    if is_occupied or says(header, "patient"):
        return Meaning(role, Plainly.OCCUPIED if is_occupied else Plainly.WORDED)
    return Meaning(role, Plainly.BARE) if part or says(header, "bed", "bed_days") else Meaning()


def percent_role(header: str) -> str | None:
    """The role of a column of percentages, if they are those of occupied beds."""
    role = role_of(_leaving_out(header, "rate"))
    if says(header, "occupancy") and not role:
        role = "icu" if says(header, "icu") else "beds"
    is_per_head = says(header, "rate") and not says(header, "percent", "occupancy")
    return None if is_per_head else {"beds": "percent", "icu": "icu_percent"}.get(role)


def title_role(title: str) -> str | None:
    """What a title says that the table counts, if that is not the occupied beds."""
    title = re.sub(r"\d+ %", "", plain(title))  # a target
    if says(title, "percent") or (says(title, "rate") and says(title, "occupancy")):
        return "percent"
    if says(title, "occupied") and not says(title, "entry"):
        return None
    for pair in map(" ".join, pairwise(title.split())):  # not the “Royal Free”
        if says(pair, "bed") and says(pair, "free", "available"):
            return "free"
    return "admissions" if says(title, "entry") else None


def remainder(header: str) -> str:
    """A header without the words that say what is counted: “Site A beds” leaves “Site A”."""
    parts = re.split(r"[\s_:/|()'’]+", _IN_HOSPITAL.sub(" ", header))
    kept = (part for part in parts if plain(part) and not says(part, "meaningful"))
    return " ".join(p for p in kept if not says(p, "filler") or (len(p) == 1 and p.isupper()))


def patient_merit(text: str) -> int:
    """3 for patients present, 2 for those who come or may be either, 1 for another figure."""
    role, plainly = meaning_of(text)
    if role in ("beds", "non_icu") and plainly > Plainly.BARE:
        return 3
    if role in ("beds", "icu", "admissions", "attendances"):
        return 2
    return int(bool(role or percent_role(text)))


def is_known(header: str) -> bool:
    return bool(role_of(header)) or says(header, "key_column")


def is_personal(header: str) -> bool:
    """Whether the column may name or describe one patient."""
    if says(header, "personal"):
        return not says(header, "breakdown")
    return says(header, "name") and not says(header, "a_place")


def is_only_a_place(text: str) -> bool:
    return says(text, "a_place") and not (role_of(text) or says(text, "no_count"))


def is_the_rest(text: str, of: str) -> bool:
    """As “Non-COVID patients” and “Other patients” are beside “COVID patients”."""
    is_part = says(of, "disease") and not says(of, "other_patients")
    return is_part and says(text, "other_patients", "others")


def are_opposites(one: str, other: str) -> bool:
    """Headers of two parts that leave nobody out, as elective and emergency admissions do."""
    kinds = sorted((plain(remainder(text)) for text in (one, other)), key=len)
    negated = rf"({pattern('negation').pattern}|non|un|on) ?{re.escape(kinds[0])}"
    if kinds[0] and re.fullmatch(negated, kinds[1]):
        return True
    return all(len(kind.split()) == 1 for kind in kinds) and any(
        says(a, first) and says(b, second)
        for first, second in _OPPOSITES
        for a, b in (kinds, kinds[::-1])
    )


def names_one_route(header: str) -> bool:
    """Elective or emergency admissions, and not both."""
    return says(header, "planned_route") != says(header, "urgent_route")


def may_have_come(header: str, *entries: str) -> bool:
    """“Hospitalised” are those who are there, or in some files those who came.

    So are “hospitalizations”. Other words may tell which.
    """
    rests = (without(header, entry) for entry in entries or ("hospitalisations", "hospitalised"))
    return any(r != plain(header) and not (role_of(r) or says(r, "present")) for r in rests)


def may_be_visitors(header: str) -> bool:
    """“Ambulance arrivals” come to the door, and only some of them get a bed."""
    rest = _leaving_out(header, "arrival")
    is_qualified = bool(remainder(rest)) and not (role_of(rest) or says(header, "a_place"))
    return says(header, "arrival") and is_qualified


def may_mean_free(header: str) -> bool:
    return says(header, "available") and not says(header, "capacity", "opened")


def _leaving_out(header: str, entry: str) -> str:
    return " ".join(word for word in plain(header).split() if not says(word, entry))
