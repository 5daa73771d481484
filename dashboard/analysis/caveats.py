"""Which of a source's remarks concern a place, or a forecast."""

from collections.abc import Iterable
from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.data.dataset import Dataset, Place
from models.core.notes import Note, info

OF_A_SOURCE = "repair."


def concerning(notes: Iterable[Note], place: Place, dataset: Dataset) -> list[Note]:
    """Without those about other places. A sum keeps them where it may rest on those places."""
    is_whole = place == dataset.places[0] and not place.is_part
    kept = (note if is_whole else _narrowed(note, place) for note in notes)
    return [note for note in kept if note]


def is_bygone(note: Note, place: Place, dataset: Dataset, start: int, end: int) -> bool:
    """Whether a source's remark is about days before the window, or gaps that are not in it."""
    day = note.values.get("day")
    if not note.code.startswith(OF_A_SOURCE) or not isinstance(day, date):
        return False
    if dataset.day_of(day) >= start:
        return "by_place" in note.values and dataset.day_of(day) > end
    named, own = note.values.get("series"), dataset.series_of(place)
    marked = (values for name, values in own.items() if named == info(f"series.{name}.name"))
    return not any(np.isnan(values[max(start, 0) : end + 1]).any() for values in marked)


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
