"""The key figures where there is no wave. Each spans whole weeks, so no weekday is favoured."""

import numpy as np

from dashboard.analysis import busiest
from dashboard.analysis.analysis import Analysis
from dashboard.analysis.caveats import weekday_name
from dashboard.analysis.pressure import is_hopeless
from dashboard.analysis.tightness import LIKELY_TENTHS, POSSIBLE_TENTHS
from dashboard.report.answer.everyday import dates_of, level_on, share_on, threshold
from dashboard.report.answer.phrases import KeyFigure, count, named_day
from dashboard.report.answer.wave import latest_figure
from dashboard.report.rounding import exact, rounded_range
from models.core.notes import Note, info

WEEK = 7


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    figures = last_week(analysis)
    figures += _season(analysis) if busiest.is_seasonal(analysis) else _weeks(analysis)
    return [
        *figures,
        _top(analysis),
        *([_tight(analysis)] if analysis.pressure.knows_tight_days else []),
    ]


def last_week(analysis: Analysis) -> list[KeyFigure]:
    selection = analysis.selection
    days = np.arange(max(selection.end - WEEK + 1, 0), selection.end + 1)
    days = days[np.isfinite(selection.counts.values[days])]
    for doubt in selection.findings.recent:
        days = days[(days < doubt.first) | (days > doubt.last)]
    if days.size < 2:
        return latest_figure(analysis)
    mean, beds = (
        exact(selection.counts.values[days].mean(), analysis.unit),
        selection.beds.capacity(days.tolist()).mean(),
    )
    has_share = beds > 0 and not selection.findings.is_too_low
    detail = info("tile.average_share", share=mean / beds) if has_share else info("tile.average")
    return [KeyFigure("now", info("tile.last_week"), count(mean, analysis.unit), detail)]


def _weeks(analysis: Analysis) -> list[KeyFigure]:
    shown, figures = analysis.shown, []
    if shown[-1] >= WEEK:
        day = busiest.highest(analysis, shown[shown < WEEK])
        label = info("tile.next_week" if analysis.weekday is None else "tile.next_count")
        figures.append(_day_figure("next-week", label, analysis, day))
    if not busiest.is_level(analysis):
        day = busiest.lowest(analysis, shown)
        figures.append(_day_figure("quietest", info("tile.quietest"), analysis, day))
    return figures


def _day_figure(name: str, label: Note, analysis: Analysis, day: int) -> KeyFigure:
    value, low, high = level_on(analysis, day)
    when = named_day(analysis.dates[day])
    if is_hopeless(low, high, analysis.unit):
        return KeyFigure(name, label, info("answer.unclear"), when)
    return KeyFigure(
        name, label, count(value, analysis.unit), _with_share(when, share_on(analysis, day))
    )


def _with_share(when: Note, share: float | None) -> Note:
    return when if share is None else info("tile.with_share", when=when, share=share)


def _season(analysis: Analysis) -> list[KeyFigure]:
    shown, most = analysis.shown, analysis.forecast.most
    value, low, high = rounded_range(*busiest.average(analysis, shown), most, analysis.unit)
    if analysis.weekday is None:
        label = info("tile.period_average", days=len(analysis.days))
    else:
        label = info("tile.weekday_average", weekday=weekday_name(analysis.weekday))
    mean = (
        info("answer.unclear")
        if is_hopeless(low, high, analysis.unit)
        else count(value, analysis.unit)
    )
    figures = [KeyFigure("average", label, mean, info("answer.likely", low=low, high=high))]
    if busiest.is_level(analysis) or is_hopeless(low, high, analysis.unit):
        return figures
    week = busiest.weeks_by_load(analysis)[-1]
    days = shown[(shown >= week.first) & (shown <= week.last)]
    value, _, _ = rounded_range(*busiest.average(analysis, days), most, analysis.unit)
    when = dates_of(analysis, week)
    return [
        *figures,
        KeyFigure("quietest", info("tile.quietest_week"), count(value, analysis.unit), when),
    ]


def _top(analysis: Analysis) -> KeyFigure:
    day = busiest.busiest(analysis)[0].day
    value, low, high = level_on(analysis, day)
    label, likely = info("tile.busiest"), info("answer.likely", low=low, high=high)
    if is_hopeless(low, high, analysis.unit):
        return KeyFigure("busiest", label, info("answer.unclear"), likely)
    if (share := share_on(analysis, day)) is None:
        return KeyFigure("busiest", label, count(value, analysis.unit), likely)
    _, least, most = np.round(analysis.level_after(day + 1)) / analysis.pressure.capacity[day]
    likely = info("tile.likely_shares", low=100 * least, high=most)
    return KeyFigure("busiest", label, info("tile.share", share=share), likely)


def tight_label(analysis: Analysis) -> Note:
    if analysis.weekday is None:
        return info("tile.tight", threshold=threshold(analysis.pressure.threshold))
    return info("tile.tight_counts", threshold=threshold(analysis.pressure.threshold))


def _tight(analysis: Analysis) -> KeyFigure:
    shown, label = analysis.shown, tight_label(analysis)
    if busiest.is_seasonal(analysis):
        number, low, high = busiest.tight_day_count(analysis, shown)
        return KeyFigure("tight", label, count(number), info("answer.likely", low=low, high=high))
    number = int((analysis.pressure.tenths[shown] >= LIKELY_TENTHS).sum())
    more = int((analysis.pressure.tenths[shown] >= POSSIBLE_TENTHS).sum()) - number
    possible = info("tile.more_possible" if number else "tile.possible", count=more)
    detail = possible if more else info("tile.expected")
    return KeyFigure("tight", label, info("tile.out_of", count=number, days=shown.size), detail)
