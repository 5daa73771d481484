"""Daily events that come in batches: a weekend's on Monday, a week's at its end, or a backlog.

A count that follows g − 1 blanks or zeros holds their events too if it is nearer, in logs, to g
ordinary days than to one, and beyond chance: alone, or with those of its weekday in nearby weeks.

Zeros that come back every week stay as they are. A unit that closes at weekends has them too, and a
model that learns the weekdays gets the week's total right either way.
"""

from dataclasses import dataclass, field
from itertools import chain
from typing import Self

import numpy as np

from models.core.calendar import Flags
from models.core.observations import Array
from models.core.series import WEEK, Days, weekly_phase
from models.screening.distance import medians_around

LONGEST_DAYS = 2 * WEEK
LEAST_MEAN = 2  # a day; below this, zeros and double counts are chance
MISSED_EVENTS = 8  # that were due on the silent days, for one count to show it alone
CHANCE_DEVIATIONS = 4
NEARBY_WEEKS = 4


@dataclass(frozen=True)
class Batches:
    """The batch on each of `days` holds `spans` days.

    `means` has it as its daily mean, with the days before it unknown, and so too the closing zeros
    whose batch is still to come. `catch_ups` are the days that follow each week's zeros.
    """

    days: Days
    spans: Days
    means: Array
    catch_ups: Days = field(default_factory=lambda: np.empty(0, np.intp))

    @classmethod
    def of(cls, events: Array) -> Self:
        reports = np.flatnonzero(events > 0)
        spans = np.diff(reports, prepend=reports[:1] - 1)
        is_batch = _hold_several_days(events, reports, spans)
        is_catch_up = is_batch & _follows_weekly_zeros(events, reports, spans)
        is_batch &= ~is_catch_up
        days, spans, means = reports[is_batch], spans[is_batch], events.copy()
        if days.size:
            means[days] /= spans
            means[silent := _days_before(days, spans)] = np.nan
            closing = np.arange(reports[-1] + 1, events.size)
            means[closing[np.isin(closing - WEEK, silent)]] = np.nan
        return cls(days, spans, means, reports[is_catch_up])

    @property
    def last_batch(self) -> range:
        if not self.days.size:
            return range(0)
        return range(self.days[-1] - self.spans[-1] + 1, self.days[-1] + 1)

    def spread(self, means: Array) -> Array:
        """With each batch's mean on all of its days."""
        spread = means.copy()
        spread[_days_before(self.days, self.spans)] = np.repeat(means[self.days], self.spans - 1)
        return spread


def evenly(events: Array) -> Array:
    batches = Batches.of(events)
    return batches.spread(batches.means)


def _days_before(days: Days, spans: Days) -> Days:
    silent = (range(day - span + 1, day) for day, span in zip(days, spans, strict=True))
    return np.fromiter(chain.from_iterable(silent), np.intp)


def _follows_weekly_zeros(events: Array, reports: Days, spans: Days) -> Flags:
    is_zero = np.pad(events == 0, WEEK)
    recurs = is_zero[WEEK:-WEEK] & (is_zero[: -2 * WEEK] | is_zero[2 * WEEK :])
    so_far = np.cumsum(recurs)
    return np.asarray((spans < WEEK) & (so_far[reports] > so_far[np.maximum(reports - spans, 0)]))


def _hold_several_days(events: Array, reports: Days, spans: Days) -> Flags:
    counts, follows_silence = events[reports], (spans > 1) & (spans <= LONGEST_DAYS)
    if not follows_silence.any():
        return follows_silence
    ordinary = np.flatnonzero(spans == 1)[1:]
    if ordinary.size < WEEK // 2:
        # No day is ordinary. Blanks may be days that nobody counted, but zeros claim to be counts.
        is_weekly = weekly_phase(np.where(events > 0, events, np.nan)) is not None
        is_busy = np.median(counts) >= LEAST_MEAN * WEEK
        return np.asarray(follows_silence & (events[reports - 1] == 0) & is_weekly & is_busy)
    # Batches in a row have no ordinary day between them, so the one beside such a day decides.
    earlier = ordinary.searchsorted(np.arange(reports.size))
    judged = np.where(earlier > 0, ordinary[earlier - 1] + 1, ordinary[0] - 1)[follows_silence]
    usual = medians_around(counts[ordinary])[np.maximum(earlier - 1, 0)][follows_silence]
    count, span, days = counts[judged], spans[judged], reports[follows_silence]
    alone = _is_caught_up(count, usual, usual * np.sqrt(span)) & (
        usual * (span - 1) >= MISSED_EVENTS
    )
    parts = np.zeros((3, events.size + 2 * NEARBY_WEEKS * WEEK))
    parts[:, days + NEARBY_WEEKS * WEEK] = count, usual, usual * np.sqrt(span)
    nearby = parts[:, days[:, None] + WEEK * np.arange(2 * NEARBY_WEEKS + 1)].sum(axis=2)
    follows_silence[follows_silence] = (alone | _is_caught_up(*nearby)) & (usual >= LEAST_MEAN)
    return follows_silence


def _is_caught_up(counts: Array, usual: Array, midway: Array) -> Flags:
    return np.asarray((counts > midway) & (counts - usual > CHANCE_DEVIATIONS * np.sqrt(usual)))
