"""The United States, its states and territories, and the health department's ten regions.

Populations are rounded estimates for 2024.
"""

import csv
from importlib.resources import files

from dashboard.panel.places import Place, fold

_FIRST_TERRITORY = "60"  # in FIPS codes
_TABLE = (files("dashboard.sources.public") / "usa_states.csv").read_text(encoding="utf-8")
_ROWS = list(csv.DictReader(_TABLE.splitlines()))


def _people(rows: list[dict[str, str]]) -> int:
    return sum(int(row["thousands"]) for row in rows) * 1000


def _part(row: dict[str, str]) -> Place:
    level = "state" if row["fips"] < _FIRST_TERRITORY else "territory"
    codes = dict.fromkeys([row["postal"], row["fips"], row["fips"].lstrip("0")])
    region = f"Region {row['region']}"
    return Place(row["name"], level, _people([row]), tuple(codes), is_part=True, parent=region)


def _region(number: int) -> Place:
    rows = [row for row in _ROWS if int(row["region"]) == number]
    return Place(f"Region {number}", "region", _people(rows), (f"HHS {number}",))


COUNTRY = Place(
    "United States", "country", _people(_ROWS), ("US", "USA", "États-Unis", "Verenigde Staten")
)
PLACES = (COUNTRY, *map(_part, _ROWS), *map(_region, range(1, 11)))
_CODES = {COUNTRY.name: "US"} | {row["name"]: row["fips"] for row in _ROWS}
_HUB_LOCATIONS = {
    fold(text): _CODES[place.name]
    for place in PLACES
    if place.name in _CODES
    for text in (place.name, *place.aliases)
}


def hub_location(name: str) -> str | None:
    """The CDC hubs' code for a place of any file: "48" for Texas, TX or 48, and "US" for all.

    None for regions. Four small territories have a code although the hubs do not ask for them.
    """
    return _HUB_LOCATIONS.get(fold(name))
