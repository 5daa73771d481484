"""From rows to days by places, and on to a `Panel`. No step lets a day depend on later days."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from dashboard.panel.measures import Measure
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.panel.releases import Releases
from dashboard.reading.cells.grid import Whole
from dashboard.reading.published import Table
from dashboard.sources.public.source import Frames, Release
from models.core.notes import Note, Refusal, info, warning
from models.core.observations import Array

# The column for counts that a file gives to no place.
UNPLACED = ""
_WORKING_COLUMNS = {"free": "repair.column.free", "units": "repair.column.units"}


def series_name(series: str) -> Note:
    return info(_WORKING_COLUMNS.get(series, f"series.{series}.name"))


def repairs_of(releases: Mapping[str, Release]) -> list[Note]:
    return [note for _, release in sorted(releases.items()) for note in release.repairs]


def placed_rows(table: Table, column: str, known: Mapping[str, str]) -> NDArray[Any]:
    """Each row's place, once the rows that name none are left out."""
    places = table.labels(column, known)
    return places[_drop(table, places == UNPLACED, "repair.no_place")]


def pivot(
    table: Table,
    date_column: str,
    places: NDArray[Any],
    columns: Mapping[str, str],
    split_by: Sequence[str] = (),
) -> Frames:
    """The series that `columns` names, by header.

    A file that is `split_by` further columns is summed over them. Such files omit rows of zeros.
    """
    days = table.days(date_column)
    dated = _drop(table, days == 0, "repair.no_date")
    counts = {series: table.counts(column) for column, series in columns.items() if column in table}
    frames = spread(table, days[dated], places[dated], counts, split_by)
    table.repairs += report_gaps(table, frames)
    return frames


def spread(
    table: Table,
    days: Whole,
    places: NDArray[Any],
    values: Mapping[str, Array],
    split_by: Sequence[str] = (),
    step: int = 1,
) -> Frames:
    """Each row's values at its day and place. Of repeated rows, the last one counts."""
    codes, names = pd.factorize(places)
    keys = pd.DataFrame({"day": days, "place": codes} | {c: table.texts(c) for c in split_by})
    kept = last_of_repeats(table, keys, pd.DataFrame(values))
    index = pd.RangeIndex(days.min(), days.max() + 1, step)
    cell, size = (days - index[0]) // step * len(names) + codes, len(index) * len(names)
    absent = np.bincount(cell, minlength=size) == 0
    frames = {}
    for series, own in values.items():
        sums = np.bincount(cell[kept], own[kept], size).astype(float)
        sums[absent] = 0 if split_by else np.nan
        frames[series] = pd.DataFrame(sums.reshape(len(index), -1), index, list(names))
    return frames


def last_of_repeats(table: Table, keys: pd.DataFrame, counts: pd.DataFrame) -> NDArray[np.bool_]:
    """Marks the rows to keep: of those with equal keys, the last."""
    repeated = keys.duplicated(keep="last").to_numpy()
    if repeated.any():
        copies = pd.concat([keys, counts], axis=1).duplicated(keep="last").to_numpy()
        if copies.any():
            table.repairs.append(info("repair.repeated", **_rows(table, copies)))
        if (repeated & ~copies).any():
            table.repairs.append(warning("repair.conflict", **_rows(table, repeated & ~copies)))
    return ~repeated


def refuse_unnamed_places(table: Table, keys: Sequence[NDArray[Any]], column: str) -> None:
    """Where a level is told by a column's absence, two figures for one key may be two places'."""
    rows = pd.DataFrame(dict(enumerate(keys)))
    is_other = rows.duplicated() & ~rows.assign(figure=table.texts(column)).duplicated()
    if is_other.any():
        raise table.refusal("table.several_places", row=int(table.rows[is_other.to_numpy()][0]))


def _rows(table: Table, chosen: NDArray[np.bool_]) -> dict[str, object]:
    return {"file": table.title, "rows": int(chosen.sum()), "row": int(table.rows[chosen][0])}


def _drop(table: Table, unusable: NDArray[np.bool_], code: str) -> NDArray[np.bool_]:
    if unusable.any():
        table.repairs.append(info(code, **_rows(table, unusable)))
    table.keep(~unusable)
    return ~unusable


def report_gaps(table: Table, frames: Frames) -> list[Note]:
    notes = []
    for series, frame in frames.items():
        frame = frame.drop(columns=UNPLACED, errors="ignore").loc[: frame.last_valid_index()]
        gaps = frame.isna() & frame.notna().cummax()
        if gaps.to_numpy().any():
            notes.append(warning("repair.gaps", file=table.title, **marked(series, gaps)))
    return notes


def marked(series: str, marks: pd.DataFrame) -> dict[str, object]:
    """The values for a note on the marked cells: how many, and the first; then by place."""
    cells = marks.to_numpy()
    days, places = np.nonzero(cells)
    firsts = map(date.fromordinal, marks.index[cells.argmax(axis=0)])
    by_place = zip(marks.columns, cells.sum(axis=0).tolist(), firsts, strict=True)
    return {
        "series": series_name(series),
        "count": len(days),
        "place": marks.columns[places[0]],
        "day": date.fromordinal(marks.index[days[0]]),
        "by_place": [[name, count, first] for name, count, first in by_place if count],
    }


def with_sums(
    frame: pd.DataFrame, wholes: Mapping[str, Sequence[str]], latecomers: Collection[str] = ()
) -> pd.DataFrame:
    """Adds each whole, unknown on days when a part is. Latecomers count from their first value."""
    names = list(dict.fromkeys(part for parts in wholes.values() for part in parts))
    values = frame.reindex(columns=names).to_numpy(float, copy=True)
    values[np.logical_and.accumulate(np.isnan(values)) & [name in latecomers for name in names]] = 0
    sums = {whole: values[:, np.isin(names, parts)].sum(axis=1) for whole, parts in wholes.items()}
    return pd.concat([frame, pd.DataFrame(sums, frame.index)], axis=1)


def overlay(preferred: pd.DataFrame, other: pd.DataFrame) -> pd.DataFrame:
    """`other` fills what is unknown. Far quicker than `combine_first` with many places."""
    preferred, other = preferred.align(other)
    values = np.where(preferred.isna(), other.to_numpy(float), preferred.to_numpy(float))
    return pd.DataFrame(values, preferred.index, preferred.columns)


def daily(changes: pd.DataFrame, series: str, repairs: list[Note]) -> pd.DataFrame:
    """Changes in running totals as daily counts. A fall is a correction, which hides that day's."""
    falls = changes < 0
    if falls.to_numpy().any():
        repairs.append(info("repair.falls", **marked(series, falls)))
    return changes.mask(falls)


def build_panel(
    source: str,
    places: Sequence[Place],
    series: Frames,
    repairs: list[Note],
    *,
    archived: bool,
    disease: str = "covid",
    step_days: int = 1,
    calendar: str | None = None,
    place_calendars: Mapping[str, str] | None = None,
) -> Panel:
    """Keeps the places, series and span of days that have any value."""
    if "beds" in series and "icu" in series:
        excess = series["icu"] > series["beds"].reindex_like(series["icu"])
        if excess.to_numpy().any():
            repairs = [*repairs, warning("repair.icu_above_beds", **marked("icu", excess))]
            series = series | {"icu": series["icu"].mask(excess)}
    names = [place.name for place in places]
    known = {
        name: frame.reindex(columns=names).dropna(how="all").dropna(how="all", axis=1)
        for name, frame in series.items()
    }
    known = {name: frame for name, frame in known.items() if frame.size}
    title = info(f"source.{source}.title")
    if not known:
        raise Refusal("table.no_rows", file=title)
    present = {name for frame in known.values() for name in frame.columns}
    places = [place for place in places if place.name in present]
    first = min(frame.index.min() for frame in known.values())
    days = range(first, max(frame.index.max() for frame in known.values()) + 1)
    arrays = {}
    for name, frame in known.items():
        aligned = frame.reindex(index=days, columns=[place.name for place in places])
        arrays[name] = np.array(aligned.to_numpy(float).T, order="C")
    return Panel(
        title,
        info(f"source.{source}.credit"),
        date.fromordinal(first),
        tuple(places),
        arrays,
        tuple(repairs),
        {name: Measure.of(name, step_days, disease) for name in arrays},
        step_days=step_days,
        source=source,
        archived=archived,
        releases=None if archived else Releases(is_kept=True),
        calendar=calendar,
        place_calendars={
            name: code for name, code in (place_calendars or {}).items() if name in present
        },
    )


def incomplete_total(country: str, series: Frames) -> list[Note]:
    """Says so when a file cut down to some places cannot give the country's total."""
    if any(frame[country].notna().any() for frame in series.values() if country in frame):
        return []
    return [warning("repair.no_total", country=country)]
