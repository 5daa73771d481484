"""Belgium, from Sciensano: hospitals, cases and tests by province, and deaths by region."""

from collections.abc import Mapping
from datetime import date

from dashboard.panel.panel import Panel
from dashboard.reading.published import Table
from dashboard.sources.public import frames
from dashboard.sources.public.places import listed, parts, spellings, wholes
from dashboard.sources.public.source import Frames, Layout, Release, Source
from models.core.notes import info

_ADDRESS = "https://epistat.sciensano.be/Data/COVID19BE_{}.csv"
# Laboratories and care homes report late, so the newest days always look like a steep fall.
INCOMPLETE_DAYS = 3

PLACES = listed("belgium")
_COUNTRY, _PROVINCES = PLACES[0], spellings(parts("belgium"))
_REGIONS = [place for place in PLACES if place.level == "region"]

_HOSPITALS = {
    "TOTAL_IN": "beds",
    "TOTAL_IN_ICU": "icu",
    "NEW_IN": "admissions",
    "NEW_OUT": "discharges",
}
_TESTS = {"TESTS_ALL": "tests", "TESTS_ALL_POS": "positive_tests"}
_GROUPS = ("AGEGROUP", "SEX")


def _read_hospitals(table: Table, _name: str) -> Release:
    provinces = frames.placed_rows(table, "PROVINCE", _PROVINCES)
    series = frames.pivot(table, "DATE", provinces, _HOSPITALS)
    if "admissions" in series:
        table.repairs.append(info("repair.belgium.flows"))
    return Release("belgium_hosp", series, tuple(table.repairs))


def _read_tests(table: Table, _name: str) -> Release:
    provinces = table.labels("PROVINCE", _PROVINCES)
    return _settled("belgium_tests", table, frames.pivot(table, "DATE", provinces, _TESTS))


def _read_cases(table: Table, _name: str) -> Release:
    provinces = table.labels("PROVINCE", _PROVINCES)
    series = frames.pivot(table, "DATE", provinces, {"CASES": "cases"}, _GROUPS)
    return _settled("belgium_cases", table, series)


def _read_deaths(table: Table, _name: str) -> Release:
    regions = table.labels("REGION", spellings(_REGIONS))
    series = frames.pivot(table, "DATE", regions, {"DEATHS": "all_deaths"}, _GROUPS)
    table.repairs.append(info("repair.belgium.deaths"))
    return _settled("belgium_mort", table, series)


def _settled(file: str, table: Table, series: Frames) -> Release:
    """Leaves the newest days unknown, and reports them and the counts that have no place."""
    main = next(iter(series.values()))
    if frames.UNPLACED in main and (unplaced := main[frames.UNPLACED].sum()):
        table.repairs.append(info("repair.belgium.unplaced", file=table.title, count=int(unplaced)))
    last = main.index[-1] - INCOMPLETE_DAYS
    if last < main.index[0]:
        raise table.refusal("table.only_incomplete", days=INCOMPLETE_DAYS)
    table.repairs.append(
        info(
            "repair.incomplete", file=table.title, days=INCOMPLETE_DAYS, day=date.fromordinal(last)
        )
    )
    settled = {name: frame.loc[:last] for name, frame in series.items()}
    return Release(file, settled, tuple(table.repairs))


def _combine(releases: Mapping[str, Release]) -> Panel:
    regions = {name: own for name, own in wholes("belgium").items() if name != _COUNTRY.name}
    series = {}
    for file in filter(releases.__contains__, SOURCE.urls):
        for name, frame in releases[file].series.items():
            if file != "belgium_mort":
                frame = frames.with_sums(frame, regions)
            frame = frames.with_sums(frame, {_COUNTRY.name: [place.name for place in _REGIONS]})
            if frames.UNPLACED in frame:
                frame[_COUNTRY.name] += frame[frames.UNPLACED].fillna(0)
            series[name] = frame
    repairs = frames.repairs_of(releases) + frames.incomplete_total(_COUNTRY.name, series)
    return frames.build_panel("belgium", PLACES, series, repairs, archived=True, calendar="BE")


SOURCE = Source(
    _combine,
    layouts=(
        Layout(
            "file.belgium_hosp", _read_hospitals, ("DATE", "PROVINCE", "TOTAL_IN"), (*_HOSPITALS,)
        ),
        Layout("file.belgium_mort", _read_deaths, ("DATE", "REGION", *_GROUPS, "DEATHS")),
        Layout("file.belgium_cases", _read_cases, ("DATE", "PROVINCE", *_GROUPS, "CASES")),
        Layout("file.belgium_tests", _read_tests, ("DATE", "PROVINCE", "TESTS_ALL"), (*_TESTS,)),
    ),
    urls={
        "belgium_hosp": _ADDRESS.format("HOSP"),
        "belgium_mort": _ADDRESS.format("MORT"),
        "belgium_cases": _ADDRESS.format("CASES_AGESEX"),
        "belgium_tests": _ADDRESS.format("tests"),
    },
    essential=("belgium_hosp",),
)
