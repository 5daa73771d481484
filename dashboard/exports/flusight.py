"""Weekly flu admissions as a submission to the CDC's FluSight hub.

A round is named after the Saturday that follows the last week of data. That week is horizon 0.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from dashboard.analysis import weeks
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.every_place import analyses
from dashboard.analysis.selection import Selection, select
from dashboard.exports.delimited import to_csv
from dashboard.exports.hubverse import HUBVERSE_COLUMNS
from dashboard.exports.remarks import place_warnings
from dashboard.panel.calendars import NONE
from dashboard.panel.panel import Panel
from dashboard.panel.places import Place
from dashboard.sources.public.places import hub_location
from models import QUANTILE_LEVELS
from models.core.notes import Note, Refusal, info, warning
from models.core.series import WEEK

SOURCE, SERIES, DISEASE, TARGET = "usa", "admissions", "flu", "wk inc flu hosp"
MOST_WEEKS = 4
SATURDAY = 5
_CLOSES_AFTER = timedelta(days=4)  # the last week of data: on Wednesday
_HUB_ZONE = "America/New_York"
_SMALL_TERRITORIES = ("60", "66", "69", "78")  # these have codes, but the hub asks for none
# Georgia is also a country, and other countries number their places too.
_LEAST_KNOWN = 0.75


@dataclass(frozen=True)
class Submission:
    text: str
    notes: list[Note]


def objection(selection: Selection) -> Note | None:
    """Why the hub would take no forecast of these data, whichever the place."""
    query, panel = selection.query, selection.panel
    if query.source not in (None, SOURCE) or panel.simulated or not _is_american(panel):
        return warning("flusight.not_usa")
    if selection.series != SERIES or not selection.unit.is_count:
        return warning("flusight.not_admissions")
    if panel.disease not in (None, DISEASE):
        return warning("flusight.not_flu")
    if query.assumptions or any(each.changes for each in query.elsewhere):
        return warning("flusight.assumed")
    if query.by == "day":
        return warning("flusight.by_day")
    if not 1 <= query.horizon // WEEK <= MOST_WEEKS:
        return warning("flusight.horizon")
    if selection.measure.is_weekly and (weekday := selection.end_date.weekday()) != SATURDAY:
        return warning("flusight.not_saturday", weekday=info(f"weekday.plural.{weekday}"))
    return weeks.objection(panel, selection.place, SERIES, "week")


def submission(selection: Selection, places: Sequence[Place]) -> Submission:
    if reason := objection(selection):
        raise Refusal.of(reason)
    asked = _asked(places)
    last = _last_saturday(selection, asked)
    reference = last + timedelta(weeks=1)
    notes = [round_of(selection, asked)]
    if selection.panel.disease is None:
        notes.append(warning("flusight.taken_as_flu", target=TARGET))
    if unasked := [place.name for place in places if place not in asked]:
        notes.append(info("flusight.unasked", places=unasked))
    # One file is one round, so a place that reported late is forecast from further back.
    shared = select(replace(selection.query, by="week", end=last), selection.panel)
    rows: list[Sequence[object]] = [HUBVERSE_COLUMNS]
    for analysis in analyses(shared, asked, notes):
        if analysis.selection.end_date != last:
            weekday = info(f"weekday.plural.{analysis.selection.end_date.weekday()}")
            raise Refusal("flusight.not_saturday", weekday=weekday)
        rows += _rows(analysis, reference)
        notes += place_warnings(analysis)
    return Submission(to_csv(rows), [*shared.panel.repairs, *shared.overtaken, *notes])


def round_of(selection: Selection, places: Sequence[Place]) -> Note:
    """Which round a file of these places is for: a warning if the hub no longer takes it."""
    last = _last_saturday(selection, [place for place in places if _location(place)])
    closes = last + _CLOSES_AFTER
    days = {"day": last + timedelta(weeks=1), "last": last, "closes": closes}
    if datetime.now(ZoneInfo(_HUB_ZONE)).date() > closes:
        return warning("flusight.closed", **days)
    return info("flusight.round", **days)


def _location(place: Place) -> str | None:
    code = None if place.added else hub_location(place.name)
    return None if code in _SMALL_TERRITORIES else code


def _is_american(panel: Panel) -> bool:
    if panel.calendar not in (None, NONE) and not str(panel.calendar).startswith("US"):
        return False
    known = [hub_location(place.name) is not None for place in panel.places if not place.added]
    return bool(np.mean(known) >= _LEAST_KNOWN)


def _asked(places: Sequence[Place]) -> list[Place]:
    asked = [place for place in places if _location(place)]
    if not asked:
        raise Refusal("flusight.no_location", place=places[0].name)
    code, times = Counter(map(_location, asked)).most_common(1)[0]
    if times > 1:
        raise Refusal("flusight.twice", places=[p.name for p in asked if _location(p) == code])
    return asked


def _last_saturday(selection: Selection, places: Sequence[Place]) -> date:
    """By the window's end if one was given, or else by the newest count of any of these places."""
    panel = selection.panel
    values = panel.series[SERIES][[panel.places.index(place) for place in places]]
    newest = np.flatnonzero(np.isfinite(values).any(axis=0)).max(initial=0)
    day = selection.query.end or panel.date_of(int(newest))
    return day - timedelta(days=(day.weekday() - SATURDAY) % WEEK)


def _rows(analysis: Analysis, reference: date) -> Iterator[Sequence[object]]:
    location = _location(analysis.selection.place)
    for horizon, day in enumerate(analysis.shown):
        task = reference, TARGET, horizon, analysis.dates[day], location
        values = map(round, analysis.forecast.quantiles[:, day].tolist())
        for level, value in zip(QUANTILE_LEVELS, values, strict=True):
            yield *task, "quantile", level, value
