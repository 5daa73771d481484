"""The answer for a wave: where it will be in two weeks, how fast it moves, and its peak."""

import math

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.pressure import HEADLINE_DAYS, is_hopeless
from dashboard.report.answer import capacity
from dashboard.report.answer.phrases import KeyFigure, ahead, count, named_day, unit
from dashboard.report.rounding import exact, rounded
from dashboard.topics import About
from models.core.notes import Day, Note, info
from models.core.series import WEEK

STEADY_DAYS = 100  # doubling or halving slower than this is no trend worth naming
NOTABLE_RHYTHM = 1.05


def sentences(analysis: Analysis) -> list[Note]:
    """The chance of passing capacity if one is known, else the level."""
    level, risk = _level_sentences(analysis), analysis.pressure.risk
    if risk is None:
        return [*level, *_busier_weekday(analysis), *capacity.fullness(analysis)]
    return [
        capacity.overflow(analysis, risk),
        *capacity.first_day(analysis, risk),
        *capacity.fullness(analysis),
        capacity.enough(analysis),
        level[0],
        *_busier_weekday(analysis),
    ]


def _busier_weekday(analysis: Analysis) -> list[Note]:
    """A file that ends on a Sunday has its headline on a Sunday, the week's quietest day."""
    week = analysis.forecast.central[:HEADLINE_DAYS][-8:]
    notable = NOTABLE_RHYTHM * max(week[0], week[-1]) + 1 / analysis.unit.scale
    if analysis.weekday is not None or week.max() <= notable:
        return []
    day = min(HEADLINE_DAYS, len(analysis.days)) - week.size + int(week.argmax())
    value, low, high = level_after(analysis, day + 1)
    if is_hopeless(low, high, analysis.unit):
        return []
    when = named_day(analysis.dates[day])
    return [info("answer.busier_day", when=when, value=value, unit=unit(analysis, value))]


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    figures = latest_figure(analysis)
    for days in (analysis.shown[analysis.shown < HEADLINE_DAYS] + 1).tolist():
        if days % 7 == 0 or analysis.weekday is not None:
            value, low, high = level_after(analysis, days)
            label = ahead(days, analysis.selection.in_weeks)
            likely = info("answer.likely", low=low, high=high)
            figures.append(KeyFigure(f"in-{days}", label, count(value, analysis.unit), likely))
    return [*figures, growth_figure(analysis), _peak_figure(analysis)]


def latest_figure(analysis: Analysis) -> list[KeyFigure]:
    if not analysis.latest:
        return []
    day, value = analysis.latest
    is_newest = day == analysis.selection.counts.known_span[1]
    latest = "answer.latest" if analysis.unit.is_count else "unit.latest"
    label = info(latest if is_newest else "answer.window_end")
    return [KeyFigure("now", label, count(value, analysis.unit), info("answer.on", day=Day(day)))]


def level_after(analysis: Analysis, days: int) -> tuple[float, float, float]:
    value, low, high = (rounded(level, analysis.unit) for level in analysis.level_after(days))
    return value, low, high


def growth_figure(analysis: Analysis) -> KeyFigure:
    growth = analysis.forecast.growth
    label = info("answer.trend")
    if growth.daily is None:
        return KeyFigure("growth", label, info("answer.unclear"), info("answer.no_growth"))
    detail = info("answer.expected", change=weekly(growth.daily))
    days = growth.doubling_days or growth.halving_days or math.inf
    if days > STEADY_DAYS:
        return KeyFigure("growth", label, info("answer.steady"), detail)
    label = info("answer.doubles" if growth.daily > 0 else "answer.halves")
    if analysis.selection.in_weeks:
        half_weeks = max(round(2 * days / WEEK), 1)
        return KeyFigure("growth", label, info("weeks.count", weeks=half_weeks / 2), detail)
    return KeyFigure("growth", label, info("answer.days", days=max(round(days), 1)), detail)


def weekly(daily_growth: float) -> Note:
    change = math.expm1(7 * min(daily_growth, 1))
    return info("answer.up_a_week" if change >= 0 else "answer.down_a_week", share=abs(change))


def _peak_figure(analysis: Analysis) -> KeyFigure:
    peak, label = analysis.peak, info("answer.peak")
    if peak.still_rising:
        last = info("answer.on", day=analysis.dates[analysis.shown[-1]])
        return KeyFigure("peak", label, info("answer.still_rising"), last)
    end = analysis.forecast.end
    week = analysis.selection.counts.values[max(end - 6, 0) : end + 1]
    if peak.height <= np.nanmax(week, initial=0) + 0.5 / analysis.unit.scale:
        return KeyFigure("peak", label, info("answer.no_peak"), info("answer.no_peak_detail"))
    likely = {"low": rounded(peak.low, analysis.unit), "high": rounded(peak.high, analysis.unit)}
    if peak.day is None:
        return KeyFigure("peak", label, info("answer.unclear"), info("answer.undated", **likely))
    detail = info("answer.peak_detail", day=analysis.dates[peak.day], **likely)
    return KeyFigure(
        "peak", label, count(rounded(peak.height, analysis.unit), analysis.unit), detail
    )


def _level_sentences(analysis: Analysis) -> list[Note]:
    days = int(analysis.shown[analysis.shown < HEADLINE_DAYS][-1]) + 1
    value, low, high = level_after(analysis, days)
    now = analysis.latest[1] if analysis.latest else None
    if now is not None and not analysis.unit.is_count:
        now = exact(now, analysis.unit)
    facts = {"low": low, "high": high, "day": analysis.dates[days - 1]}
    if is_hopeless(low, high, analysis.unit):
        return [info("answer.cannot_tell", About.KEY_POINT, unit=unit(analysis, high), **facts)]
    if now is not None and low > now:
        code = "answer.rising"
    elif now is not None and high < now:
        code = "answer.falling"
    else:
        code = "answer.level"
    notes = [
        info(code, value=value, now=now, unit=unit(analysis, value), **facts),
        info("answer.range", **facts),
    ]
    if code == "answer.level" and now and high > low:
        notes.append(
            info(
                "answer.either_way" if analysis.unit.is_count else "unit.either_way",
                About.KEY_POINT,
                now=now,
            )
        )
    return notes
