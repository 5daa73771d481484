"""Europe, from ERVISS: weekly rates of admission for severe acute respiratory infection (SARI).

A virus's part is the rate times the share of the tested patients who had it.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd

from dashboard.panel.panel import Panel
from dashboard.panel.places import fold
from dashboard.panel.units import ICU_PER_PEOPLE, PER_ADMISSIONS, PER_PEOPLE
from dashboard.reading.published import Table
from dashboard.sources.public import frames, weekly
from dashboard.sources.public.places import column, listed, spellings
from dashboard.sources.public.source import Layout, Release, Source
from models.core.notes import Note, Refusal, info, warning

_ADDRESS = "https://raw.githubusercontent.com/EU-ECDC/Respiratory_viruses_weekly_data/main/data/"
PLACES = listed("europe")  # every country that may report
_PER_ADMISSIONS = ("Greece", "Ireland", "Latvia", "Luxembourg")
_ICU_ONLY = ("Slovakia",)
_PATHOGENS = {"flu": "influenza", "covid": "sarscov2", "rsv": "rsv"}
_NEW_BELGIAN_DEFINITION = date(2023, 11, 13)
FEW_TESTS = 20  # a week; one patient then moves the positivity by over 5 points
_COLUMNS = ("survtype", "countryname", "yearweek", "indicator", "age", "value")


def _folded(table: Table, header: str) -> "pd.Index[str]":
    at, texts = pd.factorize(table.texts(header))
    return pd.Index([fold(text) for text in texts])[at]


def _read_rates(table: Table, _name: str) -> Release:
    table.keep(np.asarray(_folded(table, "indicator") == "sarirate"))
    table.keep(np.asarray(_folded(table, "age") == "total"))
    places = weekly.listed_rows(table, "countryname", spellings(PLACES))
    series = weekly.pivot(table, table.iso_week_ends("yearweek"), places, {"value": "rate"})
    return Release("europe_rates", series, tuple(table.repairs))


def _read_tests(table: Table, _name: str) -> Release:
    pathogen, subtype = _folded(table, "pathogen"), _folded(table, "pathogensubtype")
    table.keep(
        ((subtype == "total") | (subtype == pathogen))
        & pathogen.isin(_PATHOGENS.values())
        & _folded(table, "indicator").isin(["positivity", "tests"])
        & (_folded(table, "age") == "total")
        & (_folded(table, "countryname") != "eueea")  # it has tests, but no rate
    )
    places = weekly.listed_rows(table, "countryname", spellings(PLACES))
    kinds = _folded(table, "pathogen") + "." + _folded(table, "indicator")
    if (over := kinds.str.endswith("positivity") & (table.measures("value") > 100)).any():
        raise table.refusal("table.over_100", row=int(table.rows[over][0]))
    # Each kind of value goes through as if it were at places of its own.
    labels, ends = kinds.to_numpy(object) + "/" + places, table.iso_week_ends("yearweek")
    values = weekly.pivot(table, ends, labels, {"value": "value"})["value"]
    values.columns = values.columns.str.split("/", expand=True)
    series = {kind: pd.DataFrame(values[kind]) for kind in kinds.unique()}
    return Release("europe_tests", series, tuple(table.repairs))


def _combine(releases: Mapping[str, Release], disease: str | None = None) -> Panel:
    if "europe_rates" not in releases:
        raise Refusal("table.needs_rates", file=info("file.europe_tests"))
    rates = releases["europe_rates"].series["rate"]
    tests = releases["europe_tests"].series if "europe_tests" in releases else {}
    held = ["all", *(name for name, each in _PATHOGENS.items() if f"{each}.positivity" in tests)]
    disease = weekly.choose("europe", disease, held)
    repairs = [*frames.repairs_of(releases), info("repair.europe.rates")]
    if pathogen := _PATHOGENS.get(disease):
        rates = rates * tests[f"{pathogen}.positivity"].reindex_like(rates) / 100
        repairs.append(info("repair.europe.positivity"))
    rates = rates.dropna(how="all", axis=1)
    if (tested := tests.get(f"{pathogen}.tests")) is not None:
        repairs += _few_tests(tested.reindex_like(rates).where(rates.notna()))
    if apart := [name for name in _PER_ADMISSIONS if name in rates]:
        repairs.append(info("repair.europe.per_admissions", places=apart))
    if icu_only := [name for name in _ICU_ONLY if name in rates]:
        repairs.append(info("repair.europe.icu_only", places=icu_only))
    if "Belgium" in rates:
        repairs.append(
            info("repair.europe.belgium", places=["Belgium"], day=_NEW_BELGIAN_DEFINITION)
        )
    panel = weekly.build_panel(
        "europe",
        PLACES,
        {"admissions": rates},
        repairs,
        disease=disease,
        diseases=held,
        unit=PER_PEOPLE,
        place_calendars=column("europe", "calendar"),
    )
    units = dict.fromkeys(apart, PER_ADMISSIONS) | dict.fromkeys(icu_only, ICU_PER_PEOPLE)
    return replace(panel, place_units={("admissions", name): unit for name, unit in units.items()})


def _few_tests(tested: pd.DataFrame) -> list[Note]:
    usual = tested.tail(52).median()
    places = sorted(usual.index[usual < FEW_TESTS])
    return [warning("repair.europe.few_tests", places=places, tests=FEW_TESTS)] if places else []


SOURCE = Source(
    _combine,
    # ERVISS's files on general practice have the same headers.
    layouts=(
        Layout("file.europe_rates", _read_rates, _COLUMNS, foreign=("pathogen",), says="SARI"),
        Layout(
            "file.europe_tests",
            _read_tests,
            (*_COLUMNS, "pathogen", "pathogensubtype"),
            says="SARI",
        ),
    ),
    urls={
        "europe_rates": _ADDRESS + "SARIRates.csv",
        "europe_tests": _ADDRESS + "SARITestsDetectionsPositivity.csv",
    },
    essential=("europe_rates",),
    check_every=timedelta(hours=12),
    of_disease=_combine,
    companions=("europe_tests",),
)
