"""What headers and labels mean, in English, French, Dutch, German, Spanish, Italian, Portuguese."""

import re
from itertools import pairwise

from dashboard.reading.own.choices import COUNT_ROLES, RUNNING_ROLES
from dashboard.reading.values.spelling import plain


def _any(*patterns: str) -> re.Pattern[str]:
    """Patterns match from the start of a word; `~` lets one start inside a compound."""
    return re.compile("|".join(p[1:] if p[0] == "~" else rf"\b(?:{p})" for p in patterns))


_DISEASES = r"\b(?:covid|corona|sars|flu\b|influenza|grie?p|rsv)"
DATE = _any(
    r"date|day\b|jour|dag\b|tag\b|time|period|zeit|horodat|fecha|data\b|dia$|giorno$",
    "~datum|stichtag|date$",
)
WEEK = _any(r"semaine|semana\b|settimana\b|sem\b|kw\b|wk\b", r"~week\b|weeknum|woche\b")
YEAR = _any(r"^(iso |mmwr ?|cdc |epi ?)?(year|annee|an|jaar|jahr|ann?o)$")
MONTH = _any(r"^(month|mois|maand|monat|mese?)$")
BIRTH = _any(r"dob\b", "~birth|naissance|geboorte|geburt|nacimiento|nascita|nascimento")
# Columns that may be about a patient are never taken for places, whose names are stored.
PERSONAL = _any(
    f"~{BIRTH.pattern}",
    r"patient\b|patient(en)?(id|n)|mrn|ipp|residen|domicil|woon|wohn|hospital number",
    r"pa[cz]iente\b|utente\b",
)
NAME = _any(r"id\b|noms?\b|prenom|nome\b|cognome|apellido", r"~name\b|naam\b")
SITE = _any(
    r"place|location|site|campus|hospitals?\b|hopita|etablissement|facility|trust|clini|lieu",
    r"region|provinc|state\b|bundesland|country|district|locatie|vestiging|instelling|standort",
    r"ort\b|plaats|einrichtung|ch[ur]?\b|az\b|uz\b|saint|st\b|sint",
    r"ospedal[ei]\b|presidio|struttura|centro\b|comunidad|ccaa|regiao|municipio|pais\b|estado\b",
    r"county|jurisdiction|nation\b|entity|infirmary|area ?name|org(ani[sz]ation)?\b",
    "~ziekenhuis|krankenhaus|klinik",
)
WARD = _any(
    r"wards?\b|unit|service|depart[e]?ment|dienst|eenheid|uf\b|pole|unidad|reparto|servi[cz]i?o",
    "~afdeling|station\\b|abteilung",
)
SPECIALTY = _any(
    "cardio|kardio|geriatr|pa?ediatr|padiatr|pneumo|surg|chirurg|med[ie][cz]in|inter?ne|onco"
)
OTHER_SPECIALTY = _any(
    r"matern|obste|gyn|ortho|trauma|neuro|stroke|psy|reha|renal|nephro|uro|gastro|ha?emato",
    r"respirat|neonat|elderly|palliat|acute|[ahsm][dma]u\b",
)
# Patients who lie on the wards and are counted again by their state, or people who are none.
SUBGROUP = _any(
    f"~{_DISEASES}",
    r"outlier|boarder|dtoc|stranded|long stay|isolat|infect|positi|suspect|noro|mrsa|oxygen",
    r"medically|absen|sick|vacanc|agency|heberg|bloque|isole|verkeerde bed|ziekteverzuim",
)
MEASURE = _any(r"^(measure|metric|indicat|variable|series|kennzahl|merkmal|mesure)")
VALUE = _any(
    r"^(values?|valeur|valore?|waarde|wert|count|number|nombre|nb|n|aantal|anzahl|numero)$"
)
TOTAL = _any("(sub)?tota|ensemble", "~gesamt|summe\\b|totaal")
SUMMARY = _any(
    f"~{TOTAL.pattern}",
    r"sum\b|som(me)?\b|average|mean|moyenne|gemiddeld|durchschnitt|mittel|max|min",
)
EVERYWHERE = _any(
    r"^(grand |eind|ins)?(totale?|totaal|totaux|gesamt|summe|sum|all|alle|tous|ensemble"
    r"|todos|tutti|overall)( general| sites| hospitals| wards| services)?$"
)
ENTRY = _any(
    r"admi[st]|entree|entrant|arriv|intake|instroom|zugang|ingres[os]|ricoveri\b",
    "~opname|aufnahme",
)
EXIT = _any(r"disch|sorti|uitstroom|abgang|altas?\b|dimess|dimission", "~ontslag|entlass")
ARRIVAL = _any("arriv")
FORESEEN = _any(
    r"expect|estimat|plann|predict|anticipat|target|ready|fit\b|decision|request|order|prev[ui]",
    r"verwacht|gepland|voorlopig|geplant|voraussichtlich|programm?a|presunt|stimat",
)
START = _any(r"(start|begin|beginn|debut|from|van|von|du|in)\b|startdat|begindat")
END = _any(r"(end|ende|einde?|fin|to|tot|bis|au|out|uit)\b|einddat|enddat")
ICU = _any(
    r"(icu|itu|ic|iz|its|usi|si|rea|ccu|uci|uti|ti)\b|reanim|rianim|critic[ao]|soins critiques",
    "~intensi",
)
_DEATH = _any(
    r"death|died|dead\b|deceas|dece(s\b|d|ss)|dc\b|overl[ei]|sterfte|tote|todes|fallec|defunc|obito|morti\b",
    "~storben|sterbe",
)
_OCCUPIED = _any(
    r"occup|census|inpatient(?! beds)|in hospital|hosp\b|hospitali[sz]|gehospitali",
    r"presente?s?\b|in use|used|hospital cases",
    r"ocupa|ospedalizz|ricoverat|internad|ingresad|degenti",
    "~bezet|beleg|bestand|aanwezig|opgenomen|stationar",
)
_BED = _any(r"beds?\b|lits?\b|camas?\b|lett[oi]\b|leitos?\b", "~bedden|betten")
_PATIENT = _any("~patient(?! beds)|pa[cz]ient|doentes")
_CAPACITY = _any("~[ck]apa[cz]i[td]|lotacao")
_OPENED = _any(
    r"staffed|install?[ea]|ouverts|open\b|erkend|betreibbar|planbetten|habilitad|attiv[ia]\b",
    r"complement\b|licen[sc]ed|funded|operativ[ao]s",
)
_FREE = _any(
    r"(free|vrije?|freie?|libres?|liberi|livres?)\b|vacant|empty|unused|onbezet|unbelegt",
    r"(un|in|des|dis)occ?upa?\w*|(non?|not|niet|nicht|nao) (occ?up|bezet|belegt|in use|used)\w*",
)
_AVAILABLE = _any("availab|disponib|beschikba|verfugbar")
_NEW = _any(r"new\b|nouve|nieuw|neue?\b|incid|nuev[oa]s|nuov[ie]\b|nov[oa]s\b|wk inc\b")
_RUNNING = _any(r"a?[ck]umul|cum\b|to date|running")
_NOT = r"(non?|not|excl\w*|without|hors|sans|zonder|niet|ohne|sin|senza|sem|nao)\b"
DISEASE = re.compile(_DISEASES)
OTHER_PATIENTS = _any(rf"{_NOT} ({DISEASE.pattern})")
_OTHERS = _any(r"others?\b|autres?\b|overige|andere|sonstige|otr[oa]s|altri|outros")
# A count that is given for comparison, or as a detail of another.
ASIDE = _any(
    r"(last|previous|prior) (year|week)|year ago|target|budget|expected|planned|predicted",
    r"annee (prec|dern)|objectif|cible|prevus?\b|vorig jaar|verwacht|vorjahr|vorwoche|soll\b",
    r"ann?o (anterior|precedente)|previst",
    rf"(of which|dont|waarvan|davon|di cui)\b.*({DISEASE.pattern})",
)
_ROOM = (
    r"(lounge|suite|ward|unit|room|bay|area|hub|afdeling|eenheid|zaal|station|abteilung"
    r"|unite|service|salon|salle|unidade?|sala|reparto)"
)
# “Discharge Lounge” and “Salon de sortie” are places. “Discharges from ward” is not.
ROOM = _any(rf"^(?!.*\b(in|to|at|from|per|by|op|naar)\b).+{_ROOM}$", rf"^{_ROOM} (de?|di) ")
_WITHOUT = _any(rf"{_NOT}(?! ({DISEASE.pattern}))")
_WITH = _any(r"(incl\w*|inkl\w*|y compris)\b")
_ORDINARY = _any(
    "conven[ct]ion|normalstation|verpleegafdeling|general ward",
    r"^wards? (beds|patients|occup\w+|census)( occupied)?$",
    r"planta\b|enfermaria|ordinari[ao]?\b|area medica|con sintomi|^kliniek bedden",
)
PERCENT = _any(r"percent|pct|pourcent|prozent|procent|porcent|perc\b", "~%")
RATE = _any(
    f"~{PERCENT.pattern}",
    r"rate\b|ratio\b|taux|tasa\b|tasso\b|taxa\b|100 ?(k|000)|per (capita|million|1 ?0|thousand)",
    "~graad|quote|inzidenz",
)
INCIDENCE = _any("inciden")
CODE = _any(r"id\b|code\b|cod\b|codigo|codice|fips|iso\b")
FLAG = _any(r"flag|yes\b|is\b|has\b")
BREAKDOWN = _any(
    r"age(s|group|band)?\b|alter|leeftijd|edad|eta\b|idade|etari|sex|sesso|gender|geschlecht",
    r"geslacht|type|tipo|categor|kategor|vaccin|status",
)
# Headers over rows that count the same patients again, and labels of rows that are no count.
MOMENT = _any(
    r"^(census |count )?(shift|time|hour|heure|uur|tijd(stip)?|uhrzeit|schicht|h?ora|turno)$"
)
EDITION = _any(
    r"^(version|versie|scenario|revision|release|snapshot|statistic|source|bron|quelle)$"
)
FORECAST_LABEL = _any(
    r"^(forecast|predict(ed|ion)|project(ed|ion)|prevision[ei]?|prognose|voorspelling|target)$"
)
CANCELLED = _any(r"cancel|annul|anulad|geannuleerd|storn|no show")
_NOT_HAPPENED = _any(
    f"~{CANCELLED.pattern}", r"potential|possible|expected|predicted|avoid|refus|divert|verwacht"
)
NO_PART = _any(
    r"^(of which|dont|waarvan|davon|di cui|de los cuales|dos quais) ",
    r"^(average|mean|median|moyenne|gemiddelde?|durchschnitt|mittelwert|promedio)$",
)
TREATED = _any(r"^(ventil|beatm|beadem|intub|on oxygen)")
RATE_LABEL = _any(r"per (100|1 000|million)", r"^(rate|taux|tasa)$|^percent|^pourcent", "~^%|%$")
EVERYONE = _any(
    f"~{EVERYWHERE.pattern}",
    r"^(totale?|all|alle|tous|todas|todos|tutte|both|overall|ambos|persons|any)\b",
)
WEEK_SUM = _any(
    r"weekly|per week|(7|seven) ?(d\b|day|j\b|jours|dagen|tage|t\b|dias|giorni)|(last|past) week",
    r"hebdo|wekelijk|wochentlich|semanal|settimanal",
)
MEAN = _any(r"av(era)?ge?\b|mean|ma\b|moyenne|gemiddeld|mittel|durchschnitt|media\b|promedio")
# Visits that take no bed.
ATTENDANCE = _any(
    r"attendances?\b|attenders|presentations|passages? (aux? )?urgences|nb(re)? (de )?passages",
    r"(ed|er|a e|emergency( room| department| dept)?|urgent care|outpatient) (visits?|arrivals)\b",
    r"(visits|visitas|consultas|accessi|atendimentos)\b.*\b(ed|er|emergenc|urgenc|ps\b|pronto)",
    r"urgencias atendidas|(seh |spoed)(bezoek|contact)|(notaufnahme|notfall)(besuch|kontakt)",
)
# How many hospitals a figure comes from.
REPORTING = _any(
    r"(hospitals?|sites|facilities|trusts|providers|units) (that )?report(ing|ed)"
    r"( data)?( %| pct| percent)?$",
    r"reporting (hospitals|sites|facilities|trusts|providers|units|rate|completeness|coverage)"
    r"( %| pct| percent)?$",
    r"(percent|pct|share|%) ?(of )?reporting$",
    r"^(reporting|completeness)( %| pct| percent)?$",
    r"(etablissements|hopitaux) (declarants|repondants)|exhaustivite",
    r"rapporterende|meldende|meldebereiche|hospitales (que )?(notific|report|inform)",
)
# “Length of stay 28 days or less” says which patients are counted, and measures no length.
_BOUNDED = re.compile(r"\b(length of stay|los|aged?)( [a-z]+){0,2} \d.*")
NO_COUNT = _any(
    f"~{RATE.pattern}",
    r"duree|duur|length|los( days)?$|age\b|id\b|code|codigo|codice|increase|delta\b|variaz",
    r"forecast|prevision|prognose|change|variation|diff|ventil|beatm|beadem|ecmo|100 ?(k|000)",
    r"awaiting|waiting|delayed|ready|attente|wacht|wartend|closed|fermes?\b|gesloten|gesperrt",
    r"^(transfer[st]+|overplaatsingen|verlegungen|traslados)( in| out)?$|^temperatu",
    r"nurses\b|staff\b|doctors|infirmier|outpatient|visits\b|attendances",
    r"(bed|patient) ?hours",
    r"population|poblacion|popolazione|einwohner|inwoners",
    "~dauer|mv ?beds",
)
BED_DAYS = _any(
    r"(bed|patient) ?days|journees|nuitees", "~ligdagen|verpleegdagen|(belegungs|pflege)tage"
)
OCCUPANCY = _any(
    r"occupancy|occupation|ocupacion|ocupacao|occupazione", "~bezetting|belegung|auslastung"
)  # a count, or a share
_HOSPITALISATIONS = _any(r"(hospitali[sz](a[tc]ion|atie|ierung|acoes)|ospedalizzazion)\w*")
_PRESENT = _any(r"current|active?|ongoing|now\b|en cours|actue?[al]|aktuell|huidig|attual|prevalen")
_ROUTES = (
    _any(r"ele[ck]ti|planned|scheduled|program|gepland|geplant"),
    _any(r"emergenc|urgen|acu+te?\b|unplanned|unscheduled|spoed|notfall"),
)
_OPPOSITES = (
    _ROUTES,
    (_any(r"adult|volwassen|erwachsen"), _any(r"child|pa?ediatri|enfant|kinder")),
    (_any(r"males?\b|men\b|homme|mann"), _any(r"female|women|femme|vrouw|frauen")),
)
_STILL_IN = _any(r"(currently|now|still) admitted|actuellement admis")
EVERY_BED = _any(f"~{TOTAL.pattern}", f"~{SITE.pattern}", f"~{DISEASE.pattern}")
NOUN = _any(f"~{_BED.pattern}", f"~{_PATIENT.pattern}", f"~{PERCENT.pattern}")
_MEANINGFUL = (
    ENTRY,
    EXIT,
    ICU,
    _DEATH,
    _OCCUPIED,
    _BED,
    _PATIENT,
    _CAPACITY,
    _OPENED,
    _FREE,
    _AVAILABLE,
    _NEW,
)
_FILLER = _any(
    r"^(of|de|des|du|en|in|on|op|auf|the|d|l|a|dont|waarvan|davon|which|care|soins|zorg|unit|per"
    r"|total|totaal|number|nombre|nb|n|aantal|anzahl|daily|day|jour|current|covid|19|count"
    r"|totale|terapia|cuidados|di|em|numero)$"
)


def says(pattern: re.Pattern[str], text: str) -> bool:
    return pattern.search(plain(text)) is not None


def names_a_place(text: str) -> bool:
    return any(says(pattern, text) for pattern in (SITE, WARD, SPECIALTY))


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
        ("percent", "reporting")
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
        "deaths": says(_DEATH, header),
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
        return part + "capacity", 2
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


def is_known(header: str) -> bool:
    patterns = (DATE, WEEK, SITE, WARD, ENTRY, EXIT, MEASURE, VALUE, YEAR, MONTH)
    return count_role(header) is not None or any(says(pattern, header) for pattern in patterns)
