"""Belgium, from Sciensano: hospitals, cases and tests by province, and deaths by region."""

from collections.abc import Mapping
from datetime import date

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.reading.published import Table
from dashboard.sources.public import frames
from dashboard.sources.public.source import Frames, Layout, Release, Source
from models.core.notes import info

_ADDRESS = "https://epistat.sciensano.be/Data/COVID19BE_{}.csv"
# Laboratories and care homes report late, so the newest days always look like a steep fall.
INCOMPLETE_DAYS = 3

_COUNTRY = Place("Belgium", "country", 11_460_000, ("België", "Belgique", "Belgien", "BE"))
_BRUSSELS = Place(
    "Brussels", "region", 1_210_000, ("Bruxelles", "Brussel", "Brussels-Capital"), is_part=True
)
_FLANDERS = Place("Flanders", "region", 6_610_000, ("Vlaanderen", "Flandre"))
_WALLONIA = Place("Wallonia", "region", 3_640_000, ("Wallonie", "Wallonië"))


def _province(region: Place, name: str, thousands: int, *aliases: str) -> Place:
    return Place(name, "province", thousands * 1000, aliases, is_part=True, parent=region.name)


_FLEMISH = (
    _province(_FLANDERS, "Antwerpen", 1864, "Antwerp", "Anvers"),
    _province(_FLANDERS, "Limburg", 876, "Limbourg"),
    _province(_FLANDERS, "Oost-Vlaanderen", 1520, "East Flanders", "Flandre-Orientale"),
    _province(_FLANDERS, "Vlaams-Brabant", 1151, "Flemish Brabant", "Brabant flamand"),
    _province(_FLANDERS, "West-Vlaanderen", 1199, "West Flanders", "Flandre-Occidentale"),
)
_WALLOON = (
    _province(_WALLONIA, "Brabant wallon", 405, "Walloon Brabant", "Waals-Brabant"),
    _province(_WALLONIA, "Hainaut", 1346, "Henegouwen"),
    _province(_WALLONIA, "Liège", 1108, "Luik", "Lüttich"),
    _province(_WALLONIA, "Luxembourg", 286, "Luxemburg"),
    _province(_WALLONIA, "Namur", 495, "Namen"),
)
_PROVINCES = (_BRUSSELS, *sorted(_FLEMISH + _WALLOON, key=lambda place: place.name))
_REGIONS = (_FLANDERS, _WALLONIA, _BRUSSELS)
PLACES = (_COUNTRY, _FLANDERS, _WALLONIA, *_PROVINCES)

_HOSPITALS = {
    "TOTAL_IN": "beds",
    "TOTAL_IN_ICU": "icu",
    "NEW_IN": "admissions",
    "NEW_OUT": "discharges",
}
_TESTS = {"TESTS_ALL": "tests", "TESTS_ALL_POS": "positive_tests"}
_GROUPS = ("AGEGROUP", "SEX")


def _read_hospitals(table: Table, _name: str) -> Release:
    provinces = frames.placed_rows(table, "PROVINCE", frames.spellings(_PROVINCES))
    series = frames.pivot(table, "DATE", provinces, _HOSPITALS)
    if "admissions" in series:
        table.repairs.append(info("repair.belgium.flows"))
    return Release("belgium_hosp", series, tuple(table.repairs))


def _read_tests(table: Table, _name: str) -> Release:
    provinces = table.labels("PROVINCE", frames.spellings(_PROVINCES))
    return _settled("belgium_tests", table, frames.pivot(table, "DATE", provinces, _TESTS))


def _read_cases(table: Table, _name: str) -> Release:
    provinces = table.labels("PROVINCE", frames.spellings(_PROVINCES))
    series = frames.pivot(table, "DATE", provinces, {"CASES": "cases"}, _GROUPS)
    return _settled("belgium_cases", table, series)


def _read_deaths(table: Table, _name: str) -> Release:
    regions = table.labels("REGION", frames.spellings(_REGIONS))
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
    regions = {
        _FLANDERS.name: [place.name for place in _FLEMISH],
        _WALLONIA.name: [place.name for place in _WALLOON],
    }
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
