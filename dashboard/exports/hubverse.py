"""Quantiles in a long table with the hubverse's columns, for scoring tools."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta

from dashboard.analysis.analysis import Analysis
from dashboard.exports.delimited import to_csv
from dashboard.report.rounding import counts
from models import QUANTILE_LEVELS
from models.core.observations import Array

HUBVERSE_COLUMNS = (
    "reference_date",
    "target",
    "horizon",
    "target_end_date",
    "location",
    "output_type",
    "output_type_id",
    "value",
)


def hubverse_rows(
    location: str, series: str, reference: date, quantiles: Array, days: Iterable[int] | None = None
) -> Iterator[Sequence[object]]:
    """`quantiles` are shaped (levels, days). `days` are those to write, counted from 0."""
    for index in range(quantiles.shape[1]) if days is None else days:
        horizon, column = int(index) + 1, quantiles[:, index]
        day = reference + timedelta(days=horizon)
        for level, value in zip(QUANTILE_LEVELS, counts(column), strict=True):
            yield reference, series, horizon, day, location, "quantile", level, value


def as_hubverse(analysis: Analysis, header: bool = True) -> str:
    selection, quantiles = analysis.selection, analysis.forecast.quantiles
    place, series = selection.place.name, selection.series
    rows = hubverse_rows(place, series, selection.end_date, quantiles, analysis.exported)
    return to_csv([*[HUBVERSE_COLUMNS] * header, *rows])
