"""An `Analysis` in a few sentences and figures, rounded to what the forecast can support."""

import math
from dataclasses import dataclass
from datetime import date

import numpy as np

from dashboard.analysis.analysis import HEADLINE_DAYS, LEAST_CHANCE, Analysis
from dashboard.analysis.query import DatedWhatIf, DateRange
from dashboard.analysis.selection import Selection
from dashboard.data.dataset import Place
from dashboard.locales import catalogue
from dashboard.report.rounding import rounded, rounded_up
from models.core.model import KnotResult
from models.core.notes import Day, Note, info, warning
from models.planning.outlook import CapacityRisk

STEADY_DAYS = 100  # doubling or halving slower than this is no trend worth naming
HOPELESS_RATIO = 8  # a likely range wider than this says nothing
NOTABLE_COUNT = 20
CHANCE_STEP = LEAST_CHANCE
OLD_AFTER_DAYS = 10


@dataclass(frozen=True)
class KeyFigure:
    name: str
    label: Note
    value: Note
    detail: Note


def chance(probability: float) -> Note:
    """A few hundred paths from an imperfect model cannot tell 1% from 4%."""
    if probability < CHANCE_STEP:
        return info("answer.chance_under", share=CHANCE_STEP)
    if probability > 1 - CHANCE_STEP:
        return info("answer.chance_over", share=1 - CHANCE_STEP)
    return info("answer.chance_about", share=round(probability / CHANCE_STEP) * CHANCE_STEP)


def place_name(place: Place) -> Note | str:
    code = f"place.{place.name}"
    return info(code) if code in catalogue("en") else place.name


def subject(selection: Selection) -> Note:
    code = "page.subject_simulated" if selection.dataset.simulated else "page.subject"
    return info(
        code, place=place_name(selection.place), series=info(f"series.{selection.series}.name")
    )


def ending(selection: Selection) -> Note:
    """Where the data stop. A file that nobody has updated must not pass for today's."""
    dataset = selection.dataset
    day = dataset.date_of(selection.known_span[1])
    age = (date.today() - day).days
    if dataset.archived:
        return info("page.archived", day=day)
    if age > OLD_AFTER_DAYS and not dataset.simulated:
        return warning("page.last_day_old", day=day, days=age)
    return info("page.last_day", day=day)


def unit(analysis: Analysis, count: float) -> Note:
    return info(f"series.{analysis.selection.series}.{'one' if count == 1 else 'unit'}")


def sentences(analysis: Analysis) -> list[Note]:
    """The headline first: the chance of passing capacity if one is known, else the level."""
    level = _level_sentences(analysis)
    notes = [*_capacity_sentences(analysis, analysis.risk), level[0]] if analysis.risk else level
    if any(note.level != "info" for note in analysis.forecast.notes):
        notes.append(warning("answer.caution"))
    if analysis.selection.recent_doubts:  # then that is the news, and the figures come second
        notes.insert(0, warning("answer.doubtful"))
    return notes


def _capacity_sentences(analysis: Analysis, risk: CapacityRisk) -> list[Note]:
    lowest, highest = analysis.capacity.min(), analysis.capacity.max()
    already = analysis.latest and analysis.latest[1] > analysis.capacity[0]
    headline = info(
        "answer.capacity_already" if already else "answer.capacity",
        chance=chance(risk.probability),
        capacity=info(
            "answer.capacity_fixed" if lowest == highest else "answer.capacity_stepped",
            low=lowest,
            high=highest,
            unit=unit(analysis, highest),
        ),
        last=analysis.dates[-1],
    )
    notes, enough = [headline], rounded_up(risk.enough)
    if risk.first_days and risk.probability >= CHANCE_STEP and not already:
        early, likely, late = (analysis.dates[day] for day in risk.first_days)
        notes.append(info("answer.first_day", early=early, likely=likely, late=late))
    hopeless = enough > max(NOTABLE_COUNT, HOPELESS_RATIO * analysis.peak.height)
    if hopeless or analysis.selection.recent_doubts:
        notes.append(info("answer.enough_unknown"))
    else:
        notes.append(info("answer.enough", count=enough, unit=unit(analysis, enough)))
    return notes


def assumption(what_ifs: tuple[DatedWhatIf, ...]) -> Note:
    return warning("answer.assumption", changes=[describe_what_if(item) for item in what_ifs])


def describe_what_if(what_if: DatedWhatIf) -> Note:
    code = "answer.what_if_rises" if what_if.factor > 1 else "answer.what_if_falls"
    return info(code, share=abs(what_if.factor - 1), day=what_if.day)


def describe_days(span: DateRange) -> Note:
    return info("answer.day" if span.first == span.last else "answer.span", **vars(span))


def describe_knot(knot: KnotResult) -> Note:
    """Whether the data support a change on that day."""
    if knot.reason or knot.placed is None:
        return knot.reason or info("answer.knot_untried")
    supported = knot.delta_aic is not None and knot.delta_aic < 0
    if knot.pinned:
        code = "answer.knot_pinned_supported" if supported else "answer.knot_pinned_unsupported"
    else:
        code = "answer.knot_kept" if knot.kept else "answer.knot_dropped"
    return info(code, placed=Day(knot.placed), delta=knot.delta_aic)


def held_out_error(analysis: Analysis) -> Note | None:
    error, inside = analysis.metrics["mape_test"], analysis.metrics["coverage95_test"]
    if error is None or inside is None:
        return None
    days = int(np.isfinite(analysis.held_out).sum())
    return info("answer.held_out", days=days, error=error / 100, inside=inside / 100)


def key_figures(analysis: Analysis) -> list[KeyFigure]:
    figures = []
    if analysis.latest:
        day, count = analysis.latest
        is_newest = day == analysis.selection.known_span[1]
        label = info("answer.latest" if is_newest else "answer.window_end")
        figures.append(KeyFigure("now", label, _count(count), info("answer.on", day=Day(day))))
    for days in (7, 14):
        if days <= len(analysis.days):
            value, low, high = level_after(analysis, days)
            label = info("answer.in_days", days=days)
            likely = info("answer.likely", low=low, high=high)
            figures.append(KeyFigure(f"in-{days}", label, _count(value), likely))
    return [*figures, growth_figure(analysis), _peak_figure(analysis)]


def level_after(analysis: Analysis, days: int) -> tuple[int, int, int]:
    value, low, high = map(rounded, analysis.level_after(days))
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
    return KeyFigure("growth", label, info("answer.days", days=max(round(days), 1)), detail)


def weekly(daily_growth: float) -> Note:
    change = math.expm1(7 * min(daily_growth, 1))
    return info("answer.up_a_week" if change >= 0 else "answer.down_a_week", share=abs(change))


def _peak_figure(analysis: Analysis) -> KeyFigure:
    peak, label = analysis.peak, info("answer.peak")
    if peak.still_rising:
        last = info("answer.on", day=analysis.dates[-1])
        return KeyFigure("peak", label, info("answer.still_rising"), last)
    end = analysis.forecast.end
    week = analysis.selection.values[max(end - 6, 0) : end + 1]
    if peak.height <= np.nanmax(week, initial=0) + 0.5:
        return KeyFigure("peak", label, info("answer.no_peak"), info("answer.no_peak_detail"))
    likely = {"low": rounded(peak.low), "high": rounded(peak.high)}
    if peak.day is None:
        return KeyFigure("peak", label, info("answer.unclear"), info("answer.undated", **likely))
    detail = info("answer.peak_detail", day=analysis.dates[peak.day], **likely)
    return KeyFigure("peak", label, _count(rounded(peak.height)), detail)


def _level_sentences(analysis: Analysis) -> list[Note]:
    days = min(HEADLINE_DAYS, len(analysis.days))
    value, low, high = level_after(analysis, days)
    now = analysis.latest[1] if analysis.latest else None
    facts = {"low": low, "high": high, "day": analysis.dates[days - 1]}
    if high > NOTABLE_COUNT and high > HOPELESS_RATIO * max(low, 1):
        return [info("answer.cannot_tell", unit=unit(analysis, high), **facts)]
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
        notes.append(info("answer.either_way", now=now))
    return notes


def _count(count: float) -> Note:
    return info("answer.count", count=round(count))
