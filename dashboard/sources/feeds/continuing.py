"""What a reading takes over from the last good one, where that knows better."""

from contextlib import suppress
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from dashboard.history.merging import merged
from dashboard.history.overlap.stays import first_exit
from dashboard.panel.panel import Panel
from dashboard.sources.feeds.fitness import last_counted, main_series
from dashboard.sources.feeds.reading import Reading
from dashboard.topics import OF_A_FEED, About
from models.core.notes import Note, Refusal, info
from models.core.series import WEEK

_REMINDER = timedelta(days=14)


def continued(new: Reading, old: Reading | None) -> Reading:
    if old is None:
        return new
    before, panel = old.panel, new.panel
    if not (before.releases or panel.releases) and main_series(before) in panel.series:
        with suppress(Refusal):  # they are not one history, and are judged as they are
            longer = _with_earlier_months(panel, before) if new.is_one_file else None
            panel = longer or _with_first_day(panel, before)
    reminders = (note for note in before.repairs if _still_matters(note, panel))
    return replace(new, panel=panel).noting(*reminders)


def _still_matters(note: Note, panel: Panel) -> bool:
    """A place that has left the total is named for two weeks, unless it comes back."""
    until, places = note.values.get("until"), note.values.get("places")
    if not (
        note.topic == About.PLACES_GONE
        and isinstance(until, date)
        and isinstance(places, list | tuple)
    ):
        return False
    is_back = {*places} <= {place.name for place in panel.places}
    return not is_back and panel.last_day < until + _REMINDER


def _with_earlier_months(new: Panel, old: Panel) -> Panel | None:
    """An export of this month or year starts again with one day, too few for any forecast."""
    start = _first_whole_day(new)
    month = start.replace(day=1)
    # Its first count may come some days in, such as after a weekend.
    starts_a_month = (last_counted(old, start - timedelta(days=1)) or start) < month
    is_new_period = (old.last_day - start).days < WEEK <= old.day_of(start)
    was_carried = any(note.topic == About.CARRIED_OVER for note in old.repairs)
    if not (starts_a_month and (is_new_period or was_carried)):
        return None
    earlier = replace(
        old,
        series={name: values[:, : old.day_of(start)] for name, values in old.series.items()},
        repairs=tuple(note for note in old.repairs if note.topic not in OF_A_FEED),
    )
    both = merged(earlier, new)
    return replace(
        both, repairs=(*both.repairs, info("feed.read.carried", About.CARRIED_OVER, day=start))
    )


def _first_whole_day(panel: Panel) -> date:
    """The stays of a period include some that began before it, but none that ended before it."""
    if panel.first_day.day == 1 or not panel.is_of_stays:
        return panel.first_day
    if not {"beds", "admissions"} <= {*panel.series}:
        return panel.first_day
    return panel.date_of(first_exit(panel) or 0)


def _with_first_day(new: Panel, old: Panel) -> Panel:
    """An export that runs newest first, and stops inside its oldest day, has too low a total."""
    name = main_series(old)
    known = {each: values[:, :1] for each, values in old.laid_out_as(new).items()}
    if new.is_of_stays or not (np.isfinite(known[name]) & np.isnan(new.series[name][:, :1])).any():
        return new
    # Places that are new to us may hold the same patients under another name.
    if (np.isnan(known[name]) & np.isfinite(new.series[name][:, :1])).any():
        return new
    both = merged(replace(new, series=known, repairs=()), new)
    return replace(
        both, repairs=(*both.repairs, info("feed.read.first_day", About.FEED, day=new.first_day))
    )
