"""What the reader of a forecast should know: about it, and about how its data were read."""

from dataclasses import replace
from datetime import date

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.selection import Selection
from dashboard.locales import in_weeks
from dashboard.panel.panel import OWN
from dashboard.topics import OF_A_FEED
from models.core.notes import Day, Note, Topic, info, warning


def weekday_name(weekday: int, form: str = "plural") -> Note:
    return info(f"weekday.{form}.{weekday}")


def notes_on(analysis: Analysis) -> list[Note]:
    """Warnings first. Findings are told apart, with the days that they are about."""
    selection, forecast = analysis.selection, analysis.forecast
    own = [note for note in forecast.notes if note.topic != Topic.FINDING]
    if selection.counts.comes_weekly:
        own = [*map(in_weeks, own)]
    notes = [*selection.overtaken, *own, *about_weeks(analysis)]
    if selection.provisional:
        notes += selection.provisional.notes
    if analysis.latest and analysis.latest[0] < forecast.end and not selection.findings.recent:
        notes.append(info("analysis.last_count", day=Day(analysis.latest[0])))
    late = (item.day for item in selection.query.what_ifs if item.day > analysis.dates[-1])
    notes += [warning("analysis.what_if_late", day=day) for day in late]
    if 0 < np.isnan(analysis.pressure.capacity).sum() < len(analysis.days):
        notes.append(warning("analysis.capacity_partial"))
    if selection.query.knots and not selection.model.takes_knots:
        notes.append(info("analysis.knot_not_taken", Topic.KNOT))
    return sorted(notes, key=lambda note: note.level == "info")


def drivers_of(analysis: Analysis) -> list[Note]:
    """What drives the forecast, most important first."""
    topics = Topic.DRIVER, Topic.HOLIDAY, Topic.WEEKDAYS
    return [note for note in analysis.forecast.notes if note.topic in topics]


def about_weeks(analysis: Analysis) -> list[Note]:
    """What a figure stands for, where weeks come into it."""
    selection = analysis.selection
    last_weekday = weekday_name(selection.end_date.weekday())
    if selection.is_summed:
        are_given = selection.measure.is_weekly or selection.measure.averaged == "rolling"
        return [info("weeks.as_given" if are_given else "weeks.summed", weekday=last_weekday)]
    if analysis.weekday is not None:
        return [info("weeks.census", weekday=weekday_name(analysis.weekday))]
    if selection.by_week:
        return [info("weeks.daily_census", weekday=last_weekday)]
    return [info("analysis.weekly")] * (selection.panel.step_days > 1)


def repairs_of(selection: Selection) -> list[Note]:
    """Without a source's about other places. A sum keeps those that it may rest on."""
    panel = selection.panel
    if selection.place == panel.tree.whole or len(panel.places) == 1:
        return [*panel.repairs]
    kept = (_narrowed(n, selection) if is_of_source(n, selection) else n for n in panel.repairs)
    return [note for note in kept if note]


def is_of_source(note: Note, selection: Selection) -> bool:
    return selection.panel.source != OWN and note.topic not in OF_A_FEED


def touches_window(note: Note, selection: Selection) -> bool:
    """A source dates a remark by its last day, and gaps by their first."""
    day = note.values.get("day")
    if not is_of_source(note, selection) or not isinstance(day, date):
        return True
    if "by_place" not in note.values:
        return day >= selection.start_date
    counts = selection.counts.stored[max(selection.start, 0) : selection.end + 1]
    is_of_series = note.values.get("series") == info(f"series.{selection.series}.name")
    return is_of_series and day <= selection.end_date and bool(np.isnan(counts).any())


def _narrowed(note: Note, selection: Selection) -> Note | None:
    """A note lists its `places`, or has each one's count and first day `by_place`."""
    named, by_place, place = note.values.get("places"), note.values.get("by_place"), selection.place
    own: dict[str, object] | None
    if isinstance(named, list):
        own = {"places": [place.name]} if place.name in named else None
    elif isinstance(by_place, list):
        found = [{"place": n, "count": count, "day": day} for n, count, day in by_place]
        within = {each.name for each in (place, *selection.panel.tree.parts_of(place))}
        own = next((each for each in found if each["place"] in within), None)
    else:
        return note
    return replace(note, values={**note.values, **own}) if own else None
