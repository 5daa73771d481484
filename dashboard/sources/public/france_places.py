"""France, its regions and its departments. Populations are rounded estimates for 2020."""

import csv
from importlib.resources import files

from dashboard.panel.places import Place, fold

COUNTRY = "France"
# Overseas collectivities, which most releases leave out.
_LATE_CODES = ("975", "977", "978")
# Alsace, Moselle and the overseas departments keep holidays of their own.
_SUBDIVISIONS = {"57": "57", "67": "6AE", "68": "6AE", "975": "PM", "977": "BL", "978": "MF"} | {
    code: code for code in ("971", "972", "973", "974", "976")
}
_OTHER_NAMES = {
    COUNTRY: ("Frankrijk", "Frankreich", "FR"),
    "Auvergne-Rhône-Alpes": ("ARA",),
    "Bourgogne-Franche-Comté": ("Burgundy-Franche-Comté",),
    "Bretagne": ("Brittany",),
    "Corse": ("Corsica",),
    "Guyane": ("French Guiana", "Frans-Guyana"),
    "Île-de-France": ("IDF",),
    "La Réunion": ("Réunion",),
    "Normandie": ("Normandy",),
    "Occitanie": ("Occitania",),
    "Paris": ("Parijs",),
    "Provence-Alpes-Côte d'Azur": ("PACA",),
}

_TABLE = (files("dashboard.sources.public") / "france_departments.csv").read_text(encoding="utf-8")
_ROWS = sorted(csv.DictReader(_TABLE.splitlines()), key=lambda row: fold(row["name"]))


def _department(row: dict[str, str]) -> Place:
    codes = dict.fromkeys([row["code"], row["code"].lstrip("0")])  # spreadsheets turn 01 into 1
    aliases = (*codes, *_OTHER_NAMES.get(row["name"], ()))
    people, region = int(row["thousands"]) * 1000, row["region"] or None
    return Place(row["name"], "department", people, aliases, is_part=True, parent=region)


def _whole(name: str, level: str) -> Place:
    population = sum(place.population or 0 for place in DEPARTMENTS if place.name in WHOLES[name])
    return Place(name, level, population, _OTHER_NAMES.get(name, ()))


DEPARTMENTS = tuple(_department(row) for row in _ROWS)
LATECOMERS = frozenset(row["name"] for row in _ROWS if row["code"] in _LATE_CODES)
CALENDARS = {
    row["name"]: f"FR-{_SUBDIVISIONS[row['code']]}" for row in _ROWS if row["code"] in _SUBDIVISIONS
}
# An overseas region is one department, so it is listed only as that.
_REGIONS = sorted({row["region"] for row in _ROWS if row["region"]}, key=fold)
WHOLES = {COUNTRY: [row["name"] for row in _ROWS]} | {
    region: [row["name"] for row in _ROWS if row["region"] == region] for region in _REGIONS
}
PLACES = (_whole(COUNTRY, "country"), *(_whole(name, "region") for name in _REGIONS), *DEPARTMENTS)

# How Santé publique France heads a column of places, codes before names.
DEPARTMENT_COLUMNS = ("dep", "Département Code", "Département", "lib_dep")
REGION_COLUMNS = ("reg", "Région Code", "region", "reglib", "lib_reg")
