"""France, from Santé publique France: two files by department, and a longer national table."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import pandas as pd

from dashboard.panel.panel import Panel
from dashboard.reading.published import Table
from dashboard.sources.public import frames
from dashboard.sources.public.places import column, listed, parts, spellings, wholes
from dashboard.sources.public.source import Frames, Layout, Release, Source
from models.core.notes import Note, info, warning

_ADDRESS = "https://www.data.gouv.fr/api/1/datasets/r/{}"
PLACES, DEPARTMENTS, WHOLES = listed("france"), parts("france"), wholes("france")
COUNTRY, CALENDARS = PLACES[0].name, column("france", "calendar")
# How Santé publique France heads a column of places, codes before names.
DEPARTMENT_COLUMNS = ("dep", "Département Code", "Département", "lib_dep")
REGION_COLUMNS = ("reg", "Région Code", "region", "reglib", "lib_reg")
# Overseas collectivities, which most releases leave out.
_LATECOMERS = [place.name for place in DEPARTMENTS if place.aliases[0] in ("975", "977", "978")]
_SPELLINGS = spellings(DEPARTMENTS)
_SEXES = {"0": "both", "1": "men", "2": "women"}

_OCCUPANCY = {"hosp": "beds", "rea": "icu", "rad": "total_discharges", "dc": "total_deaths"}
_INCIDENCE = {
    "incid_hosp": "admissions",
    "incid_rea": "icu_admissions",
    "incid_rad": "discharges",
    "incid_dc": "deaths",
}
_NATIONAL = _OCCUPANCY | _INCIDENCE | {"dchosp": "total_deaths", "incid_dchosp": "deaths"}
_TOTALS = {"total_discharges": "discharges", "total_deaths": "deaths"}

# How far the national table may be from the departments' sum and still continue it. Running totals
# get no share: their step would be read as one day's events.
_SPLICE_PATIENTS, _SPLICE_SHARE = 2, 0.005
_THIN_WEEKENDS_FROM = date(2023, 1, 1).toordinal()


def _read_occupancy(table: Table, _name: str) -> Release:
    table.keep(table.labels("sexe", _SEXES) == "both")
    table.repairs.append(info("repair.france.both_sexes"))
    series = frames.pivot(table, "jour", frames.placed_rows(table, "dep", _SPELLINGS), _OCCUPANCY)
    return Release("france_hosp", series, tuple(table.repairs))


def _read_incidence(table: Table, _name: str) -> Release:
    series = frames.pivot(table, "jour", frames.placed_rows(table, "dep", _SPELLINGS), _INCIDENCE)
    return Release("france_incid", series, tuple(table.repairs))


def _read_national(table: Table, _name: str) -> Release:
    frames.refuse_unnamed_places(table, [table.texts("date")], "hosp")
    series = frames.pivot(table, "date", np.full(table.rows.size, COUNTRY), _NATIONAL)
    return Release("france_national", series, tuple(table.repairs))


def _combine(releases: Mapping[str, Release]) -> Panel:
    repairs = frames.repairs_of(releases)
    series = {
        name: frames.with_sums(frame, WHOLES, _LATECOMERS)
        for file in ("france_hosp", "france_incid")
        if file in releases
        for name, frame in releases[file].series.items()
    }
    derived = _changes(series)
    if "france_national" in releases:
        series = _spliced(series, releases["france_national"].series, repairs)
    series = _with_derived(series, derived, repairs)
    repairs += frames.incomplete_total(COUNTRY, series) + _thin_sundays(series)
    return frames.build_panel(
        "france", PLACES, series, repairs, archived=True, calendar="FR", place_calendars=CALENDARS
    )


def _changes(series: Frames) -> Frames:
    """Daily flows as the running totals imply them: E = ΔH + L."""
    changes = {flow: series[total].diff() for total, flow in _TOTALS.items() if total in series}
    if len(changes) == len(_TOTALS):
        changes["admissions"] = series["beds"].diff() + changes["discharges"] + changes["deaths"]
    return changes


def _with_derived(series: Frames, changes: Frames, repairs: list[Note]) -> Frames:
    """Fills the daily counts that no file publishes."""
    filled = {}
    for name, change in changes.items():
        published = series.get(name, pd.DataFrame(dtype=float))
        needed = change.where(published.reindex_like(change).isna())
        if needed.notna().to_numpy().any():
            filled[name] = frames.overlay(published, frames.daily(needed, name, repairs))
    if filled:
        repairs.append(info("repair.france.derived"))
    return series | filled


def _spliced(series: Frames, national: Frames, repairs: list[Note]) -> Frames:
    """The national table fills a day if it matched the departments on the last day both had."""
    spliced = dict(series)
    filled: list[int] = []
    for name, table in national.items():
        if name not in series:
            spliced[name] = table
            continue
        published = table[COUNTRY]
        summed = series[name][COUNTRY].reindex(published.index)
        tolerance = np.maximum(_SPLICE_PATIENTS, 0 if name in _TOTALS else _SPLICE_SHARE * summed)
        excess = (summed - published).abs() - tolerance
        lacking = summed.isna() & published.notna()
        refused = lacking & (excess.ffill() > 0)
        if refused.any():
            day = excess[excess.index < refused.idxmax()].dropna().index[-1]
            repairs.append(
                warning(
                    "repair.france.disagree",
                    series=frames.series_name(name),
                    day=date.fromordinal(day),
                    summed=float(summed[day]),
                    national=float(published[day]),
                )
            )
        spliced[name] = frames.overlay(series[name], table[lacking & ~refused])
        filled += list(published.index[lacking & ~refused])
    if filled:
        first, last = date.fromordinal(min(filled)), date.fromordinal(max(filled))
        repairs.append(info("repair.france.national", first=first, last=last))
    return spliced


def _thin_sundays(series: Frames) -> list[Note]:
    if "admissions" not in series:
        return []
    admissions = series["admissions"][COUNTRY].loc[_THIN_WEEKENDS_FROM:]
    weekday = (admissions.index.to_numpy() - 1) % 7
    sundays, weekdays = admissions[weekday == 6].mean(), admissions[weekday < 5].mean()
    if not sundays < weekdays / 3:
        return []
    return [info("repair.france.sundays", share=float(sundays / weekdays))]


SOURCE = Source(
    _combine,
    layouts=(
        Layout(
            "file.france_hosp", _read_occupancy, ("dep", "sexe", "jour", "hosp"), (*_OCCUPANCY,)
        ),
        Layout("file.france_incid", _read_incidence, ("dep", "jour", "incid_hosp"), (*_INCIDENCE,)),
        Layout(
            "file.france_national",
            _read_national,
            ("date", "hosp", "rea", "dchosp"),
            (*_NATIONAL,),
            foreign=(*DEPARTMENT_COLUMNS, *REGION_COLUMNS),
        ),
    ),
    urls={
        "france_hosp": _ADDRESS.format("63352e38-d353-4b54-bfd1-f1b3ee1cabd7"),
        "france_incid": _ADDRESS.format("6fadff46-9efd-4c53-942a-54aca783c30c"),
        "france_national": _ADDRESS.format("f335f9ea-86e3-4ffa-9684-93c009d5e617"),
    },
    essential=("france_hosp", "france_national"),
)
