"""The answer for events that are reported in batches: each week's daily mean."""

import numpy as np

from dashboard.analysis.analysis import Analysis, weekday_name
from dashboard.analysis.busiest import WEEK, average
from dashboard.report.answer.phrases import KeyFigure, count, is_hopeless, stretch, unit
from dashboard.report.answer.tiles import last_week
from dashboard.report.rounding import rounded_range
from models.core.notes import Note, info

WEEKS_SHOWN = 3


def sentences(analysis: Analysis, silent: list[int]) -> list[Note]:
    when, value, low, high = _week(analysis, 0)
    why = info("answer.batches", weekdays=[weekday_name(day) for day in silent])
    if is_hopeless(low, high, analysis.unit):
        facts = {"low": low, "high": high, "day": analysis.dates[WEEK - 1]}
        return [info("answer.cannot_tell", unit=unit(analysis, high), **facts), why]
    mean = info("answer.week_mean", value=value, unit=unit(analysis, value), when=when)
    return [mean, info("everyday.range", low=low, high=high), why]


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    figures = last_week(analysis)
    for week in range(min(WEEKS_SHOWN, len(analysis.days) // WEEK)):
        when, value, low, high = _week(analysis, week)
        mean = (
            info("answer.unclear")
            if is_hopeless(low, high, analysis.unit)
            else count(value, analysis.unit)
        )
        likely = info("answer.likely", low=low, high=high)
        figures.append(KeyFigure(f"week-{week + 1}", when, mean, likely))
    return figures


def _week(analysis: Analysis, week: int) -> tuple[Note, float, float, float]:
    days = WEEK * week + np.arange(WEEK)
    when = stretch(analysis.dates[days[0]], analysis.dates[days[-1]])
    return when, *rounded_range(*average(analysis, days), unit=analysis.unit)
