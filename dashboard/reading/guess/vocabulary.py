"""The words that a header may hold and still mean just its role.

`words` finds a role from any one word, and so takes “Blocked beds” for beds. These lists go the
other way: a word that is missing here costs a doubt that the user confirms, never a wrong number.
"""

import re
from functools import lru_cache

from dashboard.reading import words
from dashboard.reading.lexicon import listed
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.spelling import plain

_LINKS = listed("links")
_AMOUNTS = listed("amounts")
_TIMES = listed("times")
_SETTINGS = listed("settings")
_BEDS = listed("beds")
_STAYING = listed("staying")
_PRESENT = listed("present")
_SHARES = listed("shares")
_ROOM = listed("room")
_EMPTY = listed("empty")
_EVENTS = listed("events")
_ENTRIES = listed("entries")
_ROUTES = listed("routes")
_EXITS = listed("exits")
_DEATHS = listed("deaths")
_VISITS = listed("visits")
_DATES = listed("dates")
_STARTS = listed("starts")
_ENDS = listed("ends")

_TITLES = listed("titles")

_ANY_ROLE = _LINKS | _AMOUNTS | _TIMES | _SETTINGS
_CENSUS = _BEDS | _STAYING | _PRESENT
_BY_ROLE = {
    "beds": _CENSUS,
    "percent": _CENSUS | _SHARES | _ROOM,
    "capacity": _BEDS | _ROOM,
    "free": _CENSUS | _ROOM | _EMPTY,
    "admissions": _EVENTS | _ENTRIES | _ROUTES | _STAYING,
    "planned_admissions": _EVENTS | _ENTRIES | {"planned"},
    "discharges": _EVENTS | _EXITS,
    "deaths": _EVENTS | _DEATHS,
    "attendances": _EVENTS | _VISITS,
    "admitted": _DATES | _STARTS | _ENTRIES | _STAYING,
    "discharged": _DATES | _ENDS | _EXITS,
}
_ENDINGS = ("s", "e", "es", "en", "er", "n", "a", "o", "i", "as", "os", "ne", "nes")
_SHORTEST_PART = 4  # letters; shorter words would be found inside any other
_SHORT_PARTS = listed("short_parts")

# Words that are harmless only together: “day” is no filler in “Day patients”.
_PHRASES = re.compile(
    r"\b(?:(?:per|par|pro|por|al|del|du|previous|prior|(?:end|start) of(?: the)?|bed|patient)"
    r" (?:days?|jour|dag|tag|dia|giorno)"
    r"|(?:last |past )?(?:(?:7|seven) ?(?:d|days?|j|jours|dagen|tage|dias|giorni)|24 ?h\w*)"
    r"|(?:month |year )?to date|(?:covid|cov) ?(?:19|2)|20\d\d|aujourd hui|in house|g a"
    r"|\d\d?(?: ?[0-5]\d)? ?(?:am|pm|h|hrs|u|uur|uhr)(?:00)?|[0-2]?\d ?(?:00|30|59)"
    r"|hospitalisations? completes?|level [23]|incl\w* transfer\w*|length of stay \d+ days or less"
    r"|(?:non?|excl\w*|without|hors|sans|zonder|niet|ohne|sin|senza|sem)"
    r" (?=covid|ic|usi|uci|rea|intensi|soins|critical))(?:\b|(?<= ))"
)
_CLAUSES = re.compile(r" [-–—] |[,()|]|: | at ")
_BOUND = re.compile(r"[<>≤≥] ?\d+|\d+\+")
_NAMED = re.compile(
    r"\b(?:(?:st|saint|sainte|sint|san|santa|chu|chr|az|uz) \w+(?: s\b)?"
    r"|(?:ward|site|unit|campus|station|afdeling|service) (?:\d+\w?|\w)\b)"
)
_INSTITUTION = re.compile(r"\b(?:hospital|infirmary|trust|campus|hopital|ospedale|klinikum)\b")


def unexplained(header: str, role: str) -> list[str]:
    """The words of a header that its role does not account for, in lower case."""
    clauses = _CLAUSES.split(re.sub(r"\[[A-Z]+\]$", "", header))
    if len(clauses) > 1:
        clauses = [clause for clause in clauses if not _is_a_name(clause)]
    text = _NAMED.sub(" ", _PHRASES.sub(" ", plain(" ".join(clauses))))
    kind = kind_of(role)
    unknown = [word for word in text.split() if not _is_understood(word, kind)]
    return unknown or _BOUND.findall(header)


def title_is_understood(title: str) -> bool:
    """Only a clause that names patients or beds says what bare headers count."""
    clauses = (_INSTITUTION.split(plain(clause))[-1] for clause in _CLAUSES.split(title))
    return all(
        word in _TITLES or word.isdecimal() or is_date(f"1 {word} 2020")
        for clause in clauses
        if words.says(words.NOUN, clause.replace("%", ""))
        for word in unexplained(clause, "beds")
    )


def kind_of(role: str) -> str:
    """A role, whichever part of the hospital it is about, and whether or not it accumulates."""
    return re.sub(r"^(non_icu|icu|total)_?", "", role) or "beds"


def _is_a_name(clause: str) -> bool:
    return bool(_INSTITUTION.search(plain(clause))) and not words.count_role(clause)


@lru_cache(maxsize=4096)
def _is_understood(word: str, kind: str) -> bool:
    """A known word, or a compound of them such as “Intensivbetten”."""
    if _is_listed(word, kind):
        return True
    return any(
        _is_part(word[:cut], kind) and _is_understood(word[cut:], kind)
        for cut in range(2, len(word))
        if len(word) - cut >= _SHORTEST_PART or word[cut:] in _SHORT_PARTS | _DATES
    )


def _is_part(word: str, kind: str) -> bool:
    return (len(word) >= _SHORTEST_PART or word in _SHORT_PARTS) and _is_listed(word, kind)


def _is_listed(word: str, kind: str) -> bool:
    stems = {word.removesuffix(ending) for ending in _ENDINGS if len(word) - len(ending) > 2}
    return any(stem in _ANY_ROLE or stem in _BY_ROLE[kind] for stem in {word, *stems})
