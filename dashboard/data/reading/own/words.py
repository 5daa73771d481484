"""What headers and labels mean, in English, French, Dutch and German."""

import re

from dashboard.data.reading.own.choices import COUNT_ROLES, RUNNING_ROLES
from dashboard.data.reading.values.spelling import plain


def _any(*patterns: str) -> re.Pattern[str]:
    """Patterns match from the start of a word; `~` lets one start inside a compound."""
    return re.compile("|".join(p[1:] if p[0] == "~" else rf"\b(?:{p})" for p in patterns))


DATE = _any(r"date|day\b|jour|dag\b|tag\b|time|period|zeit|horodat", "~datum|stichtag|date$")
WEEK = _any(r"semaine|sem\b|kw\b|wk\b", r"~week\b|weeknum|woche\b")
YEAR = _any(r"^(iso |mmwr ?|cdc |epi ?)?(year|annee|an|jaar|jahr)$")
MONTH = _any(r"^(month|mois|maand|monat)$")
BIRTH = _any(r"dob\b", "~birth|naissance|geboorte|geburt")
# Columns that may be about a patient are never taken for places, whose names are stored.
PERSONAL = _any(
    f"~{BIRTH.pattern}",
    r"patient\b|patient(en)?(id|n)|mrn|ipp|residen|domicil|woon|wohn|hospital number",
)
NAME = _any(r"id\b|noms?\b|prenom", r"~name\b|naam\b")
SITE = _any(
    r"place|location|site|campus|hospitals?\b|hopita|etablissement|facility|trust|clini|lieu",
    r"region|provinc|state\b|bundesland|country|district|locatie|vestiging|instelling|standort",
    r"ort\b|plaats|einrichtung|ch[ur]?\b|az\b|uz\b|saint|st\b|sint",
    "~ziekenhuis|krankenhaus|klinik",
)
WARD = _any(
    r"wards?\b|unit|service|depart[e]?ment|dienst|eenheid|uf\b|pole",
    "~afdeling|station\\b|abteilung",
)
SPECIALTY = _any(
    "cardio|kardio|geriatr|pa?ediatr|padiatr|pneumo|surg|chirurg|med[ie][cz]in|inter?ne|onco"
)
MEASURE = _any(r"^(measure|metric|indicat|variable|series|kennzahl|merkmal|mesure)")
VALUE = _any(r"^(values?|valeur|waarde|wert|count|number|nombre|nb|n|aantal|anzahl)$")
TOTAL = _any("(sub)?tota|ensemble", "~gesamt|summe\\b|totaal")
SUMMARY = _any(
    f"~{TOTAL.pattern}",
    r"sum\b|som(me)?\b|average|mean|moyenne|gemiddeld|durchschnitt|mittel|max|min",
)
EVERYWHERE = _any(
    r"^(grand |eind|ins)?(total|totaal|totaux|gesamt|summe|sum|all|alle|tous|ensemble)"
    r"( general| sites| hospitals| wards| services)?$"
)
ENTRY = _any(r"admi[st]|entree|entrant|arriv|intake|instroom|zugang", "~opname|aufnahme")
EXIT = _any(r"disch|sorti|uitstroom|abgang", "~ontslag|entlass")
START = _any(r"(start|begin|beginn|debut|from|van|von|du|in)\b|startdat|begindat")
END = _any(r"(end|ende|einde?|fin|to|tot|bis|au|out|uit)\b|einddat|enddat")
ICU = _any(r"(icu|itu|ic|iz|its|usi|si|rea|ccu)\b|reanim|critical|soins critiques", "~intensi")
_DEATH = _any(r"death|died|dead|deceas|dece|dc\b|overl[ei]|sterfte|tote|todes", "~storben|sterbe")
_OCCUPIED = _any(
    r"occup|census|inpatient|in hospital|hosp\b|hospitali[sz]|gehospitali|present|in use|used",
    "~bezet|beleg|bestand|aanwezig|opgenomen|stationar",
)
_BED = _any(r"beds?\b|lits?\b", "~bedden|betten")
_PATIENT = _any("~patient")
_CAPACITY = _any(r"staffed|installe|ouverts|open\b|erkend|betreibbar|planbetten", "~[ck]apa[cz]it")
_FREE = _any(r"free|vacant|empty|unoccupied|libres?|vrije?|onbezet|freie?|unbelegt")
_AVAILABLE = _any("availab|disponib|beschikba|verfugbar")
_NEW = _any(r"new\b|nouve|nieuw|neue?\b|incid")
_RUNNING = _any(r"[ck]umul|cum\b|to date|running")
_WITHOUT = _any(r"(non|not|excl\w*|without|hors|sans|zonder|niet|ohne)\b")
_WITH = _any(r"(incl\w*|inkl\w*|y compris)\b")
_ORDINARY = _any("conventionnel|normalstation|verpleegafdeling|general ward|^ward (beds|patients)$")
NO_COUNT = _any(
    r"percent|pct|pourcent|prozent|rate\b|ratio|taux|duree|duur|length|los\b|age\b|id\b|code",
    r"forecast|prevision|prognose|change|variation|diff|ventil|beatm|beadem|ecmo|100 ?(k|000)",
    r"awaiting|waiting|delayed|ready|attente|wacht|wartend|closed|fermes?\b|gesloten|gesperrt",
    r"~%|graad|quote|dauer",
)
BED_DAYS = _any(
    r"(bed|patient) ?days|journees|nuitees", "~ligdagen|verpleegdagen|(belegungs|pflege)tage"
)
OCCUPANCY = _any(r"occupancy|occupation", "~bezetting|belegung|auslastung")  # a count, or a share
_STILL_IN = _any(r"(currently|now|still) admitted|actuellement admis")
EVERY_BED = _any(f"~{TOTAL.pattern}", f"~{SITE.pattern}", r"covid|flu\b|influenza|grie?p|rsv")
_MEANINGFUL = (ENTRY, EXIT, ICU, _DEATH, _OCCUPIED, _BED, _PATIENT, _CAPACITY, _FREE, _NEW)
_FILLER = _any(
    r"^(of|de|des|du|en|in|on|op|auf|the|d|l|a|dont|waarvan|davon|which|care|soins|zorg|unit|per"
    r"|total|totaal|number|nombre|nb|n|aantal|anzahl|daily|day|jour|current|covid|19|count)$"
)


def says(pattern: re.Pattern[str], text: str) -> bool:
    return pattern.search(plain(text)) is not None


def names_a_place(text: str) -> bool:
    return any(says(pattern, text) for pattern in (SITE, WARD, SPECIALTY))


def count_role(header: str) -> tuple[str, int] | None:
    """What a column of numbers counts, and how plainly its header says so."""
    if plain(header) in ("bed", "lit", "bett"):  # the number of a patient's bed
        return None
    if (exact := plain(header).replace(" ", "_")) in COUNT_ROLES:
        return exact, 1 if exact == "beds" or exact in RUNNING_ROLES else 3
    if says(NO_COUNT, header):
        return None
    icu = says(ICU, header) and not says(_WITH, header)
    ordinary = says(_ORDINARY, header) or (icu and says(_WITHOUT, header))
    prefix = "icu_" if icu and not ordinary else ""
    still_in = says(_STILL_IN, header)
    occupied, beds = (
        still_in or says(_OCCUPIED, header),
        says(_BED, header) or says(BED_DAYS, header),
    )
    entered = (says(ENTRY, header) and not still_in) or (
        says(_NEW, header) and (occupied or icu or says(_PATIENT, header))
    )
    events = {
        "deaths": says(_DEATH, header),
        "discharges": says(EXIT, header),
        "admissions": entered,
    }
    for role in (role for role, named in events.items() if named):
        running = "total_" if says(_RUNNING, header) or says(TOTAL, header) else ""
        name = prefix + running + role
        return (name, 2) if name in COUNT_ROLES else None
    if says(_RUNNING, header):
        return None
    if says(_FREE, header):
        return prefix + "free", 2
    if says(_CAPACITY, header) or says(_AVAILABLE, header):
        return prefix + "capacity", 2
    if ordinary or icu or occupied or beds or says(_PATIENT, header):
        role = "non_icu" if ordinary else "icu" if icu else "beds"
        return role, 4 if occupied else 2 if says(_PATIENT, header) else 1
    return None


def is_surely_running(header: str) -> bool:
    """“Total deaths” may add up the days so far, or only the day's wards."""
    return says(_RUNNING, header)


def may_mean_free(header: str) -> bool:
    return says(_AVAILABLE, header) and not says(_CAPACITY, header)


def remainder(header: str) -> str:
    """A header without the words that say what is counted: “Site A beds” leaves “Site A”."""
    parts = re.split(r"[\s_:/|()'’]+", header)
    kept = [part for part in parts if plain(part) and not any(says(p, part) for p in _MEANINGFUL)]
    named = [
        part for part in kept if not says(_FILLER, part) or (len(part) == 1 and part.isupper())
    ]
    return " ".join(named)


def is_known(header: str) -> bool:
    patterns = (DATE, WEEK, SITE, WARD, ENTRY, EXIT, MEASURE, VALUE, YEAR, MONTH)
    return count_role(header) is not None or any(says(pattern, header) for pattern in patterns)
