"""A further file for a stored history: how to read it as the earlier ones were, and the result."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from dashboard.history.differences import Differences, by_adding
from dashboard.history.merging import comparable, merged
from dashboard.panel.panel import Panel
from dashboard.reading.log import Log
from dashboard.reading.recipe import OPTIONS, Recipe
from dashboard.topics import OF_A_FEED, About
from models.core.notes import Note, warning

OTHER_COLUMNS = warning("upload.other_columns")


@dataclass(frozen=True, eq=False)
class Reading:
    """`outcome` is the file's counts, or the reason that it has none."""

    outcome: Panel | Note
    recipe: Recipe
    found: Log


Reader = Callable[[Recipe], Reading]


@dataclass(frozen=True, eq=False)
class Addition:
    history: Panel
    differences: Differences


def addition(old: Panel, new: Panel) -> Addition:
    both = merged(old, new)
    return Addition(both, by_adding(old, new, comparable(old, new), both))


def in_place_of(new: Panel, old: Panel) -> Panel:
    """The beds and the threshold are of the hospital, and not of a file."""
    return replace(new, beds=old.beds, threshold=old.threshold)


def without_feed_notes(panel: Panel) -> Panel:
    """They are about one reading."""
    return replace(panel, repairs=tuple(n for n in panel.repairs if n.topic not in OF_A_FEED))


def read_again(read: Reader, saved: Recipe, old: Panel | None) -> Reading:
    """By the saved recipe, which a replacement (with no `old`) need not fit."""
    if saved.complete:
        reading = read(saved)
        is_another_export = old is None and not saved.ask_where and _has_said(reading, About.MISFIT)
    else:  # its columns were in doubt, or release 0.2 saved it
        reading = continuing(read, old)(saved)
        is_another_export = _has_said(reading, About.NOT_IN_FILE)
    if is_another_export:
        reading = continuing(read, old)(Recipe())
        reading.found.notes.insert(0, OTHER_COLUMNS)  # for the preview, and not to be stored
    return reading


def continuing(read: Reader, old: Panel | None) -> Reader:
    """With no complete recipe, the history settles what a few days cannot show."""
    if old is None:
        return read
    settled = {"cadence": "weekly"} if old.step_days > 1 else {}
    settled |= {"total": "sum"} if old.places[0].added else {}
    settled |= {"date_order": old.date_order} if old.date_order else {}

    def attempt(recipe: Recipe) -> Reading:
        reading = read(replace(recipe, options={**settled, **recipe.options}))
        if _has_said(reading, About.WHAT_IS_COUNTED) and old.main_series in OPTIONS["counts"]:
            return read(reading.recipe.overridden(Recipe(options={"counts": old.main_series})))
        return reading

    return attempt


def _has_said(reading: Reading, topic: About) -> bool:
    refusal = [reading.outcome] if isinstance(reading.outcome, Note) else []
    return any(note.topic == topic for note in (*reading.found.notes, *refusal))
