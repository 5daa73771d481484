"""Quantiles in the long table that forecast hubs take."""

from collections.abc import Iterator, Sequence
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
    location: str, series: str, reference: date, quantiles: Array
) -> Iterator[Sequence[object]]:
    """`quantiles` are shaped (levels, days)."""
    for horizon, column in enumerate(quantiles.T, start=1):
        day = reference + timedelta(days=horizon)
        for level, value in zip(QUANTILE_LEVELS, counts(column), strict=True):
            yield reference, series, horizon, day, location, "quantile", level, value


def as_hubverse(analysis: Analysis) -> str:
    selection = analysis.selection
    place = selection.place.name
    rows = hubverse_rows(place, selection.series, selection.end_date, analysis.forecast.quantiles)
    return to_csv([HUBVERSE_COLUMNS, *rows])
