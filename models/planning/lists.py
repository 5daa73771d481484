"""The planned admissions of the days ahead. With B booked for a day h days off, it can expect

    kept·B + late(h)·usual,

where `kept` is the share that is not cancelled, and late(h) the share of a list that is usually
booked in its last h days. So an empty list six weeks out is a usual one.
"""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from models.core.cohorts import Bookings
from models.core.notes import Note, Topic, info
from models.core.observations import Array, Observations
from models.core.series import WEEK, Days
from models.planning.usual import special_days, usual

PLANNED = "planned_admissions"
# Assumptions, which the notes state: for data with no kinds, and for lists with no past.
PLANNED_SHARE, KEPT = 0.25, 0.95
LEARNING_DAYS, LONGEST_LEAD = 26 * WEEK, 12 * WEEK
PRIOR_PATIENTS = 30  # so many earlier patients count for as much as the assumption
HELD_DAYS, HELD_QUANTILE = 52 * WEEK, 0.95
TIE = 1e-3  # a weight that only counts where the others are 0


@dataclass(frozen=True)
class Lists:
    """Arrays run over the days ahead.

    `listed` can be moved: those booked, or with no bookings the usual whole number. `room` is how
    many more a working day can take, before its list is longer than that weekday's have been.
    """

    usual: Array
    expected: Array
    listed: Array
    room: Array
    kept: float
    source: Literal["bookings", "first_bookings", "counts", "assumed"]

    @classmethod
    def of(cls, history: Observations, days: int, stay_days: float) -> Self:
        ahead, calendar = history.values.size + np.arange(days), history.calendar
        is_working = np.ones(days, bool)
        if calendar:
            is_working = ~(calendar.is_weekend(ahead) | calendar.is_holiday(ahead))
        planned = history.series.get(PLANNED, np.full(history.values.size, np.nan))
        if np.isnan(typical := _usual_lists(planned, history, days)).any():
            christmas = special_days(calendar, ahead)[1]
            typical = PLANNED_SHARE * _admissions(history, days, stay_days) * is_working
            typical *= np.where(christmas, 1 / 2, 1)
            room = np.floor(2 * np.sqrt(typical)) * ~christmas  # as chance alone fills lists
            return cls(typical, typical, np.floor(typical), room, 1.0, "assumed")

        most = _held(planned, ahead) * is_working * ~special_days(calendar, ahead)[1]
        bookings, end = history.bookings, history.values.size - 1
        seen = np.empty(0, int) if bookings is None else _seen(bookings, end)
        if bookings is None or not seen.size or end >= (bookings.reach or 0):
            room = np.floor(most - typical).clip(0)
            return cls(typical, typical, np.floor(typical), room, 1.0, "counts")

        is_known = (bookings.booked_on <= end) & (bookings.due > end) & (bookings.due <= ahead[-1])
        patients = np.asarray(bookings.patients)[is_known]
        booked = np.bincount(bookings.due[is_known] - end - 1, patients, days).clip(0)
        kept, late, is_learned = _filling(bookings, planned, seen, history)
        leads = np.where(ahead > (bookings.reach or 0), LONGEST_LEAD + 1, ahead - seen[-1])
        expected = kept * booked + np.append(late, 1)[leads.clip(max=late.size + 1) - 1] * typical
        # A list that stays far under the usual has been stopped for a reason.
        room = np.floor(most - expected).clip(0) * (2 * expected >= typical)
        source: Literal["bookings", "first_bookings"]
        source = "bookings" if is_learned else "first_bookings"
        return cls(typical, expected, booked, room, kept, source)

    @property
    def are_booked(self) -> bool:
        return self.source in ("bookings", "first_bookings")

    @property
    def weights(self) -> Array:
        """For sharing patients among wards: by each day's list if known, or else by a week's."""
        weekly = self.usual[: 8 * WEEK].mean() + 1e-9
        return np.asarray(self.expected * (self.source != "assumed") + TIE * weekly)

    @property
    def note(self) -> Note:
        return info(
            f"lists.{self.source}", Topic.LEVER, cancelled=1 - self.kept, share=PLANNED_SHARE
        )


def _usual_lists(planned: Array, history: Observations, days: int) -> Array:
    """Where the counts have no ordinary week, the forecast took their holidays for the usual."""
    counts = history.series.get("admissions", history.values)
    has_week = np.isfinite(usual(counts, history.calendar, 1)).all()
    return usual(planned, history.calendar if has_week else None, days)


def _admissions(history: Observations, days: int, stay_days: float) -> Array:
    """As counted, or else by Little's law."""
    counted = history.series.get("admissions", np.full(history.values.size, np.nan))
    if np.isfinite(typical := usual(counted, history.calendar, days)).all():
        return typical
    present = history.values[np.isfinite(history.values)][-8 * WEEK :]
    return np.full(days, present.mean() / stay_days)


def _held(planned: Array, ahead: Days) -> Array:
    """The longest lists of each day's weekday in the last year, leaving aside the rarest."""
    recent = planned[-HELD_DAYS:]
    weeks = np.pad(recent, (-recent.size % WEEK, 0), constant_values=np.nan).reshape(-1, WEEK)
    ranks = (HELD_QUANTILE * (np.isfinite(weeks).sum(axis=0) - 1)).round().astype(int)
    held = np.nan_to_num(np.sort(weeks, axis=0)[ranks, np.arange(WEEK)])
    return np.resize(held, ahead.size)


def _seen(bookings: Bookings, end: int) -> Days:
    seen = np.asarray(bookings.seen)
    return np.asarray(seen[seen <= end])


def _filling(
    bookings: Bookings, planned: Array, seen: Days, history: Observations
) -> tuple[float, Array, bool]:
    """The share kept, late(h) from h = 1, and whether earlier lists have shown them."""
    end, leads = planned.size - 1, np.arange(1, LONGEST_LEAD + 1)
    # Of the days before its stays, a file has only the bookings of those who stayed long.
    listed_from = history.stays.nights_listed(end).start + 1 if history.stays else 0
    first = max(end - LEARNING_DAYS, listed_from, 0)
    rows = (bookings.due >= first) & (bookings.due <= end + LONGEST_LEAD)
    rows &= (bookings.booked_on <= end) & (bookings.booked_on < bookings.due)
    due = bookings.due[rows]
    made = np.zeros((end + LONGEST_LEAD - first + 1, LONGEST_LEAD))
    lead = np.minimum(due - bookings.booked_on[rows], LONGEST_LEAD)
    np.add.at(made, (due - first, lead - 1), np.asarray(bookings.patients)[rows])
    booked = made[:, ::-1].cumsum(axis=1)[:, ::-1]  # for each day, by so many days before it
    past, coming = booked[:-LONGEST_LEAD], booked[-LONGEST_LEAD:, 0]

    days, came = np.arange(first, end + 1)[:, None], planned[first:, None]
    is_shown = np.isin(days - leads, seen, kind="table") & np.isfinite(came)
    listed, admitted = (np.where(is_shown, each, 0).sum(axis=0) for each in (past, came))
    kept = min((admitted[0] + KEPT * PRIOR_PATIENTS) / (listed[0] + PRIOR_PATIENTS), 1)
    typical = _usual_lists(planned, history, LONGEST_LEAD)
    reached = slice((bookings.reach or 0) - end)
    assumed = _as_lists_thin_out(kept * coming[reached], typical[reached])
    filled = (kept * listed + PRIOR_PATIENTS * assumed) / (admitted + PRIOR_PATIENTS)
    return float(kept), (1 - filled).clip(0, 1), bool(admitted[WEEK] >= PRIOR_PATIENTS)


def _as_lists_thin_out(booked: Array, typical: Array) -> Array:
    """The share booked by each lead, as 1/(1 + (h/m)³) with the m that is nearest these lists."""
    leads, halfway = np.arange(1, LONGEST_LEAD + 1), np.geomspace(0.5, LONGEST_LEAD, 40)
    curves = 1 / (1 + (leads / halfway[:, None]) ** 3)
    misses = np.abs(curves[:, : booked.size] * typical - booked).sum(axis=1)
    return np.asarray(curves[misses.argmin()])
