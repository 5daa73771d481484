"""Every country, from Johns Hopkins: three files of running totals, with one column per day."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from dashboard.panel.panel import Panel
from dashboard.panel.places import Place, fold
from dashboard.reading.published import Table
from dashboard.reading.values.spelling import NULLS
from dashboard.sources.public import frames
from dashboard.sources.public.places import column, listed, spellings
from dashboard.sources.public.source import Frames, Layout, Release, Source
from models.core.notes import Note, info

_ADDRESS = (
    "https://raw.githubusercontent.com/CSSEGISandData/COVID-19/master/csse_covid_19_data/"
    "csse_covid_19_time_series/time_series_covid19_{}_global.csv"
)
_PROVINCE, _COUNTRY = "Province/State", "Country/Region"
# Other countries' extra rows are overseas territories.
_GIVEN_BY_PROVINCE = ("Australia", "Canada", "China")
_DEFAULT = "Italy"

# The three files share a header. Hubei's first count tells them apart.
_FIRST_DAY = date(2020, 1, 22).toordinal()
_KIND_BY_HUBEI = {444: "confirmed", 17: "deaths", 28: "recovered"}
_DAILY = {"confirmed": "cases", "recovered": "recovered", "deaths": "deaths"}
_KINDS = tuple(_DAILY)

_RECOVERIES_END = date(2021, 8, 4)
# Recoveries have stopped if none comes for this long, while this many older cases are open.
_STILL_DAYS, _OPEN_CASES = 21, 100
# With this many a day over the two weeks to the last report, chance seldom gives a day with none.
_TOO_MANY_FOR_NONE, _RECENT_DAYS = 4, 14
_BATCH = 14  # nor does it after a single report of this many

_CALENDARS = column("world", "calendar")
_KNOWN = {place.name: place for place in listed("world")}
_SPELLINGS = spellings(_KNOWN.values())
# Joins a territory to its country in a column's name.
_WITHIN = "\n"


def _read(table: Table, name: str) -> Release:
    if (nameless := table.texts(_COUNTRY) == "").any():
        row = int(table.rows[nameless][0])
        raise table.refusal("table.unknown_label", row=row, cell="", column=_COUNTRY)
    keys = pd.DataFrame({key: map(_usual_name, table.texts(key)) for key in (_PROVINCE, _COUNTRY)})
    positions, days = _day_columns(table)
    totals = pd.DataFrame(table.count_block(positions), columns=days)
    kept = frames.last_of_repeats(table, keys, totals)
    keys, totals = keys[kept], totals[kept]
    kind = _kind(table, totals[keys[_PROVINCE] == "Hubei"], name)
    places = [
        country if not province or country in _GIVEN_BY_PROVINCE else province + _WITHIN + country
        for province, country in keys.to_numpy()
    ]
    unknown = totals.isna().groupby(np.array(places)).any()
    summed = totals.groupby(np.array(places)).sum().mask(unknown).T
    series = {kind: summed.reindex(range(days[0], days[-1] + 1))}
    by_name = summed.rename(columns=_name).reindex(series[kind].index)
    table.repairs += frames.report_gaps(table, {_DAILY[kind]: by_name})
    return Release(f"jhu_{kind}", series, tuple(table.repairs))


def _name(header: str) -> str:
    return header.partition(_WITHIN)[0]


def _usual_name(text: str) -> str:
    return "" if text.lower() in NULLS else _SPELLINGS.get(fold(text), text)


def _day_columns(table: Table) -> tuple[list[int], list[int]]:
    """The columns' positions and their days, which must be in order."""
    header = table.header
    positions = [at for at, name in enumerate(header.names) if any(map(str.isdigit, name))]
    names = [header.names[at] for at in positions]
    days = table.header_days(positions).tolist()
    if not days or not all(days):
        raise table.refusal("table.no_rows")
    if days[0] > days[-1]:
        positions, names, days = positions[::-1], names[::-1], days[::-1]
    if (disorder := np.diff(days) <= 0).any():
        raise table.refusal("table.days_out_of_order", cell=names[int(disorder.argmax()) + 1])
    return positions, days


def _kind(table: Table, hubei: pd.DataFrame, name: str) -> str:
    if len(hubei) and _FIRST_DAY in hubei and hubei[_FIRST_DAY].iloc[0] in _KIND_BY_HUBEI:
        return _KIND_BY_HUBEI[hubei[_FIRST_DAY].iloc[0]]
    named = [kind for kind in _KINDS if kind in name.lower()]
    if len(named) != 1:
        raise table.refusal("table.jhu_kind")
    return named[0]


def _combine(releases: Mapping[str, Release]) -> Panel:
    repairs = [*frames.repairs_of(releases), info("repair.jhu.territories")]
    totals = {kind: frame for each in releases.values() for kind, frame in each.series.items()}
    places = _places({header for frame in totals.values() for header in frame.columns})
    totals = {kind: frame.rename(columns=_name) for kind, frame in totals.items()}
    totals = {kind: frame.loc[:, ~frame.columns.duplicated()] for kind, frame in totals.items()}
    if "recovered" in totals:
        totals["recovered"] = _while_reported(totals, repairs)
    changes = {kind: frame.diff() for kind, frame in totals.items()}
    unreported = _unreported(changes)
    series = {}
    if len(totals) == len(_KINDS):
        active = totals["confirmed"] - totals["recovered"] - totals["deaths"]
        if (active < 0).to_numpy().any():
            repairs.append(info("repair.jhu.overdrawn", **frames.marked("active", active < 0)))
        carried = unreported["confirmed"].reindex_like(active).eq(True) & (active.diff() == 0)
        series["active"] = active.mask((active < 0) | carried)
    else:
        repairs.append(info("repair.jhu.no_active"))
    for kind, name in _DAILY.items():
        if kind in totals:
            series[name] = frames.daily(_per_day(changes[kind], unreported[kind]), name, repairs)
            if unreported[kind].to_numpy().any():
                repairs.append(info("repair.unreported", **frames.marked(name, unreported[kind])))
    series |= {f"total_{kind}": totals[kind] for kind in ("recovered", "deaths") if kind in totals}
    panel = frames.build_panel(
        "jhu", places, series, repairs, archived=True, place_calendars=_CALENDARS
    )
    measures = {
        name: replace(each, origin="running_total", averaged="reports") if each.is_flow else each
        for name, each in panel.measures.items()
    }
    return replace(panel, measures=measures)


def _unreported(changes: Frames) -> Frames:
    """Days on which a total was only carried forward. Later days play no part in telling."""
    silent = {}
    for kind, frame in changes.items():
        recent = frame.clip(lower=0).rolling(_RECENT_DAYS, min_periods=1).sum() / _RECENT_DAYS
        is_busy = ((recent >= _TOO_MANY_FOR_NONE) | (frame >= _BATCH)).astype(float)
        silent[kind] = (frame == 0) & (is_busy.where(frame > 0).ffill() == 1)
    if (no_cases := silent.get("confirmed")) is None:
        return silent
    # Deaths may be too few to tell by themselves, but they come in the same report.
    return {
        kind: silent[kind] | ((frame == 0) & no_cases.reindex_like(frame).eq(True))
        for kind, frame in changes.items()
    }


def _per_day(changes: pd.DataFrame, unreported: pd.DataFrame) -> pd.DataFrame:
    """A report that covers several days stands on the last of them as their mean."""
    days = np.arange(len(changes))[:, None]
    last_report = np.maximum.accumulate(np.where(unreported, -1, days), axis=0)
    covered = days - np.vstack([np.full_like(last_report[:1], -1), last_report[:-1]])
    means: pd.DataFrame = changes / covered
    return means.mask(unreported)


def _while_reported(totals: Frames, repairs: list[Note]) -> pd.DataFrame:
    """Total recoveries, unknown wherever a place is seen to have stopped counting them."""
    recovered = totals["recovered"]
    ended = (recovered.index > _RECOVERIES_END.toordinal())[:, None]
    highest = recovered.ffill().cummax()
    stopped = (recovered == 0) & ((highest > 0) | ended)
    if "confirmed" in totals:
        older_cases = totals["confirmed"].shift(_STILL_DAYS).reindex_like(recovered)
        closed = recovered + (totals["deaths"].reindex_like(recovered) if "deaths" in totals else 0)
        still = (recovered.diff() > 0).rolling(_STILL_DAYS).sum() == 0
        stopped |= still & (older_cases - closed >= _OPEN_CASES)
    early = int((stopped & ~ended).any().sum())
    if ended.any():
        repairs.append(info("repair.jhu.recoveries_end", day=_RECOVERIES_END))
    if early:
        repairs.append(info("repair.jhu.recoveries_stop", places=early))
    return recovered.mask(stopped)


def _places(columns: set[str]) -> list[Place]:
    """Ships and the like have no population."""
    places = {}
    for header in sorted(columns):
        name, within, _ = header.partition(_WITHIN)
        place = _KNOWN.get(name, Place(name, "country", is_part=True))
        places[name] = replace(place, level="territory") if within else place
    return sorted(places.values(), key=lambda p: (p.name != _DEFAULT, p.level, fold(p.name)))


SOURCE = Source(
    _combine,
    layouts=(Layout("file.jhu", _read, (_PROVINCE, _COUNTRY, "Lat", "Long"), wide=True),),
    urls={f"jhu_{kind}": _ADDRESS.format(kind) for kind in _KINDS},
    essential=("jhu_confirmed",),
)
