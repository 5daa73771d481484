"""The United States, from the CDC's National Healthcare Safety Network, by week and disease."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import pandas as pd

from dashboard.panel.panel import Panel
from dashboard.panel.releases import Releases
from dashboard.reading.published import Table
from dashboard.sources.public import frames, reporting, weekly
from dashboard.sources.public.places import listed, spellings
from dashboard.sources.public.source import DEFAULT_ROWS, Frames, Layout, Release, Source
from dashboard.topics import About
from models.core.notes import Note, info, warning

# Wednesday's preliminary release. Friday's ends on the same week, and is too late for FluSight.
_ADDRESS = "https://data.cdc.gov/resource/mpgq-jmmr.csv?$limit=500000&$order=:id"
PLACES = listed("usa")
_VIRUSES = {"flu": "flu", "covid": "c19", "rsv": "rsv"}
_OF_A_VIRUS = {"admissions": "newadm", "beds": "hosppats", "icu": "icupats"}
_OF_ALL_CAUSES = {
    "open": "numinptbeds",
    "occupied": "numinptbedsocc",
    "icu_open": "numicubeds",
    "icu_occupied": "numicubedsocc",
}
_COUNTS = _OF_ALL_CAUSES | {
    f"{disease}.{series}": f"totalconf{virus}{ending}"
    for disease, virus in _VIRUSES.items()
    for series, ending in _OF_A_VIRUS.items()
}
_COLUMNS = {
    header: name
    for series, column in _COUNTS.items()
    for header, name in {
        column: series,
        f"{column}hosprep": f"{series}.hospitals",
        # The service cuts this one name short.
        column + ("perc" if column.endswith("hosppats") else "perchosprep"): f"{series}.share",
    }.items()
}
_LIKE_SHARES = 0.03
# The weeks, by their Saturday, in which reporting was voluntary. RSV's had been so all along.
VOLUNTARY = date(2024, 5, 4), date(2024, 11, 2)
FIRST_SHARE = 0.92  # of their final value, at which a week's admissions are first published


def _read(table: Table, _name: str) -> Release:
    rows = table.rows.size
    places = weekly.listed_rows(table, "jurisdiction", spellings(PLACES))
    ends = weekly.days_on(table, "weekendingdate", weekly.SATURDAY)
    if rows == DEFAULT_ROWS:
        if len(set(places)) * len(set(ends.tolist())) != rows:
            raise table.refusal("table.default_rows", rows=rows)
        table.repairs.append(warning("repair.usa.default_rows", rows=rows))
    read = weekly.pivot(table, ends, places, _COLUMNS)
    series = {name: frame for name, frame in read.items() if name in _COUNTS}
    for name in [name for name in series if f"{name}.share" in read]:
        shares = reporting.as_fractions(read[f"{name}.share"], read.get(f"{name}.hospitals"))
        series[f"{name}.share"] = shares
    return Release("usa", series, tuple(table.repairs))


class _Counts:
    """A release's counts, corrected for reporting. It remembers which of them that changed."""

    def __init__(self, published: Frames) -> None:
        self._published = published
        self._raised: list[pd.DataFrame] = []
        self._withheld: list[pd.DataFrame] = []

    def __contains__(self, name: str) -> bool:
        return name in self._published

    def __getitem__(self, name: str) -> pd.DataFrame:
        counts = self._published[name]
        shares = self._published.get(f"{name}.share", counts * float("nan"))
        factors = reporting.factors(shares, self._beds_behind(shares))
        first, last = (day.toordinal() for day in VOLUNTARY)
        factors.loc[first:last] = factors.loc[first:last].where(shares.loc[first:last].notna())
        if name.startswith("rsv"):
            factors.loc[:last] = float("nan")
        self._raised.append((factors > 1) & (counts > 0))
        self._withheld.append(factors.isna() & counts.notna())
        return counts.where(factors == 1, (counts * factors).round())

    def _beds_behind(self, shares: pd.DataFrame) -> pd.DataFrame | None:
        """The beds reported, in weeks when about the same hospitals gave them."""
        if not {"open", "open.share"} <= self._published.keys():
            return None
        is_alike = (self._published["open.share"] - shares).abs() <= _LIKE_SHARES
        return self._published["open"].where(is_alike)

    def notes(self) -> list[Note]:
        """On all the weeks that were changed, and apart on the newest, which a forecast follows."""
        notes = []
        for code, each in (("raised", self._raised), ("withheld", self._withheld)):
            marks = pd.concat(each).groupby(level=0).any()
            weeks = marks.index[marks.any(axis=1)]
            if weeks.empty:
                continue
            first, last = date.fromordinal(weeks[0]), date.fromordinal(weeks[-1])
            count = int(marks.to_numpy().sum())
            notes.append(info(f"repair.usa.{code}", count=count, first=first, last=last))
            if newest := [place.name for place in PLACES if marks.iloc[-1].get(place.name)]:
                notes.append(warning(f"repair.usa.newest_{code}", places=newest, day=last))
        return notes


def _combine(releases: Mapping[str, Release], disease: str | None = None) -> Panel:
    published = releases["usa"].series
    held = [virus for virus in _VIRUSES if _has_usable_admissions(published, virus)]
    held += ["all"] * (len(held) == len(_VIRUSES))
    disease = weekly.choose("usa", disease, held)
    viruses = list(_VIRUSES) if disease == "all" else [disease]
    counts, series = _Counts(published), {}
    for name in _OF_A_VIRUS:
        if all(f"{virus}.{name}" in counts for virus in viruses):
            first, *others = (counts[f"{virus}.{name}"] for virus in viruses)
            series[name] = sum(others, first)
    repairs = frames.repairs_of(releases)
    if series.keys() & {"beds", "icu"}:
        repairs.append(info("repair.usa.patients"))
    if beds := _beds(counts, series):
        repairs.append(info("repair.usa.capacity", About.CAPACITY))
    if disease == "all":
        repairs.append(info("repair.usa.all"))
    if f"{viruses[0]}.admissions.share" not in published:
        repairs.append(info("repair.usa.no_shares"))
    repairs += counts.notes()
    panel = weekly.build_panel(
        "usa", PLACES, series | beds, repairs, disease=disease, diseases=held, calendar="US"
    )
    shares = {("admissions", place.name): FIRST_SHARE for place in panel.places}
    return replace(panel, releases=Releases(is_kept=True, first_shares=shares))


def _has_usable_admissions(published: Frames, virus: str) -> bool:
    name = f"{virus}.admissions"
    return name in published and bool(_Counts(published)[name].notna().to_numpy().any())


def _beds(counts: _Counts, patients: Frames) -> Frames:
    """All causes. The beds that a disease could fill are those it has, and the free ones."""
    series = {}
    if "open" in counts and "occupied" in counts:
        beds, occupied = counts["open"], counts["occupied"]
        series["occupancy"] = (100 * occupied / beds.where(beds > 0)).round(1)
        if "beds" in patients:
            series["capacity"] = patients["beds"] + (beds - occupied).clip(lower=0)
    if "icu_open" in counts and "icu_occupied" in counts:
        beds, occupied = counts["icu_open"], counts["icu_occupied"]
        series |= {"icu_all": occupied, "icu_all_capacity": beds}
        if "icu" in patients:
            series["icu_capacity"] = patients["icu"] + (beds - occupied).clip(lower=0)
    return series


SOURCE = Source(
    _combine,
    layouts=tuple(
        Layout("file.usa", _read, ("weekendingdate", "jurisdiction", column), (*_COLUMNS,))
        for column in (_COUNTS[f"{virus}.admissions"] for virus in _VIRUSES)
    ),
    urls={"usa": _ADDRESS},
    essential=("usa",),
    check_every=timedelta(hours=3),  # a round closes on the day that its data come out
    of_disease=_combine,
    is_paged=True,
)
