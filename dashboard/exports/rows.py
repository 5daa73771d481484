"""A forecast or a panel as a table with one row a day or week."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from dashboard.analysis import weeks
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import about_weeks
from dashboard.exports.delimited import to_csv
from dashboard.exports.remarks import disclaimers
from dashboard.locales import Translator
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.report.answer import doubts
from dashboard.report.rounding import DECIMALS, counts
from models import QUANTILE_LEVELS
from models.core.series import WEEK


def forecast_days(analysis: Analysis) -> Iterator[tuple[Any, ...]]:
    """The date, the forecast and its quantiles, for each day or week."""
    forecast, days = analysis.forecast, analysis.exported
    columns = [counts(column[days]) for column in (forecast.central, *forecast.quantiles)]
    return zip([analysis.dates[day] for day in days], *columns, strict=True)


def forecast_rows(analysis: Analysis, t: Translator) -> list[Sequence[object]]:
    """A header, then one row a day or week."""
    selection = analysis.selection
    quantiles = [f"q{level}" for level in QUANTILE_LEVELS]
    about = (selection.place.name, selection.series, selection.model.name)
    weekly, doubted = about_weeks(analysis), doubts.reasons(selection)
    stay = (
        [analysis.forecast.stay.note] if selection.query.changes and selection.beds.has_stay else []
    )
    provisional = selection.provisional.notes if selection.provisional else []
    note = " ".join(map(t.note, [*disclaimers(analysis), *doubted, *stay, *weekly, *provisional]))
    return [
        ["date", "place", "series", "model", "value", *quantiles, "note"],
        *([day, *about, *numbers, note] for day, *numbers in forecast_days(analysis)),
    ]


def as_csv(analysis: Analysis, t: Translator, header: bool = True) -> str:
    return to_csv(forecast_rows(analysis, t)[0 if header else 1 :])


def panel_rows(
    panel: Panel, places: Sequence[Place], by_week: bool = False
) -> Iterator[Sequence[object]]:
    """The cleaned table: a header, then each place from its first count to its last."""
    by_place = {place.name: panel.series_of(place) for place in places}
    if by_week:
        by_place = {place.name: weeks.table_of(panel, place) for place in places}
    names = [name for name in panel.series if any(name in own for own in by_place.values())]
    yield ["date", "place", *names]
    dates = [str(panel.date_of(day)) for day in range(panel.days)]
    unknown = np.full(panel.days, np.nan)
    averaged = [bool(panel.measure_of(name).averaged) for name in names]
    for place, own in by_place.items():
        table = np.column_stack([own.get(name, unknown) for name in names])
        # A daily mean has no more decimals than it deserves.
        table[:, averaged] = table[:, averaged].round(DECIMALS)
        known = np.flatnonzero(np.isfinite(table).any(axis=1))
        for day in _row_days(known.tolist(), WEEK if by_week else panel.step_days):
            cells = (
                int(v) if v.is_integer() else v if v == v else None for v in table[day].tolist()
            )
            yield [dates[day], place, *cells]


def _row_days(known: list[int], step: int) -> Iterator[int]:
    """The known days, and those a whole step or more inside a gap."""
    for day, following in pairwise(known):
        yield from range(day, max(following - step // 2, day + 1), step)
    yield from known[-1:]
