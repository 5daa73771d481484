"""The answer for a flow by the week: the totals of the weeks ahead, the trend and the peak."""

from dashboard.analysis.analysis import Analysis
from dashboard.analysis.pressure import HEADLINE_DAYS, is_hopeless
from dashboard.report.answer import everyday, wave
from dashboard.report.answer.phrases import KeyFigure, count, week_unit
from dashboard.report.rounding import exact, rounded
from dashboard.topics import About
from models.core.notes import Day, Note, info
from models.core.series import WEEK

# With no wave there is no trend or peak to give, which leaves room for more weeks.
EVERYDAY_WEEKS = 4


def sentences(analysis: Analysis) -> list[Note]:
    day = int(analysis.shown[analysis.shown < HEADLINE_DAYS][-1])
    value, low, high = level_on(analysis, day)
    facts = {"low": low, "high": high, "day": analysis.dates[day]}
    if is_hopeless(low, high, analysis.unit):
        return [info("weeks.answer.cannot_tell", unit=week_unit(analysis, high), **facts)]
    now = exact(analysis.latest[1], analysis.unit) if analysis.latest else None
    way = "level" if now is None or low <= now <= high else "rising" if low > now else "falling"
    unit = week_unit(analysis, value)
    notes = [
        info(f"weeks.answer.{way}", value=value, now=now, unit=unit, **facts),
        info("answer.range", **facts),
    ]
    if way == "level" and now and high > low:
        notes.append(info("weeks.answer.either_way", About.KEY_POINT, now=now))
    return notes


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    weeks = EVERYDAY_WEEKS if analysis.is_everyday else HEADLINE_DAYS // WEEK
    figures = [*_latest(analysis), *(_week(analysis, day) for day in analysis.shown[:weeks])]
    return (
        figures
        if analysis.is_everyday
        else [*figures, wave.growth_figure(analysis), _peak(analysis)]
    )


def level_on(analysis: Analysis, day: int) -> tuple[float, float, float]:
    if analysis.is_everyday:
        return everyday.level_on(analysis, day)
    return wave.level_after(analysis, day + 1)


def _latest(analysis: Analysis) -> list[KeyFigure]:
    if not analysis.latest:
        return []
    day, value = analysis.latest
    if day > analysis.selection.counts.known_span[1] - WEEK:
        label, detail = info("weeks.answer.latest"), info("weeks.answer.up_to", day=Day(day))
    else:
        label, detail = info("weeks.to", day=Day(day)), info("weeks.answer.counted")
    return [KeyFigure("now", label, count(value, analysis.unit), detail)]


def _week(analysis: Analysis, day: int) -> KeyFigure:
    value, low, high = level_on(analysis, day)
    is_clear = not is_hopeless(low, high, analysis.unit)
    return KeyFigure(
        f"in-{day + 1}",
        info("weeks.to", day=analysis.dates[day]),
        count(value, analysis.unit) if is_clear else info("answer.unclear"),
        info("answer.likely", low=low, high=high),
    )


def _peak(analysis: Analysis) -> KeyFigure:
    peak, unit, label = analysis.peak, analysis.unit, info("answer.peak")
    if peak.still_rising:
        last = info("weeks.answer.in_week", day=analysis.dates[analysis.shown[-1]])
        return KeyFigure("peak", label, info("answer.still_rising"), last)
    likely = {"low": rounded(peak.low, unit), "high": rounded(peak.high, unit)}
    now = analysis.latest[1] + 0.5 / unit.scale if analysis.latest else 0
    if peak.high <= now:
        return KeyFigure("peak", label, info("answer.no_peak"), info("answer.no_peak_detail"))
    if peak.height <= now:  # one low week is often a holiday's, and no turn
        maybe = info("weeks.answer.maybe_past", high=likely["high"])
        return KeyFigure("peak", label, info("answer.unclear"), maybe)
    if peak.day is None:
        undated = info("weeks.answer.undated", **likely)
        return KeyFigure("peak", label, info("answer.unclear"), undated)
    detail = info("answer.peak_detail", day=analysis.dates[peak.day], **likely)
    return KeyFigure("peak", label, count(rounded(peak.height, unit), unit), detail)
