"""The same forecast, in full, for several places."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from dashboard.analysis import overtaken
from dashboard.analysis.analysis import Analysis, attempt
from dashboard.analysis.selection import Selection
from dashboard.panel.measures import FORECAST_SERIES
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from models.core.notes import Note, Refusal, warning


def first_with(series: str | None, places: Sequence[Place], panel: Panel) -> Place:
    """The first place that has the series, or any. It sets the series for all."""
    wanted = {series} if series else set(FORECAST_SERIES)
    return next((each for each in places if wanted & {*panel.forecast_series(each)}), places[0])


def analyses(
    selection: Selection, places: Iterable[Place], notes: list[Note]
) -> Iterator[Analysis]:
    """One at a time, since each holds its paths. `notes` gets the places left out, and why."""
    # All places come in one unit, however often each reports.
    query = replace(selection.query, series=selection.series, by=selection.query.by or "day")
    reasons, count = [], 0
    for place in places:
        count += 1
        result = attempt(replace(query, place=place.name), selection)
        if isinstance(result, Analysis):  # its counts may run later than the first place's
            own = result.selection
            result = next(iter(overtaken.objections(query, own.query, own.end_date)), result)
        if isinstance(result, Note):
            reasons.append(result)
            notes.append(warning("every_place.left_out", place=place.name, reason=result))
        else:
            yield result
    if reasons and len(reasons) == count:
        if count == 1:
            raise Refusal.of(reasons[0])
        raise Refusal("every_place.nothing", reason=reasons[0])
