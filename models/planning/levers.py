"""A manager's changes, applied to any model's occupancy through the length of stay W.

Each day a patient stays on with chance q = 1 − 1/W, so a path N implies its own admissions A:

    N(t) = s(t)·N(t−1) + A(t),    s = q, or less where the path falls faster than that.

With admissions multiplied by a, stays by f, and p more patients a day, it becomes

    M(t) = s′(t)·M(t−1) + a·A(t),    1 − s′ = (1 − s)/f,
    P(t) = q′(t)·P(t−1) + p,         1 − q′ = 1/(f·W),

and M + P settles at a·f·N + p·f·W, which is Little's law. Over a stretch of days with p < 0, no
more patients go missing than were admitted in it. Nothing is drawn, so scenarios share their luck.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from numbers import Real

import numpy as np

from models.core.dates import When, as_day
from models.core.model import CHANGE_KINDS, Change
from models.core.notes import Day, Note, Refusal, Topic, info, warning
from models.core.observations import Array, Observations
from models.core.result import Forecast
from models.core.series import EVENTS, TOTALS, weekly_phase
from models.core.stay import INTENSIVE_CARE

MAX_CHANGES = 12
MAX_PATIENTS = 1_000_000
SHARE_RANGES = {"admissions": (-1.0, 4.0), "stay": (-0.9, 4.0)}
ADMISSIONS = frozenset({"admissions", "icu_admissions"})
# A last count that is this many times off the forecast's first day is no place to start from.
STRAY_COUNT = 1.5


def is_occupancy(target: str) -> bool:
    return target not in EVENTS | TOTALS | {"active"}


def kinds_for(target: str) -> tuple[str, ...]:
    """The kinds of change that mean something for a series."""
    if target in ADMISSIONS:
        return ("admissions", "patients")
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
            else:
                getattr(schedule, change.kind)[during] *= 1 + change.amount
        return schedule


@dataclass(frozen=True)
class Turnover:
    """Occupancy once the shares have acted, with its flows. Arrays are shaped (days, paths)."""

    present: Array  # M
    admitted: Array  # a·A
    staying: Array  # s′
    stay_days: Array  # f·W, shaped (days,)

    @classmethod
    def of(cls, paths: Array, last_count: float, stay: float, schedule: Schedule) -> "Turnover":
        present = np.ascontiguousarray(paths.T)
        before = np.vstack([np.full(len(paths), last_count), present[:-1]])
        kept = np.divide(present, before, out=np.ones_like(present), where=before > 0)
        staying = np.minimum(kept, 1 - 1 / stay)
        admitted = np.maximum(present - staying * before, 0)

        stay_days = stay * schedule.stay
        if (schedule.stay == 1).all() and (schedule.admissions == 1).all():
            return cls(present, admitted, staying, stay_days)
        now_staying = np.maximum(staying + (1 - staying) * (1 - 1 / schedule.stay[:, None]), 0)
        now_admitted = admitted * (schedule.admissions * _counted_share(stay_days))[:, None]
        # As a departure from the path, which is then exactly zero until the first change.
        gained = (now_staying - staying) * before + (now_admitted - admitted)
        return cls(present + _remaining(gained, now_staying), now_admitted, now_staying, stay_days)

    def only(self, paths: np.typing.NDArray[np.intp]) -> "Turnover":
        present, admitted, staying = (
            values.take(paths, axis=1) for values in (self.present, self.admitted, self.staying)
        )
        return Turnover(present, admitted, staying, self.stay_days)

    def with_patients(self, patients: Array) -> Array:
        """M + P, shaped (paths, days), for p on each day."""
        present = self.present.copy()
        staying_on = np.maximum(1 - 1 / self.stay_days, 0)
        edges = [0, *(np.flatnonzero(np.diff(patients)) + 1), patients.size]
        for first, stop in pairwise(edges):
            if not patients[first]:
                continue
            during = np.arange(first, patients.size) < stop
            arrivals = patients[first] * during * _counted_share(self.stay_days[first:])
            extra = _remaining(arrivals, staying_on[first:])[:, None]
            if patients[first] < 0:
                cohort = _remaining(self.admitted[first:] * during[:, None], self.staying[first:])
                extra = np.maximum(extra, -cohort)
            present[first:] += extra
        return np.maximum(present, 0).T


def _counted_share(stay_days: Array) -> Array:
    """Under a mean stay of one day, some patients come and go between two counts."""
    return np.minimum(stay_days, 1)


def _remaining(arrivals: Array, staying: Array) -> Array:
    """x(t) = staying(t)·x(t−1) + arrivals(t), from nobody."""
    result = arrivals.copy()
    for day in range(1, len(result)):
        result[day] += staying[day] * result[day - 1]
    return result


def starting_count(history: Observations, central: Array) -> float:
    """N on the window's last day."""
    last, first = float(history.values[-1]), float(central[0])
    return last if first / STRAY_COUNT <= last <= first * STRAY_COUNT else first


def changed(forecast: Forecast) -> Forecast:
    """A forecast of demand that has its `changes` still to act, once they have."""
    schedule = Schedule.of(forecast.changes, forecast.days)
    curves = np.vstack([forecast.central, forecast.paths])
    if forecast.history.target in ADMISSIONS:
        curves = np.maximum(curves * schedule.admissions + schedule.patients, 0)
    else:
        last_count = starting_count(forecast.history, forecast.central)
        turnover = Turnover.of(curves, last_count, forecast.stay.days, schedule)
        curves = turnover.with_patients(schedule.patients)
    notes = (*forecast.notes, *assumptions(forecast, forecast.changes))
    return replace(forecast, central=curves[0], paths=curves[1:], notes=notes)


def undone(forecast: Forecast) -> Forecast:
    """The forecast as it would be without its changes, at no cost of a second fit."""
    central, paths, uncapped = forecast.unchanged.central, forecast.unchanged.paths, None
    if (full_at := forecast.fit.full_at) is not None:
        central, paths, uncapped = np.minimum(central, full_at), np.minimum(paths, full_at), paths
    notes = tuple(note for note in forecast.notes if note.topic != Topic.LEVER)
    return replace(
        forecast, central=central, paths=paths, uncapped=uncapped, notes=notes, changes=()
    )


def assumptions(forecast: Forecast, changes: Sequence[Change]) -> tuple[Note, ...]:
    """What a reader must know to trust the effect of these changes."""
    target, notes = forecast.history.target, []
    if is_occupancy(target):
        notes.append(forecast.stay.note)
    if target in INTENSIVE_CARE | {"icu_admissions"}:
        notes.append(warning("lever.intensive_care", Topic.LEVER))
    if any(change.kind != "stay" and change.amount < 0 for change in changes):
        notes.append(info("lever.no_return", Topic.LEVER))
    late = sorted({change.start for change in changes if change.start >= forecast.days.stop})
    return (*notes, *(warning("lever.late", Topic.LEVER, day=Day(day)) for day in late))
