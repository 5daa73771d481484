"""The words that a header may hold and still mean just its role.

`words` finds a role from any one word, and so takes “Blocked beds” for beds. These lists go the
other way: a word that is missing here costs a doubt that the user confirms, never a wrong number.
"""

import re
from functools import lru_cache

from dashboard.reading.own import words
from dashboard.reading.values.dates import is_date
from dashboard.reading.values.spelling import plain


def _listed(*lines: str) -> frozenset[str]:
    return frozenset(word for line in lines for word in line.split())


_LINKS = _listed(
    "of the in on at for with and by per to from a an de des du d l la le les en au aux et pour",
    "par avec sur van het op met voor om aan der die das den im am um mit und auf zum fur pro el",
    "los las del al con y por di della dei delle degli nel alle e em no na nos nas do da dos com",
    "which dont waarvan davon cui cuales quais other autre overige andere sonstige otros altri",
)
_AMOUNTS = _listed(
    "total totaal totaux tot all alle tous tout overall gesamt insgesamt sum summe somme number",
    "num nb nbr nbre nr n nombre aantal anzahl zahl numero count cnt qty value val valeur waarde",
    "wert valor actual reel reell effectif effective werkelijk tatsachlich real reported observed",
    "recorded registered gemeldet confirmed confirme confirmad confermat bevestigd bestatigt lab",
    "laboratory suspected positive positif positiv positief case cas fall falle faelle casi caso",
    "people person personne pessoa patient pat pt pts paciente pazient doente utente malade",
)
_TIMES = _listed(
    "daily today current currently now midnight noon midday morning evening night overnight",
    "opening closing snapshot weekly week wk average avg mean rolling quotidien journalier minuit",
    "midi matin soir actuel actuell actuellement hebdo hebdomadaire semaine moyen moyenne nuit",
    "dagelijks huidig vandaag middernacht ochtend avond wekelijks gemiddeld taglich aktuell heute",
    "mitternacht woche wochentlich mittel diari hoy medianoche semanal semana media promedio oggi",
    "giornalier attual attualmente mezzanotte settimanal atual hoje meia noite",
    "yesterday hier veille gisteren gestern vortag ayer ieri ontem eod",
)
_SETTINGS = _listed(
    "hospital hosp hopital hopitaux hospitalier hospitalari hospitalar ziekenhuis krankenhaus",
    "klinik kliniek klinisch ospedale ospedalier inpatient ip stationar stationaer vollstationar",
    "trust site ward unit unite unidad service afdeling station reparto general acute aigu agudo",
    "acuti somatic medical medicine medecine surgical surgery chirurgie mco adult adulte volwassen",
    "erwachsen child children paediatric pediatric pediatrique ped enfant kinder male female men",
    "women homme femme covid cov sars corona coronavirus flu influenza grippe griep gripe rsv",
    "icu itu ic iz its usi si rea ccu uci uti ti hdu critical care intensive intensif intensiv",
    "intensief intensieve soin critique critic crit reanimation rianimazione terapia cuidado zorg",
    "conventionnel conventionnell conventional conv normal verpleeg planta enfermaria ordinari",
    "area medica sintomi incl including inkl inclusief compris",
    "haus cardiology cardiologie kardiologie geriatric geriatrie oncology oncologie maternity",
    "pediatrie pneumologie respiratory orthopaedic neurology neonatal psychiatry psychiatrie",
)
_BEDS = _listed("bed bedden lit bett cama lett leito")
_STAYING = _listed(
    "hospitalized hospitalised hospitalization hospitalisation hospitalise hospitalisatie",
    "gehospitaliseerd hospitalisiert hospitalisierung hospitalizad hospitalizacion hospitalizacao",
    "hospitalizacoes ospedalizzat ospedalizzazion ricoverat internad internament ingresad",
    "opgenomen admitted admis",
)
_PRESENT = _listed(
    "occupied occupancy occ occupe occupation occupat occupazione ocupad ocupacion ocupacao used",
    "use utilisation utilization filled census present presenti aanwezig bezet bezett bezetting",
    "belegt belegung bestand auslastung degent censo active actif ongoing cours prevalent peak",
    "max posti posto behandlung staffed heads ligdagen verpleegdagen belegungstage pflegetage",
    "journee nuitee beddays state volume taken",
)
_SHARES = _listed("% percent percentage pct perc pourcentage prozent procent porcentaje rate taux")
_SHARES |= _listed("tasa tasso taxa graad grad quote percentual percentagem")
_ROOM = _listed(
    "capacity capacite capaciteit kapazitat kapazitaet capacidad capacita lotacao staffed open",
    "installed installe instalad ouvert erkend betreibbar plan aufgestellt habilitad attiv core",
    "complement licensed licenced funded operational operativ operationeel available disponible",
    "disponibil disponivel disponiveis beschikbaar beschikbare verfugbar base stock posti posto",
    "max maximum authorised authorized autorise dotacion funcionamiento usable",
    "operacional operacionais",
)
_EMPTY = _listed(
    "free vrij frei libre liber livre vacant empty unused unoccupied inoccupe desocupad onbezet",
    "unbelegt leeg lege non not niet nicht nao",
)
_EVENTS = _listed(
    "new nouveau nouveaux nouvel nouvell nieuw neu nuev nuov nov incid incident incidence inc",
    "cumulative cumul cumule cum cumulatief kumuliert kumulativ acumulad cumulat running mtd ytd",
)
_ENTRIES = _listed(
    "admission admit adm admision admissao admissoes ammission entree entrant entry entrada",
    "arrival arrivee arrived intake instroom opname zugang zugange aufnahme aufgenommen ingres",
    "ingress ricover elective electiv electief emergency urgent urgence urgenc spoed notfall",
    "unplanned unscheduled nonelective direct extern entrata",
)
_ROUTES = _listed("planned scheduled programme programad programmat gepland geplant non")
_EXITS = _listed(
    "discharge discharged disch dis sortie sorti sortant uitstroom ontslag abgang abgange alta",
    "entlass entlassung dimess dimission egreso saida salida uscita alive home domicile retour",
)
_DEATHS = _listed(
    "death died dead deceased deces decede decess decedut dc overleden overlijden sterfte tote",
    "todes verstorben gestorben sterbe fallecid fallecimiento defuncion obito mort",
)
_VISITS = _listed(
    "attendance attender presentation visit arrival ed er ae emergency department dept room urgent",
    "outpatient episode passage urgence urgencia atendida visita consulta accessi atendimento ps",
    "pronto soccorso seh spoed bezoek contact notaufnahme notfall besuch kontakt",
)
_DATES = _listed(
    "date dt dttm dtm ts datetime time timestamp datum tijd tijdstip zeit zeitpunkt uhrzeit fecha",
    "data dat day jour dag tag dia giorno heure uur hora ora utc local stay spell episode visit",
    "encounter sejour verblijf aufenthalt estancia degenza provider hospitalisation",
    "check f admsn dsch disdate",
)
_STARTS = _listed("start begin beginn debut von inicio inizio doa")
_ENDS = _listed("end stop eind fin fine fim bis out uit left leave departure depart dod")

_TITLES = _listed(
    "report rapport bericht informe sitrep summary overview overzicht ubersicht export extract",
    "each day jour dag tag dia giorno date department specialty location locatie standort nach je",
)

_ANY_ROLE = _LINKS | _AMOUNTS | _TIMES | _SETTINGS
_CENSUS = _BEDS | _STAYING | _PRESENT
_BY_ROLE = {
    "beds": _CENSUS,
    "percent": _CENSUS | _SHARES | _ROOM,
    "capacity": _BEDS | _ROOM,
    "free": _CENSUS | _ROOM | _EMPTY,
    "admissions": _EVENTS | _ENTRIES | _ROUTES | _STAYING,
    "discharges": _EVENTS | _EXITS,
    "deaths": _EVENTS | _DEATHS,
    "attendances": _EVENTS | _VISITS,
    "admitted": _DATES | _STARTS | _ENTRIES | _STAYING,
    "discharged": _DATES | _ENDS | _EXITS,
}
_ENDINGS = ("s", "e", "es", "en", "er", "n", "a", "o", "i", "as", "os", "ne", "nes")
_SHORTEST_PART = 4  # letters; shorter words would be found inside any other
_SHORT_PARTS = _listed("bed icu ic neu")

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
