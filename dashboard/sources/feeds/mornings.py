"""A feed's reading as the next version of its history, unless the judge holds it back.

What is held back is kept apart, since a rolling export may not have those days again. A jump that
outlasts `LONGEST_HOLD` is taken, under a doubt that stays until it is accepted or corrected.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import cast

from dashboard.history.adding import addition, without_feed_notes
from dashboard.history.differences import by_replacing, lacking
from dashboard.history.judge import objection, ran_twice
from dashboard.history.merging import comparable, merged
from dashboard.history.store import History
from dashboard.panel.panel import Panel
from dashboard.topics import About
from models.core.notes import Note, Refusal, warning

LONGEST_HOLD = timedelta(weeks=4)


@dataclass(frozen=True, eq=False)
class Verdict:
    """`panel` is the next version or, with an `alarm`, all that is now held back.

    `left_out` is the history as it would have been with the held readings, if they stay out.
    """

    panel: Panel
    alarm: Note | None = None
    left_out: Panel | None = None


def verdict(new: Panel, old: Panel | None, held: Panel | None, accept: bool) -> Verdict:
    if not old:
        return Verdict(new)
    both, alarm = _added(new, old)
    left_out = held and _over_its_days(held, old)
    if held:
        joined, break_from_held = _added(new, held)
        since = joined if new.last_day < held.last_day else _over_its_days(new, held)
        with_held, cause = _added(since, old)
        if alarm or (cause and not break_from_held):
            new, both, alarm, left_out = since, with_held, cause, None
    if alarm and ran_twice(old, new):
        return Verdict(_with_losses(new, old), left_out=left_out)
    if accept:
        return Verdict(_with_losses(_over_its_days(new, old), old), left_out=left_out)
    doubts = [note for note in old.repairs if note.topic == About.JUMP]
    if alarm and not any(_added(new, _before(each, old))[1] is None for each in doubts):
        if alarm.topic != About.JUMP or new.last_day - old.last_day <= LONGEST_HOLD:
            return Verdict(new, alarm)
        doubts.append(alarm)
    standing = [each for each in doubts if each is alarm or _still_jumps(each, both)]
    others = (note for note in both.repairs if note.topic != About.JUMP)
    return Verdict(replace(both, repairs=(*standing, *others)), left_out=left_out)


def past_of(history: History | None) -> Panel | None:
    """Later counts were planned or mistyped. East of the server, the next day may have begun.

    A note with no topic is about rows of one file. Nobody could ever clear it from a feed.
    """
    if not history:
        return None
    whole = without_feed_notes(history.contents.panel)
    whole = replace(whole, repairs=tuple(note for note in whole.repairs if note.topic))
    return whole.until(date.fromtimestamp(history.saved) + timedelta(1))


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


def _before(jump: Note, panel: Panel) -> Panel:
    return panel.until(cast(date, jump.values["day"]) - timedelta(1)) or panel


def _still_jumps(jump: Note, panel: Panel) -> bool:
    until_then = panel.until(cast(date, jump.values["day"])) or panel
    return bool(objection(_before(jump, panel), until_then, until_then))


def _with_losses(new: Panel, old: Panel) -> Panel:
    """A feed has no preview that would list them."""
    found = by_replacing(old, new)
    losses = (replace(note, topic=About.FEED) for note in (found.alarm, *found.notes) if note)
    return replace(new, repairs=(*losses, *new.repairs))


def _over_its_days(new: Panel, old: Panel) -> Panel:
    """The reading as it is, after those of the older days that it does not reach."""
    with suppress(Refusal):
        brought = comparable(old, new)
        first = brought.date_of(brought.counted_days[0])
        # A period's stays tell who was in on its eve, but not all who came and went that day.
        shares_a_day = new.is_of_stays and first > old.first_day
        if earlier := old.until(first if shares_a_day else first - timedelta(1)):
            return merged(earlier, new)
    return new
