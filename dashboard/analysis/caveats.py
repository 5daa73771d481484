"""Which of a source's remarks concern a place, or a forecast."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.panel.panel import Panel, Place
from models.core.notes import Note, info
from models.core.observations import Array

OF_A_SOURCE = "repair."


def concerning(notes: Iterable[Note], place: Place, panel: Panel) -> list[Note]:
    """Without those about other places. A sum keeps them where it may rest on those places."""
    is_whole = place == panel.places[0] and not place.is_part
    kept = (note if is_whole else _narrowed(note, place) for note in notes)
    return [note for note in kept if note]


def touches(note: Note, series: str, counts: Array, first: date, last: date) -> bool:
    """Whether a remark may concern the `counts` of a window from `first` to `last`.

    A source dates a remark by its last day, and gaps by their first.
    """
    day = note.values.get("day")
    if not note.code.startswith(OF_A_SOURCE) or not isinstance(day, date):
        return True
    if "by_place" not in note.values:
        return day >= first
    is_of_series = note.values.get("series") == info(f"series.{series}.name")
    return is_of_series and day <= last and bool(np.isnan(counts).any())


def _narrowed(note: Note, place: Place) -> Note | None:
    """A note lists its `places`, or has each one's count and first day `by_place`."""
    if not note.code.startswith(OF_A_SOURCE):
        return note
    named, by_place = note.values.get("places"), note.values.get("by_place")
    own: dict[str, object] | None
    if isinstance(named, list):
        own = {"places": [place.name]} if place.name in named else None
    elif isinstance(by_place, list):
        found = ({"place": n, "count": count, "day": day} for n, count, day in by_place)
        own = next((each for each in found if each["place"] == place.name), None)
        if own is None and not place.is_part:
            return note
    else:
        return note
    return replace(note, values={**note.values, **own}) if own else None
