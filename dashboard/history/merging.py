"""Two files of one history as one `Panel`: the newer wins wherever it has a count."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from dashboard.history.overlap.places import (
    renamed,
    renamings,
    shared_series,
    together,
    without_doubles,
    without_moved,
)
from dashboard.history.overlap.stays import complete_days, ended_early
from dashboard.history.overlap.totals import add_up
from dashboard.panel.ledger import STILL_IN, Ledger
from dashboard.panel.measures import Measure
from dashboard.panel.panel import OWN, Panel
from dashboard.panel.releases import NO_CHANGES, Releases, from_snapshots
from dashboard.reading.apply.groups import has_groups, with_groups, without_groups
from dashboard.reading.apply.rows import Tally
from dashboard.reading.apply.series import report_gaps
from dashboard.reading.limits import check_extent
from dashboard.reading.log import Log
from dashboard.reading.recipe import COUNT_ROLES, RUNNING_ROLES
from dashboard.topics import DOUBTS, About
from models.core.notes import Note, Refusal, info
from models.core.observations import Array

_NEAREST_WEEK = 5  # days; weekly counts that lie closer are of the same week
_TELLING_DAYS = 7


def merged(older: Panel, newer: Panel) -> Panel:
    """Either may be a single day. Raises a `Refusal` if the two cannot be one history.

    Places keep their older names and order, and our totals are added up again. The first days of
    a file of stays are left out, since it lacks the patients who were already there.
    """
    if has_groups(older) or has_groups(newer):
        return with_groups(merged(without_groups(older), without_groups(newer)))
    file = _matched(older, newer)
    newer = _trusted(older, file)
    older, moved = without_moved(older, newer)
    frame = _frame(older, newer)
    both, notes = _overlaid(frame, older.laid_out_as(frame), newer.laid_out_as(frame), older, newer)
    repairs = _repairs(both, older, newer, [*moved, *notes])
    releases, unfinished = _releases(both, older, newer), _unfinished(older, file, newer)
    both = replace(both, ledger=_ledger(older, newer))
    return replace(both, repairs=repairs, releases=releases, unfinished_days=unfinished)


def _ledger(older: Panel, newer: Panel) -> Ledger:
    """An older export, added late, only tells of the days before the saved stays."""
    if (
        newer.last_day < older.last_day
        and newer.ledger.first_exit < older.ledger.first_exit < STILL_IN
    ):
        eves = dict.fromkeys(older.ledger.cells, older.ledger.first_exit - 1)
        return newer.ledger.followed_by(older.ledger, eves, older.last_day)
    if newer.last_day < older.last_day or not newer.ledger.cells:
        return older.ledger
    known = np.isfinite(newer.series[newer.main_series])
    nights = {
        place.name: newer.first_day.toordinal() + int(counted.argmax())
        for place, counted in zip(newer.places, known, strict=True)
        if counted.any()
    }
    return older.ledger.followed_by(newer.ledger, nights, newer.last_day)


def _unfinished(older: Panel, file: Panel, brought: Panel) -> tuple[date, ...]:
    """A day stays unfinished until a file brings it whole."""
    shared = [name for name in older.series if name in brought.series]
    flows = [name for name in shared if older.measure_of(name).is_flow]
    series = brought.laid_out_as(older)
    is_brought = np.any([np.isfinite(series[name]).any(axis=0) for name in flows or shared], axis=0)
    earlier = {*older.unfinished_days, *[older.last_day] * ended_early(older, file)}
    kept = {day for day in earlier if day <= older.last_day and not is_brought[older.day_of(day)]}
    # An older export, added late, has no say on a day that has been counted since.
    own = {
        day for day in brought.unfinished_days if day >= older.last_day or not brought.is_of_stays
    }
    return tuple(sorted(kept | own))


def comparable(older: Panel, newer: Panel) -> Panel:
    """What `newer` brings to `older`: under the same names, and without its doubtful counts."""
    return _trusted(older, _matched(older, newer))


def _trusted(older: Panel, newer: Panel) -> Panel:
    return (
        without_doubles(older, complete_days(older, newer))
        if shared_series(older, newer)
        else newer
    )


def _matched(older: Panel, newer: Panel) -> Panel:
    if (older.source, older.disease) != (newer.source, newer.disease):
        raise Refusal("merge.other_source", old=_named(older), new=_named(newer))
    if _has_releases(older) != _has_releases(newer):
        raise Refusal("merge.releases_dropped" if _has_releases(older) else "merge.releases_gained")
    _check_steps(older, newer)
    newer = renamed(newer, renamings(older, newer))
    known = {place.name for place in older.places}
    for name in older.series.keys() & newer.series.keys():
        for place in (place for place in newer.places if place.name in known):
            if older.unit_of(name, place) != newer.unit_of(name, place):
                raise Refusal("merge.other_unit", series=info(f"series.{name}.name"))
    return newer


def _named(panel: Panel) -> list[Note]:
    return [panel.title, *([panel.diseases[panel.disease]] if panel.disease else [])]


def _has_releases(panel: Panel) -> bool:
    return bool(panel.releases and panel.releases.days)


def _counted(panel: Panel) -> np.ndarray:
    """The ordinals of the days with a count."""
    known = np.any([np.isfinite(values).any(axis=0) for values in panel.series.values()], axis=0)
    return np.asarray(np.flatnonzero(known) + panel.first_day.toordinal())


def _check_steps(older: Panel, newer: Panel) -> None:
    if older.step_days != newer.step_days:
        daily = min(older, newer, key=lambda each: each.step_days)
        # Patients counted a week apart fit either step. Admissions may be a day's or a week's.
        are_apart = (np.diff(_counted(daily)) >= _NEAREST_WEEK).all()
        if not are_apart or any(daily.measure_of(name).is_flow for name in daily.series):
            raise Refusal("merge.daily_to_weekly" if daily is newer else "merge.weekly_to_daily")
    if max(older.step_days, newer.step_days) > 1:
        old, new = _counted(older), np.setdiff1d(_counted(newer), _counted(older))
        apart = np.abs(new[:, None] - old)
        if (apart < _NEAREST_WEEK).any():
            at, near = np.argwhere(apart < _NEAREST_WEEK)[-1]
            days = {"new": date.fromordinal(new[at]), "old": date.fromordinal(old[near])}
            raise Refusal("merge.other_weekday", **days)


def _frame(older: Panel, newer: Panel) -> Panel:
    """Everything but the counts."""
    first = min(older.first_day, date.fromordinal(_counted(newer)[0]))
    last = max(older.last_day, newer.last_day)
    places, days = together(older, newer), (last - first).days + 1
    check_extent(len(places) - places[0].added, days)
    names = [*older.series, *(name for name in newer.series if name not in older.series)]
    if {*names} <= {*COUNT_ROLES} and len(names) > len(older.series):
        names.sort(key=COUNT_ROLES.index)  # the first decides which places a total holds
    return replace(
        older,
        first_day=first,
        places=places,
        series=dict.fromkeys(names, np.broadcast_to(np.nan, (len(places), days))),
        simulated=older.simulated or newer.simulated,
        archived=(newer if newer.last_day == last else older).archived,
        step_days=max(older.step_days, newer.step_days),
        calendar=older.calendar or newer.calendar,
        place_calendars=dict(older.place_calendars)
        if older.calendar and not older.place_calendars
        else {**newer.place_calendars, **older.place_calendars},
        measures={name: _measure(name, older, newer) for name in names},
        date_order=newer.date_order or older.date_order,
        place_units={**newer.place_units, **older.place_units},
        releases=None,
    )


def _measure(series: str, older: Panel, newer: Panel) -> Measure:
    """What either file knows of the series holds for both."""
    step = max(older.step_days, newer.step_days)
    held = [each for each in (older, newer) if series in each.series]
    own, *others = (each.measure_of(series) for each in sorted(held, key=lambda p: -p.step_days))
    for other in others:
        if own.is_flow and own.period != other.period:
            raise Refusal("merge.other_unit", series=info(f"series.{series}.name"))
        origin = other.origin if own.origin == "counts" else own.origin
        own = replace(own, origin=origin, averaged=own.averaged or other.averaged)
    return own if own.is_flow else replace(own, period=Measure.of(series, step).period)


def _overlaid(
    frame: Panel,
    old: Mapping[str, Array],
    new: Mapping[str, Array],
    older: Panel,
    newer: Panel,
) -> tuple[Panel, list[Note]]:
    series = {name: np.where(np.isnan(new[name]), old[name], new[name]) for name in frame.series}
    step = frame.step_days
    for total in (name for name in RUNNING_ROLES if name in series):
        name = total.removeprefix("total_")
        # A file of running totals cannot tell the events of its own first day.
        if name not in series or frame.measure_of(name).origin == "running_total":
            rises = np.round(series[total][:, step:] - series[total][:, :-step], 2)
            later = series.setdefault(name, np.full_like(series[total], np.nan))[:, step:]
            np.copyto(later, rises, where=np.isnan(later) & (rises >= 0))
    both = replace(frame, series=series)
    unknown = {name: np.broadcast_to(np.nan, values.shape) for name, values in series.items()}
    if both.source != OWN:
        return both, []
    return both, add_up(both, unknown | dict(old), unknown | dict(new), newer)


def _repairs(both: Panel, older: Panel, newer: Panel, notes: list[Note]) -> tuple[Note, ...]:
    """The newer file's note replaces the older's of its kind, so that they do not pile up."""
    new = _sound_notes(newer)

    def is_outdated(note: Note) -> bool:
        role, has_ended = note.values.get("role"), newer.last_day >= older.last_day
        is_restated = any(note.is_like(each) and role == each.values.get("role") for each in new)
        is_covered = newer.first_day <= older.first_day and {*older.series} <= {*newer.series}
        return is_restated or (
            has_ended and (is_covered or note.topic in (About.FILE_END, *DOUBTS))
        )

    kept = [*(note for note in _sound_notes(older) if not is_outdated(note)), *new]
    if both.source != OWN:
        return tuple(kept)
    log, rows = Log(), slice(both.places[0].added, None)
    counts = {name: values[rows] for name, values in both.series.items() if name in COUNT_ROLES}
    if counts:
        names = [place.name for place in both.places[rows]]
        report_gaps(Tally(both.first_day.toordinal(), names, counts), both.step_days, log)
    restated = {About.TOTAL, About.GAPS, About.RELEASES}
    if both.places[0].added or len(both.places) == 1:
        restated.add(About.GIVEN_TOTAL)
    return (*(note for note in kept if note.topic not in restated), *notes, *log.notes)


def _sound_notes(panel: Panel) -> list[Note]:
    """In a few days, any ward can look like the sum of others."""
    is_short = panel.days < _TELLING_DAYS
    return [note for note in panel.repairs if not (is_short and note.topic == About.SUBTOTALS)]


def _releases(both: Panel, older: Panel, newer: Panel) -> Releases | None:
    """On each day of publication, what the newer file knew lies over what the older one did."""
    if not (older.releases and newer.releases and older.releases.days):
        return newer.releases if newer.last_day >= older.last_day else older.releases
    eve = newer.releases.days[0] - timedelta(days=1)
    earlier = older.releases.until(eve, older.days)
    days = sorted({*older.releases.days[len(earlier.days) :], *newer.releases.days})
    unknown = {name: np.full(values.shape, np.nan) for name, values in both.series.items()}

    def known(panel: Panel, day: date) -> dict[str, Array]:
        is_out = panel.releases and panel.releases.latest_on(day)
        return panel.known_on(day).laid_out_as(both) if is_out else unknown

    def snapshots() -> Iterator[tuple[date, Mapping[str, Array]]]:
        if earlier.days:
            yield earlier.days[-1], known(older, eve)
        for day in days[:-1]:
            yield day, _overlaid(both, known(older, day), known(newer, day), older, newer)[0].series
        yield days[-1], both.series

    later = from_snapshots(snapshots())
    rows = {place.name: row for row, place in enumerate(both.places)}
    moved = np.array([rows[place.name] for place in older.places])
    changes = {}
    for name in both.series:
        own = earlier.changes.get(name, NO_CHANGES).copy()
        own["row"], own["day"] = moved[own["row"]], own["day"] + both.day_of(older.first_day)
        changes[name] = np.concatenate([own, later.changes.get(name, NO_CHANGES)])
    return replace(newer.releases, days=(*earlier.days, *days), changes=changes)
