"""A manager's changes, applied to any model's occupancy through the shape of the stays.

The forecast is taken apart into those who are in now, R, and the admissions A that fill the rest:

    N(t) = R(t) + Σ S(t, j)·A(j),    with planned patients and emergencies each by their own S.

With admissions multiplied by a and stays by f, the same sum gives r(t)·N(t), and each path follows.
A further p planned patients a day add Σ S(t, j)·p(j). With a mean stay of W this settles at
a·f·N + p·f·W, which is Little's law. Nothing is drawn, so scenarios share their luck.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Self

import numpy as np

from models.core.dates import When, as_day
from models.core.model import CHANGE_KINDS, Change
from models.core.notes import Day, Note, Refusal, Topic, info, warning
from models.core.observations import Array, Observations
from models.core.result import Forecast
from models.core.series import EVENTS, TOTALS, weekly_phase
from models.core.stay import INTENSIVE_CARE, Stay
from models.planning.bookings import so_far
from models.planning.lists import Lists
from models.planning.shape import EMERGENCY, PLANNED, Shape

MAX_CHANGES = 12
MAX_PATIENTS = 1_000_000
SHARE_RANGES = {"admissions": (-1.0, 4.0), "stay": (-0.9, 4.0), "growth": (-0.5, 1.0)}
ADMISSIONS = frozenset({"admissions", "icu_admissions"})
# A last count that is this many times off the forecast's first day is no place to start from.
STRAY_COUNT = 1.5


def is_occupancy(target: str) -> bool:
    return target not in EVENTS | TOTALS | {"active"}


def kinds_for(target: str) -> tuple[str, ...]:
    """The kinds of change that mean something for a series."""
    if target in ADMISSIONS:
        return ("admissions", "patients", "growth")
    return CHANGE_KINDS if is_occupancy(target) else ()


def checked(changes: Sequence[Change[When]], history: Observations) -> tuple[Change, ...]:
    """The changes with days for dates, or a refusal."""
    if len(changes) > MAX_CHANGES:
        raise Refusal("input.too_many_changes", most=MAX_CHANGES)
    return tuple(_checked(change, history) for change in changes)


def amount_range(kind: str) -> tuple[float, float]:
    return SHARE_RANGES.get(kind, (-MAX_PATIENTS, MAX_PATIENTS))


def check_amount(kind: str, amount: float) -> None:
    low, high = amount_range(kind)
    if not (isinstance(amount, Real) and low <= amount <= high):
        if kind == "patients":
            raise Refusal("input.change_patients", amount=amount, most=MAX_PATIENTS)
        raise Refusal("input.change_share", kind=kind, amount=amount, low=low, high=high)


def _checked(change: Change[When], history: Observations) -> Change:
    kind, amount, target = change.kind, change.amount, history.target
    if kind not in CHANGE_KINDS:
        raise Refusal("input.change_kind", kind=kind, known=CHANGE_KINDS)
    if kind not in kinds_for(target):
        raise Refusal("input.change_series", kind=kind, series=target)
    if target in ADMISSIONS and weekly_phase(history.values) is not None:
        raise Refusal("input.change_weekly", series=target)
    check_amount(kind, amount)
    start = as_day(change.start, history.calendar, "changes")
    end = None if change.end is None else as_day(change.end, history.calendar, "changes")
    if start < history.values.size:
        raise Refusal("input.change_early", day=Day(start), end=Day(history.values.size - 1))
    if end is not None and end < start:
        raise Refusal("input.change_reversed", start=Day(start), end=Day(end))
    return Change(kind, float(amount), start, end)


@dataclass(frozen=True)
class Schedule:
    """a, f and p for each day of a forecast. Shares multiply, and patients add."""

    admissions: Array
    stay: Array
    patients: Array

    @classmethod
    def of(cls, changes: Sequence[Change], days: range) -> "Schedule":
        schedule = cls(np.ones(len(days)), np.ones(len(days)), np.zeros(len(days)))
        for change in changes:
            stop = None if change.end is None else change.end - days.start + 1
            during = slice(change.start - days.start, stop)
            if change.kind == "patients":
                schedule.patients[during] += change.amount
            elif change.kind == "growth":
                years = np.zeros(len(days))
                years[during] = 1 / 365
                schedule.admissions[:] *= (1 + change.amount) ** years.cumsum()
            else:
                getattr(schedule, change.kind)[during] *= 1 + change.amount
        return schedule


@dataclass(frozen=True)
class Patients:
    """All that changes and plans need of a history. `arrived` this morning are by kind."""

    lists: Lists
    shape: Shape
    last_count: float
    arrived: Array

    @classmethod
    def of(cls, history: Observations, days: int, stay: Stay) -> Self:
        if history.target not in ("beds", "admissions"):  # the lists are of other patients
            history = replace(history, series={history.target: history.values})
        lists, shape = Lists.of(history, days, stay.days), Shape.of(history, days, stay)
        return cls(lists, shape, float(history.values[-1]), so_far(history)[:2])


def applied(
    forecast: Forecast, changes: Sequence[Change], known: Patients | None = None
) -> Forecast:
    """The forecast with these changes in place of its own, at no cost of a second fit.

    A full hospital counts no more patients than it has beds, so its demand is kept apart.
    """
    curves = np.vstack([forecast.unchanged.central, forecast.unchanged.paths])
    notes = [note for note in forecast.notes if note.topic != Topic.LEVER]
    if changes:
        schedule = Schedule.of(changes, forecast.days)
        if forecast.history.target in ADMISSIONS:
            curves = np.maximum(curves * schedule.admissions + schedule.patients, 0)
        else:
            known = known or Patients.of(forecast.history, len(forecast.days), forecast.stay)
            curves = _occupancy(forecast, curves, known, schedule)
            notes.append(known.shape.note)
        notes += _assumptions(forecast, changes)
    is_capped = forecast.fit.full_at is not None
    counted = np.minimum(curves, forecast.ceiling) if is_capped else curves
    return replace(
        forecast,
        central=counted[0],
        paths=counted[1:],
        uncapped=curves[1:] if is_capped else None,
        notes=tuple(notes),
        changes=tuple(changes),
    )


def _occupancy(forecast: Forecast, curves: Array, known: Patients, schedule: Schedule) -> Array:
    """`curves` are the central line and then the paths."""
    central, lists, shape = curves[0], known.lists, known.shape
    is_census = forecast.history.target == "beds"
    is_stray = not central[0] / STRAY_COUNT <= known.last_count <= central[0] * STRAY_COUNT
    now = central[0] if is_stray else known.last_count
    has_lists = is_census and lists.source != "assumed" and lists.usual.any()
    beds, remaining, admitted = shape.beds(), shape.remaining(now), np.zeros((2, central.size))
    admitted[PLANNED] = (lists.expected + forecast.relisted).clip(0) * has_lists
    left = central - remaining - beds[PLANNED] @ admitted[PLANNED]
    for day, row in enumerate(beds[EMERGENCY]):
        admitted[EMERGENCY, day] = max(left[day] - row @ admitted[EMERGENCY], 0) / row[day]
    before = remaining + np.einsum("ktj,kj->t", beds, admitted)

    arrived = np.zeros(admitted.shape)  # this morning, so no change can keep them away
    arrived[:, 0] = np.minimum(known.arrived, admitted[:, 0]) * is_census
    beds, admitted = shape.beds(schedule.stay), (admitted - arrived) * schedule.admissions
    after = shape.remaining(now, schedule.stay) + np.einsum("ktj,kj->t", beds, admitted + arrived)
    ratio = np.divide(after, before, out=np.ones(central.size), where=before > 0)
    # Which patients are gone is a matter of chance too, so a band narrows less than its line.
    chance = central * ratio * np.abs(1 - ratio) / (curves[1:].var(axis=0) + 1e-9)
    spread = np.minimum(np.sqrt(ratio**2 + chance), np.maximum(ratio, 1))
    curves = curves + (ratio - 1) * central + (spread - 1) * (curves - central)

    if has_lists:  # only those on a day's list can wait
        more = beds[PLANNED] @ np.maximum(schedule.patients, -admitted[PLANNED])
    else:
        more = _with_more(beds[EMERGENCY], admitted[EMERGENCY], schedule.patients)
    return np.asarray(np.maximum(curves + more, 0))


def _with_more(beds: Array, admitted: Array, patients: Array) -> Array:
    """Over a stretch of days, no more go missing than were admitted in it."""
    stretches = np.split(np.arange(patients.size), np.flatnonzero(np.diff(patients)) + 1)
    each = (np.maximum(beds[:, at] @ patients[at], -beds[:, at] @ admitted[at]) for at in stretches)
    return np.asarray(sum(each))


def _assumptions(forecast: Forecast, changes: Sequence[Change]) -> list[Note]:
    """What a reader must know to trust the effect of these changes."""
    notes = []
    if forecast.history.target in INTENSIVE_CARE | {"icu_admissions"}:
        notes.append(warning("lever.intensive_care", Topic.LEVER))
    if any(change.kind in ("admissions", "patients") and change.amount < 0 for change in changes):
        notes.append(info("lever.no_return", Topic.LEVER))
    late = sorted({change.start for change in changes if change.start >= forecast.days.stop})
    return notes + [warning("lever.late", Topic.LEVER, day=Day(day)) for day in late]
