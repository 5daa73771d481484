"""What a refusal of the reader's may say of a feed: it is stored, and shown to every visitor."""

from collections.abc import Iterator
from contextlib import contextmanager

from dashboard.reading.log import Log
from dashboard.reading.recipe import STAY_ROLES, Recipe
from dashboard.sources.feeds import entries
from dashboard.topics import About
from models.core.notes import Note, Refusal, info

_QUOTATIONS = ("cell", "title")  # free text, even in a table of counts
_OURS = ("remedy", "lines", "sheet", "day", "cause")


@contextmanager
def told_safely(recipe: Recipe, found: Log, file: str = "") -> Iterator[None]:
    """A refusal raised inside names its file, quotes no cell, and says what to put in the entry."""
    try:
        yield
    except Refusal as refusal:
        cause = _without_cells(_with_remedy(refusal.note, found), recipe, found)
        if file and refusal.note.topic in (About.NO_DATES, About.NO_DATE_COLUMN):
            cause = info("feed.file.undated", cause=cause)
        if file:
            raise Refusal("feed.file.refused", file=file, cause=cause) from None
        raise Refusal("feed.result_refused", cause=cause) from None


def _with_remedy(note: Note, found: Log) -> Note:
    if found.question:
        # An answer that picks rows quotes them.
        lines = [
            entries.usage("where")
            if answer.changes.where and not found.sample
            else entries.as_lines(answer.changes)
            for answer in found.question.answers
            if not answer.is_afresh
        ]
        if any(answer.is_afresh for answer in found.question.answers):
            note = info("recipe.feed_afresh", reason=note)
        if not lines:
            return note
        return info("feed.settle", reason=note, lines=list(dict.fromkeys(lines)))
    if remedy := str(note.values.get("remedy", "")):
        return info("feed.settle", reason=note, lines=[entries.usage(remedy)])
    return note


def _without_cells(note: Note, recipe: Recipe, found: Log) -> Note:
    """Of rows that may be about patients, it keeps only headers and the rows' numbers."""
    roles = {**recipe.columns, **found.columns}
    is_about_counts = bool(found.sample) and not any(roles.get(role) for role in STAY_ROLES)
    names = {*found.headers, *found.sheets, *recipe.columns.values(), *recipe.where}
    names |= {*recipe.without}

    def blanked(name: str, value: object) -> object:
        if not isinstance(value, str) or name in _OURS:
            return value
        return value if name not in _QUOTATIONS and (is_about_counts or value in names) else "…"

    return note.converted(blanked)
