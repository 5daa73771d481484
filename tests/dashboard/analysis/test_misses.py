"""The track record in beds and tight days."""

import numpy as np

from dashboard.analysis.misses import TightDays, misses_of
from dashboard.analysis.record import Record, plan
from models.evaluation.backtesting import Backtest, Trial
from tests.dashboard.everyday import hospital, selected

ORIGINS = range(100, 180, 8)


def judged(counts, forecast):
    trials = tuple(Trial(day, np.full(28, forecast(day)), np.empty(0)) for day in ORIGINS)
    selection = selected(hospital({"Ward": (90, 100)}), "threshold=95")
    return misses_of(selection, Record(Backtest(counts, trials, trials), len(trials)), counts)


def test_the_average_is_of_the_same_weekdays_that_were_known():
    misses = judged(np.arange(200.0), lambda day: day)
    # On a rise of one a day, it lags by the mean age of its four days.
    assert [(m.forecast, m.weekday_average) for m in misses.usual] == [
        (1, 17.5),
        (3, 17.5),
        (7, 17.5),
        (14, 24.5),
    ]


def test_tight_days_are_warned_of_missed_or_falsely_announced():
    counts = np.full(200, 90.0)
    counts[[102, 103, 110]] = 96, 97, 120
    misses = judged(counts, lambda day: 96 if day == 100 else 90)
    assert misses.tight == TightDays(warned=2, missed=1, false_alarms=5)
    assert (misses.worst, misses.worst_day) == (-30, 110)


def test_forecasts_are_made_on_every_weekday():
    selection = selected(hospital())
    assert len({day % 7 for day in plan(selection, selection.counts.values)}) == 7
