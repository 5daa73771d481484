"""A feed's reading as the next version of its history, unless the judge holds it back.

What is held back is kept apart, since a rolling export may not have those days again.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta

from dashboard.history.adding import addition, without_feed_notes
from dashboard.history.differences import by_replacing, lacking
from dashboard.history.judge import ADJOINING_DAYS, ran_twice
from dashboard.history.merging import comparable, merged
from dashboard.history.store import History
from dashboard.history.versions import Action
from dashboard.panel.panel import Panel
from dashboard.topics import About
from models.core.notes import Note, Refusal, warning


@dataclass(frozen=True, eq=False)
class Verdict:
    """`panel` is the next version or, with an `alarm`, all that is now held back."""

    panel: Panel
    action: Action = Action.ADDED
    alarm: Note | None = None


def verdict(
    new: Panel, old: Panel | None, held: Panel | None, accept: bool, is_unconfirmed: bool
) -> Verdict:
    """`old` `is_unconfirmed` if it rests on one reading, which nobody accepted."""
    if not old:
        return Verdict(new, Action.REPLACED if accept else Action.ADDED)
    both, alarm = _added(new, old)
    is_seconded = False
    if held and (alarm or _passes_by_its_gap(new, old)) and not _added(new, held)[1]:
        is_seconded, new = new.last_day > held.last_day, _over_its_days(new, held)
        both, alarm = _added(new, old)
    if accept:
        return Verdict(_with_losses(_over_its_days(new, old), old), Action.REPLACED)
    if not alarm:
        return Verdict(both)
    if is_unconfirmed and (ran_twice(old, new) or (is_seconded and _contradicts(new, old))):
        told = replace(new, repairs=(warning("feed.read.overruled", About.FEED), *new.repairs))
        return Verdict(_with_losses(told, old), Action.REPLACED)
    return Verdict(new, alarm=alarm)


def past_of(history: History | None) -> Panel | None:
    """Counts dated after the day of their reading were planned or mistyped.

    A note with no topic is about rows of one file. Nobody could ever clear it from a feed.
    """
    if not history:
        return None
    whole = without_feed_notes(history.contents.panel)
    whole = replace(whole, repairs=tuple(note for note in whole.repairs if note.topic))
    return whole.until(date.fromtimestamp(history.saved))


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


def _passes_by_its_gap(new: Panel, old: Panel) -> bool:
    """The judge allows any level after a gap, but this one is of our own making."""
    is_late = (new.first_day - old.last_day).days > ADJOINING_DAYS
    adjoining = replace(new, first_day=old.last_day + timedelta(old.step_days))
    return is_late and bool(_added(adjoining, old)[1])


def _contradicts(new: Panel, old: Panel) -> bool:
    """On the saved days: a jump after them says nothing against those."""
    return bool((shared := new.until(old.last_day)) and _added(shared, old)[1])


def _with_losses(new: Panel, old: Panel) -> Panel:
    """A feed has no preview that would list them."""
    found = by_replacing(old, new)
    losses = (replace(note, topic=About.FEED) for note in (found.alarm, *found.notes) if note)
    return replace(new, repairs=(*losses, *new.repairs))


def _over_its_days(new: Panel, old: Panel) -> Panel:
    """The reading as it is, after those of the older days that it does not reach."""
    with suppress(Refusal):
        brought = comparable(old, new)
        eve = brought.date_of(brought.counted_days[0]) - timedelta(1)
        if earlier := old.until(eve):
            return merged(earlier, new)
    return new
