"""A forecast or a dataset as a table with one row a day."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.data.dataset import Dataset, Place
from dashboard.exports.delimited import to_csv
from dashboard.exports.remarks import disclaimers
from dashboard.locales import Translator
from dashboard.report.rounding import counts
from models import QUANTILE_LEVELS


def forecast_days(analysis: Analysis) -> Iterator[tuple[Any, ...]]:
    """The date, the forecast and its quantiles, for each day."""
    forecast = analysis.forecast
    columns = [counts(column) for column in (forecast.central, *forecast.quantiles)]
    return zip(analysis.dates, *columns, strict=True)


def forecast_rows(analysis: Analysis, t: Translator) -> list[Sequence[object]]:
    """A header, then one row a day."""
    selection = analysis.selection
    quantiles = [f"q{level}" for level in QUANTILE_LEVELS]
    about = (selection.place.name, selection.series, selection.model.name)
    weekly = [note for note in analysis.notes if note.code == "analysis.one_weekday"]
    stay = [analysis.forecast.stay.note] if selection.query.changes and selection.has_stay else []
    provisional = selection.provisional.notes if selection.provisional else []
    note = " ".join(map(t.note, [*disclaimers(analysis), *stay, *weekly, *provisional]))
    return [
        ["date", "place", "series", "model", "value", *quantiles, "note"],
        *([day, *about, *numbers, note] for day, *numbers in forecast_days(analysis)),
    ]


def as_csv(analysis: Analysis, t: Translator) -> str:
    return to_csv(forecast_rows(analysis, t))


def dataset_rows(dataset: Dataset, places: Sequence[Place]) -> Iterator[Sequence[object]]:
    """The cleaned table: a header, then each place from its first count to its last."""
    by_place = {place.name: dataset.series_of(place) for place in places}
    names = [name for name in dataset.series if any(name in own for own in by_place.values())]
    yield ["date", "place", *names]
    dates = [str(dataset.date_of(day)) for day in range(dataset.days)]
    unknown = np.full(dataset.days, np.nan)
    for place, own in by_place.items():
        table = np.column_stack([own.get(name, unknown) for name in names])
        known = np.flatnonzero(np.isfinite(table).any(axis=1))
        for day in range(known[0], known[-1] + 1) if known.size else ():
            cells = (
                int(v) if v.is_integer() else v if v == v else None for v in table[day].tolist()
            )
            yield [dates[day], place, *cells]
