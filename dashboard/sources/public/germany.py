"""Germany, from the DIVI register: adult intensive care in the country and its states."""

from collections.abc import Mapping
from datetime import date, timedelta

import pandas as pd

from dashboard.panel.panel import Panel
from dashboard.panel.places import fold
from dashboard.reading.published import Table
from dashboard.sources.public import frames
from dashboard.sources.public.places import column, listed, spellings, wholes
from dashboard.sources.public.source import Frames, Layout, Release, Source
from dashboard.topics import About
from models.core.notes import Note, info, warning

_ADDRESS = (
    "https://raw.githubusercontent.com/robert-koch-institut/"
    "Intensivkapazitaeten_und_COVID-19-Intensivbettenbelegung_in_Deutschland/main/"
    "Intensivregister_{}_Kapazitaeten.csv"
)
PLACES, _CALENDARS = listed("germany"), column("germany", "calendar")
_COUNTRY = PLACES[0]

_COLUMNS = {
    "faelle_covid_aktuell": "icu",
    "faelle_covid_erstaufnahmen": "icu_admissions",
    "intensivbetten_belegt": "icu_all",
    "intensivbetten_frei": "free",
    "anzahl_meldebereiche": "units",
}
_CAPACITIES = {"icu": "icu_capacity", "icu_all": "icu_all_capacity"}
# The register counts as complete once this share of its highest number of units reports.
_COMPLETE_SHARE = 0.85


def _read(table: Table, _name: str) -> Release:
    groups = table.texts("behandlungsgruppe")
    adults = [group for group in set(groups) if fold(group) == "erwachsene"]
    table.keep(pd.Index(groups).isin(adults))
    places = frames.placed_rows(table, "bundesland_name", spellings(PLACES))
    series = frames.pivot(table, "datum", places, _COLUMNS)
    file = "germany_country" if set(places) == {_COUNTRY.name} else "germany_states"
    return Release(file, series, tuple(table.repairs))


def _combine(releases: Mapping[str, Release]) -> Panel:
    series: Frames = {}
    for file in filter(releases.__contains__, SOURCE.urls):
        for name, frame in releases[file].series.items():
            states = frame.drop(columns=_COUNTRY.name, errors="ignore")
            summed = frames.with_sums(states, wholes("germany"))
            frame = frames.overlay(frame, summed)
            series[name] = frames.overlay(series[name], frame) if name in series else frame
    repairs = [*frames.repairs_of(releases), info("repair.germany.adults", About.SCOPE)]
    if (units := series.pop("units", None)) is not None:
        repairs += _few_units(units[_COUNTRY.name].dropna())
    if (free := series.pop("free", None)) is not None:
        series |= {to: series[name] + free for name, to in _CAPACITIES.items() if name in series}
        repairs.append(info("repair.germany.capacity", About.CAPACITY))
    repairs += frames.incomplete_total(_COUNTRY.name, series)
    return frames.build_panel(
        "germany",
        PLACES,
        series,
        repairs,
        archived=False,
        calendar="DE",
        place_calendars=_CALENDARS,
    )


def _few_units(units: "pd.Series[float]") -> list[Note]:
    complete = units.index[units >= _COMPLETE_SHARE * units.max()]
    if complete.empty or complete[0] == units.index[0]:
        return []
    note = warning(
        "repair.germany.few_units",
        units=int(units.iloc[0]),
        first=date.fromordinal(units.index[0]),
        most=int(units.max()),
        day=date.fromordinal(complete[0]),
    )
    return [note]


SOURCE = Source(
    _combine,
    layouts=(
        Layout(
            "file.germany",
            _read,
            ("datum", "bundesland_name", "behandlungsgruppe", "faelle_covid_aktuell"),
            (*_COLUMNS,),
        ),
    ),
    urls={
        "germany_country": _ADDRESS.format("Deutschland"),
        "germany_states": _ADDRESS.format("Bundeslaender"),
    },
    essential=("germany_country", "germany_states"),
    check_every=timedelta(hours=6),  # it is published daily, at no fixed hour
)
