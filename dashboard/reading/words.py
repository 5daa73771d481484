"""What headers and labels mean. The words themselves are in lexicon.toml."""

import re
from itertools import pairwise

from dashboard.reading.lexicon import pattern
from dashboard.reading.recipe import COUNT_ROLES, RUNNING_ROLES
from dashboard.reading.values.spelling import plain

DATE = pattern("date")
WEEK = pattern("week")
YEAR = pattern("year")
MONTH = pattern("month")
BIRTH = pattern("birth")
PERSONAL = pattern("personal")
NAME = pattern("name")
SITE = pattern("site")
WARD = pattern("ward")
SPECIALTY = pattern("specialty")
OTHER_SPECIALTY = pattern("other_specialty")
SUBGROUP = pattern("subgroup")
MEASURE = pattern("measure")
VALUE = pattern("value")
TOTAL = pattern("total")
SUMMARY = pattern("summary")
EVERYWHERE = pattern("everywhere")
ENTRY = pattern("entry")
EXIT = pattern("exit")
PLANNED_KIND = pattern("planned_kind")
URGENT_KIND = pattern("urgent_kind")
KIND = pattern("kind")
BOOKING = pattern("booking")
STATUS = pattern("status")
AWAITED = pattern("awaited")
NIGHTS = pattern("nights")
HOURS = pattern("hours")
DIVISION = pattern("division")
PATIENT_KEY = pattern("patient_key")
STAY_KEY = pattern("stay_key")
BERTH = pattern("berth")
ARRIVAL = pattern("arrival")
FORESEEN = pattern("foreseen")
START = pattern("start")
END = pattern("end")
ICU = pattern("icu")
DEATH = pattern("death")
_OCCUPIED = pattern("occupied")
_BED = pattern("bed")
_PATIENT = pattern("patient")
_CAPACITY = pattern("capacity")
_OPENED = pattern("opened")
_FREE = pattern("free")
_AVAILABLE = pattern("available")
_NEW = pattern("new")
TO_DATE = pattern("to_date")
_RUNNING = pattern("running")
OTHER_PATIENTS = pattern("other_patients")
_OTHERS = pattern("others")
ASIDE = pattern("aside")
ROOM = pattern("room")
_WITHOUT = pattern("without")
_WITH = pattern("with")
_ORDINARY = pattern("ordinary")
PERCENT = pattern("percent")
RATE = pattern("rate")
INCIDENCE = pattern("incidence")
CODE = pattern("code")
FLAG = pattern("flag")
BREAKDOWN = pattern("breakdown")
MOMENT = pattern("moment")
EDITION = pattern("edition")
FORECAST_LABEL = pattern("forecast_label")
CANCELLED = pattern("cancelled")
_NOT_HAPPENED = pattern("not_happened")
NO_PART = pattern("no_part")
TREATED = pattern("treated")
RATE_LABEL = pattern("rate_label")
EVERYONE = pattern("everyone")
WEEK_SUM = pattern("week_sum")
MEAN = pattern("mean")
ATTENDANCE = pattern("attendance")
REPORTING = pattern("reporting")
# “Length of stay 28 days or less” says which patients are counted, and measures no length.
_BOUNDED = re.compile(r"\b(length of stay|los|aged?)( [a-z]+){0,2} \d.*")
NO_COUNT = pattern("no_count")
BED_DAYS = pattern("bed_days")
OCCUPANCY = pattern("occupancy")
_HOSPITALISATIONS = pattern("hospitalisations")
_HOSPITALISED = pattern("hospitalised")
_IN_USE = pattern("in_use")
_PRESENT = pattern("present")
_STILL_IN = pattern("still_in")
EVERY_BED = pattern("every_bed")
NOUN = pattern("noun")
_MEANINGFUL = (
    ENTRY,
    EXIT,
    ICU,
    DEATH,
    _OCCUPIED,
    _BED,
    _PATIENT,
    _CAPACITY,
    _OPENED,
    _FREE,
    _AVAILABLE,
    _NEW,
)
_FILLER = pattern("filler")


DISEASE = pattern("disease")
SUM = pattern("sum")
HOSPITAL_HINT = pattern("hospital_hint")
OUTBREAK = pattern("outbreak")
_NOT = pattern("negation").pattern
_ROUTES = pattern("planned_route"), pattern("urgent_route")
_OPPOSITES = _ROUTES, (pattern("adults"), pattern("children")), (pattern("men"), pattern("women"))


def says(pattern: re.Pattern[str], text: str) -> bool:
    return pattern.search(plain(text)) is not None


def names_a_place(text: str) -> bool:
    return any(says(pattern, text) for pattern in (SITE, WARD, SPECIALTY))


def is_only_a_place(text: str) -> bool:
    return names_a_place(text) and not (count_role(text) or says(NO_COUNT, text))


def is_key(header: str) -> bool:
    return says(PATIENT_KEY, header) or says(STAY_KEY, header)


def is_the_rest(text: str, of: str) -> bool:
    """As “Non-COVID patients” and “Other patients” are beside “COVID patients”."""
    is_part = says(DISEASE, of) and not says(OTHER_PATIENTS, of)
    return is_part and (says(OTHER_PATIENTS, text) or says(_OTHERS, text))


def are_opposites(one: str, other: str) -> bool:
    """Headers of two parts that leave nobody out, as elective and emergency admissions do."""
    if is_the_rest(one, other) or is_the_rest(other, one):
        return True
    kinds = sorted((plain(remainder(text)) for text in (one, other)), key=len)
    if kinds[0] and re.fullmatch(rf"({_NOT}|non|un|on) ?{re.escape(kinds[0])}", kinds[1]):
        return True
    single = all(len(kind.split()) == 1 for kind in kinds)
    return single and any(
        says(first, a) and says(second, b)
        for first, second in _OPPOSITES
        for a, b in (kinds, kinds[::-1])
    )


def names_one_route(header: str) -> bool:
    """Elective or emergency admissions, and not both."""
    return sum(says(pattern, header) for pattern in _ROUTES) == 1


def may_mean_admissions(header: str) -> bool:
    """“Hospitalizations” are those going on, or those that began. Other words may tell which."""
    rest = _HOSPITALISATIONS.sub("", plain(header))
    return rest != plain(header) and count_role(rest) is None and not says(_PRESENT, rest)


def may_mean_arrivals(header: str) -> bool:
    """“Hospitalised” are mostly those who are there, but in some files those who came."""
    rest = _HOSPITALISED.sub("", plain(header))
    return rest != plain(header) and count_role(rest) is None and not says(_PRESENT, rest)


def may_have_come(header: str) -> bool:
    return may_mean_admissions(header) or may_mean_arrivals(header)


def may_be_visitors(header: str) -> bool:
    """“Ambulance arrivals” come to the door, and only some of them get a bed."""
    rest = " ".join(word for word in plain(header).split() if not says(ARRIVAL, word))
    return says(ARRIVAL, header) and bool(remainder(rest)) and count_role(rest) is None


def title_role(title: str) -> str | None:
    """What a title says that the table counts, if that is not the occupied beds."""
    title = re.sub(r"\d+ %", "", plain(title))  # a target
    if says(PERCENT, title) or (says(RATE, title) and says(OCCUPANCY, title)):
        return "percent"
    if says(_OCCUPIED, title) and not says(ENTRY, title):
        return None
    for pair in map(" ".join, pairwise(title.split())):  # not the “Royal Free”
        if says(_BED, pair) and (says(_FREE, pair) or says(_AVAILABLE, pair)):
            return "free"
    return "admissions" if says(ENTRY, title) else None


def count_role(header: str) -> tuple[str, int] | None:
    """What a column of numbers counts, and how plainly its header says so."""
    if plain(header) in ("bed", "lit", "bett"):  # the number of a patient's bed
        return None
    if (exact := plain(header).replace(" ", "_")) in COUNT_ROLES and not exact.endswith(
        ("percent", "reporting", "planned_admissions")
    ):
        return exact, 1 if exact == "beds" or exact in RUNNING_ROLES else 3
    if says(REPORTING, header):
        return None
    if says(ATTENDANCE, header) and not (says(RATE, header) or _is_about_visitors(header)):
        return "attendances", 2 if remainder(ATTENDANCE.sub("", plain(header))) else 3
    if says(NO_COUNT, _BOUNDED.sub("", plain(header))):
        return None
    icu = says(ICU, header) and not says(_WITH, header)
    ordinary = says(_ORDINARY, header) or (icu and says(_WITHOUT, header))
    prefix = "icu_" if icu and not ordinary else ""
    part = "non_icu_" if ordinary else prefix
    still_in = says(_STILL_IN, header)
    occupied, beds = (
        still_in or says(_OCCUPIED, header),
        says(_BED, header) or says(BED_DAYS, header),
    )
    entered = (says(ENTRY, header) and not still_in) or (
        says(_NEW, header) and (occupied or icu or says(_PATIENT, header))
    )
    events = {
        "deaths": says(DEATH, header),
        "discharges": says(EXIT, header),
        "admissions": entered,
    }
    for role in (role for role, named in events.items() if named):
        running = "total_" if says(_RUNNING, header) or says(TOTAL, header) else ""
        name = prefix + running + role
        return (name, 2) if name in COUNT_ROLES and not says(_NOT_HAPPENED, header) else None
    if says(_RUNNING, header):
        return None
    if says(_FREE, header):
        return part + "free", 2
    opened = says(_OPENED, header) and not (occupied or re.search(r"patients\b", plain(header)))
    if opened or says(_CAPACITY, header) or says(_AVAILABLE, header):
        return None if says(_IN_USE, header) else (part + "capacity", 2)
    if ordinary or icu or occupied or beds or says(_PATIENT, header):
        role = "non_icu" if ordinary else "icu" if icu else "beds"
        return role, 4 if occupied else 2 if says(_PATIENT, header) else 1
    return None


def _is_about_visitors(header: str) -> bool:
    """As “Attendances admitted” and “Attendances over 4 hours” are, and not the visits."""
    rest = ATTENDANCE.sub("", plain(header))
    return (
        says(ENTRY, rest)
        or says(NO_COUNT, rest)
        or re.search(r"\d ?h|within|over\b", rest) is not None
    )


def percent_role(header: str) -> str | None:
    """The role of a column of percentages, if they are those of occupied beds."""
    bare = " ".join(word for word in plain(header).split() if not says(RATE, word))
    role = (count_role(bare) or [""])[0]
    if says(OCCUPANCY, header) and not role:
        role = "icu" if says(ICU, header) else "beds"
    per_head = says(RATE, header) and not (says(PERCENT, header) or says(OCCUPANCY, header))
    return None if per_head else {"beds": "percent", "icu": "icu_percent"}.get(role)


def is_surely_running(header: str) -> bool:
    """“Total deaths” may add up the days so far, or only the day's wards."""
    return says(_RUNNING, header)


def may_mean_free(header: str) -> bool:
    return says(_AVAILABLE, header) and not (says(_CAPACITY, header) or says(_OPENED, header))


def remainder(header: str) -> str:
    """A header without the words that say what is counted: “Site A beds” leaves “Site A”."""
    parts = re.split(r"[\s_:/|()'’]+", header)
    kept = [part for part in parts if plain(part) and not any(says(p, part) for p in _MEANINGFUL)]
    named = [
        part for part in kept if not says(_FILLER, part) or (len(part) == 1 and part.isupper())
    ]
    return " ".join(named)


def patient_merit(text: str) -> int:
    """3 for patients present, 2 for those who come or may be either, 1 for another figure."""
    role, plainness = count_role(text) or ("", 0)
    if role in ("beds", "non_icu") and plainness > 1:
        return 3
    return (
        2
        if role in ("beds", "icu", "admissions", "attendances")
        else int(bool(role or percent_role(text)))
    )


def is_known(header: str) -> bool:
    patterns = (DATE, WEEK, SITE, WARD, ENTRY, EXIT, MEASURE, VALUE, YEAR, MONTH)
    return count_role(header) is not None or any(says(pattern, header) for pattern in patterns)
