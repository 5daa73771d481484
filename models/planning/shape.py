"""How patients leave: a hazard for each kind and number of nights so far, from the last year.

A group that came on day j is still there on day t with the chance

    S(t, j) = exp(−Σ pace(u)·H(u − j)),    summed over the days u from j to t,

where the pace is 1 on an average day. With no stays to go by, H is the same for everybody.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from models.core.cohorts import Stays
from models.core.lazy import cached_property
from models.core.notes import Note, Topic, info
from models.core.observations import Array, Observations
from models.core.series import WEEK, known_days
from models.core.stay import Stay
from models.planning.usual import usual

EMERGENCY, PLANNED = 0, 1
NIGHTS = 180  # from here on, the hazard stays as it is
YEAR, FEWEST_STAYS = 52 * WEEK, 30
# Longer stays are rarer, so they share their hazard in ever wider bands of nights.
_BANDS = np.searchsorted([*range(1, 11), 13, 17, 22, 29, 40, 60, 90], np.arange(NIGHTS), "right")
PACED_NIGHTS = 60  # the stays that show the pace of each weekday
TRANSFER_DAYS = 8 * WEEK
_PACES = np.geomspace(1 / 64, 64, 241)
_SURE = 1 - 1e-9


@dataclass(frozen=True)
class Shape:
    """`hazards` and the `present` are shaped (kinds, nights), and `pace` runs over the days ahead.

    A patient of each kind who is admitted here takes `beds_each` beds here: 1, but for transfers.
    """

    hazards: Array
    present: Array
    pace: Array
    note: Note
    beds_each: tuple[float, float] = (1.0, 1.0)
    is_of_stays: bool = False

    @classmethod
    def of(cls, history: Observations, days: int, stay: Stay) -> Self:
        """A mean that the user gave overrules the stays."""
        stays = history.stays if history.target == "beds" and stay.source != "given" else None
        if shape := stays and cls._of_stays(stays, history, days):
            return shape
        hazards = np.full((2, NIGHTS), -np.log1p(-min(1 / stay.days, _SURE)))
        present = np.zeros((2, NIGHTS))
        hazards[:, 0], present[EMERGENCY, 0] = 0, 1
        return cls(hazards, present, np.ones(days), stay.note)

    @classmethod
    def _of_stays(cls, stays: Stays, history: Observations, days: int) -> Self | None:
        end = history.values.size - 1
        if not (listed := stays.nights_listed(end)):
            return None
        if end - listed[-1] > WEEK:  # their last such weekday has the likeliest mix of patients
            end = listed[-1] - (listed[-1] - end) % WEEK
        first = max(end - YEAR, int(known_days(history.values)[0]), listed[0])
        rows = np.flatnonzero((stays.discharged > first) & (stays.admitted <= end))
        came, left = stays.admitted[rows].astype(int), stays.discharged[rows]
        kinds, patients = np.asarray(stays.planned)[rows], np.asarray(stays.patients)[rows]
        has_left, last = left <= end, np.minimum(left, end).astype(int)
        if first > end or patients[has_left].sum() < FEWEST_STAYS:
            return None

        def by_nights(nights: Array, weights: Array) -> Array:
            cells = kinds * NIGHTS + nights.clip(0, NIGHTS - 1).astype(int)
            return np.bincount(cells, weights, 2 * NIGHTS).reshape(2, NIGHTS).astype(float)

        since, nights = np.maximum(first + 1 - came, 0), last - came
        exits = by_nights(nights, patients * has_left)
        exposed = (by_nights(since, patients) - by_nights(nights + 1, patients)).cumsum(axis=1)
        longer = (nights + 1 - np.maximum(since, NIGHTS - 1)).clip(0)
        exposed[:, -1] = np.bincount(kinds, patients * longer, 2)
        hazards = _smoothed(exits, exposed)

        days_counted = known_days(history.values[: end + 1])
        days_counted = days_counted[days_counted >= max(first, end + 1 - TRANSFER_DAYS)]
        spent = np.searchsorted(days_counted, left) - np.searchsorted(days_counted, came)
        beds_each = _beds_each(
            history.values[days_counted].sum(), *np.bincount(kinds, patients * spent, 2)
        )
        means = (round(float(each), 1) for each in mean_nights(hazards))
        about = dict(zip(("emergency", "planned"), means, strict=True))
        code = "stay.by_kind" if kinds.any() and not kinds.all() else "stay.by_nights"
        note = info(
            code, Topic.LEVER, days=about["planned" if kinds.all() else "emergency"], **about
        )
        present = by_nights(nights, patients * ~has_left)

        eve, span = first + 1 - PACED_NIGHTS, end - first + PACED_NIGHTS
        cells = (kinds * span + (came - eve).clip(0)) * (PACED_NIGHTS + 1) + nights.clip(
            max=PACED_NIGHTS
        )
        ended, stayed = (
            np.bincount(cells, each * (came >= eve), 2 * span * (PACED_NIGHTS + 1))
            .reshape(2, span, -1)
            .astype(float)
            for each in (patients * has_left, patients)
        )
        reached = stayed[..., ::-1].cumsum(axis=-1)[..., :0:-1]
        pace = _pace(ended[..., :-1], reached, hazards, history, end, days)
        return cls(hazards, present, pace, note, beds_each, True)

    def remaining(self, patients: float, stay: Array | None = None) -> Array:
        """Of so many who are in now, on each day. `stay` multiplies the stays, day by day."""
        days = np.arange(self.pace.size)
        nights = np.minimum(np.arange(1, NIGHTS + 1) + days[:, None], NIGHTS - 1)
        lost = (self._paces(stay)[0][..., None] * self.hazards[:, nights]).cumsum(axis=1)
        mix = self.present / max(self.present.sum(), 1e-9)
        return np.asarray(patients * np.einsum("ktn,kn->t", np.exp(-lost), mix))

    def beds(self, stay: Array | None = None) -> Array:
        """The beds that one admission takes, shaped (kinds, days, days of admission)."""
        days = np.arange(self.pace.size)
        nights, (paces, counted) = days[:, None] - days, self._paces(stay)
        hazards = self.hazards[:, nights.clip(0, NIGHTS - 1)] * (nights >= 0)
        staying = np.exp(-(paces[..., None] * hazards).cumsum(axis=1)) * (nights >= 0)
        return np.asarray(np.reshape(self.beds_each, (2, 1, 1)) * staying * counted[:, None])

    def _paces(self, stay: Array | None) -> tuple[Array, Array]:
        """For each kind and day, the pace that gives these stays, and the share that is counted.

        However fast the others leave, under a mean of one night some come and go between counts.
        """
        factors, counted = np.ones((2, 2, self.pace.size))
        if stay is not None and (is_changed := stay != 1).any():
            for kind, hazards in enumerate(self.hazards):
                wanted = stay[is_changed] * mean_nights(hazards)
                factors[kind, is_changed] = found = np.interp(-wanted, -self._means[kind], _PACES)
                counted[kind, is_changed] = wanted / mean_nights(found[:, None] * hazards)
        return factors * self.pace, counted

    @cached_property
    def _means(self) -> Array:
        """Each kind's mean stay at each of `_PACES`."""
        return mean_nights(_PACES[:, None] * self.hazards[:, None])


def mean_nights(hazards: Array) -> Array:
    staying = np.exp(-hazards.cumsum(axis=-1))
    return np.asarray(
        staying.sum(axis=-1) + staying[..., -1] / np.expm1(hazards[..., -1].clip(max=50))
    )


def _beds_each(counted: float, emergency: float, planned: float) -> tuple[float, float]:
    """From a ward's bed-days, and those that its own admissions took anywhere.

    Those who move on are taken to be emergencies first, so that a list counts in full in the sum.
    """
    both = (counted + 1) / (emergency + planned + 1)
    urgent = min(max((counted - planned + 1) / (emergency + 1), both / 10), both)
    return urgent, both + (both - urgent) * emergency / (planned + 1)


def _smoothed(exits: Array, exposed: Array) -> Array:
    """Each band counts the one before it as one more discharge, so that a rare one follows on."""
    left, held = (np.array([np.bincount(_BANDS, row) for row in each]) for each in (exits, exposed))
    chances = (left + 1e-3 * left.sum(axis=0)) / (held + 1e-3 * held.sum(axis=0) + 1e-9)
    before = np.full(2, left[:, 1:].sum() / (held[:, 1:].sum() + 1) + 1e-3)
    for band in range(1, chances.shape[1]):
        chances[:, band] = before = (left[:, band] + 1) / (held[:, band] + 1 / before)
    return np.asarray(-np.log1p(-chances.clip(max=_SURE))[:, _BANDS])


def _pace(
    ended: Array, reached: Array, hazards: Array, history: Observations, end: int, days: int
) -> Array:
    """Discharges over those that the hazards expect, since fewer go home on a day off.

    Of those admitted on each day up to `end`, so many `ended` or `reached` each night.
    """
    _, admitted, nights = ended.shape
    when = np.add.outer(np.arange(admitted), np.arange(nights)).ravel()
    due = (reached * -np.expm1(-hazards[:, None, :nights])).sum(axis=0)
    by_day = (np.bincount(when, each.ravel())[nights:admitted] for each in (ended.sum(axis=0), due))
    unlisted = end + 1 - (admitted - nights), history.values.size - 1 - end
    left, expected = (
        usual(np.pad(each, unlisted, constant_values=np.nan), history.calendar, days + YEAR)
        for each in by_day
    )
    paces = (left + 1e-9) / (expected + 1e-9)  # 1 on a weekday when nobody was ever due to leave
    return np.asarray(np.nan_to_num(paces[:days] / (paces[:YEAR].mean() + 1e-9), nan=1.0))
