"""A forecast as data for other programs. Field and column names here are a public interface."""

import csv
import io
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from typing import Any

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.record import JUDGED_AT, Record, verdict
from dashboard.data.dataset import Dataset, Place
from dashboard.locales import Translator
from dashboard.report import answer
from dashboard.report.rounding import counts
from models import QUANTILE_LEVELS
from models.core.notes import Day, Note, warning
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


def disclaimers(analysis: Analysis) -> list[Note]:
    """What must travel with the numbers wherever they go, lest they be taken for a prediction."""
    selection = analysis.selection
    notes = [warning("export.simulated")] if selection.dataset.simulated else []
    if selection.query.what_ifs:
        notes.append(answer.assumption(selection.query.what_ifs))
    return notes


def caveats(analysis: Analysis) -> list[Note]:
    doubts = [suspect.note for suspect in analysis.selection.doubts]
    return [*disclaimers(analysis), *analysis.notes, *doubts]


def as_json(analysis: Analysis, t: Translator, record: Record) -> str:
    selection, forecast = analysis.selection, analysis.forecast
    dataset, growth, white = selection.dataset, forecast.growth, analysis.whiteness
    scores = record.scores

    def plain(value: object) -> object:
        if isinstance(value, Day):
            return str(dataset.date_of(value))
        return None if isinstance(value, float) and not math.isfinite(value) else value

    report = {
        "model": selection.model.name,
        "place": selection.place.name,
        "series": selection.series,
        "simulated": dataset.simulated,
        "credit": t.note(dataset.credit),
        "train": {"start": str(selection.start_date), "end": str(selection.end_date)},
        "parameters": {name: plain(value) for name, value in forecast.fit.parameters.items()},
        "metrics": {name: plain(value) for name, value in analysis.metrics.items()}
        | {"whiteness_p": plain(white.p_value) if white else None},
        "growth": {
            "daily": growth.daily,
            "doubling_days": plain(growth.doubling_days),
            "halving_days": plain(growth.halving_days),
            "reproduction_number": plain(growth.reproduction_number),
        },
        "knots": [
            {
                "asked": plain(Day(knot.asked)),
                "placed": None if knot.placed is None else plain(Day(knot.placed)),
                "kept": bool(knot.kept),
                "pinned": knot.pinned,
                "delta_aic": plain(knot.delta_aic),
            }
            for knot in analysis.knots
        ],
        "what_ifs": [{"date": str(w.day), "factor": w.factor} for w in selection.query.what_ifs],
        "forecast": [
            {
                "date": str(day),
                "value": value,
                "quantiles": dict(zip(map(str, QUANTILE_LEVELS), quantiles, strict=True)),
            }
            for day, value, *quantiles in _days(analysis)
        ],
        "capacity": _capacity(analysis),
        "track_record": {
            "horizon": JUDGED_AT,
            "scored": scores.scored,
            "failed": scores.failed,
            "median_error": scores.median_error,
            "coverage95": scores.coverage[95],
            "relative_wis": scores.relative_wis,
        },
        "notes": [t.note(n) for n in (*caveats(analysis), *verdict(record), *dataset.repairs)],
    }
    return json.dumps(report, indent=2, allow_nan=False, ensure_ascii=False) + "\n"


def _capacity(analysis: Analysis) -> dict[str, object]:
    """Every field is null when no capacity is known."""
    risk = analysis.risk
    first_days = risk.first_days if risk else None
    early, likely, late = [str(analysis.dates[d]) for d in first_days] if first_days else [None] * 3
    return {
        "probability": risk and risk.probability,
        "first_day": likely,
        "first_day_early": early,
        "first_day_late": late,
        "days_over": risk and risk.days_over,
        "enough_beds": risk and risk.enough,
    }


def _days(analysis: Analysis) -> Iterator[tuple[Any, ...]]:
    """The date, the forecast and its quantiles, for each day."""
    forecast = analysis.forecast
    columns = [counts(column) for column in (forecast.central, *forecast.quantiles)]
    return zip(analysis.dates, *columns, strict=True)


def forecast_rows(analysis: Analysis, t: Translator) -> list[Sequence[object]]:
    """A header, then one row a day."""
    selection = analysis.selection
    quantiles = [f"q{level}" for level in QUANTILE_LEVELS]
    about = (selection.place.name, selection.series, selection.model.name)
    note = " ".join(map(t.note, disclaimers(analysis)))
    return [
        ["date", "place", "series", "model", "value", *quantiles, "note"],
        *([day, *about, *numbers, note] for day, *numbers in _days(analysis)),
    ]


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


def to_csv(rows: Iterable[Sequence[object]]) -> str:
    output = io.StringIO()
    csv.writer(output, lineterminator="\n").writerows(
        [_not_a_formula(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return output.getvalue()


def _not_a_formula(text: str) -> str:
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text
