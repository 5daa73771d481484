"""The answer for a wave, or for weekly totals: the level in two weeks, its pace, and its peak."""

import math

import numpy as np

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.pressure import HEADLINE_DAYS, is_hopeless
from dashboard.locales import worded
from dashboard.report.answer import capacity
from dashboard.report.answer.phrases import (
    KeyFigure,
    ahead,
    count,
    level_on,
    named_day,
    unit,
)
from dashboard.report.rounding import exact, rounded
from models.core.notes import Day, Note, info
from models.core.series import WEEK

STEADY_DAYS = 100  # doubling or halving slower than this is no trend worth naming
NOTABLE_RHYTHM = 1.05
EVERYDAY_WEEKS = 4  # with no pace or peak to give, there is room for more weeks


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
    if analysis.is_weekly or week.max() <= notable:
        return []
    day = min(HEADLINE_DAYS, len(analysis.days)) - week.size + int(week.argmax())
    value, low, high = level_on(analysis, day)
    if is_hopeless(low, high, analysis.unit):
        return []
    when = named_day(analysis.dates[day])
    return [info("answer.busier_day", when=when, value=value, unit=unit(analysis, value))]


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    """Everyday occupancy has none to add to its headline."""
    shown, figures = analysis.shown, _latest_figure(analysis)
    if not shown.size:
        return figures
    if analysis.is_everyday:
        weeks = (_figure_on(analysis, day) for day in shown[:EVERYDAY_WEEKS])
        return [*figures, *weeks] if analysis.selection.is_summed else []
    soon = shown[shown < HEADLINE_DAYS].tolist()
    figures += [_figure_on(analysis, day) for day in soon if analysis.is_weekly or day % WEEK == 6]
    return [*figures, _growth_figure(analysis), _peak_figure(analysis)]


def _figure_on(analysis: Analysis, day: int) -> KeyFigure:
    value, low, high = level_on(analysis, day)
    label = ahead(day + 1, analysis.selection.in_weeks)
    if analysis.selection.is_summed:
        label = info("weeks.to", day=analysis.dates[day])
    is_clear = not is_hopeless(low, high, analysis.unit)
    figure = count(value, analysis.unit) if is_clear else info("answer.unclear")
    return KeyFigure(f"in-{day + 1}", label, figure, info("answer.likely", low=low, high=high))


def _say(analysis: Analysis, code: str, **values: object) -> Note:
    return Note(worded(code, analysis.selection.is_summed), values)


def _latest_figure(analysis: Analysis) -> list[KeyFigure]:
    if not analysis.latest:
        return []
    day, value = analysis.latest
    step = WEEK if analysis.selection.is_summed else 1
    is_newest = day > analysis.selection.counts.known_span[1] - step
    latest = "answer.latest" if analysis.unit.is_count else "unit.latest"
    label = _say(analysis, latest if is_newest else "answer.window_end")
    when = _say(analysis, "answer.on", day=Day(day))
    return [KeyFigure("now", label, count(value, analysis.unit), when)]


def _growth_figure(analysis: Analysis) -> KeyFigure:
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
    peak, unit, end = analysis.peak, analysis.unit, analysis.forecast.end
    likely = {"low": rounded(peak.low, unit), "high": rounded(peak.high, unit)}
    last = analysis.latest[0] if analysis.latest else end
    week = analysis.selection.counts.values[max(last - 6, 0) : last + 1]
    now = np.nanmax(week, initial=0) + 0.5 / unit.scale
    value = info("answer.unclear")
    if peak.still_rising:
        value = info("answer.still_rising")
        detail = _say(analysis, "answer.on", day=analysis.dates[analysis.shown[-1]])
    elif analysis.selection.is_summed and peak.height <= now < peak.high:
        detail = info("weeks.maybe_past", **likely)  # one low week is often a holiday's
    elif peak.height <= now:
        value, detail = info("answer.no_peak"), info("answer.no_peak_detail")
    elif peak.day is None:
        detail = _say(analysis, "answer.undated", **likely)
    else:
        value = count(rounded(peak.height, unit), unit)
        detail = info("answer.peak_detail", day=analysis.dates[peak.day], **likely)
    return KeyFigure("peak", info("answer.peak"), value, detail)


def _level_sentences(analysis: Analysis) -> list[Note]:
    day = int(analysis.shown[analysis.shown < HEADLINE_DAYS][-1])
    value, low, high = level_on(analysis, day)
    facts = {"low": low, "high": high, "day": analysis.dates[day]}
    is_unclear = is_hopeless(low, high, analysis.unit)
    facts["unit"] = unit(analysis, high if is_unclear else value, names_week=True)
    if is_unclear:
        return [_say(analysis, "answer.cannot_tell", **facts)]
    now = exact(analysis.latest[1], analysis.unit) if analysis.latest else None
    way = "level" if now is None or low <= now <= high else "rising" if low > now else "falling"
    notes = [
        _say(analysis, f"answer.{way}", value=value, now=now, **facts),
        info("answer.range", **facts),
    ]
    if way == "level" and now and high > low:
        code = "answer.either_way" if analysis.unit.is_count else "unit.either_way"
        notes.append(_say(analysis, code, now=now))
    return notes
