"""A feed's reading as the next version of its history."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

from dashboard.history.adding import addition, in_place_of, without_feed_notes
from dashboard.history.differences import lacking
from dashboard.history.merging import comparable, merged
from dashboard.history.packing import Contents
from dashboard.history.store import History
from dashboard.history.versions import Action
from dashboard.panel.panel import Panel
from dashboard.sources.feeds.cut_files import sign_of_a_cut
from dashboard.sources.feeds.reading import Reading
from dashboard.topics import About
from models.core.notes import Note, Refusal, warning


def next_version(
    new: Reading, history: History | None, accept: bool, name: str
) -> tuple[Contents, Action]:
    """Refuses one that cannot be believed, unless it is to be accepted."""
    old = _as_far_as_it_is_past(history) if history else None
    panel, cause = new.panel, sign_of_a_cut(new, old)
    if old and accept:
        panel = _over_its_days(new.panel, old.panel)
    elif old:
        panel, alarm = _added(new.panel, old.panel)
        is_alike = (new.ends_its_line, new.panel.last_day) == (old.ends_its_line, panel.last_day)
        # These very counts have passed before, or were accepted.
        has_passed = not alarm and is_alike and history and panel.has_the_counts_of(history.panel)
        cause = None if has_passed else cause or alarm
    if cause and not accept:
        raise Refusal("feed.unfit.refused", cause=cause, name=name)
    panel = in_place_of(panel, history.panel) if history else panel
    return Contents(
        panel, ends_its_line=new.ends_its_line
    ), Action.REPLACED if accept else Action.ADDED


def _as_far_as_it_is_past(history: History) -> Contents | None:
    """Counts dated after the day of their reading were planned or mistyped."""
    panel = without_feed_notes(history.contents.panel).until(date.fromtimestamp(history.saved))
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


def _over_its_days(new: Panel, old: Panel) -> Panel:
    """The reading as it is, after those of the history's days that it does not reach."""
    with suppress(Refusal):
        brought = comparable(old, new)
        eve = brought.date_of(brought.counted_days[0]) - timedelta(1)
        if earlier := old.until(eve):
            return merged(earlier, new)
    return new
