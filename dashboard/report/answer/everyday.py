"""The answer where there is no wave: the busiest days or weeks ahead, and how full they are."""

import numpy as np

from dashboard.analysis import busiest
from dashboard.analysis.analysis import LIKELY, Analysis
from dashboard.analysis.busiest import Stretch
from dashboard.analysis.pressure import is_hopeless
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS, runs
from dashboard.report.answer import capacity
from dashboard.report.answer.phrases import level_on, stretch, stretches, unit
from dashboard.report.rounding import rounded_range
from models.core.notes import Note, info
from models.core.series import WEEK

NOTABLE_RISK = 0.1
MOST_STRETCHES = 3
DAYS_WITHOUT_YEAR = 270  # further on, a date could be taken for one just past


def sentences(analysis: Analysis) -> list[Note]:
    notes = [*_busiest(analysis), *capacity.fullness(analysis)]
    if analysis.pressure.knows_tight_days:
        notes += tight_days(analysis)
    if risk := analysis.pressure.risk:
        notes += [capacity.overflow(analysis, risk), capacity.enough(analysis)]
    return notes


def week_mean(analysis: Analysis) -> list[Note]:
    """Where one day's figure may only say when events are reported."""
    edge = (100 - LIKELY) / 2
    means = analysis.forecast.paths[:, :WEEK].mean(axis=1)
    low, high = np.percentile(means, [edge, 100 - edge])
    mean = analysis.forecast.central[:WEEK].mean()
    value, low, high = rounded_range(mean, low, high, None, analysis.unit)
    when = stretch(analysis.dates[0], analysis.dates[WEEK - 1])
    return [
        info("answer.week_mean", value=value, unit=unit(analysis, value), when=when),
        info("everyday.range", low=low, high=high),
    ]


def share_on(analysis: Analysis, day: int) -> float | None:
    """Of the beds, those expected to be in use."""
    beds = analysis.pressure.capacity[day]
    return round(analysis.forecast.central[day]) / float(beds) if beds > 0 else None


def threshold(percent: float) -> Note:
    return info("everyday.percent", value=percent)


def _busiest(analysis: Analysis) -> list[Note]:
    top, *others = busiest.busiest(analysis)
    value, low, high = level_on(analysis, top.day)
    dates, share = analysis.dates, share_on(analysis, top.day)
    if is_hopeless(low, high, analysis.unit):
        facts = {"low": low, "high": high, "day": dates[top.day]}
        return [info("answer.cannot_tell", unit=unit(analysis, high), **facts)]
    load = info(
        "everyday.load" if share is None else "everyday.load_share",
        value=value,
        unit=unit(analysis, value),
        share=share,
    )
    likely = info("everyday.range", low=low, high=high)
    if busiest.is_level(analysis):
        return [info("everyday.level", load=load, last=dates[analysis.shown[-1]]), likely]
    if busiest.is_seasonal(analysis):
        when, next_two = dates_of(analysis, top), [dates_of(analysis, week) for week in others[:2]]
        headline = info("everyday.busiest_week", when=when, load=load)
        return [headline, likely, info("everyday.next_weeks", weeks=next_two)]
    code = "everyday.busiest_day" if top.first == top.last else "everyday.busiest_days"
    notes = [info(code, when=dates_of(analysis, top), load=load), likely]
    if others:
        spans = [(other.first, other.last) for other in others]
        notes.append(info("everyday.as_busy", days=stretches(spans, dates, MOST_STRETCHES)))
    return notes


def dates_of(analysis: Analysis, days: Stretch) -> Note:
    """With one count a week, that day stands for its week."""
    first, last = (days.first, days.last) if analysis.weekday is None else (days.day, days.day)
    named = stretch(analysis.dates[first], analysis.dates[last])
    if last < DAYS_WITHOUT_YEAR:
        return named
    return info("everyday.in_year", days=named, year=analysis.dates[last].year)


def tight_days(analysis: Analysis) -> list[Note]:
    shown, limit = analysis.shown, threshold(analysis.pressure.threshold)
    tenths = analysis.pressure.tenths[shown]
    if (tenths >= LIKELY_TENTHS).all():
        return [info("everyday.tight_always", threshold=limit)]
    if busiest.is_seasonal(analysis):
        return []  # too many to name: the months count them
    for code, least in (("likely", LIKELY_TENTHS), ("possible", POSSIBLE_TENTHS)):
        if spans := runs(shown[tenths >= least]):
            days = stretches(spans, analysis.dates, MOST_STRETCHES + 1)
            return [info(f"everyday.tight_{code}", threshold=limit, days=days)]
    if analysis.forecast.fit.full_at is not None or analysis.selection.findings.withholds_advice:
        return []
    if analysis.pressure.risk and analysis.pressure.risk.probability >= NOTABLE_RISK:
        return []  # slight daily chances add up, and must not reassure
    return [info("everyday.tight_never", threshold=limit)]
