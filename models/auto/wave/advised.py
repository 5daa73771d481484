"""A second opinion on a wave that has no admissions to go by.

It lies halfway between the weekly model, which has seen many epidemics, and a regression pooled
over this file's places, if there are others.
Its share is by precision: 1/variance, over that of both opinions.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from models.auto import seasonal
from models.auto.member import Outlook, days_ahead
from models.auto.seasonal.outlook import Season
from models.auto.smoothing import WEEK
from models.auto.spread import PATHS
from models.auto.wave import Wave
from models.auto.wave.pooled import AHEAD, expected_changes
from models.auto.wave.signals import LATE_DAYS
from models.core.observations import Array, Observations
from models.core.series import EVENTS, filled
from models.screening.zeros import without_silent_weeks

MEDIAN, LOW, HIGH = PATHS // 2, PATHS // 10, -1 - PATHS // 10


@dataclass(frozen=True)
class Advised(Wave):
    """`advice` holds sorted log(1 + count), shaped (paths, weeks), for means over `span` days.

    `by_places` is what the regression added to it.
    """

    advice: Array
    by_places: Array
    span: int

    @classmethod
    def over(cls, wave: Wave, history: Observations) -> Self | Wave:
        span = WEEK if history.target in EVENTS else 1
        if "inflow" in wave.signals.sources or history.values.size < seasonal.LEAST_WEEKS * WEEK:
            return wave
        own, places = _means(filled(history.values)[None], span), _places(history)
        places = own if places is None else _means(places, span)
        weeks = _once_a_week(own)
        weeks[:, ::-WEEK] = without_silent_weeks(own[:, ::-WEEK][:, ::-1])[:, ::-1]
        if np.isnan(weeks[0, -1]):
            return wave
        weekly = Observations(
            {history.target: weeks[0]},
            history.target,
            peers={history.target: _once_a_week(places)},
            calendar=history.calendar,
        )
        season = Season.of(weekly, seasonal.shipped())
        by_seasons = np.log1p(season.quantiles(AHEAD.size))
        by_regression = np.log1p(own[0, -1]) + expected_changes(own[0], places)
        by_places = (by_regression - by_seasons[MEDIAN]) / 2 * (len(places) > 1)
        return cls(wave.signals, wave.lessons, by_seasons + by_places, by_places, span)

    def outlook(self, days: int) -> Outlook:
        plain = super().outlook(max(days, AHEAD[-1]))
        counts = np.maximum(plain.counts, 0)
        own = np.log1p([counts[:, day - self.span : day].mean(axis=1) for day in AHEAD]).T
        ours, theirs = ((logs[HIGH] - logs[LOW]) ** 2 + 1e-9 for logs in (own, self.advice))
        share = ours / (ours + theirs)
        shifts = share * (self.advice - own)

        middles = np.r_[0, AHEAD - self.span // 2]
        by_day = np.array([np.interp(days_ahead(days), middles, row) for row in np.eye(5)[1:]])
        drivers = {name: effects[:days] for name, effects in plain.drivers.items()}
        drivers["places"] = drivers["places"] + (share * self.by_places) @ by_day
        drivers["epidemics"] = (shifts[MEDIAN] - share * self.by_places) @ by_day
        if self.span == 1:
            counts = np.sort(np.expm1(np.log1p(counts[:, :days]) + shifts @ by_day), axis=0)
        else:  # a week's mean says nothing of how far single days scatter
            counts = counts[:, :days] * np.exp(shifts[MEDIAN] @ by_day)
        return replace(plain, counts=counts, lasting=plain.lasting[:days], drivers=drivers)


def _places(history: Observations) -> Array | None:
    """Those that still report, with their last days bridged."""
    peers = history.peers.get(history.target, np.empty((0, history.values.size)))
    current = peers[np.isfinite(peers[:, -1 - LATE_DAYS :]).any(axis=1)]
    if not len(current):
        return None
    started = np.isfinite(current).cumsum(axis=1) > 0
    return np.where(started, [filled(row) for row in current], np.nan)


def _means(rows: Array, span: int) -> Array:
    padded = np.pad(rows, ((0, 0), (span - 1, 0)), mode="edge")
    means = sliding_window_view(np.nan_to_num(padded), span, axis=1).mean(axis=2)
    return np.where(np.isfinite(rows), means, np.nan)


def _once_a_week(rows: Array) -> Array:
    return np.where(np.arange(rows.shape[1])[::-1] % WEEK, np.nan, rows)
