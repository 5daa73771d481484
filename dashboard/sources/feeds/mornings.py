"""A feed's reading as the next version of its history."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from dashboard.history.adding import addition, in_place_of, without_feed_notes
from dashboard.history.differences import by_replacing, lacking
from dashboard.history.merging import comparable, merged
from dashboard.history.packing import Contents
from dashboard.history.store import History
from dashboard.panel.panel import Panel
from dashboard.sources.feeds.cut_files import sign_of_a_cut
from dashboard.sources.feeds.reading import Reading
from dashboard.topics import About
from models.core.notes import Note, Refusal, warning


def next_version(
    new: Reading, history: History | None, accept: bool
) -> tuple[Contents, Note | None]:
    """With any reason to hold it back."""
    old = _as_far_as_it_is_past(history) if history else None
    panel, alarm = new.panel, None
    if old and accept:
        panel = _with_losses(_over_its_days(new.panel, old.panel), old.panel)
    elif old:
        panel, alarm = _added(new.panel, old.panel)
    panel = in_place_of(panel, history.panel) if history else panel
    return Contents(panel, ends_its_line=new.ends_its_line), sign_of_a_cut(new, old) or alarm


def _as_far_as_it_is_past(history: History) -> Contents | None:
    """Counts dated after the day of their reading were planned or mistyped.

    A note with no topic is about rows of one file. Nobody could ever clear it from a feed.
    """
    whole = without_feed_notes(history.contents.panel)
    whole = replace(whole, repairs=tuple(note for note in whole.repairs if note.topic))
    panel = whole.until(date.fromtimestamp(history.saved))
    return replace(history.contents, panel=panel) if panel else None


def _added(new: Panel, old: Panel) -> tuple[Panel, Note | None]:
    """The history with it, and any reason to hold it back."""
    try:
        added = addition(old, new)
    except Refusal as refusal:
        return new, refusal.note
    notes = added.history.repairs
    if lost := lacking(old, new):
        notes = warning("upload.add.missing_series", About.FEED, series=lost), *notes
    return replace(added.history, repairs=notes), added.differences.alarm


def _with_losses(new: Panel, old: Panel) -> Panel:
    """A feed has no preview that would list them."""
    found = by_replacing(old, new)
    losses = (replace(note, topic=About.FEED) for note in (found.alarm, *found.notes) if note)
    return replace(new, repairs=(*losses, *new.repairs))


def _over_its_days(new: Panel, old: Panel) -> Panel:
    """The reading as it is, after those of the history's days that it does not reach."""
    with suppress(Refusal):
        brought = comparable(old, new)
        eve = brought.date_of(brought.counted_days[0]) - timedelta(1)
        if earlier := old.until(eve):
            return merged(earlier, new)
    return new
