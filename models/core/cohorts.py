"""Patients in groups: who came and left on which days, and who is booked to come.

Days count as in `Observations`. A forecast takes only what was known on its window's last day.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.core.notes import Refusal

Column = NDArray[Any]


class Morning(NamedTuple):
    """An export made during `day`, at an hour by which these shares have usually come and left."""

    day: int
    arrived: float
    departed: float


@dataclass(frozen=True, eq=False)
class Stays:
    """So many `patients` were in a bed from `admitted` to the day before `discharged`.

    That is NaN or infinite for those who are still in. One value may stand for a whole column.
    """

    admitted: Column
    discharged: Column
    planned: Column | bool = False
    patients: Column | int = 1
    morning: Morning | None = None

    def __post_init__(self) -> None:
        came, left, planned, patients = _columns(
            "stays", self.admitted, self.discharged, self.planned, self.patients
        )
        left = np.where(np.isnan(left), np.inf, left)
        if not (np.isfinite(came + patients) & (left >= came)).all():
            raise Refusal("input.cohorts", argument="stays")
        vars(self).update(admitted=came, discharged=left, planned=planned > 0, patients=patients)

    def nights_listed(self, end: int) -> range:
        """From the eve of the first discharge to the last thing that happened by `end`.

        The counts may begin earlier or go on longer, where they came from another file.
        """
        came, left = self.admitted[self.admitted <= end], self.discharged[self.discharged <= end]
        return (
            range(int(left.min()) - 1, int(max(came.max(), left.max())) + 1)
            if left.size
            else range(0)
        )


@dataclass(frozen=True, eq=False)
class Bookings:
    """So many `patients` were put on the list for the day `due`, or if negative taken off it.

    `seen` are the days on which the lists are known, by default those of `booked_on`. Nothing is
    known of the lists after `reach`, by default the last day that anybody is due.
    """

    booked_on: Column
    due: Column
    patients: Column | int = 1
    seen: Column | None = None
    reach: int | None = None

    def __post_init__(self) -> None:
        made, due, patients = _columns("bookings", self.booked_on, self.due, self.patients)
        if not np.isfinite(made + due + patients).all():
            raise Refusal("input.cohorts", argument="bookings")
        vars(self).update(
            booked_on=made.astype(int),
            due=due.astype(int),
            patients=patients,
            seen=np.unique(made if self.seen is None else self.seen).astype(int),
            reach=int(due.max(initial=0)) if self.reach is None else self.reach,
        )


def _columns(argument: str, *columns: Any) -> tuple[Column, ...]:
    try:
        return np.broadcast_arrays(*(np.atleast_1d(np.asarray(each, float)) for each in columns))
    except (TypeError, ValueError):
        raise Refusal("input.cohorts", argument=argument) from None
