"""The public sources' places: a table for each, in the order of menus.

`people` are rounded estimates for 2020, or 2024 in the USA. Europe has none, since a rate is of its
hospitals' catchment. `calendar` is for holidays of a place's own, and `code` labels it on a map.
A French overseas region is one department, so it is listed only as that.
"""

import csv
from collections.abc import Iterable
from functools import cache
from importlib.resources import files

from dashboard.panel.places import Place, Tree, fold


@cache
def listed(table: str) -> tuple[Place, ...]:
    return tuple(
        Place(
            row["name"],
            row["level"],
            int(row["people"]) if "people" in row else None,
            tuple(filter(None, row["aliases"].split("|"))),
            is_part=bool(row["part"]),
            parent=row.get("parent") or None,
        )
        for row in _rows(table)
    )


@cache
def column(table: str, name: str) -> dict[str, str]:
    """By the name of each place that has a value there."""
    return {row["name"]: row[name] for row in _rows(table) if row[name]}


def parts(table: str) -> list[Place]:
    return [place for place in listed(table) if place.is_part]


def wholes(table: str) -> dict[str, list[str]]:
    """The names of the parts that make up the country, and each region."""
    tree, sums = Tree(listed(table)), (place for place in listed(table) if not place.is_part)
    return {place.name: [part.name for part in tree.parts_of(place)] for place in sums}


def spellings(places: Iterable[Place]) -> dict[str, str]:
    return {fold(text): place.name for place in places for text in (place.name, *place.aliases)}


def hub_location(name: str) -> str | None:
    """The CDC hubs' code for a place of any file: "48" for Texas, TX or 48, and "US" for all.

    None for regions. Four small territories have a code although the hubs do not ask for them.
    """
    return column("usa", "hub").get(spellings(listed("usa")).get(fold(name), ""))


def _rows(table: str) -> list[dict[str, str]]:
    text = (files(__name__) / f"{table}.csv").read_text(encoding="utf-8")
    return [*csv.DictReader(text.splitlines())]
