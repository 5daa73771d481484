"""The words that a header may hold and still mean just its role.

`words` finds a role from any one word, and so takes “Blocked beds” for beds. These lists go the
other way: a word that is missing here costs a doubt that the user confirms, never a wrong number.
"""

import re
from functools import lru_cache

from dashboard.reading import words
from dashboard.reading.lexicon import harmless, pattern, says
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.spelling import plain

_ANY_ROLE = "links", "amounts", "times", "settings"
_CENSUS = "beds", "staying", "present"
_BY_ROLE = {
    "beds": _CENSUS,
    "percent": (*_CENSUS, "shares", "room"),
    "capacity": ("beds", "room"),
    "free": (*_CENSUS, "room", "empty"),
    "admissions": ("events", "entries", "routes", "staying"),
    "planned_admissions": ("events", "entries", "routes"),
    "discharges": ("events", "exits"),
    "deaths": ("events", "deaths"),
    "attendances": ("events", "visits"),
    "admitted": ("dates", "starts", "entries", "staying"),
    "discharged": ("dates", "ends", "exits"),
}
_ENDINGS = ("s", "e", "es", "en", "er", "n", "a", "o", "i", "as", "os", "ne", "nes")
_SHORTEST_PART = 4  # letters; shorter words would be found inside any other
_CLAUSES = re.compile(r" [-–—] |[,()|]|: | at ")
_BOUND = re.compile(r"[<>≤≥] ?\d+|\d+\+")


def unexplained(header: str, role: str) -> list[str]:
    """The words of a header that its role does not account for, in lower case."""
    clauses = _CLAUSES.split(re.sub(r"\[[A-Z]+\]$", "", header))
    if len(clauses) > 1:
        clauses = [clause for clause in clauses if not _is_a_name(clause)]
    text = pattern("harmless_phrase").sub(" ", plain(" ".join(clauses)))
    text = pattern("proper_name").sub(" ", text)
    kind = kind_of(role)
    unknown = [word for word in text.split() if not _is_understood(word, kind)]
    return unknown or _BOUND.findall(header)


def title_is_understood(title: str) -> bool:
    """Only a clause that names patients or beds says what bare headers count."""
    clauses = (pattern("institution").split(plain(clause))[-1] for clause in _CLAUSES.split(title))
    return all(
        word in harmless("titles") or word.isdecimal() or is_date(f"1 {word} 2020")
        for clause in clauses
        if says(clause.replace("%", ""), "noun")
        for word in unexplained(clause, "beds")
    )


def kind_of(role: str) -> str:
    """A role, whichever part of the hospital it is about, and whether or not it accumulates."""
    return re.sub(r"^(non_icu|icu|total)_?", "", role) or "beds"


def _is_a_name(clause: str) -> bool:
    return says(clause, "institution") and not words.role_of(clause)


@lru_cache(maxsize=4096)
def _is_understood(word: str, kind: str) -> bool:
    """A known word, or a compound of them such as “Intensivbetten”."""
    if _is_listed(word, kind):
        return True
    return any(
        _is_part(word[:cut], kind) and _is_understood(word[cut:], kind)
        for cut in range(2, len(word))
        if len(word) - cut >= _SHORTEST_PART or word[cut:] in harmless("short_parts", "dates")
    )


def _is_part(word: str, kind: str) -> bool:
    is_distinct = len(word) >= _SHORTEST_PART or word in harmless("short_parts")
    return is_distinct and _is_listed(word, kind)


def _is_listed(word: str, kind: str) -> bool:
    stems = {word.removesuffix(ending) for ending in _ENDINGS if len(word) - len(ending) > 2}
    return not harmless(*_ANY_ROLE, *_BY_ROLE[kind]).isdisjoint({word, *stems})
