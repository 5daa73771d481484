"""France today, from Odissé: each disease's weekly share of hospitalisations after an emergency.

The country, its regions and its departments each have a file, since shares cannot be added up.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial, reduce
from typing import NamedTuple

import numpy as np

from dashboard.panel.panel import Panel
from dashboard.panel.places import fold
from dashboard.panel.units import PER_EMERGENCY
from dashboard.reading.published import Table
from dashboard.sources.public import frames, weekly
from dashboard.sources.public.france import (
    CALENDARS,
    COUNTRY,
    DEPARTMENT_COLUMNS,
    DEPARTMENTS,
    PLACES,
    REGION_COLUMNS,
)
from dashboard.sources.public.places import column, spellings
from dashboard.sources.public.source import Layout, Release, Source
from dashboard.topics import About
from models.core.notes import Refusal, info
from models.core.series import WEEK

_ADDRESS = "https://odisse.santepubliquefrance.fr/api/explore/v2.1/catalog/datasets/{}/exports/csv"
_LEVELS = {"country": "france", "regions": "region", "departments": "departement"}


class _Disease(NamedTuple):
    in_address: str
    in_field: str
    in_label: str


_DISEASES = {
    "flu": _Disease("grippe", "grippe", "grippe"),
    "covid": _Disease("covid-19", "covid", "COVID-19"),
    "rsv": _Disease("bronchiolite", "bronchio", "bronchiolite"),
}


class _Headers(NamedTuple):
    monday: str
    age: str
    share: str


def _headings(disease: _Disease) -> tuple[_Headers, _Headers]:
    """The service heads its columns with either names or labels."""
    field = f"taux_hospit_{disease.in_field}_sau"
    label = f"Taux d'hospitalisations après passages aux urgences pour {disease.in_label}"
    return (
        _Headers("date_complet", "sursaud_cl_age_gene", field),
        _Headers("1er jour de la semaine", "Classe d'âge", label),
    )


# By INSEE code too, since the files spell the names their own way.
_CODES = column("france", "region_code")
_REGIONS = [place for place in PLACES if place.name in _CODES]
_REGION_NAMES = spellings(_REGIONS) | {
    text: name for name, code in _CODES.items() for text in (code, code.lstrip("0"))
}


def _file(disease: str, level: str) -> str:
    return f"france_emergency_{disease}_{level}"


def _read(disease: str, headers: _Headers, table: Table, _name: str) -> Release:
    ages = table.texts(headers.age)
    totals = [age for age in set(ages) if fold(age) == "tousages"]
    if not totals and disease == "rsv" and len(set(ages)) == 1:  # it is watched in infants only
        totals = [ages[0]]
        table.repairs.append(info("repair.france_emergency.one_age", age=ages[0][:40]))
    table.keep(np.isin(ages, totals))
    if header := next(filter(table.__contains__, DEPARTMENT_COLUMNS), None):
        level, places = "departments", weekly.listed_rows(table, header, spellings(DEPARTMENTS))
    elif header := next(filter(table.__contains__, REGION_COLUMNS), None):
        level, places = "regions", weekly.listed_rows(table, header, _REGION_NAMES)
    else:
        level, places = "country", np.full(table.rows.size, COUNTRY, object)
    sundays = weekly.days_on(table, headers.monday, weekly.MONDAY) + WEEK - 1
    if level != "departments":
        frames.refuse_unnamed_places(table, [sundays, places], headers.share)
    series = weekly.pivot(table, sundays, places, {headers.share: "admissions"})
    return Release(_file(disease, level), series, tuple(table.repairs))


def _combine(releases: Mapping[str, Release], disease: str | None = None) -> Panel:
    files = {
        name: [releases[file] for level in _LEVELS if (file := _file(name, level)) in releases]
        for name in _DISEASES
    }
    held = [name for name in _DISEASES if files[name]]
    if disease == "all":
        raise Refusal("disease.no_sum", About.DISEASE, known=held)
    disease = weekly.choose("france-emergency", disease, held)
    shares = reduce(frames.overlay, (release.series["admissions"] for release in files[disease]))
    repairs = [note for release in files[disease] for note in release.repairs]
    repairs = [note for at, note in enumerate(repairs) if note not in repairs[:at]]
    repairs.append(info("repair.france_emergency.shares"))
    if disease == "rsv":
        repairs.append(info("repair.france_emergency.bronchiolitis"))
    places = PLACES
    if _file(disease, "departments") not in releases:
        places = (PLACES[0], *(replace(each, level="region", is_part=True) for each in _REGIONS))
    return weekly.build_panel(
        "france-emergency",
        places,
        {"admissions": shares},
        repairs,
        disease=disease,
        diseases=held,
        unit=PER_EMERGENCY,
        calendar="FR",
        place_calendars=CALENDARS,
    )


_IDS = {
    _file(name, level): f"{disease.in_address}-passages-aux-urgences-et-actes-sos-medecins-{ending}"
    for name, disease in _DISEASES.items()
    for level, ending in _LEVELS.items()
} | {_file("flu", "regions"): "grippe-passages-urgences-et-actes-sos-medecin_reg"}

SOURCE = Source(
    _combine,
    layouts=tuple(
        Layout(
            f"file.france_emergency_{name}",
            partial(_read, name, headers),
            (headers.monday, headers.age, headers.share),
            (*DEPARTMENT_COLUMNS, *REGION_COLUMNS),
        )
        for name, disease in _DISEASES.items()
        for headers in _headings(disease)
    ),
    urls={file: _ADDRESS.format(name) for file, name in _IDS.items()},
    essential=tuple(_IDS),
    check_every=timedelta(hours=12),
    of_disease=_combine,
)
